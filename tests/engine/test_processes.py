"""Calls in another process: with and without `fork`, they answer or fail, and leave nothing."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest
from support.project import WINDOWS, is_alive

from swarmstudy.system.processes import (
    CallError,
    OutOfTimeError,
    ProcessEndedError,
    Worker,
    call_in_process,
)

# Code for `exec`, since a worker cannot import a test's functions.
STARTS_A_PROGRAM = """
import os, pathlib, signal, subprocess, sys, time
sleeper = [sys.executable, "-c", "import time; time.sleep(200)"]
program = subprocess.Popen(sleeper, start_new_session=True)
pathlib.Path("ids.partial").write_text(f"{os.getpid()} {program.pid}")
os.rename("ids.partial", "ids")
"""
STUCK_IN_C = "import re; re.match('(a+)+$', 'a' * 99 + 'b')"  # it keeps the GIL


@pytest.fixture(
    autouse=True, params=[pytest.param("", marks=pytest.mark.posix), "1"], ids=["fork", "no fork"]
)
def start_method(request, monkeypatch, tmp_path):
    monkeypatch.setenv("SWARMSTUDY_NO_FORK", request.param)
    monkeypatch.chdir(tmp_path)


def survivors(folder, seconds=5):
    deadline, started = time.monotonic() + seconds, []
    for number in (folder / "ids").read_text().split():
        with suppress(psutil.NoSuchProcess):
            started.append(psutil.Process(int(number)))
    while (alive := list(filter(is_alive, started))) and time.monotonic() < deadline:
        time.sleep(0.02)
    for process in alive:
        process.kill()
    return alive


def test_a_result_or_an_error_comes_back(tmp_path):
    (tmp_path / "signal.py").write_text("raise SystemExit('a file of the user was imported')")
    assert call_in_process(divmod, 7, 2) == (3, 1)
    with pytest.raises(CallError, match=r"^ZeroDivisionError: "):
        call_in_process(divmod, 7, 0)
    with pytest.raises(CallError, match=r"^SystemExit: 0"):
        call_in_process(sys.exit, 0)


def test_a_worker_keeps_its_state_and_outlasts_an_error():
    with Worker() as worker:
        first = worker.call("os:getpid")
        with pytest.raises(CallError):
            worker.call(int, "x")
        assert worker.call(os.getpid) == first != os.getpid()
    assert not psutil.pid_exists(first)


@pytest.mark.parametrize(
    ("then", "seconds", "error"),
    [
        ("", None, None),
        ("os.abort()", None, ProcessEndedError),
        pytest.param(
            "os.fork() and os._exit(3); time.sleep(200)",
            None,
            ProcessEndedError,
            marks=pytest.mark.posix,
        ),
        (STUCK_IN_C, 8 if WINDOWS else 2, OutOfTimeError),
    ],
    ids=["returns", "crashes", "its copy holds the pipe", "hangs"],
)
def test_nothing_is_left_however_the_call_ends(tmp_path, then, seconds, error):
    try:
        raised = call_in_process(exec, STARTS_A_PROGRAM + then, {}, seconds=seconds)
    except CallError as caught:
        raised = type(caught)
    assert raised is error
    assert not survivors(tmp_path, seconds=0)


@pytest.mark.parametrize("hangs_up", [False, pytest.param(True, marks=pytest.mark.posix)])
def test_nothing_is_left_if_the_caller_is_killed(tmp_path, hangs_up):
    code = "from swarmstudy.system.processes import *; call_in_process(exec, sys.argv[1], {})"
    with subprocess.Popen([sys.executable, "-c", code, STARTS_A_PROGRAM + STUCK_IN_C]) as caller:
        while not (tmp_path / "ids").exists():
            assert caller.poll() is None
            time.sleep(0.02)
        if hangs_up:
            caller.send_signal(signal.SIGHUP)
        caller.kill()  # in case the tests run with SIGHUP ignored
    assert not survivors(tmp_path)


def test_a_heartbeat_puts_off_the_time_limit():
    code = "from swarmstudy.system.processes import *\nfor _ in range(30): time.sleep(0.1)"
    assert call_in_process(exec, code + "; heartbeat()", {}, seconds=2) is None


def test_exit_handlers_run_and_open_files_are_written(tmp_path):
    code = "import atexit, sys; sys.kept = open('a', 'w'); atexit.register(sys.kept.write, 'last')"
    call_in_process(exec, code, {})
    assert (tmp_path / "a").read_text() == "last"
