"""How often `swarmstudy diff` finds a change after an edit that only alters the random numbers.

    python -m benchmarks.null_edits [--edits 200]

It edits the algorithm of `swarmstudy init`, and runs the real command after each edit.
"""

import argparse
import csv
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

FIRST_LINE = "    width = "


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--edits", type=int, default=200)
    edits, answers = parser.parse_args().edits, Counter[str]()
    with tempfile.TemporaryDirectory() as name:
        folder, command = Path(name), [sys.executable, "-m", "swarmstudy"]
        subprocess.run([*command, "init", name], check=True, capture_output=True)
        file = folder / "my_optimizer.py"
        code = file.read_text()
        for number in range(edits + 1):
            other_stream = f"    rng = np.random.default_rng([rng.integers(2**32), {number}])\n"
            file.write_text(code.replace(FIRST_LINE, other_stream + FIRST_LINE))
            diff = [*command, "diff", "study.yaml"]
            subprocess.run(diff, cwd=folder, check=True, capture_output=True)
            rows = csv.DictReader((folder / "results/tables/changes.csv").read_text().splitlines())
            answers.update(row["change"] for row in rows if not row["problem"])
            print(f"\r{dict(answers)}", end="", flush=True)
    print(f"\nBetter or worse: {answers['better'] + answers['worse']} of {answers.total()} edits")


if __name__ == "__main__":
    main()
