"""The answer at a glance: a row for each contestant, from the best down."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from swarmstudy.analysis.findings import Findings
from swarmstudy.report.numbers import MISSING, chance, fixed, percent
from swarmstudy.report.phrases import pooling, test_used
from swarmstudy.report.tables.grids import why_no_tests
from swarmstudy.report.tables.model import Cell, RowGroup, Table, numeral
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import Runs


class Duel(NamedTuple):
    rival: str
    winner: str  # empty if neither is significantly better


def leaders(findings: Findings) -> list[str]:
    """Those that have the first rank."""
    ranking = findings.tables["ranks"].to_numpy().tolist()
    return [label for label, rank in ranking if rank == ranking[0][1]]


def duels_in(findings: Findings, table: str, subject: str) -> dict[str, Duel]:
    """By rival, from a table of tests with one row for each pair."""
    found = {}
    for pair, test in findings.indexed(table, "algorithm", "other").items():
        if subject in pair:
            rival = pair[1] if pair[0] == subject else pair[0]
            found[rival] = Duel(rival, test["winner"])
    return found


def duels(study: Study, findings: Findings, subject: str) -> dict[str, Duel]:
    """By rival, the strongest first. A pair that was not tested is left out.

    Across problems, a pair that has the reference is judged by the control test. A lone problem
    has only its own test.
    """
    if len(study.problems) == 1:
        found = duels_in(findings, "comparisons", subject)
    else:
        found = duels_in(findings, "wilcoxon", subject)
        if study.comparison.reference is not None:
            found |= duels_in(findings, "control", subject)
    return {a: found[a] for a in findings.tables["ranks"]["algorithm"] if a in found}


def answer_table(study: Study, findings: Findings) -> Table:
    """Each is held against the reference or, in a study without one, against the first in rank."""
    first = leaders(findings)
    yardstick = first[0] if study.comparison.reference is None else study.comparison.reference
    against, records = study.names.algorithm(yardstick), _records(findings, yardstick)
    verdicts = {
        rival: {rival: "better", yardstick: "worse", "": "no clear difference"}[duel.winner]
        for rival, duel in duels(study, findings, yardstick).items()
    }
    verdicts[yardstick] = MISSING if study.comparison.reference is None else "(the reference)"
    shares = _shares(study, findings)
    rows = [
        [
            Cell(study.names.algorithm(label)),
            numeral(rank, fixed, label in first and len(first) < len(study.algorithms)),
            *(numeral(problems) for problems in records.get(label, [np.nan] * 3)),
            Cell(verdicts.get(label, "not tested")),
            *(numeral(column.get(label, np.nan), percent) for column in shares.values()),
        ]
        for label, rank in findings.tables["ranks"].to_numpy().tolist()
    ]
    return Table(
        f"Each algorithm against {against}",
        ["Algorithm", "Mean rank", "Wins", "Ties", "Losses", "Verdict", *shares],
        [RowGroup(rows if len(rows) > 1 else [])],
        note=" ".join(filter(None, [_key(study, bool(shares)), friedman_verdict(study, findings)])),
        why_empty=why_no_tests(study),
    )


def _key(study: Study, has_shares: bool) -> str:
    """How to read the table."""
    parts = [
        f"Wins and losses count the problems with a significant difference ({test_used(study)})."
    ]
    if len(study.problems) > 1:
        parts += ["The verdict is across problems (Wilcoxon signed-rank test, Holm's correction)."]
    if has_shares:
        parts += ["Percentages are of runs."]
    return " ".join(parts)


def friedman_verdict(study: Study, findings: Findings) -> str:
    if findings.tables["friedman"].empty:
        return ""
    p = findings.tables["friedman"]["p"].item()
    finds = "finds" if p <= study.comparison.alpha else "does not find"
    return f"Friedman's test {finds} that the ranks differ ({chance(p)}). {pooling(study)}".strip()


def _records(findings: Findings, yardstick: str) -> dict[str, list[float]]:
    """Each rival's own wins, ties and losses."""
    records = {}
    for algorithm, other, wins, ties, losses in findings.tables["tally"].to_numpy().tolist():
        if other == yardstick:
            records[algorithm] = [wins, ties, losses]
        elif algorithm == yardstick:
            records[other] = [losses, ties, wins]
    return records


def _shares(study: Study, findings: Findings) -> dict[str, dict[str, float]]:
    """By heading and label, the further columns that have something to tell."""

    def share(problems: list[StudyProblem], of: Callable[[Runs], np.ndarray]) -> dict[str, float]:
        labels = [algorithm.label for algorithm in study.algorithms_with_runs if problems]
        runs = {a: [of(findings.runs[a, problem.label]) for problem in problems] for a in labels}
        return {label: float(np.concatenate(own).mean()) for label, own in runs.items()}

    feasible = share([p for p in study.problems if p.settings.constrained], lambda r: r.feasible)
    solved = share([p for p in study.problems if p.stop.error is not None], lambda r: r.success)
    failed = share(list(study.problems), lambda r: r.failed)
    columns = {"Feasible": feasible} if min(feasible.values(), default=1) < 1 else {}
    columns |= {"Failed": failed} if any(failed.values()) else {}
    return columns | ({"Solved": solved} if any(solved.values()) else {})
