"""Write the notes below the report's main table that explain apparent contradictions in it.

Each row compares an algorithm with a baseline: the study's reference algorithm, or else the best
ranked. A row has a verdict (better, worse or unclear), a tally of significant wins and losses on
single problems, a mean rank, and a win chance (the probability that a run of the algorithm beats
one of the baseline) with a confidence interval. These measures can disagree, and the notes say why.

With several problems, the verdict comes from a signed-rank test of the algorithm's *leads*: how far
it is ahead of the baseline on each problem, or behind if negative.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from swarmstudy.analysis.differences import pairwise_differences
from swarmstudy.analysis.findings import Findings
from swarmstudy.analysis.tables.ranking import control_table, verdict_basis, wilcoxon
from swarmstudy.report.head_to_head import (
    UNCLEAR,
    HeadToHead,
    Verdict,
    baseline_label,
    conflicting_all_pairs_verdicts,
    head_to_heads_against,
    head_to_heads_against_leaders,
)
from swarmstudy.report.numbers import p_phrase
from swarmstudy.report.phrases import TESTS, main_test
from swarmstudy.study.model import Study
from swarmstudy.study.runs import Floats
from swarmstudy.text.wording import MAX_NAMES, format_count, join_names

_LOPSIDED_RATIO = 3  # a tally looks decisive if wins outnumber losses this much, or the reverse
_VERDICT_SIGNS = {"better": 1, "worse": -1, UNCLEAR: 0}

# Templates for the explanations. The {} takes the algorithms concerned: their names in the first
# two templates, and a clause on each from `_describe_leads` in the other two.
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


def explanations(study: Study, findings: Findings, comparisons: Sequence[HeadToHead]) -> list[str]:
    """Return the explanatory sentences for a table of these comparisons."""
    if len(study.problems) == 1:
        return [
            *_explain_verdict_vs_interval(study, comparisons),
            *_explain_rank_vs_chance(study, findings, comparisons),
        ]
    return [
        *_explain_verdict_vs_row(study, findings, comparisons),
        *_explain_verdict_vs_rank(study, findings, comparisons),
        *_explain_rank_vs_chance(study, findings, comparisons),
        *_explain_verdict_vs_diagram(study, findings),
    ]


def _explain_verdict_vs_interval(study: Study, comparisons: Sequence[HeadToHead]) -> Iterator[str]:
    """Yield a sentence if a verdict on the only problem and the win chance's interval disagree."""
    differing = [
        study.names.algorithm(pair.algorithm)
        for pair in comparisons
        if not np.isnan(pair.effect.chance_low)
        and _interval_sign(pair) != _VERDICT_SIGNS[pair.verdict]
    ]
    if not differing:
        return
    test = main_test(study)
    if test == "mann_whitney":
        reason = "the two are computed differently, and the test is near its limit or has few runs"
    else:
        reason = f"{TESTS[test]} compares means, whereas the interval counts pairs of runs"
    yield (
        f"For {join_names(differing, MAX_NAMES)}, the verdict and the interval disagree: {reason}."
    )


def _explain_verdict_vs_row(
    study: Study, findings: Findings, comparisons: Sequence[HeadToHead]
) -> Iterator[str]:
    """Yield sentences on the verdicts that disagree with the tally or the interval in their row."""
    parts_by_template = defaultdict(list)
    (_, difference_kind), alpha = verdict_basis(study), study.comparison.alpha
    # The table "control" has a test of each algorithm against the reference, if there is one, and
    # "wilcoxon" has a test of each pair of algorithms.
    test_count = len(findings.tables["control" if "control" in findings.tables else "wilcoxon"])
    comparisons = list(filter(_needs_explaining, comparisons))
    chance_verdicts = (
        _verdicts_by_win_chance(study, findings)
        if comparisons and difference_kind != "chance"
        else {}
    )
    for pair in comparisons:
        name = study.names.algorithm(pair.algorithm)
        leads = _leads_by_problem(study, findings, pair)
        # This is the signed-rank test's two-sided p-value if all non-zero leads have one sign.
        smallest_possible_p = 2.0 ** (1 - np.count_nonzero(leads))
        if pair.verdict == UNCLEAR and smallest_possible_p > alpha:
            parts_by_template[_TOO_FEW].append(name)
        elif pair.verdict == UNCLEAR and pair.p <= alpha and test_count > 1:
            parts_by_template[_CORRECTED].append(f"{name} ({p_phrase(pair.p)})")
        elif chance_verdicts and (
            sentence := _explain_deciding_problems(
                study, pair, leads, chance_verdicts[pair.algorithm]
            )
        ):
            yield sentence
        else:
            template = _MIXED if pair.verdict == UNCLEAR else _SMALL_LEADS
            parts_by_template[template].append(_describe_leads(name, leads, pair.verdict))
    for template, parts in parts_by_template.items():
        yield template.format(
            "; ".join(parts) if template in (_MIXED, _SMALL_LEADS) else join_names(parts)
        )


