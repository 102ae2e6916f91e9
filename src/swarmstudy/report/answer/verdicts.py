"""What the tests say of the ranking over several problems, or of a single problem."""

from collections.abc import Iterable, Sequence

from swarmstudy.analysis.averages import average_and_spread
from swarmstudy.analysis.findings import Findings
from swarmstudy.analysis.statistics.moments import mean
from swarmstudy.report.duels import UNCLEAR, Duel, Verdict, duels_against, leaders
from swarmstudy.report.numbers import number
from swarmstudy.report.phrases import measure
from swarmstudy.study.model import Average, Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.text.wording import FEW_NAMES, count, listed


def first_place(study: Study, findings: Findings) -> str:
    """Such as "A ranks first". Empty if all rank alike."""
    first = leaders(findings)
    if len(first) == len(study.algorithms):
        return ""
    verb = "ranks first" if len(first) == 1 else "share the first rank"
    return f"{listed(map(study.names.algorithm, first), FEW_NAMES)} {verb}"


def how_sure(study: Study, findings: Findings) -> str:
    """Return a sentence on whether the first rank may be chance. It hides no loss of a leader."""
    name = study.names.algorithm
    tests = {leader: duels_against(study, findings, leader) for leader in leaders(findings)}

    def rivals(duels: Iterable[Duel], verdict: Verdict) -> list[str]:
        return [name(duel.algorithm) for duel in duels if duel.verdict == verdict]

    if upsets := [
        f"{name(leader)} is significantly worse than {listed(better)}"
        for leader, own in tests.items()
        if (better := rivals(own, "better"))
    ]:
        return f"Despite its rank, {'; '.join(upsets)}."
    if len(tests) > 1:
        if any(rivals(own, "worse") for own in tests.values()):
            return ""
        return "No difference from the first rank is significant."
    (own,) = tests.values()
    beaten, close = rivals(own, "worse"), rivals(own, UNCLEAR)
    if not beaten:
        return "Its lead is not significant: it may be chance."
    if not close:
        return f"Its lead is significant{' over every other algorithm' if beaten[1:] else ''}."
    if len(close) < len(beaten):
        return f"Its lead is significant over all but {listed(close, FEW_NAMES)}."
    return f"Its lead is significant only over {listed(beaten, FEW_NAMES)}."


def ranking_verdict(study: Study, findings: Findings) -> str:
    """Return who ranks first and how sure that is, or for a lone problem who is best on it."""
    if len(study.problems) == 1:
        name = study.names.problem(study.problems[0].label)
        return f"On {name}: {problem_verdict(study, findings, 0)}"
    first = first_place(study, findings) or "All algorithms rank alike"
    return f"{first}. {how_sure(study, findings)}".strip()


def problem_verdict(study: Study, findings: Findings, index: int) -> str:
    """A sentence on the problem at this place in the study."""
    problem, ranks, name = study.problems[index], findings.ranks[index], study.names.algorithm
    labels = [algorithm.label for algorithm in study.algorithms]
    cells = {label: findings.runs[label, problem.label] for label in labels}
    best = [label for label, rank in zip(labels, ranks, strict=True) if rank == ranks.min()]
    if all(cell.all_failed for cell in cells.values()):
        return "Every trial failed."
    if not cells[best[0]].has_result:
        return "No run met a finite value."
    if not any(cell.has_feasible for cell in cells.values()):
        least = number(mean(cells[best[0]].violation))
        nearest = f" The least mean violation is {least}, of {listed(map(name, best), FEW_NAMES)}."
        return "No run found a feasible point." + (nearest if len(best) < len(labels) else "")
    result = mean_result(findings, best, problem, study.comparison.rank_by)
    if all(cells[label].success.all() and not cells[label].summary for label in best):
        result = "solved in every run"
    if len(labels) == 1:
        return f"{name(labels[0])}: {result}."

    tests = findings.tables["comparisons"]
    tests = tests[tests["problem"] == problem.label][["algorithm", "other", "winner"]]
    winners = {(first, second): winner for first, second, winner in tests.to_numpy()}
    # Equal means or medians do not stop a rank test from telling two algorithms apart.
    upsets = [
        f"{name(winner)} over {name(loser)}"
        for pair, winner in winners.items()
        for loser in pair
        if winner and winner != loser and loser in best
    ]
    though = [f"though the test favours {listed(upsets, FEW_NAMES)}"] if upsets else []
    if len(best) == len(labels):
        return ", ".join([f"All algorithms tie ({result})", *though]) + "."

    lead = (
        f"{listed(map(name, best), FEW_NAMES)} {'is' if len(best) == 1 else 'are'} best ({result})"
    )
    tested = _against_the_rest(study, winners, best)
    reference = study.comparison.reference
    if reference in best and len(best) > 1 and tested:  # only it was tested against the rest
        lead += f". {name(reference)} is {tested.pop(0).removeprefix('but ')}"
    return ", ".join([lead, *tested, *though]) + "."


def mean_result(
    findings: Findings, tied: Sequence[str], problem: StudyProblem, average: Average = "mean"
) -> str:
    """Of one algorithm or several that tie. A file's rounding can tie results that differ."""
    cells = [findings.runs[algorithm, problem.label] for algorithm in tied]
    runs = cells[0]
    if not runs.has_feasible:
        return "every trial failed" if runs.all_failed else "no feasible run"
    covered = ""
    if not runs.feasible.all():
        which = "feasible" if runs.infeasible.any() else "finished"
        covered = (
            f" in its {count(int(runs.feasible.sum()), f'{which} run')} of {runs.feasible.size}"
        )
    values = [average_and_spread(problem, cell, average)[0] for cell in cells]
    digits = 3 if problem.optimum_known else 6
    ends = dict.fromkeys(number(end(values), digits) for end in (min, max))
    return f"{average} {measure([problem])} {' to '.join(ends)}{covered}"


def _against_the_rest(
    study: Study, winners: dict[tuple[str, str], str], best: list[str]
) -> list[str]:
    found: dict[str, set[str]] = {}
    for (first, second), winner in winners.items():
        if (first in best) != (second in best):
            rival = second if first in best else first
            found.setdefault(study.names.algorithm(rival), set()).add(winner)
    beaten = listed((rival for rival, won in found.items() if won <= {*best}), FEW_NAMES)
    close = listed((rival for rival, won in found.items() if won - {*best} == {""}), FEW_NAMES)
    parts = [f"significantly better than {beaten}"] if beaten else []
    return parts + ([f"but not significantly better than {close}"] if close else [])
