"""Exports, against every evaluation of a run and against the tools that read them."""

import inspect
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from support.project import Project
from support.stored import store_all_trials

from swarmstudy import optimize
from swarmstudy.analysis.aggregate import read_runs
from swarmstudy.analysis.tables.anytime import expected_running_times
from swarmstudy.export.folder import write_exports
from swarmstudy.study_file.reader import load_study
from swarmstudy.text.faults import StudyError

DE = {"DE": {"type": "de", "population": 20}}
SPHERE = {"function": "sphere", "dimensions": 2}
BBOB = {"suite": "bbob", "functions": [1, 3, 8], "dimensions": [2, 5]}


def loaded(folder, name="study", **keys):
    usual = {"seeds": 3, "stop": {"evaluations": 300}, "algorithms": DE}
    file = folder / f"{name}.yaml"
    file.write_text(json.dumps(usual | {"output": str(folder / name)} | keys))
    return load_study(file)


def exported(folder, **keys):
    study = loaded(folder, **keys)
    store_all_trials(study)
    write_exports(study, folder / "ledger.json")
    return study


def best_so_far(function, seed, budget):
    """Of `creep` below, from the values that it was given."""
    values = []

    def noting(problem, rng):
        creep(lambda x: values.append(problem(x)) or values[-1], rng)

    optimize(noting, function, dimensions=10, seed=seed, stop={"evaluations": budget + 1})
    return np.minimum.accumulate(values)


def creep(problem, rng):
    """It improves so often that a row which is one evaluation off shows."""
    x = np.zeros(10)
    best = problem(x)
    while True:
        tried = x + 0.01 * rng.normal(size=10)
        if (value := problem(tried)) < best:
            x, best = tried, value


@pytest.mark.parametrize(
    ("suite", "optimum", "counts"),
    [
        ("cec2017", 100, [30, 60, 90, 150, *range(300, 3001, 300)]),
        ("cec2020", 100, [3, 4, 7, 11, 18, 30, 47, 75, 119, 189, 300, 475, 753, 1194, 1892, 3000]),
        ("cec2022", 300, [3, 4, 7, 11, 18, 30, 47, 75, 119, 189, 300, 475, 753, 1194, 1892, 3000]),
    ],
)
def test_cec_rows_are_exact(tmp_path, suite, optimum, counts):
    (tmp_path / "mine.py").write_text(f"import numpy as np\n{inspect.getsource(creep)}")
    study = exported(
        tmp_path,
        seeds=2,
        stop={"evaluations": 3000},
        algorithms={"Mine": {"type": "mine.py:creep"}},
        problems={"p": {"function": f"{suite}.f1", "dimensions": 10}},
        export="cec",
    )
    matrix = np.loadtxt(study.output / "export/cec/Mine/Mine_1_10.txt")
    for seed in range(2):
        errors = best_so_far(f"{suite}.f1", seed, 3000)[np.array(counts) - 1] - optimum
        assert matrix[:, seed].tolist() == errors.tolist() + [3000] * (suite == "cec2022")
    assert "not the competition's" in study.notices[0]


@pytest.mark.parametrize(
    ("suite", "budget"), [("cec2017", 100_000), ("cec2020", 1_000_000), ("cec2022", 200_000)]
)
def test_cec_matrices_make_the_round_trip(tmp_path, suite, budget):
    keys = {
        "stop": {"evaluations": budget, "error": 1e-8},
        "problems": {"cec": {"suite": suite, "functions": [1, 4, 7], "dimensions": 10}},
    }
    jso = {"jSO": {"type": "jso"}}
    first = exported(tmp_path, algorithms=jso, export=["cec"], **keys)
    assert not first.notices
    files = {"jSO": {"results": "study/export/cec/jSO/jSO_{function}_{dimensions}.txt"}}
    second = loaded(tmp_path, "again", algorithms=files, **keys)
    ours, back = read_runs(first), read_runs(second)
    for cell, runs in ours.items():
        assert back[cell].final_loss.tolist() == runs.final_loss.tolist()
        if suite == "cec2022":
            assert back[cell].evaluations.tolist() == runs.evaluations.tolist()
    assert {runs.success.all() for runs in ours.values()} == {True, False}


def test_ioh_has_values_where_the_optimum_is_unknown_and_inf_before_a_feasible_point(tmp_path):
    (tmp_path / "f.py").write_text("def f(x): return x[0]\ndef never(x): return [1]\n")
    own = {"function": "f.py:f", "dimensions": 1, "bounds": [0, 2], "maximize": True}
    problems = {"up": own, "none": own | {"constraints": "f.py:never"}}
    label = 'DE\'s "best"'
    study = exported(tmp_path, algorithms={label: DE["DE"]}, problems=problems, export="ioh")
    folder = study.output / "export/ioh" / study.algorithms[0].folder
    index = json.loads((folder / "IOHprofiler_f1.json").read_text())
    assert (index["maximization"], index["algorithm"]["name"]) == (True, label)
    best = [run["best"]["y"] for run in index["scenarios"][0]["runs"]]
    assert best == read_runs(study)[label, "up"].best_value.tolist()
    text = (folder / "data_f2/IOHprofiler_f2_DIM1.dat").read_text()
    assert text == "evaluations raw_y\n1 -inf\n300 -inf\n" * 3


