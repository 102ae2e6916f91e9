"""Nothing waits in silence, hangs on a closed terminal, or fills a disk with what it prints."""

import os
import pty
import subprocess
import time

import pytest
from support.project import SWARMSTUDY, Project

from swarmstudy.system import output
from swarmstudy.workflow.console import printing


def test_a_slow_step_is_named_and_a_quick_one_is_not(monkeypatch, capsys):
    with printing.waiting_for("something quick"):
        pass
    monkeypatch.setattr(printing, "FIRST_NOTICE", 0.01)
    said = ""
    with printing.waiting_for("the kettle", " Try tea."):
        while said.count("kettle") < 2:
            time.sleep(0.01)
            said += capsys.readouterr().err
    assert said.startswith("Still waiting after 0:00:0") and "quick" not in said
    assert said.count("Try tea.") == 1


@pytest.mark.slow
@pytest.mark.parametrize("connect", [os.pipe, pty.openpty])
def test_a_run_finishes_after_its_output_is_closed(tmp_path, connect):
    problems = {"p": {"function": "m.py:cost", "dimensions": 2, "bounds": [-5, 5]}}
    project = Project(tmp_path, problems=problems)
    project.write("m.py", "def cost(x): return x @ x\n")
    ours, theirs = connect()
    command = [SWARMSTUDY, "run", "study.yaml"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=theirs, stderr=theirs) as process:
        os.close(theirs)
        os.read(ours, 10)
        os.close(ours)
        try:
            assert process.wait(timeout=240) == 0
        finally:
            process.kill()
    assert (project.results / "report.html").exists()


def test_a_shortened_log_keeps_its_beginning_and_end_and_goes_on(tmp_path):
    with (log := tmp_path / "log").open("ab", buffering=0) as writer:
        writer.write(b"first" + bytes(output.MAX_LOG_BYTES) + b"last")
        output.shorten_log(log)
        writer.write(b" and more")
    content = log.read_bytes()
    assert content.startswith(b"first") and content.endswith(b"last and more")
    assert len(content) < 3 * output.BYTES_TO_KEEP


# Each prints 40 MB, and then notes the size that its own output file has.
CHATTY = """
import os, sys, time

def chatter():
    for _ in range(40):
        os.write(2, bytes(2**20))
    for _ in range(300):
        if (size := os.fstat(2).st_size) < 10e6:
            break
        time.sleep(0.1)
    with open("sizes", "a") as notes:
        notes.write(f"{size} ")
    sys.exit("enough")

def optimize(problem, rng): chatter()

if __name__ == "__main__": chatter()
"""


@pytest.mark.slow
def test_what_code_and_programs_print_is_limited_while_they_run(tmp_path):
    algorithms = {"Own": {"type": "own.py:optimize"}, "Program": {"command": ["python3", "own.py"]}}
    project = Project(tmp_path, algorithms=algorithms, seeds=1)
    project.write("own.py", CHATTY.replace("bytes(2**20)", "b'some text\\n' * 2**17"))
    assert "enough" in project.run_trials(succeeds=False).output
    sizes = list(map(int, (tmp_path / "sizes").read_text().split()))
    assert len(sizes) == 2 and max(sizes) < 10e6


@pytest.mark.slow
@pytest.mark.parametrize(
    ("signature", "more", "named"),
    [
        ("problem, rng, step=1", {}, "Own on sphere, seed 0"),
        ("fobj, lb, ub, dim", {}, "the dummy run of Own"),
        (
            "problem, rng, step=1",
            {"tuning": {"runs": 4, "ranges": {"Own": {"step": [1, 9]}}}},
            "run 1 of the tuning of Own",
        ),
    ],
)
def test_code_that_hangs_is_named_and_a_timeout_suggested(tmp_path, signature, more, named):
    project = Project(tmp_path, algorithms={"Own": {"type": "own.py:go"}}, **more)
    project.write("own.py", f"import time\ndef go({signature}): time.sleep(999)\n")
    with project.started(SWARMSTUDY, "run", "study.yaml", "--cores=1") as process:
        line = next(line for line in process.stdout if "`timeout: " in line)
    assert named in line
