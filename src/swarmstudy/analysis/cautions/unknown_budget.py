"""Results from elsewhere whose budget is not known."""

from collections.abc import Iterator

from swarmstudy.analysis.cautions import Caution, Evidence
from swarmstudy.study.runs import Runs
from swarmstudy.text.wording import FEW_NAMES, listed


def find(evidence: Evidence) -> Iterator[Caution]:
    study, runs = evidence.study, evidence.runs

    def is_unknown(cell: Runs) -> bool:
        return not (cell.budget or cell.knows("evaluations"))

    unknown = [
        study.names.algorithm(a.label)
        for a in study.algorithms
        if any(is_unknown(runs[a.label, p.label]) for p in study.problems)
    ]
    if unknown and len(study.algorithms) > 1:
        yield Caution(
            f"The evaluation budget of {listed(unknown, FEW_NAMES)} is unknown.",
            "Final results favour the larger budget. State it in the entry, as in `budget: 30000`.",
        )
