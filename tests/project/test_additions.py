"""Each kind of addition takes one file: those in `additions/`, laid over a copy of the package."""

import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support.project import CHECKOUT, Project

from swarmstudy.fingerprints.python_files import PACKAGE

pytestmark = pytest.mark.slow


def test_seven_additions_of_one_file_each(tmp_path):
    checkout = tmp_path / "checkout"
    package = shutil.copytree(PACKAGE, checkout / "src/swarmstudy")
    shutil.copytree(Path(__file__).with_name("additions"), package, dirs_exist_ok=True)
    shutil.copytree(CHECKOUT / "workflow", checkout / "workflow")
    shutil.copy(CHECKOUT / "Snakefile", checkout)
    project = Project(
        tmp_path / "study",
        algorithms={"New": {"type": "redraw"}, "Theirs": {"results": "gaps.csv"}},
        problems={"taxicab": {"function": "taxicab", "dimensions": 3}},
        export="finals",
    )
    project.write("gaps.csv", "Task,Gap\ntaxicab,2.5\ntaxicab,0.5\ntaxicab,1.5\n")
    project.environment["PYTHONPATH"] = str(package.parent)

    said = project.call(sys.executable, "-m", "swarmstudy", "run", "study.yaml").output
    trials = [project.trials()[f"New/taxicab/{seed}"] for seed in range(3)]
    values = [trial["best_value"] for trial in trials]
    assert values == pytest.approx([np.abs(trial["best_x"]).sum() for trial in trials])
    assert "a table of gaps" in said
    summary = pd.read_csv(project.results / "tables/summary.csv", index_col="algorithm")
    assert summary.loc["Theirs", "error_mean"] == 1.5
    assert "Some runs were very short (New on taxicab)" in said
    assert (project.results / "figures/worst_runs_taxicab.pdf").is_file()
    assert "The worst run of each algorithm" in (project.results / "report.html").read_text()
    assert np.loadtxt(project.results / "export/finals/New/taxicab.txt").tolist() == values

    said = project.call(sys.executable, "-m", "swarmstudy", "check", "study.yaml").output
    assert "New, batches:" in said
    assert "It works in batches" in (project.results / "check.html").read_text()
