"""Wall time and peak memory of the workflow itself, beside release 0.3.0.

    python -m benchmarks.scale [--functions 30] [--target trials] [--alone]

Ten algorithms run 51 seeds on CEC 2014 in three sizes. The trials are as short as they can be, so
nearly all of the time is overhead.
"""

import argparse
import json
import tempfile
from pathlib import Path

from benchmarks.releases import Release, print_table, sources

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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--functions", type=int, nargs="+", default=[30])
    parser.add_argument("--target", default="all", help="`trials` leaves out tables and figures")
    parser.add_argument("--alone", action="store_true", help="without the earlier release")
    arguments = parser.parse_args()

    with sources(not arguments.alone) as packages, tempfile.TemporaryDirectory() as name:
        root = Path(name)
        releases = {n: Release(source, root / f"cache of {n}") for n, source in packages.items()}
        for n, release in releases.items():  # compiles, which is not to be timed
            release.run(write_study(root / f"first of {n}", 1), "run", "study.yaml", "trials")
        for functions in arguments.functions:
            folders = {n: write_study(root / f"{functions} of {n}", functions) for n in releases}
            command = "run", "study.yaml", arguments.target
            costs = {
                case: {n: release.run(folders[n], *command) for n, release in releases.items()}
                for case in ("full run", "nothing to do")
            }
            trials = len(ALGORITHMS) * functions * len(SIZES) * SEEDS
            seconds = {case: {n: c.seconds for n, c in own.items()} for case, own in costs.items()}
            print_table(f"{trials:,} trials", seconds)
            for case, own in costs.items():
                peaks = ", ".join(f"{cost.megabytes:,.0f} MB ({n})" for n, cost in own.items())
                print(f"\nPeak memory, {case}: {peaks}")


if __name__ == "__main__":
    main()
