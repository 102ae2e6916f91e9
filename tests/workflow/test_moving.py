"""An output folder goes from one system to another, and nothing is computed again."""

import json
import shutil
import sys

import pytest
from support.other_kinds import written
from support.project import CHECKOUT, Project, grid

from swarmstudy.storage.files import file_checksum, text_file_checksum
from swarmstudy.study_file.reader import load_study
from swarmstudy.trial.keys.trial_keys import trial_key

# With folders, names whose order depends on case, and a class that is named like a module.
FILES = {
    "code/own.py": 'from parts import Step\ndef search(problem, rng):\n    x = """a\nb"""\n',
    "code/parts/__init__.py": "class Step:\n    pass\n",
    "code/parts/step.py": "UNUSED = 1\n",
    "code/A.m": "function A(fobj, dim)\naddpath('lib');\nZeta(); alpha(); deep();\n",
    "code/Zeta.m": "function Zeta()\n",
    "code/alpha.m": "function alpha()\n",
    "code/lib/deep.m": "function deep()\n",
    "tables/in/shift.csv": "1,2\n3,4\n",
}
ALGORITHMS = {"Own": {"type": "code/own.py:search"}, "A": {"type": "code/A.m"}}
KEY_WITH_CRLF = "3b99d29044fe96a3b1f4"  # as release 0.3.0 gave it


def with_line_ends(folder, end, patterns=("*.py", "*.m", "*.csv", "*.yaml", "*.json*", "*.smk")):
    for file in (file for pattern in patterns for file in folder.rglob(pattern) if file.is_file()):
        file.write_bytes(file.read_bytes().replace(b"\r\n", b"\n").replace(b"\n", end))


@pytest.mark.parametrize("end", [b"\n", b"\r\n"])
def test_keys_are_those_that_release_0_3_0_gave_on_linux(tmp_path, end):
    written(tmp_path, FILES)
    Project(tmp_path, algorithms=ALGORITHMS, data=["tables"])
    with_line_ends(tmp_path, end)
    settings = load_study(tmp_path / "study.yaml").settings
    keys = [trial_key(settings[label, "sphere"], 0) for label in ALGORITHMS]
    assert keys == ["58f27a8cac7a4db2e3fa", "442e7675abef329b77ee"]


def test_a_line_end_is_one_wherever_the_file_is_cut_and_only_in_a_text(tmp_path):
    def digests(content):
        (file := tmp_path / "file").write_bytes(content)
        return text_file_checksum(file), file_checksum(file)

    for length in range(65_533, 65_538):
        text = b"x" * length + b"\ny\rz\n\r"
        assert digests(text.replace(b"\n", b"\r\n"))[0] == digests(text)[1]
        assert digests(text + b"\r\n\0")[0] != digests(text + b"\n\0")[0]


def test_nothing_is_due_once_git_has_changed_all_line_ends(tmp_path):
    """Release 0.3.0 stored these trials and tunings on Linux."""
    project = Project(tmp_path / "é moved")
    shutil.copytree(CHECKOUT / "tests/upgrade/made_by_0_3_0", project.folder, dirs_exist_ok=True)
    for name in "src", "workflow":
        ignored = shutil.ignore_patterns("__pycache__")
        shutil.copytree(CHECKOUT / name, tmp_path / name, ignore=ignored)
    shutil.copy(CHECKOUT / "Snakefile", tmp_path)
    with_line_ends(tmp_path, b"\r\n")
    project.environment["PYTHONPATH"] = str(tmp_path / "src")
    command = sys.executable, "-m", "swarmstudy", "run", "study.yaml", "trials", "--dry-run"
    said = project.call(*command).output
    assert "0 of 30 trials to run" in said and "to tune" not in said


@pytest.mark.slow
def test_a_trial_that_was_stored_when_line_ends_counted_is_kept(tmp_path):
    project = Project(tmp_path, algorithms={"Own": {"type": "own.py:search"}}, data=["table.csv"])
    project.write("own.py", "def search(problem, rng):\n    problem(problem.lower)\n")
    (tmp_path / "table.csv").write_bytes(b"1,2\r\n")
    project.save(seeds=1)
    project.run_trials()
    trial = json.loads(project.path("Own/sphere/0").read_bytes())
    assert trial["key"] != KEY_WITH_CRLF
    project.path("Own/sphere/0").write_text(json.dumps(trial | {"key": KEY_WITH_CRLF}))
    assert project.run_trials().written == set()


@pytest.mark.slow
def test_a_label_in_another_case_keeps_its_trials_on_a_disk_that_ignores_case(tmp_path):
    project = Project(tmp_path, algorithms={"de": {"type": "de"}})
    project.run_trials()
    project.save(algorithms={"DE": {"type": "de"}})
    if not (renamed := project.results / "trials/DE").exists():  # a link stands in for such a disk
        renamed.symlink_to("de")
    project.run_trials("--forceall")
    assert all(project.path(trial).exists() for trial in grid("DE", "sphere"))
    assert not (project.results / ".swarmstudy/retired/trials").exists()
