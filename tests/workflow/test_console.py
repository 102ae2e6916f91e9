"""What a run shows in a terminal, in a log, and when it is dry."""

import fcntl
import os
import pty
import struct
import subprocess
import termios
from contextlib import suppress

import pytest
from support.project import SWARMSTUDY, Project


def in_terminal(project, *options):
    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    command, shown = [SWARMSTUDY, "run", "study.yaml", *options], b""
    with subprocess.Popen(command, cwd=project.folder, stdout=theirs, stderr=theirs) as process:
        os.close(theirs)
        with suppress(OSError):  # how Linux tells that the other side has closed
            while more := os.read(ours, 4096):
                shown += more
    os.close(ours)
    assert process.returncode == 0
    return shown.decode()


@pytest.mark.slow
def test_progress_is_a_bar_in_a_terminal_and_lines_in_a_log(tmp_path):
    shown = in_terminal(Project(tmp_path / "terminal"), "trials")
    assert "\r100%|" in shown and "| 6 of 6 trials done" in shown
    logged = Project(tmp_path / "log").run_trials().output
    assert "\n6 of 6 trials done" in logged and "%|" not in logged
    assert "profile" not in shown + logged


@pytest.mark.slow
def test_a_dry_run_tells_by_algorithm_what_would_run_within_a_screen(tmp_path):
    project = Project(tmp_path)
    project.run_trials()
    many = {"type": "random_search", "grid": {"population": [*range(1, 31)]}}
    project.save(algorithms=project.study["algorithms"] | {"DE": {"type": "de"}, "R": many})
    lines = [" ".join(line.split()) for line in project.run("--dry-run").output.splitlines()]
    assert len(lines) < 24
    assert {"DE 3 of 3 sphere", "20 more 60 of 60 sphere", "Up to date: PSO."} <= {*lines}
    assert lines[-1].startswith("The tables, figures and report would be brought up to date.")
    verbose = project.run("--dry-run", "--verbose").output
    assert "wildcards: algorithm=DE, problem=sphere, seeds=0-2" in verbose
