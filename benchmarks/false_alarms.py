"""How often a faithful replication gets any "differs", by the columns that the paper gives.

    python -m benchmarks.false_alarms [--replications 100]

Our runs and the paper's are drawn from the same distributions, so every "differs" is a false alarm.
"""

import argparse
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from swarmstudy.analysis.replication.verdicts import replication_table
from swarmstudy.study.build_runs import runs_from_trials
from swarmstudy.study.model import Study
from swarmstudy.study.runs import AllRuns, Floats
from swarmstudy.study_file.reader import load_study

TARGET = 1e-8
RUNS = (31, 10)
# Final errors as optimisers give them.
SHAPES: dict[str, Callable[[np.random.Generator, int], Floats]] = {
    "normal": lambda rng, n: rng.normal(12, 3, n),
    "skewed": lambda rng, n: rng.exponential(1e-5, n),
    "decades": lambda rng, n: 10 ** rng.normal(-3, 1.5, n),
    "local_minima": lambda rng, n: 0.995 * rng.poisson(2, n),
    "rare_failure": lambda rng, n: (rng.random(n) < 0.08) * rng.uniform(0.01, 5, n),
    "rare_success": lambda rng, n: (rng.random(n) > 0.08) * 0.00971591,
}
FIGURES: dict[str, Callable[[Floats], float]] = {
    "successes": lambda errors: np.sum(errors <= TARGET),
    "mean": np.mean,
    "sd": np.std,
    "best": np.min,
    "median": np.median,
    "worst": np.max,
}
PUBLISHED = (tuple(FIGURES), ("mean", "sd"), ("best", "median", "worst"), ("mean",))
NO_COMPARISONS = pd.DataFrame(columns=["algorithm", "other", "problem", "winner"])


def study_of(paper: Path) -> Study:
    """A problem for each distribution. Its function only supplies the optimum, 0."""
    paper.write_text("problem,algorithm,runs,mean\nnormal,DE,1,1")
    problems = ", ".join(f"{name}: {{function: colville}}" for name in SHAPES)
    file = paper.with_name("study.yaml")
    file.write_text(
        f"algorithms: {{DE: {{type: de}}}}\nproblems: {{{problems}}}\n"
        f"stop: {{evaluations: 1000}}\nseeds: 1\npublished: {paper.name}\n"
    )
    return load_study(file)


def our_runs(study: Study, rng: np.random.Generator, runs: int) -> AllRuns:
    def trial(seed: int, error: float) -> dict[str, Any]:
        return {
            **{"seed": seed, "best_value": error, "best_x": None, "optimum": 0.0, "error": error},
            **{"success": error <= TARGET, "evaluations": 1000, "iterations": 20, "seconds": 0},
            **{"clipped": 0, "stop_reason": "evaluations", "trace": [], "versions": {}},
        }

    drawn = {p: enumerate(SHAPES[p.label](rng, runs)) for p in study.problems}
    return {
        ("DE", p.label): runs_from_trials(p, [trial(*run) for run in each])
        for p, each in drawn.items()
    }


def their_table(rng: np.random.Generator, runs: int, columns: tuple[str, ...]) -> str:
    """As a paper prints it, to four digits."""
    lines = [",".join(["problem", "algorithm", "runs", *columns])]
    for name, draw in SHAPES.items():
        errors = draw(rng, runs)
        figures = (f"{FIGURES[column](errors):.4g}" for column in columns)
        lines.append(",".join([name, "DE", str(runs), *figures]))
    return "\n".join(lines)


def share_of_alarms(paper: Path, columns: tuple[str, ...], runs: int, replications: int) -> float:
    study, rng, alarms = study_of(paper), np.random.default_rng(runs), 0
    for _ in range(replications):
        paper.write_text(their_table(rng, runs, columns))
        verdicts = replication_table(study, our_runs(study, rng, runs), NO_COMPARISONS)["verdict"]
        alarms += bool((verdicts == "differs").any())
    return alarms / replications


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--replications", type=int, default=100)
    replications = parser.parse_args().replications
    if replications < 1:
        parser.error("--replications must be at least 1")
    print("| Published columns |", " | ".join(f"{runs} runs a side" for runs in RUNS), "|")
    print("|---" * (1 + len(RUNS)) + "|")
    with tempfile.TemporaryDirectory() as folder:
        paper = Path(folder) / "paper.csv"
        for columns in PUBLISHED:
            shares = (f"{share_of_alarms(paper, columns, n, replications):.0%}" for n in RUNS)
            names = ", ".join(f"`{column}`" for column in columns)
            print(f"| {names} | {' | '.join(shares)} |", flush=True)


if __name__ == "__main__":
    main()
