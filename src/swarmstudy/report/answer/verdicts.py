"""Write the sentences that say which algorithm is best, and whether its lead is significant.

They cover either the ranking over several problems or a single problem, and are used in the
report's headline and in its section for each problem. A *leader* is an algorithm with the best mean
rank over the problems.
"""

from collections.abc import Iterable, Sequence

from swarmstudy.analysis.final_results import average_and_spread
from swarmstudy.analysis.findings import Findings
from swarmstudy.analysis.statistics.moments import mean
from swarmstudy.report.head_to_head import (
    UNCLEAR,
    HeadToHead,
    Verdict,
    head_to_heads_against,
    leaders,
)
from swarmstudy.report.numbers import format_number
from swarmstudy.report.phrases import measure_name
from swarmstudy.study.model import Average, Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.text.wording import MAX_NAMES, format_count, join_names


def describe_first_rank(study: Study, findings: Findings) -> str:
    """Return a clause such as "A ranks first", or "" if all algorithms rank equally."""
    first = leaders(findings)
    if len(first) == len(study.algorithms):
        return ""
    verb = "ranks first" if len(first) == 1 else "share the first rank"
    return f"{join_names(map(study.names.algorithm, first), MAX_NAMES)} {verb}"


def describe_significance(study: Study, findings: Findings) -> str:
    """Return a sentence on whether the lead of the best-ranked algorithms is significant.

    A significant loss by any leader is always reported. The result is "" if there are several
    leaders, none has a significant loss, and at least one has a significant win.
    """
    name = study.names.algorithm
    tests = {leader: head_to_heads_against(study, findings, leader) for leader in leaders(findings)}

    def rivals(comparisons: Iterable[HeadToHead], verdict: Verdict) -> list[str]:
        """Return the names of the algorithms whose test result against a leader is `verdict`."""
        return [
            name(comparison.algorithm)
            for comparison in comparisons
            if comparison.verdict == verdict
        ]

    if upsets := [
        f"{name(leader)} is significantly worse than {join_names(better)}"
        for leader, leader_tests in tests.items()
        if (better := rivals(leader_tests, "better"))
    ]:
        return f"Despite its rank, {'; '.join(upsets)}."
    if len(tests) > 1:
        if any(rivals(leader_tests, "worse") for leader_tests in tests.values()):
            return ""
        return "No difference from the first rank is significant."
    (leader_tests,) = tests.values()
    beaten, undecided = rivals(leader_tests, "worse"), rivals(leader_tests, UNCLEAR)
    if not beaten:
        return "Its lead is not significant: it may be chance."
    if not undecided:
        return f"Its lead is significant{' over every other algorithm' if beaten[1:] else ''}."
    if len(undecided) < len(beaten):
        return f"Its lead is significant over all but {join_names(undecided, MAX_NAMES)}."
    return f"Its lead is significant only over {join_names(beaten, MAX_NAMES)}."


def ranking_verdict(study: Study, findings: Findings) -> str:
    """Return sentences on who ranks first and whether significantly.

    If the study has only one problem, they say who is best on that problem.
    """
    if len(study.problems) == 1:
        name = study.names.problem(study.problems[0].label)
        return f"On {name}: {problem_verdict(study, findings, 0)}"
    first = describe_first_rank(study, findings) or "All algorithms rank alike"
    return f"{first}. {describe_significance(study, findings)}".strip()


