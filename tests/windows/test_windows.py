"""What happens only on Windows."""

import faulthandler
import os
import subprocess
import sys

import pytest
from support.project import STALLING_ALGORITHM, SWARMSTUDY, Project, wait_until

from swarmstudy import StudyError
from swarmstudy.storage.files import write_atomically
from swarmstudy.study_file.reader import load_study
from swarmstudy.system import portable
from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.system.processes import ProcessEndedError, Worker
from swarmstudy.workflow.folder import check_path_lengths

pytestmark = pytest.mark.windows


def contents(folder):
    files = (file for name in ("tables", "figures") for file in (folder / name).rglob("*.*"))
    return {file: file.read_bytes() for file in files}


def test_a_whole_study_and_then_one_with_a_file_open_in_another_program(tmp_path):
    """Like Excel, Python's `open` lets no one replace the file."""
    algorithms = {"CON": {"type": "de"}, "蜂 σ": {"type": "own.py:optimize"}}
    project = Project(tmp_path / "Mes études", algorithms=algorithms, output="sortie/é 1")
    project.write(
        "own.py", STALLING_ALGORITHM.replace("    with open", "    print('σ')\n    with open")
    )
    said = project.run().output
    assert "蜂 σ" in said and "Traceback" not in said
    assert "\\input{tables/" in (project.results / "tables.tex").read_text(encoding="utf-8")
    assert "Nothing to be done" in project.run().output

    before = contents(project.results)
    project.save(seeds=4)
    pdf = next(project.results.glob("figures/*.pdf"))
    with pdf.open("rb"):
        said = project.run(succeeds=False).output
    message = "is open in another program. Close it, and give the same command again."
    assert said == f"{pdf.relative_to(project.folder)} {message}\n"
    assert contents(project.results) == before

    # It is opened while the trials run.
    project.write("begun", "xx")
    project.write("hold", "")
    with project.started(SWARMSTUDY, "run", "study.yaml") as process:
        wait_until((project.folder / "stalled").exists, process)
        with (project.results / "tables/trials.csv").open("rb"):
            (project.folder / "hold").unlink()
            said, _ = process.communicate(timeout=200)
    assert f"trials.csv {message}" in said and "Traceback" not in said
    assert contents(project.results) == before and len(project.trials()) == 8


def test_a_file_that_is_only_being_read_is_replaced_a_moment_later(tmp_path):
    (file := tmp_path / "file").write_text("old")
    code = "import sys, time; file = open(sys.argv[1]); print(flush=True); time.sleep(0.3)"
    with subprocess.Popen([sys.executable, "-c", code, file], stdout=subprocess.PIPE) as reader:
        reader.stdout.readline()
        write_atomically(file, b"new")
    assert file.read_text() == "new"


def test_a_path_that_is_too_long_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(portable, "max_path_length", lambda: len(str(tmp_path)) + 10)
    check_path_lengths([tmp_path / "123456789"])
    with pytest.raises(SwarmstudyError, match="too long for Windows, by 1 character"):
        check_path_lengths([tmp_path / "a", tmp_path / "1234567890"])


def test_a_crash_is_told_from_a_kill():
    """The Task Manager ends a process in the same way."""
    with pytest.raises(ProcessEndedError, match="an access violation") as crash, Worker() as worker:
        worker.call(faulthandler._read_null)
    with pytest.raises(ProcessEndedError) as kill, Worker() as worker:
        worker.call(exec, "import _winapi as w; w.TerminateProcess(w.GetCurrentProcess(), 1)")
    assert (crash.value.was_killed, kill.value.was_killed) == (False, True)


def test_printing_works_from_a_console_while_it_goes_to_a_log(tmp_path):
    code = """import sys
from swarmstudy.system.output import redirect_output
assert sys.stdout.isatty()
with redirect_output("log") as terminal:
    print("σ")
    print("σ", file=terminal)
print("σ")"""
    subprocess.run(
        [sys.executable, "-c", code],
        cwd=tmp_path,
        creationflags=subprocess.CREATE_NO_WINDOW,
        check=True,
    )
    assert (tmp_path / "log").read_text(encoding="utf-8") == "σ\n"


def test_a_batch_file_gets_no_text_that_its_shell_would_act_on(tmp_path):
    project = Project(tmp_path, algorithms={"A": {"command": [".\\search", "plain"]}})
    project.write("search.bat", "@echo off")
    (file,) = load_study(tmp_path / "study.yaml").settings["A", "sphere"].data
    assert file.name == "search.bat"
    project.save(algorithms={"A": {"command": ["./search", "a&b"]}})
    with pytest.raises(StudyError, match="whose shell would act on the '&'"):
        load_study(tmp_path / "study.yaml")


def test_the_folder_of_a_killed_process_is_removed_later():
    code = "from swarmstudy.system.portable import *; print(temporary_folder())"
    left = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    own = portable.temporary_folder()
    portable.temporary_folder().rmdir()
    assert not os.path.lexists(left.strip())
    own.rmdir()
