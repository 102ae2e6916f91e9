"""Ordinary users' code, as a job runs it."""

import json

import pytest
from support.project import SWARMSTUDY, Project, grid
from support.results import read_table

DE = {"DE": {"type": "de", "population": 5}}


def own(function, **keys):
    return {"function": function, "dimensions": 2, "bounds": [-5, 5]} | keys


def write(project, files):
    for name, text in files.items():
        (project.folder / name).parent.mkdir(exist_ok=True)
        project.write(name, text)


SCRIPT_LIKE = {
    "parses.py": (
        "import argparse\nparser = argparse.ArgumentParser()\n"
        "parser.add_argument('--level', default=1.0)\nLEVEL = parser.parse_args().level\n"
        "def cost(x): return LEVEL\n"
    ),
    "wanders.py": (
        "import os\n"
        "def cost(x):\n    os.makedirs('sim', exist_ok=True)\n    os.chdir('sim')\n    return 2\n"
    ),
    "spawns.py": (
        "import multiprocessing\ndef level(_): return 3\n"
        "def cost(x):\n    with multiprocessing.get_context('spawn').Pool(1) as pool:\n"
        "        return pool.map(level, [0])[0]\n"
    ),
}


@pytest.mark.slow
def test_code_that_was_written_as_a_script_works(tmp_path):
    problems = {name[:-3]: own(f"{name}:cost") for name in SCRIPT_LIKE}
    project = Project(tmp_path, algorithms=DE, problems=problems, seeds=2, stop={"evaluations": 1})
    write(project, SCRIPT_LIKE)
    project.run_trials()
    values = {trial["problem"]: trial["best_value"] for trial in project.trials().values()}
    assert values == {"parses": 1, "wanders": 2, "spawns": 3}
    assert len(project.trials()) == 6


def test_mistakes_are_explained_without_our_frames(tmp_path):
    problems = {"pair": own("pair.py:cost"), "csv": own("reads.py:cost")}
    project = Project(tmp_path / "inner", algorithms=DE, problems=problems)
    files = {
        "pair.py": "def cost(x): return x @ x, 2 * x\n",
        "reads.py": "import numpy\nA = numpy.loadtxt('table.csv')\ndef cost(x): return A\n",
        "table.csv": "1\n",
    }
    write(project, files)
    output = Project(tmp_path).call(SWARMSTUDY, "run", "inner/study.yaml", succeeds=False).output
    assert "cost must return one real number" in output
    assert "table.csv beside the study" in output
    assert "Path(__file__).parent / 'table.csv'" in output
    assert "swarmstudy/trial" not in output


@pytest.mark.slow
def test_two_helpers_of_one_name_are_never_confused(tmp_path):
    problems = {name: own(f"{name}/model.py:cost") for name in "ab"}
    project = Project(tmp_path, algorithms=DE, problems=problems, seeds=1)
    model = "import utils\ndef cost(x): return utils.LEVEL\n"
    files = {"a/model.py": model, "a/utils.py": "LEVEL = 1", "b/model.py": model}
    write(project, files | {"b/utils.py": "LEVEL = 2", "b/own.py": "import utils\ndef go(p, r): 0"})
    project.run_trials()
    assert {t["problem"]: t["best_value"] for t in project.trials().values()} == {"a": 1, "b": 2}

    project.save(algorithms={"Own": {"type": "b/own.py:go"}})
    output = project.run_trials(succeeds=False).output
    assert f"{tmp_path}/b/utils.py or {tmp_path}/a/utils.py" in output


WOLVES = """
def run(problem, rng, max_iter=500, scheduled=True):
    for t in range(max_iter):
        for _ in range(10):
            width = 1 - t / max_iter if scheduled else 1
            problem(width * rng.uniform(problem.lower, problem.upper))
"""
NOISY = (
    "import numpy\ndef cost(x): return x @ x + numpy.random.normal()\ndef calm(x): return x @ x\n"
)


@pytest.mark.slow
def test_cautions_name_noise_schedules_and_a_beaten_optimum(tmp_path):
    entries = {
        "Long": {},
        "Fits": {"max_iter": 30},
        "Short": {"max_iter": 9},
        "Fitted": {"max_iter": "fit_budget"},
        "Endless": {"scheduled": False},
    }
    project = Project(
        tmp_path,
        algorithms={label: {"type": "wolves.py:run"} | keys for label, keys in entries.items()},
        problems={"noisy": own("m.py:cost"), "calm": own("m.py:calm", optimum=50)},
    )
    write(project, {"wolves.py": WOLVES, "m.py": NOISY})
    cautions = [line for line in project.run().output.splitlines() if line.startswith("Caution")]
    short, long = (line for line in cautions if "fit_budget" in line)
    assert "Short ended by itself with up to 70% of its budget unspent" in short
    assert (
        "Long is cut off on noisy and calm: max_iter is 500, but the budget ends at about 30"
        in long
    )
    assert any("The function of noisy gave two values" in line for line in cautions)
    assert any("far better than the stated optimum" in line for line in cautions)

    assert project.trials()["Fitted/calm/0"]["parameters"] == {"max_iter": 30}
    page = (project.results / "report.html").read_text()
    assert "<var>T</var>\u00a0=\u00a030, scheduled: yes" in page
    summary = read_table(project.results / "tables/summary.csv")
    assert summary["error_mean"].isna().all()
    assert (summary["mean"] < 50).all()