def problem_verdict(study: Study, findings: Findings, index: int) -> str:
    """Return a statement of who is best on `study.problems[index]`, and whether significantly.

    If no run has a finite, feasible result, the statement says that instead.
    """
    problem, ranks, name = study.problems[index], findings.ranks[index], study.names.algorithm
    labels = [algorithm.label for algorithm in study.algorithms]
    runs_by_label = {label: findings.runs[label, problem.label] for label in labels}
    best = [label for label, rank in zip(labels, ranks, strict=True) if rank == ranks.min()]
    if all(runs.all_failed for runs in runs_by_label.values()):
        return "Every trial failed."
    if not runs_by_label[best[0]].has_result:
        return "No run met a finite value."
    if not any(runs.has_feasible for runs in runs_by_label.values()):
        min_violation = format_number(mean(runs_by_label[best[0]].violation))
        best_names = join_names(map(name, best), MAX_NAMES)
        nearest = f" The least mean violation is {min_violation}, of {best_names}."
        return "No run found a feasible point." + (nearest if len(best) < len(labels) else "")
    result = describe_average(findings, best, problem, study.comparison.rank_by)
    # `summary` is set for imported statistics, which do not tell whether each run succeeded.
    if all(
        runs_by_label[label].success.all() and not runs_by_label[label].summary for label in best
    ):
        result = "solved in every run"
    if len(labels) == 1:
        return f"{name(labels[0])}: {result}."

    tests = findings.tables["comparisons"]
    tests = tests[tests["problem"] == problem.label][["algorithm", "other", "winner"]]
    winners = {(first, second): winner for first, second, winner in tests.to_numpy()}
    # The algorithm with the best mean or median can still lose a test that is based on ranks.
    upsets = [
        f"{name(winner)} over {name(loser)}"
        for pair, winner in winners.items()
        for loser in pair
        if winner and winner != loser and loser in best
    ]
    caveats = [f"though the test favours {join_names(upsets, MAX_NAMES)}"] if upsets else []
    if len(best) == len(labels):
        return ", ".join([f"All algorithms tie ({result})", *caveats]) + "."

    lead = (
        f"{join_names(map(name, best), MAX_NAMES)} {'is' if len(best) == 1 else 'are'} best "
        f"({result})"
    )
    test_clauses = _significance_clauses(study, winners, best)
    reference = study.comparison.reference
    # If the study names a reference algorithm, only pairs that include it are tested. So if the
    # reference shares first place, the clauses are about the reference alone.
    if reference in best and len(best) > 1 and test_clauses:
        lead += f". {name(reference)} is {test_clauses.pop(0).removeprefix('but ')}"
    return ", ".join([lead, *test_clauses, *caveats]) + "."


def describe_average(
    findings: Findings, tied: Sequence[str], problem: StudyProblem, average: Average = "mean"
) -> str:
    """Return a phrase such as "mean error 0.12" for the algorithms `tied`, which may be just one.

    The phrase gives a range if their averages differ, as can happen with rounded imported results.
    It also says if only some runs of the first algorithm, or none, have a feasible result to
    average.
    """
    run_sets = [findings.runs[algorithm, problem.label] for algorithm in tied]
    runs = run_sets[0]
    if not runs.has_feasible:
        return "every trial failed" if runs.all_failed else "no feasible run"
    coverage = ""
    if not runs.feasible.all():
        run_kind = "feasible" if runs.infeasible.any() else "finished"
        coverage = (
            f" in its {format_count(int(runs.feasible.sum()), f'{run_kind} run')} of "
            f"{runs.feasible.size}"
        )
    values = [average_and_spread(problem, run_set, average)[0] for run_set in run_sets]
    digits = 3 if problem.optimum_known else 6  # for errors, or else for objective values
    range_ends = dict.fromkeys(format_number(extreme(values), digits) for extreme in (min, max))
    return f"{average} {measure_name([problem])} {' to '.join(range_ends)}{coverage}"


def _significance_clauses(
    study: Study, winners: dict[tuple[str, str], str], best: list[str]
) -> list[str]:
    """Return clauses on which other algorithms the `best` ones beat significantly, and which not.

    `winners` maps each tested pair of labels to its winner, or to "" if there is none. A rival is
    beaten if it loses all its tests against the `best`. A rival that wins any is left out.
    """
    winners_by_rival: dict[str, set[str]] = {}
    for (first, second), winner in winners.items():
        if (first in best) != (second in best):
            rival = second if first in best else first
            winners_by_rival.setdefault(study.names.algorithm(rival), set()).add(winner)
    beaten = join_names(
        (rival for rival, test_winners in winners_by_rival.items() if test_winners <= {*best}),
        MAX_NAMES,
    )
    undecided = join_names(
        (
            rival
            for rival, test_winners in winners_by_rival.items()
            if test_winners - {*best} == {""}
        ),
        MAX_NAMES,
    )
    parts = [f"significantly better than {beaten}"] if beaten else []
    return parts + ([f"but not significantly better than {undecided}"] if undecided else [])
