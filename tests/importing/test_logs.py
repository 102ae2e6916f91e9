"""The folders of COCO and IOHprofiler."""

import json
import shutil

import cocoex
import numpy as np
import pytest
from support.results import imported

BBOB = {"bbob": {"suite": "bbob", "functions": [1], "dimensions": 2}}
IOH_DAT = "evaluations raw_y\n1 40.5\n7 3.5\n100 60.5\nevaluations raw_y\n1 55.5\n70 2.25\n"
OLDER_IOH_HEADER = '"function evaluation" "current f(x)" "best-so-far f(x)"\n'


def sample_of(desk, name, **entry):
    [sample] = imported(desk.study({"A": {"results": name, **entry}}))["A"].samples.values()
    return sample


@pytest.fixture
def errors(desk, monkeypatch):
    """Of each point that a random search tried, as [run, evaluation], while COCO itself logged."""
    monkeypatch.chdir(desk.folder)
    observer = cocoex.Observer("bbob", "result_folder: rs algorithm_name: RS")
    points, found = np.random.default_rng(0).uniform(-5, 5, (200, 2)), []
    for problem in cocoex.Suite("bbob", "instances: 1-3", "function_indices: 1 dimensions: 2"):
        problem.observe_with(observer)
        optimum = cocoex.BareProblem("bbob", 1, 2, problem.id_instance).best_value()
        found.append([problem(x) - optimum for x in points])
        problem.free()
    return np.array(found)


@pytest.mark.parametrize(
    "name",
    [
        "exdata",
        "exdata/rs/bbobexp_f1.info",
        "exdata/rs/data_f1/bbobexp_f1_DIM2.dat",
        "a.zip",
        "a.tar.gz",
    ],
)
def test_what_coco_logged(desk, errors, name):
    for kind in ("zip", "gztar"):
        shutil.make_archive(desk.folder / "a", kind, desk.folder, "exdata")
    sample = sample_of(desk, name)
    assert sample.results == pytest.approx(errors.min(axis=1), rel=1e-8)
    assert (sample.algorithm, sample.evaluations.tolist()) == ("RS", [200] * 3)


def test_cocos_runs_are_rivals_with_running_times(desk, errors):
    found = desk.findings({"A": {"results": "exdata"}}, problems=BBOB)
    [ert] = found.tables["ert"].query("target == 10")["ert"]
    assert ert == pytest.approx(((errors <= 10).argmax(axis=1) + 1).mean())


def test_a_budget_cuts_longer_runs(desk, errors):
    sample = sample_of(desk, "exdata", budget={"evaluations_per_dimension": 10})
    assert sample.results == pytest.approx(errors[:, :20].min(axis=1), rel=1e-8)
    assert sample.evaluations.tolist() == [20] * 3


@pytest.mark.parametrize(("budget", "result"), [(6, 40.5), (7, 3.5)])
def test_the_last_evaluation_of_a_budget_counts(desk, errors, budget, result):
    for log in (desk.folder / "exdata/rs/data_f1").iterdir():
        run = "% f evaluations | g evaluations | best noise-free fitness - Fopt\n"
        log.write_text(3 * (run + "1 0 40.5\n7 0 3.5\n200 0 0.5\n"), encoding="utf-8")
    assert sample_of(desk, "exdata", budget=budget).results[0] == result


def test_batches_are_put_together_and_gaps_are_told(desk, errors):
    shutil.copytree(desk.folder / "exdata/rs", desk.folder / "exdata/more")
    assert sample_of(desk, "exdata").results.size == 3
    assert "left out as copies" in desk.study({"A": {"results": "exdata"}}).notices[0]
    for log in (desk.folder / "exdata/more/data_f1").iterdir():
        log.write_text(log.read_text(encoding="utf-8").replace("e-0", "e-1"), encoding="utf-8")
    assert sample_of(desk, "exdata").results.size == 6
    shutil.rmtree(desk.folder / "exdata/more/data_f1")
    assert "which is missing" in desk.study({"A": {"results": "exdata"}}).notices[0]
    index = desk.folder / "exdata/rs/bbobexp_f1.info"
    index.write_text(index.read_text().replace("'bbob'", "'bbob-biobj'"))
    assert "only suites with one objective" in desk.refusal({"A": {"results": "exdata/rs"}})


def test_iohprofilers_last_line_need_not_be_the_best(desk):
    write_ioh(desk, "RS", suite="BBOB")
    text = IOH_DAT.upper().replace("\n", "\r\n")
    desk.write("log/RS/data_f1/IOHprofiler_f1_DIM2.dat", text, encoding="utf-16")
    [runs] = desk.findings({"A": {"results": "log"}}, problems=BBOB).runs.values()
    assert (runs.final_loss.tolist(), runs.evaluations.tolist()) == ([3.5, 2.25], [100, 100])
    desk.write("log/RS/IOHprofiler_f1.json", "{")
    assert "this index is damaged" in desk.refusal({"A": {"results": "log"}})


def test_the_older_iohprofiler_shows_its_direction_in_its_lines(desk):
    desk.write(
        "log/IOHprofiler_f1_i1.info",
        "funcId = 1, DIM = 9, algId = 'EA'\n%\nd\\IOHprofiler_f1_DIM9.dat, 1:50|7\n",
    )
    desk.write("log/d/IOHprofiler_f1_DIM9.dat", OLDER_IOH_HEADER + "1 3 3\n4 7 7\n9 5 7\n")
    sample = sample_of(desk, "log")
    assert (sample.results.tolist(), sample.maximize, sample.evaluations.tolist()) == (
        [7],
        True,
        [50],
    )


def test_a_damaged_line_is_told(desk):
    name = desk.write("IOHprofiler_f1_DIM2.dat", IOH_DAT.replace("7 3.5", "7"))
    assert "IOHprofiler_f1_DIM2.dat, line 3: found '7'" in desk.refusal({"A": {"results": name}})


def write_ioh(desk, folder, best=(7, 3.5), **fields):
    runs = [{"evals": 100, "best": {"evals": best[0], "y": best[1]}}, {"evals": 100}]
    index = {
        "suite": "unknown_suite",
        "function_id": 1,
        "function_name": "Sphere",
        "maximization": False,
        "algorithm": {"name": "algorithm_name"},
        "scenarios": [{"dimension": 2, "path": "data_f1/IOHprofiler_f1_DIM2.dat", "runs": runs}],
    }
    desk.write(f"log/{folder}/IOHprofiler_f1.json", json.dumps(index | fields))
    desk.write(f"log/{folder}/data_f1/IOHprofiler_f1_DIM2.dat", IOH_DAT)


def test_nameless_algorithms_stay_apart_and_the_index_has_a_best_that_was_not_logged(desk):
    write_ioh(desk, "HC", best=(55, 0.25)), write_ioh(desk, "RS")
    contestants = imported(desk.study({"A": {"results": "log"}}, problems=BBOB))
    assert list(contestants) == ["HC", "RS"]
    assert contestants["HC"].samples["bbob_f1"].results.tolist() == [0.25, 2.25]
    assert "but `run_count` is 30" in desk.refusal({"A": {"results": "log", "run_count": 30}})


@pytest.mark.parametrize(
    "fields",
    [
        {"function_name": "Mine"},
        {"suite": "bbob-mixint"},
        {"suite": "BBOB", "function_name": "all_f5"},
    ],
)
def test_another_function_with_that_number_is_not_bbobs(desk, fields):
    write_ioh(desk, "HC", **fields)
    assert "no runs on bbob_f1" in desk.refusal({"A": {"results": "log"}}, problems=BBOB)
