"""Warn in the report about algorithms that asked for points outside the bounds."""

from collections.abc import Iterator

from swarmstudy.analysis.cautions import Caution, Evidence
from swarmstudy.text.wording import format_count


def find(evidence: Evidence) -> Iterator[Caution]:
    """Yield a caution for each algorithm that had any point clipped to the bounds."""
    study = evidence.study
    for algorithm in study.algorithms_to_run:
        per_problem = [evidence.runs[algorithm.label, problem.label] for problem in study.problems]
        if clipped := sum(int(runs.clipped_points.sum()) for runs in per_problem):
            name = study.names.algorithm(algorithm.label)
            total = sum(int(runs.evaluations.sum()) for runs in per_problem)
            yield Caution(
                f"{name} asked for {format_count(clipped, 'point')} outside the bounds, of "
                f"{total:,}.",
                "Each was clipped to the bounds before it was evaluated.",
            )