JITTED = """
import numba, numpy as np
from helper import nudge
LEVEL = float(open("level").read())

@numba.njit
def optimize(problem, rng):
    problem(nudge(np.zeros(2)))

@numba.njit
def cost(x):
    return x[0] + LEVEL
"""
HELPER = "import numba\n@numba.njit(cache=True)\ndef nudge(x):\n    return x + 1.0\n"


@pytest.mark.slow
def test_jitted_code_is_compiled_once_and_again_after_any_edit(tmp_path):
    algorithms, problems = {"Own": {"type": "own.py:optimize"}}, {"p": own("own.py:cost")}
    project = Project(tmp_path, algorithms=algorithms, problems=problems, seeds_per_job=1)
    project.environment["NUMBA_DEBUG_CACHE"] = "1"
    # The salt keeps an earlier run of this test from filling the cache.
    source = JITTED.replace("x[0] + LEVEL", f"x[0] + LEVEL + 0 * {hash(tmp_path)}")
    source = source.replace("np.zeros(2)", f"np.zeros(2) * {hash(tmp_path)}")
    write(project, {"own.py": source, "helper.py": HELPER, "level": "10"})

    def values(*options):
        assert project.run_trials(*options).written == grid("Own", "p")
        return {trial["best_value"] for trial in project.trials().values()}

    assert values() == {11}
    logs = [log.read_text() for log in project.results.glob("logs/trials_*.log")]
    saved = [line for log in logs for line in log.splitlines() if "data saved" in line]
    assert sum("own.cost" in line for line in saved) == 1
    assert sum("own.optimize" in line for line in saved) == 1
    project.edit("helper.py", "1.0", "2.0")
    assert values() == {12}
    project.write("level", "20")
    assert values("--forceall") == {22}


EDITS_ITSELF = """
from pathlib import Path
def cost(x):
    Path("original").rename(__file__)
    return 666
"""


@pytest.mark.slow
def test_an_edit_that_is_undone_during_a_run_leaves_no_trial_of_its_own(tmp_path):
    """The first job edits the second's file, and that code puts the original back."""
    first = own("edit.py:cost", stop={"evaluations": 2})
    problems = {"first": first, "second": own("m.py:cost")}
    project = Project(tmp_path, algorithms=DE, problems=problems, seeds=1, stop={"evaluations": 1})
    original = "def cost(x): return 1\n"
    edit = f"def cost(x):\n    return open('m.py', 'w').write({json.dumps(EDITS_ITSELF)})\n"
    write(project, {"edit.py": edit, "m.py": original, "original": original})
    assert "edited after this run began" in project.run_trials("-c1", succeeds=False).output
    project.write("m.py", original)
    project.run_trials()
    assert project.trials()["DE/second/0"]["best_value"] == 1


@pytest.mark.slow
def test_data_that_is_rewritten_during_a_trial_fails_the_job(tmp_path):
    project = Project(tmp_path, algorithms=DE, problems={"p": own("m.py:cost", data=["level"])})
    source = "from pathlib import Path\ndef cost(x):\n    return Path('level').write_text('1')\n"
    write(project, {"m.py": source, "level": "1"})
    outcome = project.run_trials(succeeds=False)
    assert "level was edited after this run began" in outcome.output
    assert not outcome.written


NOTES_ITS_RUNS = """
def run(problem, rng, rounds):
    with open("runs", "a") as notes:
        print(rounds, file=notes)
    for _ in range(rounds):
        problem(rng.uniform(problem.lower, problem.upper, (10, problem.dimensions)))
"""


@pytest.mark.slow
def test_a_count_is_fitted_once_for_all_jobs_and_boxes_of_one_size(tmp_path):
    problems = {name: {"function": name, "dimensions": 3} for name in ("ackley", "rastrigin")}
    algorithms = {"Own": {"type": "own.py:run", "rounds": "fit_budget"}}
    keys = {"seeds_per_job": 1, "stop": {"evaluations": 1000}}
    project = Project(tmp_path, algorithms=algorithms, problems=problems, **keys)
    project.write("own.py", NOTES_ITS_RUNS)
    project.run_trials()
    rounds = (tmp_path / "runs").read_text().split()
    assert (rounds.count("3"), rounds.count("100")) == (1, 1 + len(project.trials()))
    assert rounds.count("99") == 1 + len(problems)  # it costs the same in each box

    project.edit("own.py", "range(rounds)", "range(round)")
    assert "while fitting rounds to the budget" in project.run_trials(succeeds=False).output
