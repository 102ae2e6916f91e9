"""Wall time and peak memory of the workflow itself, beside release 0.3.0.

    python -m benchmarks.scale [--functions 30] [--rounds 3] [--target trials] [--alone]

Ten algorithms run 51 seeds on CEC 2014 in three sizes. The trials are as short as they can be, so
nearly all of the time is overhead. The releases take turns, and the times are medians.
"""

import argparse
import json
import tempfile
from pathlib import Path
from statistics import median

from benchmarks.releases import Cost, Release, print_table, sources

ALGORITHMS = ("ga", "de", "pso", "abc", "gsa", "cma_es", "simple_es", "spc_pnx", "lshade", "jso")
SEEDS, SIZES = 51, [10, 30, 50]


def write_study(folder: Path, functions: int) -> Path:
    study = {
        "seeds": SEEDS,
        "stop": {"evaluations": 200},
        "algorithms": {name.upper(): {"type": name} for name in ALGORITHMS},
        "problems": {
            "cec": {
                "suite": "cec2014",
                "functions": [*range(1, functions + 1)],
                "dimensions": SIZES,
            }
        },
        "comparison": {"reference": "JSO", "test": "mann_whitney"},
    }
    folder.mkdir()
    (folder / "study.yaml").write_text(json.dumps(study))
    return folder


def measure(
    releases: dict[str, Release], functions: int, target: str, rounds: int
) -> dict[str, dict[str, list[Cost]]]:
    """Return the cost of each round, by case and release."""
    costs: dict[str, dict[str, list[Cost]]] = {"full run": {}, "nothing to do": {}}
    for _ in range(rounds):
        with tempfile.TemporaryDirectory() as root:
            folders = {name: write_study(Path(root, name), functions) for name in releases}
            for by_release in costs.values():
                for name, release in releases.items():
                    cost = release.run(folders[name], "run", "study.yaml", target)
                    by_release.setdefault(name, []).append(cost)
    return costs


def print_costs(title: str, costs: dict[str, dict[str, list[Cost]]]) -> None:
    """Print the median times as a table, and then the highest use of memory."""
    seconds = {
        case: {name: median(cost.seconds for cost in rounds) for name, rounds in by_release.items()}
        for case, by_release in costs.items()
    }
    print_table(title, seconds)
    for case, by_release in costs.items():
        peaks = (
            f"{max(cost.megabytes for cost in rounds):,.0f} MB ({name})"
            for name, rounds in by_release.items()
        )
        print(f"\nPeak memory, {case}: {', '.join(peaks)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--functions", type=int, nargs="+", default=[30])
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--target", default="all", help="`trials` leaves out tables and figures")
    parser.add_argument("--alone", action="store_true", help="without the earlier release")
    arguments = parser.parse_args()

    with sources(not arguments.alone) as packages, tempfile.TemporaryDirectory() as name:
        root = Path(name)
        releases = {n: Release(source, root / f"cache of {n}") for n, source in packages.items()}
        for n, release in releases.items():  # compiles, which is not to be timed
            release.run(write_study(root / f"first of {n}", 1), "run", "study.yaml", "trials")
        for functions in arguments.functions:
            trials = len(ALGORITHMS) * functions * len(SIZES) * SEEDS
            costs = measure(releases, functions, arguments.target, arguments.rounds)
            print_costs(f"{trials:,} trials", costs)


if __name__ == "__main__":
    main()
