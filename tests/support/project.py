"""A user's project in a temporary folder, driven through the real commands."""

import json
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import psutil

CHECKOUT = Path(__file__).parents[2]
WINDOWS = sys.platform == "win32"
SWARMSTUDY = str(Path(sys.executable).with_name("swarmstudy"))

SMALL_STUDY = {
    "seeds": 3,
    "stop": {"evaluations": 300},
    "algorithms": {"DE": {"type": "de", "population": 10}, "PSO": {"type": "pso"}},
    "problems": {"sphere": {"function": "sphere", "dimensions": 3}},
}

# An algorithm that notes each trial it begins, and stalls at the third while `hold` exists.
STALLING_ALGORITHM = """
import time
from pathlib import Path

def optimize(problem, rng):
    with open("begun", "a") as notes:
        notes.write("x")
    while len(Path("begun").read_text()) == 3 and Path("hold").exists():
        Path("stalled").touch()
        time.sleep(0.05)
    while True:
        problem(rng.uniform(problem.lower, problem.upper))
"""


@dataclass
class CommandResult:
    status: int
    output: str
    written: set[str]  # the trials that are new or were touched, as "algorithm/problem/seed"


class Project:
    def __init__(self, folder: Path, **study) -> None:
        self.folder = folder
        self.environment = dict(os.environ)
        self.study = json.loads(json.dumps(SMALL_STUDY | study))
        folder.mkdir(parents=True, exist_ok=True)
        self.save()

    def save(self, **changes) -> None:
        self.study |= changes
        self.write("study.yaml", json.dumps(self.study, indent=2, ensure_ascii=False))

    def write(self, name: str, text: str) -> None:
        (self.folder / name).write_text(text, encoding="utf-8")

    def edit(self, name: str, old: str, new: str) -> None:
        text = (self.folder / name).read_text(encoding="utf-8")
        assert old in text
        self.write(name, text.replace(old, new, 1))

    @property
    def results(self) -> Path:
        return self.folder / self.study.get("output", "results")

    def path(self, trial: str) -> Path:
        return self.results / "trials" / f"{trial}.json"

    def trials(self) -> dict[str, dict]:
        """Every stored trial, without its timing."""
        return {
            name: json.loads(path.read_bytes()) | {"seconds": None, "cpu_seconds": None}
            for name, path in self._files().items()
        }

    def run(self, *options: str, succeeds: bool = True) -> CommandResult:
        return self.call(SWARMSTUDY, "run", "study.yaml", *options, succeeds=succeeds)

    def run_trials(self, *options: str, succeeds: bool = True) -> CommandResult:
        """Much quicker than a whole run, most of which is drawing."""
        return self.run("trials", *options, succeeds=succeeds)

    def snakemake(self, *options: str, succeeds: bool = True) -> CommandResult:
        return self.call(sys.executable, "-m", "snakemake", *options, succeeds=succeeds)

    def call(self, *command: str, succeeds: bool = True) -> CommandResult:
        before = self._states()
        with self.started(*command) as process:
            output, _ = process.communicate(timeout=600)
        assert (process.returncode == 0) == succeeds, output
        written = {name for name, state in self._states().items() if before.get(name) != state}
        return CommandResult(process.returncode, output, written)

    @contextmanager
    def started(self, *command: str) -> Iterator[subprocess.Popen]:
        """Start a command with a process group or a console of its own, as a terminal would."""
        with subprocess.Popen(
            command,
            cwd=self.folder,
            env=self.environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            start_new_session=True,
            creationflags=subprocess.CREATE_NO_WINDOW if WINDOWS else 0,
        ) as process:
            try:
                yield process
            finally:
                kill(process)

    def _files(self) -> dict[str, Path]:
        files = self.results.glob("trials/*/*/*.json")
        return {"/".join(file.with_suffix("").parts[-3:]): file for file in files}

    def _states(self) -> dict[str, tuple[int, bytes]]:
        files = self._files().items()
        return {name: (file.stat().st_mtime_ns, file.read_bytes()) for name, file in files}


def grid(algorithms: str, problems: str, seeds: Iterable[int] = range(3)) -> set[str]:
    return {f"{a}/{p}/{s}" for a, p, s in product(algorithms.split(), problems.split(), seeds)}


def kill(process: subprocess.Popen) -> None:
    """Kill a command that `started` began. On Windows, that is to take all else along."""
    if WINDOWS:
        process.kill()
    else:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)


def press_ctrl_c(process: subprocess.Popen) -> None:
    if not WINDOWS:
        return os.killpg(process.pid, signal.SIGINT)
    code = f"""import ctypes
kernel = ctypes.windll.kernel32
kernel.FreeConsole()
assert kernel.AttachConsole({process.pid}) and kernel.SetConsoleCtrlHandler(None, True)
assert kernel.GenerateConsoleCtrlEvent(0, 0)"""
    subprocess.run([sys.executable, "-c", code], check=True, timeout=60)
    return None


def is_alive(process: psutil.Process) -> bool:
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def wait_until(condition: Callable[[], object], process: subprocess.Popen) -> None:
    deadline = time.monotonic() + 240
    while not condition():
        assert process.poll() is None, process.stdout.read()
        assert time.monotonic() < deadline, "the run never reached the state waited for"
        time.sleep(0.02)
