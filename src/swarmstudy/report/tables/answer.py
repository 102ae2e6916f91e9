"""The answer at a glance: a row for each contestant, from the best down."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from swarmstudy.analysis.effects import log_error_ratios, meetings
from swarmstudy.analysis.findings import Findings, in_size
from swarmstudy.analysis.tables.ranking import verdict_basis
from swarmstudy.report.duels import (
    UNCLEAR,
    Duel,
    duels_against,
    duels_of_leaders,
    leaders,
    yardstick_of,
)
from swarmstudy.report.explanations import explanations
from swarmstudy.report.numbers import MISSING, by_how_much, fixed, p_phrase, percent
from swarmstudy.report.phrases import differences, test_used
from swarmstudy.report.tables.grids import why_no_tests
from swarmstudy.report.tables.model import Cell, RowGroup, Table, numeral
from swarmstudy.study.model import Study, sizes_of
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import Runs

BY_HOW_MUCH = "By how much"  # the heading of the last column


def answer_tables(study: Study, findings: Findings) -> dict[int | None, Table]:
    """Return the table of each size, or under None the only one. Sizes are never pooled here."""
    return {
        size: answer_table(*in_size(study, findings, size)) for size in sizes_of(study) or (None,)
    }


def answer_table(study: Study, findings: Findings) -> Table:
    """Return a table that holds each against the reference or, without one, the first in rank."""
    first, yardstick = leaders(findings), yardstick_of(study, findings)
    duels = duels_against(study, findings, yardstick)
    by_label, shares = {duel.algorithm: duel for duel in duels}, _shares(study, findings)
    own_verdict = MISSING if study.comparison.reference is None else "(the reference)"
    rows = []
    for label, rank in findings.tables["ranks"].to_numpy().tolist():
        duel = by_label.get(label)
        without_duel = own_verdict if label == yardstick else "not tested"
        rows.append(
            [
                Cell(study.names.algorithm(label)),
                numeral(rank, fixed, label in first and len(first) < len(study.algorithms)),
                *map(numeral, (duel and duel.tally) or [np.nan] * 3),
                Cell(duel.verdict if duel else without_duel),
                *(numeral(column.get(label, np.nan), percent) for column in shares.values()),
                Cell(by_how_much(duel.effect) if duel else ""),
            ]
        )
    header = ["Algorithm", "Mean rank", "Own wins", "Ties", "Own losses", "Verdict"]
    return Table(
        f"Each algorithm against {study.names.algorithm(yardstick)}",
        [*header, *shares, BY_HOW_MUCH],
        [RowGroup(rows if len(rows) > 1 else [])],
        note=_key(study, bool(shares)),
        remarks=[
            *explanations(study, findings, duels),
            *_errors_left_out(study, findings, duels),
            *_friedman(study, findings, duels),
        ],
        why_empty=why_no_tests(study),
    )


def _key(study: Study, has_shares: bool) -> str:
    """Return how to read the table."""
    parts = [
        f"Wins and losses count the problems with a significant difference ({test_used(study)})."
    ]
    if len(study.problems) > 1:
        parts += [
            "The verdict is for problems like these (Wilcoxon signed-rank test on "
            f"{differences(study, *verdict_basis(study))}, Holm's correction)."
        ]
    where = "these problems" if len(study.problems) > 1 else "this problem"
    parts += [
        f"By how much is for {where} alone: a tie counts half, brackets give a 95% interval, and "
        "errors are medians."
    ]
    if has_shares:
        parts += ["Other percentages are of runs."]
    return " ".join(parts)


def _errors_left_out(study: Study, findings: Findings, duels: Sequence[Duel]) -> list[str]:
    """Return a sentence if some ratio of errors does not cover all the problems."""
    counts = {
        len(log_error_ratios(meetings(study, findings.runs, duel.algorithm, duel.other)))
        for duel in duels
        if not math.isnan(duel.effect.error_ratio)
    }
    if min(counts, default=math.inf) >= len(study.problems):
        return []
    covered = " to ".join(dict.fromkeys(f"{end(counts):,}" for end in (min, max)))
    return [
        f"Errors are compared on {covered} of the {len(study.problems):,} problems: those with a "
        "known optimum, and a median error for both."
    ]


def _friedman(study: Study, findings: Findings, duels: Sequence[Duel]) -> list[str]:
    if findings.tables["friedman"].empty:
        return []
    p = findings.tables["friedman"]["p"].item()
    is_found = p <= study.comparison.alpha
    shown = (*duels, *duels_of_leaders(study, findings))
    has_verdict = any(duel.verdict != UNCLEAR for duel in shown)
    sentence = f"Friedman's test {'finds' if is_found else 'does not find'} that the ranks differ"
    why = "; unlike a verdict, it takes all the algorithms at once, and only their places"
    return [f"{sentence} ({p_phrase(p)}){'' if is_found == has_verdict else why}."]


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
