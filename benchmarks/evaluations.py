"""The time of one evaluation beside release 0.3.0, on one core: python -m benchmarks.evaluations

Each release has a process of its own. They take turns trial by trial, so that a slow spell hits
both, and must find the same values.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

from benchmarks.releases import CHECKOUT, EARLIER, sources, use_one_core, without_avx512

SEEDS, OCTAVE_SEEDS = 11, 7
OCTAVE_FILES = {
    "one.m": "function one(fobj, dim)\nx = ones(1, dim);\nwhile 1\nfobj(x);\nend\nend\n",
    "many.m": "function many(fobj, dim)\nx = ones(50, dim);\nwhile 1\nfobj(x);\nend\nend\n",
    "first.m": "function f = first(x)\nf = x(1);\nend\n",
}
# The algorithm, the function, and the evaluations of a trial.
OCTAVE_CASES = {
    "Octave asks for one point": ("one.m", "sphere", 30_000),
    "Octave asks for 50 points": ("many.m", "sphere", 200_000),
    "a function in Octave": ("random_search", "first.m", 30_000),
}


def _time_trial(algorithm: str, function: str, evaluations: int, seed: int) -> list[float]:
    """Return the seconds for an evaluation, and the best value, in this process's release."""
    from benchmarks.contenders import PAIRS, Task
    from swarmstudy import optimize

    if algorithm in PAIRS:
        run = PAIRS[algorithm][0](Task(function, evaluations=evaluations), seed)
        return [run.seconds / run.evaluations, run.value]
    start, whole = (
        optimize(algorithm, function, dimensions=30, bounds=[-5, 5], stop={"evaluations": count})
        for count in (1, evaluations)
    )
    return [(whole.seconds - start.seconds) / evaluations, whole.best_value]


@contextmanager
def _both(
    packages: Mapping[str, Path], variables: Mapping[str, str]
) -> Iterator[Callable[..., float]]:
    """Yield a function that tells how many times as fast the checkout is, on a kind of trial."""

    def ask(name: str, request: list[Any]) -> list[float]:
        print(json.dumps(request), file=processes[name].stdin, flush=True)
        return json.loads(processes[name].stdout.readline())

    def speed_ratio(algorithm: str, function: str, evaluations: int, seeds: int) -> float:
        ratios = []
        for request in ([algorithm, function, evaluations, seed] for seed in range(seeds)):
            (before, its_value), (now, value) = (ask(n, request) for n in (EARLIER, "checkout"))
            assert value == its_value, request
            ratios.append(before / now)
        return median(ratios)

    with ExitStack() as opened:
        folder, processes = Path(opened.enter_context(tempfile.TemporaryDirectory())), {}
        for name, text in OCTAVE_FILES.items():
            (folder / name).write_text(text)
        for name, package in packages.items():
            path = os.pathsep.join(map(str, [package, CHECKOUT]))
            own = {**variables, "PYTHONPATH": path, "SWARMSTUDY_CACHE": str(folder / name)}
            pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
            command = [sys.executable, "-m", __spec__.name, "serve"]
            process = subprocess.Popen(command, cwd=folder, env=os.environ | own, **pipes)
            processes[name] = opened.enter_context(process)
        yield speed_ratio


def main() -> None:
    from benchmarks.contenders import CLASSIC, PAIRS

    print(f"\n| Case | Times as fast as {EARLIER} | Lowest |\n|---|---:|---:|")
    targets = {"AVX2": without_avx512(), "AVX-512": {}} if without_avx512() else {"this CPU": {}}
    with sources(with_earlier=True) as packages:
        for target, variables in targets.items():
            with _both(packages, variables) as speed_ratio:
                ratios = [
                    speed_ratio(algorithm, function, 100_000, SEEDS)
                    for algorithm in PAIRS
                    for function in CLASSIC
                ]
            figures = f"{geometric_mean(ratios):.2f} | {min(ratios):.2f}"
            print(f"| the sixteen classic pairs, for {target} | {figures} |", flush=True)
        if not shutil.which("octave-cli"):
            print("\nThe bridge to Octave is left out, for want of octave-cli.")
            return
        with _both(packages, {}) as speed_ratio:
            for case, request in OCTAVE_CASES.items():
                print(f"| {case} | {speed_ratio(*request, OCTAVE_SEEDS):.2f} | |", flush=True)


if __name__ == "__main__":
    use_one_core()
    if sys.argv[1:] == ["serve"]:
        for line in sys.stdin:
            print(json.dumps(_time_trial(*json.loads(line))), flush=True)
    else:
        main()