def _describe_leads(name: str, leads: Floats, verdict: Verdict) -> str:
    """Return a clause on how many problems the algorithm is ahead and behind on.

    If it is ahead on fewer problems than it is behind on, but by a larger median margin, or the
    reverse, the clause says so, unless the verdict agrees with the majority of the problems.
    """
    ahead, behind = leads[leads > 0], -leads[leads < 0]
    text = f"{name} is ahead on {format_count(ahead.size, 'problem')} and behind on {behind.size:,}"
    minority, majority = sorted((ahead, behind), key=len)
    verdict_follows_majority = _VERDICT_SIGNS[verdict] * (ahead.size - behind.size) > 0
    if (
        not verdict_follows_majority
        and 0 < minority.size < majority.size
        and np.median(minority) > np.median(majority)
    ):
        return f"{text}, but its {'leads' if minority is ahead else 'deficits'} are the larger"
    return text


def _needs_explaining(pair: HeadToHead) -> bool:
    """Return whether the tally or the interval suggests another verdict.

    An unclear verdict is surprising if the tally is lopsided, with at least two wins or losses, or
    if the interval excludes 50%. Any other is surprising unless both the tally's largest count and
    the interval, if known, support it.
    """
    wins, ties, losses = pair.tally or (0, 0, 0)
    if not (sign := _VERDICT_SIGNS[pair.verdict]):
        is_lopsided = max(wins, losses) >= max(_LOPSIDED_RATIO * min(wins, losses), 2)
        return is_lopsided or _interval_sign(pair) != 0
    supporting, opposing = (wins, losses) if sign > 0 else (losses, wins)
    has_interval = not np.isnan(pair.effect.chance_low)
    return supporting <= max(ties, opposing) or (has_interval and _interval_sign(pair) != sign)


def _chance_sign(pair: HeadToHead) -> int:
    """Return 1 or -1 if the win chance is above or below 50%, or else 0."""
    return int(pair.effect.chance > 0.5) - int(pair.effect.chance < 0.5)


def _interval_sign(pair: HeadToHead) -> int:
    """Return 1 or -1 if the interval of the win chance is wholly above or below 50%, or else 0."""
    return int(pair.effect.chance_low > 0.5) - int(pair.effect.chance_high < 0.5)


def _leads_by_problem(study: Study, findings: Findings, pair: HeadToHead) -> Floats:
    """Return the lead of `pair.algorithm` on each problem, as the verdict's test measures it."""
    by_label = {algorithm.label: algorithm for algorithm in study.algorithms}
    pair_study = replace(study, algorithms=(by_label[pair.other], by_label[pair.algorithm]))
    return pairwise_differences(pair_study, findings.runs, *verdict_basis(study))[:, 0, 1]


def _verdicts_by_win_chance(study: Study, findings: Findings) -> dict[str, Verdict]:
    """Return each algorithm's verdict as it would be with the setting `differences: chance`.

    With that setting, the test measures a lead on a problem by the win chance, not by the averages.
    """
    study = replace(study, comparison=replace(study.comparison, differences="chance"))
    if study.comparison.reference is None:
        differences = pairwise_differences(study, findings.runs, *verdict_basis(study))
        tests = {"wilcoxon": wilcoxon(study, differences)}
    else:
        tests = {"control": control_table(study, findings.runs)}
    findings = replace(findings, tables={**findings.tables, **tests})
    comparisons = head_to_heads_against(study, findings, baseline_label(study, findings))
    return {pair.algorithm: pair.verdict for pair in comparisons}


