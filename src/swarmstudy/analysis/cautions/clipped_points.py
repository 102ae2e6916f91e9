"""An algorithm that asked for points outside the bounds."""

from collections.abc import Iterator

from swarmstudy.analysis.cautions import Caution, Evidence
from swarmstudy.text.wording import count


def find(evidence: Evidence) -> Iterator[Caution]:
    study, runs = evidence.study, evidence.runs
    for algorithm in study.algorithms_to_run:
        cells = [runs[algorithm.label, problem.label] for problem in study.problems]
        if clipped := sum(int(cell.clipped.sum()) for cell in cells):
            name = study.names.algorithm(algorithm.label)
            total = sum(int(cell.evaluations.sum()) for cell in cells)
            yield Caution(
                f"{name} asked for {count(clipped, 'point')} outside the bounds, of {total:,}.",
                "Each was clipped to the bounds before it was evaluated.",
            )
