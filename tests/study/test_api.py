"""`swarmstudy.optimize`, and what `init` and `list` are made of."""

import doctest
import subprocess
import sys

import numpy as np
import pytest

import swarmstudy
from swarmstudy import algorithms, api, catalogue, functions, starter
from swarmstudy.study_file.reader import load_study
from swarmstudy.text.faults import StudyError
from swarmstudy.trial.runner.run_trial import run_trial


def test_importing_the_package_imports_nothing_heavy():
    code = "import swarmstudy, sys; print({'numpy', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_the_docstrings_example():
    assert doctest.testmod(api) == (0, 1)


@pytest.mark.parametrize(
    ("algorithm", "function", "parameters"),
    [("DE", "rastrigin", {"F": 0.5}), ("own.py:search", "own.py:cost", {"step": 2})],
)
def test_the_result_is_that_of_a_study(
    load, tmp_path, monkeypatch, algorithm, function, parameters
):
    study = load(f"""
        algorithms: {{A: {{type: {algorithm}, <<: {parameters}}}}}
        problems: {{p: {{function: {function}, dimensions: 3, bounds: [-2, 3], shift: 0.1}}}}
        stop: {{evaluations_per_dimension: 100}}
    """)
    monkeypatch.chdir(tmp_path)
    outcome = swarmstudy.optimize(
        algorithm,
        function,
        dimensions=np.int64(3),
        bounds=(-2, 3),
        shift=0.1,
        seed=4,
        stop={"evaluations_per_dimension": 1e2},
        parameters=parameters,
    )
    assert outcome | {"seconds": 0, "cpu_seconds": 0} == run_trial(study.settings["A", "p"], 4) | {
        "seconds": 0,
        "cpu_seconds": 0,
    }


def test_callables():
    def corners(problem, rng, which):
        problem(getattr(problem, which))

    outcome = swarmstudy.optimize(
        corners,
        lambda x: x.sum(),
        bounds=np.array([[0, 1], [2, 5]]),
        maximize=True,
        stop={"evaluations": 5},
        parameters={"which": "upper"},
    )
    assert (outcome.best_value, outcome.best_x, outcome["evaluations"]) == (6, [1, 5], 1)
    assert repr(outcome).startswith("Outcome(best_value=6.0, ")
    assert not hasattr(outcome, "fun")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"algorithm": "dee"}, "^algorithm: .*Did you mean 'de'"),
        ({"parameters": {"f": 1}}, "^parameters.f: .*Did you mean 'F'"),
        ({"parameters": {"population": 2}}, "at least 4"),
        ({"seed": -1}, "^seed: found -1"),
        ({"dimensions": [2, 3]}, "^dimensions: found"),
        ({"bounds": (1, 0)}, "lower 1 > upper 0"),
        ({"bounds": (0, float("nan"))}, "^bounds: found nan"),
        ({"stop": {"error": 1}}, "no rule that must end"),
        ({"stop": {"evaluations": True}}, "whole number"),
        ({"algorithm": lambda problem, rng: None, "parameters": {"step": 1}}, "unknown parameter"),
    ],
)
def test_the_checks_are_those_of_a_study(arguments, cause):
    sound = {"algorithm": "de", "function": "sphere", "dimensions": 2, "stop": {"iterations": 1}}
    with pytest.raises(swarmstudy.StudyError, match=cause):
        swarmstudy.optimize(**sound | arguments)


def test_the_starter_is_a_study_whose_own_code_runs(tmp_path):
    starter.create(tmp_path / "new" / "study")
    study = load_study(tmp_path / "new" / "study" / "study.yaml")
    assert run_trial(study.settings["Mine", "sphere"], 0)["success"]
    assert run_trial(study.settings["DE", "Decay fit"], 0)["best_x"] == pytest.approx(
        [3, 0.7, 6], rel=0.01
    )


def test_the_starter_overwrites_nothing(tmp_path):
    (tmp_path / "my_model.py").write_text("mine")
    with pytest.raises(FileExistsError, match=r"my_model\.py"):
        starter.create(tmp_path)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"my_model.py": "mine"}


def test_the_catalogue_shows_a_design_problems_variables_and_asks_about_a_bare_name():
    lines = [" ".join(line.split()) for line in catalogue.describe_one("Spring").splitlines()]
    assert {"optimum 0.01266523279", "N active coils 11.28897 2 to 15"} <= set(lines)
    with pytest.raises(StudyError, match="Did you mean 'xin_she_yang_1' or 'xin_she_yang_2' or"):
        api.optimize("de", "xin_she_yang", dimensions=2, stop={"evaluations": 10})


def test_the_catalogue_names_everything():
    starts = {line.split()[0].rstrip(":") for line in catalogue.describe_all().splitlines() if line}
    parameters = [
        p for name in algorithms.names() for p in algorithms.load(name).Parameters.fields()
    ]
    assert starts >= {*algorithms.names(), *parameters, *functions.names(), *functions.SUITES}