def _explain_deciding_problems(
    study: Study, pair: HeadToHead, leads: Floats, chance_verdict: Verdict
) -> str:
    """Return a sentence naming the problems whose large leads or deficits decided the verdict.

    `chance_verdict` is what the verdict would be if leads were measured by win chance. The result
    is "" if the two verdicts are the same, or if no lead has the sign to explain the change.
    """
    # The deciding problems support the verdict or, if it is unclear, oppose `chance_verdict`.
    deciding_sign = _VERDICT_SIGNS[pair.verdict] or -_VERDICT_SIGNS[chance_verdict]
    indices = [index for index in np.argsort(-abs(leads)) if np.sign(leads[index]) == deciding_sign]
    if chance_verdict == pair.verdict or not indices:
        return ""
    largest = [index for index in indices if abs(leads[index]) >= np.median(abs(leads))] or indices
    problems = join_names(
        (study.names.problem(study.problems[index].label) for index in largest), MAX_NAMES
    )
    name, (average, kind) = study.names.algorithm(pair.algorithm), verdict_basis(study)
    return (
        f"The verdict on {name} was decided by {problems}, where its {average} is the "
        f"{'better' if deciding_sign > 0 else 'worse'}: this test weighs each problem by the "
        f"{'relative ' if kind == 'relative' else ''}difference of {average}s, significant or "
        f"not. With `differences: chance`, the verdict is “{chance_verdict}”."
    )


def _explain_rank_vs_chance(
    study: Study, findings: Findings, comparisons: Sequence[HeadToHead]
) -> Iterator[str]:
    """Yield a sentence if the mean ranks and the win chance favour different algorithms."""
    ranks = dict(findings.tables["ranks"].to_numpy().tolist())
    # With one problem, the report's headline names the best-ranked algorithm however small its lead
    # is, so even a win chance that is not significant can contradict the headline.
    sign_of = _chance_sign if len(study.problems) == 1 else _interval_sign
    if names := [
        study.names.algorithm(pair.algorithm)
        for pair in comparisons
        if sign_of(pair) * (ranks[pair.other] - ranks[pair.algorithm]) < 0
    ]:
        yield (
            f"For {join_names(names, MAX_NAMES)}, the ranks and the win chance disagree: the ranks "
            f"go by the {study.comparison.rank_by}s, whereas the win chance counts pairs of runs."
        )


def _explain_verdict_vs_rank(
    study: Study, findings: Findings, comparisons: Sequence[HeadToHead]
) -> Iterator[str]:
    """Yield a sentence if a verdict favours an algorithm that does not have the better mean rank.

    The headline's verdicts, against the best-ranked algorithms, are checked as well as the table's.
    """
    ranks, name = dict(findings.tables["ranks"].to_numpy().tolist()), study.names.algorithm
    conflicts = {
        frozenset(
            (pair.algorithm, pair.other)
        ): f"{name(pair.algorithm)} against {name(pair.other)}"
        for pair in (*head_to_heads_against_leaders(study, findings), *comparisons)
        if pair.verdict != UNCLEAR
        and _VERDICT_SIGNS[pair.verdict] * (ranks[pair.other] - ranks[pair.algorithm]) <= 0
    }
    if conflicts:
        yield (
            f"For {join_names(conflicts.values(), MAX_NAMES)}, the ranks and the verdict disagree: "
            f"a rank is a place among all algorithms by the {study.comparison.rank_by}s, whereas "
            "a verdict weighs the gaps between two."
        )


def _explain_verdict_vs_diagram(study: Study, findings: Findings) -> Iterator[str]:
    """Yield a sentence if the diagram of ranks disagrees with a verdict against the reference.

    The diagram shows the tests of all pairs, whereas the verdicts come from tests of only the pairs
    that include the study's reference algorithm.
    """
    if not (disputed := conflicting_all_pairs_verdicts(study, findings)):
        return
    settings, name = study.comparison, study.names.algorithm
    reference, clauses = name(settings.reference or ""), []
    # Each verdict is on a rival, but the words describe the reference, and so are the opposite.
    for verdict, words in (
        ("better", "is significantly worse than"),
        ("worse", "is significantly better than"),
        (UNCLEAR, "does not clearly differ from"),
    ):
        if rivals := [
            name(label)
            for label, all_pairs_verdict in disputed.items()
            if all_pairs_verdict == verdict
        ]:
            clauses.append(f"{words} {join_names(rivals, MAX_NAMES)}")
    reasons = []
    pair_count, reference_pair_count = (
        len(findings.tables[table]) for table in ("wilcoxon", "control")
    )
    if pair_count > reference_pair_count:
        reasons.append(f"corrects for {pair_count:,} pairs instead of {reference_pair_count:,}")
    all_pairs_basis = settings.rank_by, settings.differences
    if settings.differences != "chance" and all_pairs_basis != verdict_basis(study):
        reasons.append(f"takes {settings.differences} differences of {settings.rank_by}s")
    # If neither reason applies, the cause is an algorithm that was imported as summary statistics,
    # without its runs: the two tests then compare it by different measures.
    yield (
        f"By the test of all pairs, though, {reference} {', and '.join(clauses)}. The diagram of "
        f"ranks shows that test, which {join_names(reasons) or 'treats summaries otherwise'}."
    )
