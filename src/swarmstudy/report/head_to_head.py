"""Collect the test results for one algorithm against another, from the first one's point of view.

The report's headline, its main table and the figure of win chances all use these results. The
reference is the algorithm, if any, that the study file names for the others to be tested against.
A verdict is a statistical test's conclusion on whether an algorithm is better than the other.
"""

from typing import Any, Literal, NamedTuple

from swarmstudy.analysis.effects import Effect
from swarmstudy.analysis.findings import Findings
from swarmstudy.study.model import Study

Verdict = Literal["better", "worse", "no clear difference"]
UNCLEAR: Verdict = "no clear difference"


class Tally(NamedTuple):
    """The numbers of problems on which an algorithm is significantly better, tied, or worse."""

    wins: int
    ties: int
    losses: int


class HeadToHead(NamedTuple):
    """The result of comparing `algorithm` with `other` over the study's problems."""

    algorithm: str
    other: str
    verdict: Verdict  # how `algorithm` compares with `other`
    p: float  # the p-value of the test that gave the verdict
    p_adjusted: float  # corrected for multiple comparisons
    # Unless the pair was also tested on each problem, `tally` is None and `effect` is all NaN.
    tally: Tally | None
    effect: Effect  # the chance of beating `other` in a run, and the ratio of median errors


def leaders(findings: Findings) -> list[str]:
    """Return the labels of the algorithms with the best mean rank."""
    ranking = findings.tables["ranks"].to_numpy().tolist()
    _, best_rank = ranking[0]
    return [label for label, rank in ranking if rank == best_rank]


def baseline_label(study: Study, findings: Findings) -> str:
    """Return the algorithm to compare the others with: the reference, or else the best ranked."""
    reference = study.comparison.reference
    return leaders(findings)[0] if reference is None else reference


def head_to_heads_against(study: Study, findings: Findings, other: str) -> list[HeadToHead]:
    """Return the result of each algorithm that was tested against `other`, best ranked first.

    With one problem, the verdict comes from the test on that problem (the table "comparisons").
    With several, it comes from a signed-rank test across them. The table "wilcoxon" has that test
    for all pairs, and "control" for only the pairs that include the reference. Where both tables
    have a pair, "control" is used.
    """
    tests = _rows_by_opponent(
        findings, "comparisons" if len(study.problems) == 1 else "wilcoxon", other
    )
    if len(study.problems) > 1 and study.comparison.reference is not None:
        tests |= _rows_by_opponent(findings, "control", other)
    tallies, effects = (_rows_by_opponent(findings, name, other) for name in ("tally", "effects"))
    results = []
    for label in (label for label in findings.tables["ranks"]["algorithm"] if label in tests):
        test, tally, effect = tests[label], None, Effect()
        if label in tallies:
            tally = Tally(*(tallies[label][name] for name in Tally._fields))
            effect = Effect(*(effects[label][name] for name in Effect._fields))
            if tallies[label]["algorithm"] == other:  # the row is from `other`'s point of view
                tally, effect = Tally(*reversed(tally)), effect.swapped()
        verdict = _verdict(label, test["winner"])
        results.append(
            HeadToHead(label, other, verdict, test["p"], test["p_adjusted"], tally, effect)
        )
    return results


def head_to_heads_against_leaders(study: Study, findings: Findings) -> list[HeadToHead]:
    """Return the results against each best-ranked algorithm, for the report's headline."""
    return [
        result
        for label in leaders(findings)
        for result in head_to_heads_against(study, findings, label)
    ]


def conflicting_all_pairs_verdicts(study: Study, findings: Findings) -> dict[str, Verdict]:
    """Return, by label, the verdicts against the reference on which two tables disagree.

    The table "wilcoxon" tests all pairs of algorithms, and "control" only the pairs that include
    the reference. The verdicts returned are those of "wilcoxon".
    """
    reference = study.comparison.reference
    if reference is None:
        return {}
    control = _rows_by_opponent(findings, "control", reference)
    return {
        label: _verdict(label, test["winner"])
        for label, test in _rows_by_opponent(findings, "wilcoxon", reference).items()
        if test["winner"] != control[label]["winner"]
    }


def _verdict(label: str, winner: str) -> Verdict:
    """Return the verdict for `label`, given the test's winner, which is "" if there is none."""
    if not winner:
        return UNCLEAR
    return "better" if winner == label else "worse"


def _rows_by_opponent(findings: Findings, table: str, label: str) -> dict[str, dict[Any, Any]]:
    """Return the table's rows that compare `label` with another algorithm, keyed by that other."""
    return {
        first if second == label else second: row
        for (first, second), row in findings.rows_by(table, "algorithm", "other").items()
        if label in (first, second)
    }
