"""Any program as an algorithm. The programs here are in Python, so that no compiler is needed."""

import math
import os
import re
import sys

import numpy as np
import psutil
import pytest
from support.project import CHECKOUT, WINDOWS, is_alive
from support.trials import Spy

from swarmstudy import StudyError
from swarmstudy.system.portable import usable_cores
from swarmstudy.trial.child import channel
from swarmstudy.trial.child.process import ChildProcess
from swarmstudy.trial.errors import ChildError

BEGINNING = """
import os, sys, time
from array import array

answers = open(os.environ["SWARMSTUDY_ANSWERS"], "rb")
requests = open(os.environ["SWARMSTUDY_REQUESTS"], "wb", buffering=0)

def receive(count):
    return array("d", answers.read(8 * count)).tolist()

def send(*numbers):
    requests.write(array("d", numbers))

d, budget, seed = receive(3)
ends = receive(4 * int(d))
"""


@pytest.fixture
def program(run):
    def program(code, *arguments, function="sphere", **settings):
        command = [sys.executable, "-S", "main.py", *arguments]
        return run(command, function, files={"main.py": BEGINNING + code}, **settings)

    return program


def test_the_manuals_program_runs(run):
    page = (CHECKOUT / "docs/other-languages.md").read_text(encoding="utf-8")
    files = {"main.py": re.search(r"```python\n(.*?)```", page, re.DOTALL)[1]}
    spy, cores = Spy(), usable_cores()
    trial = run([sys.executable, "main.py"], spy, files, evaluations=500)
    assert (len(spy.points), trial.best_value) == (500, min(spy.values))
    assert len(np.unique(spy.points, axis=0)) == 500
    assert usable_cores() == cores


def test_what_it_is_told_and_that_its_words_stay_text(program, tmp_path):
    code = """
print("noise", flush=True)
given = {name: os.environ[f"SWARMSTUDY_PARAMETER_{name}"] for name in ("F", "name", "sizes", "on")}
send(2, 2, 0, 5, 9, 9)
open("told", "w").write(repr([d, budget, seed, ends, sys.argv[1:], given, receive(2)]))
"""
    parameters = {"F": 0.5, "name": "a; $(b)", "sizes": [1, None], "on": True}
    box = {"bounds": [[0, 1], [2, 6]], "start": [[0, 0.5], [3, 4]], "stop": {"iterations": 9}}
    trial = program(code, "$(touch x) *", seed=2**32 - 1, parameters=parameters, **box)
    variables = {"F": "0.5", "name": "a; $(b)", "sizes": "[1, null]", "on": "true"}
    told = [2, math.inf, 2**32 - 1, [0, 2, 1, 6, 0, 3, 0.5, 4], ["$(touch x) *"], variables]
    assert eval((tmp_path / "told").read_text(), {"inf": math.inf}) == [*told, [25, 37]]
    assert (trial.clipped, trial.stop_reason) == (1, "returned")


def test_it_may_look_at_the_pipes_before_it_opens_them(run):
    """Octave does, and on Windows that opens and closes them."""
    look = """import os, time
for name, mode in ("ANSWERS", "rb"), ("REQUESTS", "wb"):
    with open(os.environ[f"SWARMSTUDY_{name}"], mode): time.sleep(0.3)
"""
    files = {"main.py": look + BEGINNING + "while True: send(1, 3, 1, 1, d); receive(1)"}
    trial = run([sys.executable, "main.py"], files=files)
    assert (trial.evaluations, trial.best_value) == (100, 11)


def test_generations(program):
    code = (
        "while True:\n for _ in range(3): send(1, 3, 1, 1, 1); receive(1)\n send(0, 0); receive(1)"
    )
    trial = program(code, stop={"iterations": 4})
    assert (trial.iterations, trial.evaluations) == (4, 15)


def test_messages_longer_than_a_pipe_and_in_pieces(program):
    code = """
for number in 1, 3, 1, 1, 1:
    send(number); time.sleep(0.02)
receive(1)
requests.close()
time.sleep(0.05)
requests = open(os.environ["SWARMSTUDY_REQUESTS"], "wb", buffering=0)
send(20000, 3, *[i / 20000 for i in range(20000) for _ in range(3)])
assert receive(20000) == [3 * (i / 20000) for i in range(20000)]
"""
    trial = program(code, function=lambda x: 3 * x[0], evaluations=30_000)
    assert (trial.evaluations, trial.stop_reason) == (20_001, "returned")


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("1 / 0", r"(?s)ended with exit status 1\n.*main.py\", line 16.*ZeroDivisionError"),
        ("send(1, 3, 0, 0, 0); receive(1); os.abort()", "was ended by (SIGABRT|an abort)"),
        ("pass", "never asked for a value"),
        ("requests.write(b'1 3 0.5 0.25 0.125'); receive(1)", "with the text '1 3 0.5 0.25 0.1'"),
        ("send(0.5, -3); receive(1)", "began a request with 0.5 and -3"),
        ("send(1, 2, 0, 0); receive(1)", "points of length 2, but the problem has 3"),
        ("send(1, 3, 0, 0, 0, 0); receive(1)", "more than the 1 × 3 numbers"),
        ("send(1, 3, 0, 0)", "ended in the middle of a request"),
        ("send(1, 3, 0, 0); receive(1)", "has sent 32 of the 40 bytes of a request"),
        ("receive(1)", "has sent no request.*flush"),
    ],
)
def test_a_program_that_dies_or_talks_nonsense(program, monkeypatch, code, message):
    if message.startswith("has sent"):
        monkeypatch.setattr(channel, "PATIENCE_SECONDS", 2 if WINDOWS else 0.5)
        if WINDOWS:  # for another process, Wine tells the processor time of the one that asks
            monkeypatch.setattr(ChildProcess, "cpu_seconds", lambda _: 0.0)
    with pytest.raises(ChildError, match=message):
        program(code)


def test_nothing_of_it_outlives_the_trial(program, tmp_path):
    code = """
import subprocess
child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(60)"])
open("left", "w").write(f"{os.getpid()} {child.pid} {os.environ['SWARMSTUDY_ANSWERS']}")
send(1, 3, 0, 0, 0)
time.sleep(60)
"""
    program(code, evaluations=1)
    *processes, pipe = (tmp_path / "left").read_text().split()
    for process in filter(psutil.pid_exists, map(int, processes)):
        assert ends(process)
    assert not os.path.lexists(pipe)


@pytest.mark.posix
def test_a_process_that_it_leaves_behind_does_not_hold_up_the_trial(program, tmp_path):
    code = "send(1, 3, 0, 0, 0); receive(1)\nif not os.fork(): time.sleep(20); open('late', 'w')"
    assert program(code).stop_reason == "returned"
    assert not (tmp_path / "late").exists()


def ends(pid):
    try:
        process = psutil.Process(pid)
        return any(not is_alive(process) for _ in range(100_000))
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (["./search"], "there is no program .*search. If it is compiled, build it first"),
        (["no-such-program"], "no program 'no-such-program' on the PATH"),
        (["python3 main.py"], "allowed: a program and its arguments as a list"),
        (["./main.py"], "is not executable.*put its interpreter first"),
        ([], "allowed: a program"),
    ],
)
def test_refusals(run, command, message):
    with pytest.raises(StudyError, match=message):
        run(command, files={"main.py": ""})
