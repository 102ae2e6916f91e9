"""What it costs to have an algorithm or a function in another process."""

import os
import shutil
import subprocess
import tempfile
import time
from pathlib import Path
from statistics import median

from benchmarks.evaluations import OCTAVE_FILES
from benchmarks.sections import row, table
from swarmstudy.study_file.reader import load_study
from swarmstudy.system.portable import cpu_seconds
from swarmstudy.trial.child.matlab import interpreter
from swarmstudy.trial.runner.run_search import run_search
from swarmstudy.trial.runner.run_trial import resolve_settings

EXAMPLE = Path(__file__).parents[1] / "examples" / "c_algorithm" / "search.c"
ONE_POINT_IN_C = """
#include <stdio.h>
#include <stdlib.h>
int main(void) {
    FILE *requests = fopen(getenv("SWARMSTUDY_REQUESTS"), "wb");
    FILE *answers = fopen(getenv("SWARMSTUDY_ANSWERS"), "rb");
    double request[2 + 30] = {1, 30}, numbers[3 + 4 * 30];
    for (size_t due = 3 + 4 * 30; fread(numbers, 8, due, answers) == due; due = 1) {
        fwrite(request, 8, 2 + 30, requests);
        fflush(requests);
    }
}
"""
FILES = {"one.c": ONE_POINT_IN_C, **OCTAVE_FILES}
# The algorithm's entry, the function, and the evaluations of a long trial.
CASES = {
    "the C example, its search included": ("{command: [./search]}", "sphere", 1_000_000),
    "C asks for one point": ("{command: [./one]}", "sphere", 200_000),
    "Octave asks for one point": ("{type: one.m}", "sphere", 40_000),
    "Octave asks for 50 points": ("{type: many.m}", "sphere", 400_000),
    "Octave asks for one point, through files": ("{type: one.m}", "sphere", 10_000),
    "a function in Octave": ("{type: random_search}", "first.m", 40_000),
}


def _timed(folder: Path, entry: str, function: str, evaluations: int) -> tuple[float, float]:
    """The medians of a trial's CPU time, in all processes, and of its time by the clock."""
    (folder / "study.yaml").write_text(
        f"seeds: 1\nstop: {{evaluations: {evaluations}}}\nalgorithms: {{A: {entry}}}\n"
        f"problems: {{p: {{function: {function}, dimensions: 30, bounds: [-5, 5]}}}}\n"
    )
    settings = resolve_settings(load_study(folder / "study.yaml").settings["A", "p"])
    times = []
    for seed in range(7):
        before = cpu_seconds(), time.perf_counter()
        assert run_search(settings, seed).host.state.evaluations == evaluations
        times.append((cpu_seconds() - before[0], time.perf_counter() - before[1]))
    cpu, clock = map(median, zip(*times, strict=True))
    return cpu, clock


def other_languages() -> None:
    if missing := [program for program in ("octave-cli", "cc") if not shutil.which(program)]:
        print(f"\nOther languages are left out, for want of {' and '.join(missing)}.")
        return
    table("In another process, 30-D", ["case", "CPU for a value, µs", "a trial's start, s"])
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for file, text in FILES.items():
            (folder / file).write_text(text)
        for source in (EXAMPLE, folder / "one.c"):
            subprocess.run(["cc", "-O2", "-o", folder / source.stem, source], check=True)
        for case, (entry, function, evaluations) in CASES.items():
            interpreter.close_idle()
            os.environ[interpreter.TRANSPORT] = "files" if case.endswith("files") else ""
            start_cpu, start = _timed(folder, entry, function, 1)
            cpu, _ = _timed(folder, entry, function, evaluations)
            row([case, f"{1e6 * (cpu - start_cpu) / evaluations:.1f}", f"{start:.3f}"])
    interpreter.close_idle()


SECTIONS = {"other_languages": other_languages}
