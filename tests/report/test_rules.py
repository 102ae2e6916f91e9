"""The rules of results.smk, through real runs."""

import os
import shutil
import subprocess
import sys
import zipfile

import pytest
from support.project import Project
from support.results import read_table


@pytest.mark.slow
def test_results_follow_the_study(tmp_path):
    sphere = {"sphere": {"function": "sphere", "dimensions": 2}}
    step = {"step": {"function": "step", "dimensions": 2}}
    project = Project(tmp_path, problems=sphere | step, audit=["centre_bias"])
    tables, figures = project.results / "tables", project.results / "figures"
    project.environment["PYTHONHASHSEED"] = "1"
    project.run()
    assert list(read_table(tables / "bias.csv"))[:3] == ["algorithm", "ratio", "biased"]
    assert set(read_table(tables / "trials.csv")["problem"]) == {"sphere", "step"}

    # Snakemake dates every output anew, but a figure that is drawn again is another file.
    before = shutil.copytree(figures, tmp_path / "before", copy_function=os.link)

    def redrawn():
        pictures = [*figures.glob("*.pdf"), *figures.glob("*.png")]
        return {path.name for path in pictures if not path.samefile(before / path.name)}

    texts = {path: path.read_bytes() for path in tables.iterdir()}
    (figures / "boxes_step.pdf").unlink()
    (tables / "ranks.csv").unlink()
    project.environment["PYTHONHASHSEED"] = "2"
    assert not project.run().written
    assert redrawn() == {"boxes_step.pdf", "boxes_step.png"}
    assert {path: path.read_bytes() for path in tables.iterdir()} == texts

    project.save(problems=sphere, audit=[], comparison={"alpha": 0.01, "test": "welch"})
    assert not project.run().written
    comparisons = read_table(tables / "comparisons.csv")
    assert comparisons[["problem", "test", "threshold"]].to_numpy().tolist() == [
        ["sphere", "welch", 0.01]
    ]
    assert not [*figures.glob("*step*"), *project.results.glob("*/bias.*")]
    assert "convergence_sphere.pdf" not in redrawn()

    project.run("--report", "run.zip")
    with zipfile.ZipFile(tmp_path / "run.zip") as report:
        names = {name.rpartition("/")[2] for name in report.namelist()}
    assert {"overview.png", "summary.csv", "answer.txt"} <= names


def test_what_the_snakefile_imports_is_light():
    code = "import sys, swarmstudy.report.contents; print(*sys.modules)"
    modules = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert not {"pandas", "matplotlib", "scipy", "numba"} & set(modules.stdout.split())
