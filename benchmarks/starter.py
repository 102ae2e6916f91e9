"""From an edit to the answer, on the study of `swarmstudy init`, beside release 0.3.0.

    python -m benchmarks.starter [--rounds 3] [--alone]

The releases take turns. Each round begins with a new starter and an empty cache.
"""

import argparse
import re
import tempfile
from collections.abc import Callable
from pathlib import Path
from statistics import median

from benchmarks.releases import EARLIER, Release, print_table, sources


def _edit_algorithm(folder: Path) -> None:
    file = folder / "my_optimizer.py"
    code = file.read_text()
    edited, count = re.subn(r"1e-(\d)\*\*", lambda found: f"1e-{int(found[1]) - 1}**", code)
    assert count == 1
    file.write_text(edited)


def _give_a_name(folder: Path) -> None:
    with (folder / "study.yaml").open("a") as file:
        file.write("names: {Mine: Drift}\n")


DIFF = "`diff` after another edit, against the earlier release's whole run"
CHANGES: dict[str, Callable[[Path], object]] = {
    "first run, with an empty cache": lambda _: None,
    "after an edit to its algorithm": _edit_algorithm,
    "after a new name": _give_a_name,
    "nothing to do": lambda _: None,
    DIFF: _edit_algorithm,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--alone", action="store_true", help="without the earlier release")
    arguments = parser.parse_args()
    times: dict[str, dict[str, list[float]]] = {case: {} for case in CHANGES}
    with sources(not arguments.alone) as packages:
        for _ in range(arguments.rounds):
            with tempfile.TemporaryDirectory() as name:
                root = Path(name)
                releases = {n: Release(s, root / f"cache of {n}") for n, s in packages.items()}
                for n, release in releases.items():
                    release.run(root, "init", n)
                for case, change in CHANGES.items():
                    for n, release in releases.items():
                        change(root / n)
                        command = "diff" if case == DIFF and n != EARLIER else "run"
                        cost = release.run(root / n, command, "study.yaml")
                        times[case].setdefault(n, []).append(cost.seconds)
    medians = {case: {n: median(each) for n, each in own.items()} for case, own in times.items()}
    print_table("The starter", medians)


if __name__ == "__main__":
    main()
