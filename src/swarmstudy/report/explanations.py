"""Sentences for wherever a verdict seems to disagree with its row, the ranks or another test."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from swarmstudy.analysis.differences import differences_of
from swarmstudy.analysis.findings import Findings
from swarmstudy.analysis.tables.ranking import control, verdict_basis, wilcoxon
from swarmstudy.report.duels import (
    UNCLEAR,
    Duel,
    Verdict,
    disputed_by_all_pairs,
    duels_against,
    duels_of_leaders,
    yardstick_of,
)
from swarmstudy.report.numbers import p_phrase
from swarmstudy.report.phrases import TESTS, main_test
from swarmstudy.study.model import Study
from swarmstudy.study.runs import Floats
from swarmstudy.text.wording import FEW_NAMES, count, listed

_LOPSIDED = 3  # a row leans one way with so many times as many wins as losses, or the reverse
_SIDES = {"better": 1, "worse": -1, UNCLEAR: 0}

# Each reason is one sentence, in which {} stands for the algorithms that it holds for.
_TOO_FEW = "For {}, too few problems show a difference for any verdict, even if all agree."
_CORRECTED = (
    "For {}, the difference would be significant alone, but not after the correction for testing "
    "several pairs."
)
_MIXED = (
    "A verdict must hold on other problems too, and the results are too mixed for that. With even "
    "the smallest lead counted, {}."
)
_SMALL_LEADS = (
    "A verdict also counts leads that are too small for a win on one problem. With those, {}."
)


def explanations(study: Study, findings: Findings, duels: Sequence[Duel]) -> list[str]:
    """Return the sentences that go with a table of these duels."""
    if len(study.problems) == 1:
        return [*_on_one_problem(study, duels), *_ranks_and_chances(study, findings, duels)]
    return [
        *_verdicts_and_rows(study, findings, duels),
        *_verdicts_and_ranks(study, findings, duels),
        *_ranks_and_chances(study, findings, duels),
        *_verdicts_and_diagram(study, findings),
    ]


def _on_one_problem(study: Study, duels: Sequence[Duel]) -> Iterator[str]:
    differing = [
        study.names.algorithm(duel.algorithm)
        for duel in duels
        if not np.isnan(duel.effect.chance_low) and _side_of_interval(duel) != _SIDES[duel.verdict]
    ]
    if not differing:
        return
    test = main_test(study)
    if test == "mann_whitney":
        why = "the two are computed differently, and the test is near its limit or has few runs"
    else:
        why = f"{TESTS[test]} compares means, whereas the interval counts pairs of runs"
    yield f"For {listed(differing, FEW_NAMES)}, the verdict and the interval disagree: {why}."


def _verdicts_and_rows(study: Study, findings: Findings, duels: Sequence[Duel]) -> Iterator[str]:
    by_reason = defaultdict(list)
    kind, alpha = verdict_basis(study)[1], study.comparison.alpha
    pairs = len(findings.tables["control" if "control" in findings.tables else "wilcoxon"])
    duels = list(filter(_needs_explaining, duels))
    by_chance = _verdicts_by_chance(study, findings) if duels and kind != "chance" else {}
    for duel in duels:
        name, leads = study.names.algorithm(duel.algorithm), _leads(study, findings, duel)
        if duel.verdict == UNCLEAR and 2.0 ** (1 - np.count_nonzero(leads)) > alpha:
            by_reason[_TOO_FEW].append(name)
        elif duel.verdict == UNCLEAR and duel.p <= alpha and pairs > 1:
            by_reason[_CORRECTED].append(f"{name} ({p_phrase(duel.p)})")
        elif by_chance and (
            sentence := _decided_by_weights(study, duel, leads, by_chance[duel.algorithm])
        ):
            yield sentence
        else:
            reason = _MIXED if duel.verdict == UNCLEAR else _SMALL_LEADS
            by_reason[reason].append(_record(name, leads, duel.verdict))
    for reason, parts in by_reason.items():
        yield reason.format("; ".join(parts) if reason in (_MIXED, _SMALL_LEADS) else listed(parts))


def _record(name: str, leads: Floats, verdict: Verdict) -> str:
    """Return on how many problems it is ahead and behind, and whether the fewer weigh more."""
    ahead, behind = leads[leads > 0], -leads[leads < 0]
    record = f"{name} is ahead on {count(ahead.size, 'problem')} and behind on {behind.size:,}"
    fewer, more = sorted((ahead, behind), key=len)
    is_for_the_more = _SIDES[verdict] * (ahead.size - behind.size) > 0
    if not is_for_the_more and 0 < fewer.size < more.size and np.median(fewer) > np.median(more):
        return f"{record}, but its {'leads' if fewer is ahead else 'deficits'} are the larger"
    return record


def _needs_explaining(duel: Duel) -> bool:
    """Tell whether a reader of the row would expect another verdict than it has."""
    wins, ties, losses = duel.tally or (0, 0, 0)
    if not (side := _SIDES[duel.verdict]):
        is_lopsided = max(wins, losses) >= max(_LOPSIDED * min(wins, losses), 2)
        return is_lopsided or _side_of_interval(duel) != 0
    supporting, opposing = (wins, losses) if side > 0 else (losses, wins)
    has_interval = not np.isnan(duel.effect.chance_low)
    return supporting <= max(ties, opposing) or (has_interval and _side_of_interval(duel) != side)


def _side_of_chance(duel: Duel) -> int:
    return int(duel.effect.chance > 0.5) - int(duel.effect.chance < 0.5)


def _side_of_interval(duel: Duel) -> int:
    """Return 1 or -1 if the interval of the win chance is wholly above or below 50%, or else 0."""
    return int(duel.effect.chance_low > 0.5) - int(duel.effect.chance_high < 0.5)


def _leads(study: Study, findings: Findings, duel: Duel) -> Floats:
    """Return by how much the duel's algorithm is ahead on each problem, as its verdict has it."""
    by_label = {algorithm.label: algorithm for algorithm in study.algorithms}
    pair = replace(study, algorithms=(by_label[duel.other], by_label[duel.algorithm]))
    return differences_of(pair, findings.runs, *verdict_basis(study))[:, 0, 1]


