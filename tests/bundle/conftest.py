import hashlib
import zipfile

import pytest
from support.project import SWARMSTUDY, Project

WALK = """
import importlib
import sys
from pathlib import Path

import scipy.stats

sys.path.append(str(Path(__file__).parents[1] / "lib"))
import steps


def optimize(problem, rng):
    importlib.import_module("sortedcontainers")
    while True:
        problem(steps.SCALE * rng.uniform(problem.lower, problem.upper))
"""
MODEL = """
from pathlib import Path

WEIGHT = float((Path(__file__).parent / "inputs" / "weight.txt").read_text())


def cost(x):
    return WEIGHT * float(sum(x * x))
"""
STUDY = {
    "seeds": 12,
    "stop": {"evaluations": 100},
    "algorithms": {
        "Walk": {"type": "walk.py:optimize"},
        "DE": {"type": "de", "population": 10},
        "Theirs": {"results": "theirs/runs.csv"},
    },
    "problems": {
        "sphere": {"function": "sphere", "dimensions": 3},
        "own": {"function": "model.py:cost", "dimensions": 2, "bounds": [-1, 1], "data": "inputs"},
    },
    "export": ["docx", "xlsx"],
}


class Bundled:
    """A finished project, its bundle, and a reviewer's folder."""

    def __init__(self, project, reviewer):
        self.project, self.reviewer = project, Project(reviewer)
        self.output = project.call(SWARMSTUDY, "bundle", "study.yaml").output
        self.file = project.folder / "study.zip"
        with zipfile.ZipFile(self.file) as archive:
            self.files = {name: archive.read(name) for name in archive.namelist()}

    def verify(self, *options, changes=None, renews=True, succeeds=True):
        """Return what verify prints for a copy with these changes. None removes a file."""
        files = {n: c for n, c in (self.files | (changes or {})).items() if c is not None}
        if renews:
            del files["SHA256SUMS"]
            lines = (
                f"{hashlib.sha256(each).hexdigest()}  {name}\n" for name, each in files.items()
            )
            files["SHA256SUMS"] = "".join(lines)
        with zipfile.ZipFile(self.reviewer.folder / "copy.zip", "w") as archive:
            for name, content in files.items():
                archive.writestr(name, content)
        command = SWARMSTUDY, "verify", "copy.zip", *options
        return self.reviewer.call(*command, succeeds=succeeds).output


@pytest.fixture(scope="session")
def bundled(tmp_path_factory):
    """A study with own code, a helper outside its folder, data, an import and unrelated files."""
    top = tmp_path_factory.mktemp("author") / "my wörk"
    project = Project(top / "paper", **STUDY, output=str(top / "out"))
    for folder in ("../lib", "inputs", "theirs"):
        (project.folder / folder).mkdir()
    rows = (f"{name},{run},{run / 7}\n" for name in ("sphere", "own") for run in range(1, 6))
    files = {
        "walk.py": WALK,
        "model.py": MODEL,
        "../lib/steps.py": "SCALE = 0.5\n",
        "inputs/weight.txt": "2.5",
        "theirs/runs.csv": "problem,run,value\n" + "".join(rows),
        **dict.fromkeys(["diary.txt", "unused.py", "../lib/other.py", "theirs/letter.txt"], "1"),
    }
    for name, text in files.items():
        project.write(name, text)
    project.run()
    return Bundled(project, tmp_path_factory.mktemp("reviewer"))


@pytest.fixture
def bundle_of(tmp_path):
    """Return a function that runs a project, and bundles it."""

    def run_and_bundle(project):
        project.run()
        return Bundled(project, tmp_path / "reviewer")

    return run_and_bundle
