"""Count how often each algorithm ended near each point."""

import csv
import json
from collections import Counter
from pathlib import Path

ends = Counter()
for file in snakemake.input:
    trial = json.loads(Path(file).read_text(encoding="utf-8"))
    x, y = (round(coordinate, snakemake.params.decimals) for coordinate in trial["best_x"])
    ends[trial["algorithm"], x, y] += 1

with Path(snakemake.output[0]).open("w", encoding="utf-8", newline="") as table:
    rows = [(*end, runs) for end, runs in sorted(ends.items())]
    csv.writer(table).writerows([("algorithm", "x", "y", "runs"), *rows])