def _verdicts_by_chance(study: Study, findings: Findings) -> dict[str, Verdict]:
    """Return the verdicts that `differences: chance` would give, by the rows' algorithms."""
    study = replace(study, comparison=replace(study.comparison, differences="chance"))
    if study.comparison.reference is None:
        differences = differences_of(study, findings.runs, *verdict_basis(study))
        tests = {"wilcoxon": wilcoxon(study, differences)}
    else:
        tests = {"control": control(study, findings.runs)}
    findings = replace(findings, tables={**findings.tables, **tests})
    duels = duels_against(study, findings, yardstick_of(study, findings))
    return {duel.algorithm: duel.verdict for duel in duels}


def _decided_by_weights(study: Study, duel: Duel, leads: Floats, by_chance: Verdict) -> str:
    """Return a sentence on the problems that made the verdict differ from the one by chance."""
    # They make the verdict, or else stand against the one that was expected.
    deciding_side = _SIDES[duel.verdict] or -_SIDES[by_chance]
    places = [at for at in np.argsort(-abs(leads)) if np.sign(leads[at]) == deciding_side]
    if by_chance == duel.verdict or not places:
        return ""
    heavy = [at for at in places if abs(leads[at]) >= np.median(abs(leads))] or places
    problems = listed((study.names.problem(study.problems[at].label) for at in heavy), FEW_NAMES)
    name, (average, kind) = study.names.algorithm(duel.algorithm), verdict_basis(study)
    return (
        f"The verdict on {name} was decided by {problems}, where its {average} is the "
        f"{'better' if deciding_side > 0 else 'worse'}: this test weighs each problem by the "
        f"{'relative ' if kind == 'relative' else ''}difference of {average}s, significant or "
        f"not. With `differences: chance`, the verdict is “{by_chance}”."
    )


def _ranks_and_chances(study: Study, findings: Findings, duels: Sequence[Duel]) -> Iterator[str]:
    ranks = dict(findings.tables["ranks"].to_numpy().tolist())
    # On one problem the headline names the best, however small its lead.
    side = _side_of_chance if len(study.problems) == 1 else _side_of_interval
    if names := [
        study.names.algorithm(duel.algorithm)
        for duel in duels
        if side(duel) * (ranks[duel.other] - ranks[duel.algorithm]) < 0
    ]:
        yield (
            f"For {listed(names, FEW_NAMES)}, the ranks and the win chance disagree: the ranks go "
            f"by the {study.comparison.rank_by}s, whereas the win chance counts pairs of runs."
        )


def _verdicts_and_ranks(study: Study, findings: Findings, duels: Sequence[Duel]) -> Iterator[str]:
    ranks, name = dict(findings.tables["ranks"].to_numpy().tolist()), study.names.algorithm
    pairs = {
        frozenset(
            (duel.algorithm, duel.other)
        ): f"{name(duel.algorithm)} against {name(duel.other)}"
        for duel in (*duels_of_leaders(study, findings), *duels)
        if duel.verdict != UNCLEAR
        and _SIDES[duel.verdict] * (ranks[duel.other] - ranks[duel.algorithm]) <= 0
    }
    if pairs:
        yield (
            f"For {listed(pairs.values(), FEW_NAMES)}, the ranks and the verdict disagree: a rank "
            f"is a place among all algorithms by the {study.comparison.rank_by}s, whereas a "
            "verdict weighs the gaps between two."
        )


def _verdicts_and_diagram(study: Study, findings: Findings) -> Iterator[str]:
    if not (disputed := disputed_by_all_pairs(study, findings)):
        return
    how, name = study.comparison, study.names.algorithm
    reference, clauses = name(how.reference or ""), []
    for verdict, words in (
        ("better", "is significantly worse than"),
        ("worse", "is significantly better than"),
        (UNCLEAR, "does not clearly differ from"),
    ):
        if rivals := [name(label) for label, found in disputed.items() if found == verdict]:
            clauses.append(f"{words} {listed(rivals, FEW_NAMES)}")
    reasons = []
    pairs, with_reference = (len(findings.tables[table]) for table in ("wilcoxon", "control"))
    if pairs > with_reference:
        reasons.append(f"corrects for {pairs:,} pairs instead of {with_reference:,}")
    if how.differences != "chance" and (how.rank_by, how.differences) != verdict_basis(study):
        reasons.append(f"takes {how.differences} differences of {how.rank_by}s")
    yield (
        f"By the test of all pairs, though, {reference} {', and '.join(clauses)}. The diagram of "
        f"ranks shows that test, which {listed(reasons) or 'treats summaries otherwise'}."
    )
