"""What release 0.1.0 stored still opens, and what it computed comes out the same."""

import pickle
import shutil
from pathlib import Path

import pandas as pd
import pytest
from support.project import SWARMSTUDY, Project, grid

from swarmstudy import __version__

HERE = Path(__file__).parent
PROBLEMS = "rastrigin_3d cec bbob model"


@pytest.fixture
def project(tmp_path):
    project = Project(tmp_path)
    shutil.copytree(HERE / "made_by_0_1_0", tmp_path, dirs_exist_ok=True)
    return project


class RunsCode:
    def __reduce__(self):
        return Path.touch, (Path("unpickled"),)


def test_a_folder_of_0_1_0_opens_whole_and_only_wrong_trials_are_computed(project):
    old = {path.stem: pd.read_csv(path) for path in project.results.glob("tables/*.csv")}
    for name in ("study", "runs", "findings", "captions"):
        (project.results / f".swarmstudy/{name}.pickle").write_bytes(pickle.dumps(RunsCode()))

    outcome = project.run()
    assert outcome.written == grid("jSO Inertia", PROBLEMS, range(2))
    assert "(jSO on rastrigin_3d, cec, bbob and model): L-SHADE and jSO departed" in outcome.output
    assert "(Inertia on rastrigin_3d, cec, bbob and model): `inertia: 1`" in outcome.output
    assert "mixed library versions (swarmstudy" not in outcome.output
    page = (project.results / "report.html").read_text()
    assert f"swarmstudy 0.1.0 (32 trials), swarmstudy {__version__} (16 trials)" in page
    assert not [*project.folder.rglob("*.pickle"), *project.folder.rglob("unpickled")]

    for name, before in old.items():
        after = pd.read_csv(project.results / "tables" / f"{name}.csv")
        assert list(after)[: before.shape[1]] == list(before)
        if name == "summary":
            # 0.1.0 knew no group for a CEC function and left that cell empty.
            on_cec = before["problem"] == "cec"
            assert before.loc[on_cec, "group"].isna().all()
            assert after.loc[on_cec, "group"].notna().all()
            before.loc[on_cec, "group"] = after.loc[on_cec, "group"]
        if name in ("trials", "summary"):
            kept = ~before["algorithm"].isin(["jSO", "Inertia"])
            pd.testing.assert_frame_equal(after.loc[kept, list(before)], before[kept])

    project.edit("moves.py", "x + step", "x - step")
    assert project.run_trials().written == grid("Own", PROBLEMS, range(2))
    project.edit("lib/centre.py", "1.0", "2.0")
    assert project.run_trials().written == grid("DE PSO CMA-ES Own jSO Inertia", "model", range(2))


@pytest.mark.slow
def test_a_study_of_0_1_0_gives_the_same_trials_when_run_anew(project):
    before = project.trials()
    shutil.rmtree(project.results)
    project.run_trials()
    after = project.trials()
    for name in grid("DE PSO CMA-ES Own", "rastrigin_3d model", range(2)):
        for key in before[name].keys() - {"versions", "parameters"}:
            assert after[name][key] == before[name][key], (name, key)


@pytest.mark.slow
def test_results_that_were_wrong_are_named_and_computed_once(project):
    project.study["output"] = "results-faulty"
    command = SWARMSTUDY, "run", "faulty.yaml", "trials"
    assert project.trials()["CMA-ES/masked/0"]["best_value"] == 0

    outcome = project.call(*command)
    assert outcome.written == grid("CMA-ES", "masked wide beaten", range(2))
    for reason in (
        "masked): the stored best",
        "wide): steps or distances",
        "beaten): a value well",
    ):
        assert reason in outcome.output
    trials = project.trials()
    assert trials["CMA-ES/masked/0"]["best_value"] >= 1
    assert trials["CMA-ES/wide/0"]["evaluations"] == 300
    assert not trials["CMA-ES/beaten/0"]["success"]
    assert "Nothing to be done" in project.call(*command).output