@pytest.mark.parametrize(
    ("export", "problem", "message"),
    [
        ("coco", SPHERE, "coco can hold none.*not of BBOB"),
        ("coco", {"function": "bbob.f1", "dimensions": 2, "shift": 0.1}, "changed from BBOB's"),
        ("cec", SPHERE, "not of CEC"),
        ("cec", {"function": "cec2017.f1", "dimensions": 10, "stop": {"error": 1}}, "above 1e-08"),
        ("cocoa", SPHERE, "Did you mean 'coco'"),
    ],
)
def test_an_export_that_cannot_be_made_is_refused(tmp_path, export, problem, message):
    with pytest.raises(StudyError, match=message):
        loaded(tmp_path, problems={"p": problem}, export=[export])


def test_what_is_left_out_is_told_and_only_cec_changes_trials(tmp_path):
    cec = {"function": "cec2017.f1", "dimensions": 10}
    problems = {"s": SPHERE, "b": {"function": "bbob.f1", "dimensions": 2}, "c": cec, "twin": cec}
    study = loaded(tmp_path, problems=problems, export=["COCO", "ioh", "cec"])
    assert "coco leaves out s, c, twin (not of BBOB)" in study.notices[0]
    assert "twin (an earlier problem has its function and size)" in study.notices[1]
    plain = loaded(tmp_path, problems=problems).settings
    assert [cell for cell in plain if plain[cell] != study.settings[cell]] == [("DE", "c")]


def test_stale_files_go_and_the_users_stay(tmp_path):
    three = dict.fromkeys("ABC", DE["DE"])
    folder = exported(tmp_path, algorithms=three, problems={"p": SPHERE}, export="ioh").output
    folder /= "export/ioh"
    (folder / "A/notes.txt").write_text("mine")
    (folder / "B/IOHprofiler_f1.json").write_text("edited")
    exported(tmp_path, problems={"p": SPHERE})
    left = {path.relative_to(folder).as_posix() for path in folder.rglob("*")}
    assert left == {"A", "A/notes.txt", "B", "B/IOHprofiler_f1.json"}


@pytest.mark.slow
def test_the_rule_makes_renews_and_removes_the_files(tmp_path):
    project = Project(tmp_path, export=["ioh"])
    file = project.results / "export/ioh/PSO/IOHprofiler_f1.json"
    project.run("export")
    file.unlink()
    assert not project.run("export").written and file.exists()
    del project.study["export"]
    project.save()
    project.run("export")
    assert not (project.results / "export").exists()


def test_files_are_still_known_as_ours_after_an_export_that_failed(tmp_path):
    study = exported(tmp_path, problems={"p": SPHERE}, export="ioh")
    study.trial_path(study.algorithms[0], study.problems[0], 0).unlink()
    with pytest.raises(FileNotFoundError):
        write_exports(study, tmp_path / "ledger.json")
    exported(tmp_path, problems={"p": SPHERE})
    assert not (study.output / "export").exists()


@pytest.mark.slow
@pytest.mark.parametrize("export", ["coco", "ioh"])
def test_the_formats_own_reader_gets_our_ert(tmp_path, export):
    stop = {"evaluations": 2000, "error": 1e-8}
    algorithms = {"DE (F=0.5)": DE["DE"]}
    study = exported(
        tmp_path, seeds=5, stop=stop, algorithms=algorithms, problems={"b": BBOB}, export=export
    )
    ours = expected_running_times(study, read_runs(study))
    folder = study.output / "export" / export / study.algorithms[0].folder
    targets = json.dumps(ours["target"].unique().tolist())
    command = [sys.executable, Path(__file__).with_name("readers.py"), export, folder, targets]
    environment = os.environ | {"XDG_CACHE_HOME": str(tmp_path / "cache"), "MPLBACKEND": "agg"}
    subprocess.run(command, env=environment, cwd=tmp_path, check=True, timeout=600)
    theirs = json.loads((tmp_path / "ert.json").read_text())
    assert len(theirs) == 6 and 50 < np.isfinite(ours["ert"]).sum() < len(ours)
    for problem, rows in ours.groupby("problem"):
        expected = rows["ert"].tolist()[: {"coco": 51, "ioh": 50}[export]]
        assert theirs[problem] == pytest.approx(expected, rel=1e-12), problem


def test_a_maximised_problem_comes_back_from_ioh_with_the_same_errors(tmp_path):
    problems = {"p": {"function": "inverted_schaffer", "dimensions": 2}}
    first = exported(tmp_path, problems=problems, export="ioh")
    entry = {"results": str(first.output / "export" / "ioh" / "DE")}
    again = loaded(tmp_path, "again", problems=problems, algorithms={"DE": entry})
    errors = [read_runs(study)["DE", "p"].final_loss for study in (first, again)]
    assert errors[0].min() > 0
    assert errors[1] == pytest.approx(errors[0], rel=1e-12)
