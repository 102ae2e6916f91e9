"""The checkout and an earlier release, each as a command that can be timed."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

CHECKOUT = Path(__file__).parents[1]
EARLIER, ITS_COMMIT = "0.3.0", "7c8e0f3"
_AVX2_ALONE = {"NUMBA_CPU_NAME": "znver3", "NUMBA_CPU_FEATURES": ""}


def without_avx512() -> dict[str, str]:
    """Return the variables that make this machine compile for AVX2 alone, if it has AVX-512."""
    import llvmlite.binding as llvm

    return _AVX2_ALONE if llvm.get_host_cpu_features().get("avx512f") else {}


def use_one_core() -> None:
    """Keep this process and its children on one core. Call it before NumPy is imported."""
    os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float  # of all the run's processes together, sampled once a second


@dataclass(frozen=True)
class Release:
    source: Path
    cache: Path  # of its compiled code; empty at first

    def run(self, folder: Path, *arguments: str) -> Cost:
        command = [sys.executable, "-m", "swarmstudy", *arguments]
        variables = {"PYTHONPATH": str(self.source), "SWARMSTUDY_CACHE": str(self.cache)}
        with tempfile.TemporaryFile("w+") as console:
            began, peak = time.perf_counter(), 0
            streams = {"stdout": console, "stderr": console}
            run = subprocess.Popen(command, cwd=folder, env=os.environ | variables, **streams)
            while run.poll() is None:
                peak = max(peak, _resident_bytes(psutil.Process(run.pid)))
                with suppress(subprocess.TimeoutExpired):
                    run.wait(1)
            seconds = time.perf_counter() - began
            if run.returncode:
                console.seek(0)
                sys.exit(console.read())
        return Cost(seconds, peak / 1e6)


@contextmanager
def sources(with_earlier: bool) -> Iterator[dict[str, Path]]:
    """By name, the folder of each release's package. Both use the libraries installed here."""
    with tempfile.TemporaryDirectory() as folder:
        found = {}
        if with_earlier:
            git = subprocess.run(["git", "archive", ITS_COMMIT], cwd=CHECKOUT, capture_output=True)
            if git.returncode:
                sys.exit(f"This needs a clone with commit {ITS_COMMIT}, or the option --alone.")
            with tarfile.open(fileobj=io.BytesIO(git.stdout)) as archive:
                archive.extractall(folder, filter="data")
            found[EARLIER] = Path(folder, "src")
        found["checkout"] = CHECKOUT / "src"
        for source in found.values():  # as pip does when it installs a package
            subprocess.run([sys.executable, "-m", "compileall", "-q", source], check=True)
        yield found


def print_table(title: str, seconds: dict[str, dict[str, float]]) -> None:
    """`seconds` is by case and release."""
    releases = list(next(iter(seconds.values())))
    columns = [title, *releases, *(["times as fast"] if EARLIER in releases else [])]
    print(f"\n| {' | '.join(columns)} |\n|---{'|---:' * (len(columns) - 1)}|")
    for case, times in seconds.items():
        cells = [f"{times[release]:.1f} s" for release in releases]
        cells += [f"{times[EARLIER] / times['checkout']:.2f}"] if EARLIER in releases else []
        print(f"| {case} | {' | '.join(cells)} |", flush=True)


def _resident_bytes(root: psutil.Process) -> int:
    total = 0
    for process in [root, *root.children(recursive=True)]:
        with suppress(psutil.NoSuchProcess):
            total += process.memory_info().rss
    return total
