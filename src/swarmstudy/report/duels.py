"""All that the tests say of one algorithm against another, always from the first one's side.

The answer's headline, its table and the figure of win chances take their facts from here.
"""

from typing import Any, Literal, NamedTuple

from swarmstudy.analysis.effects import Effect
from swarmstudy.analysis.findings import Findings
from swarmstudy.study.model import Study

Verdict = Literal["better", "worse", "no clear difference"]
UNCLEAR: Verdict = "no clear difference"


class Tally(NamedTuple):
    """The numbers of problems, by what the test on each found."""

    wins: int
    ties: int
    losses: int


class Duel(NamedTuple):
    algorithm: str
    other: str
    verdict: Verdict
    p: float
    p_adjusted: float
    # These are known only for the pairs that were compared on each problem.
    tally: Tally | None
    effect: Effect


def leaders(findings: Findings) -> list[str]:
    """Return the labels that have the first rank."""
    ranking = findings.tables["ranks"].to_numpy().tolist()
    return [label for label, rank in ranking if rank == ranking[0][1]]


def yardstick_of(study: Study, findings: Findings) -> str:
    """Return the label that the others are held against: the reference, or the first in rank."""
    reference = study.comparison.reference
    return leaders(findings)[0] if reference is None else reference


def duels_against(study: Study, findings: Findings, other: str) -> list[Duel]:
    """Return each algorithm's duel with this one, in the order of their ranks, if it was tested.

    Across problems, a pair that has the reference is judged by the control test. A lone problem
    has only its own test.
    """
    tests = _rows_with(findings, "comparisons" if len(study.problems) == 1 else "wilcoxon", other)
    if len(study.problems) > 1 and study.comparison.reference is not None:
        tests |= _rows_with(findings, "control", other)
    tallies, effects = (_rows_with(findings, name, other) for name in ("tally", "effects"))
    duels = []
    for label in (label for label in findings.tables["ranks"]["algorithm"] if label in tests):
        test, tally, effect = tests[label], None, Effect()
        if label in tallies:
            tally = Tally(*(tallies[label][name] for name in Tally._fields))
            effect = Effect(*(effects[label][name] for name in Effect._fields))
            if tallies[label]["algorithm"] == other:
                tally, effect = Tally(*reversed(tally)), effect.swapped()
        verdict = _verdict(label, test["winner"])
        duels.append(Duel(label, other, verdict, test["p"], test["p_adjusted"], tally, effect))
    return duels


def duels_of_leaders(study: Study, findings: Findings) -> list[Duel]:
    """Return the duels with the first in rank, on which the headline rests."""
    return [duel for label in leaders(findings) for duel in duels_against(study, findings, label)]


def disputed_by_all_pairs(study: Study, findings: Findings) -> dict[str, Verdict]:
    """Return what the test of all pairs finds for each rival whose verdict it does not share."""
    reference = study.comparison.reference
    if reference is None:
        return {}
    control = _rows_with(findings, "control", reference)
    return {
        label: _verdict(label, test["winner"])
        for label, test in _rows_with(findings, "wilcoxon", reference).items()
        if test["winner"] != control[label]["winner"]
    }


def _verdict(label: str, winner: str) -> Verdict:
    if not winner:
        return UNCLEAR
    return "better" if winner == label else "worse"


def _rows_with(findings: Findings, table: str, label: str) -> dict[str, dict[Any, Any]]:
    """Return the rows of a table of pairs that have this label, by the pair's other label."""
    return {
        first if second == label else second: row
        for (first, second), row in findings.indexed(table, "algorithm", "other").items()
        if label in (first, second)
    }
