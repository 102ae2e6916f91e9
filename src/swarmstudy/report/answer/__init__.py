"""Who won, in a few plain sentences that claim no more than the tests do, and hide no loss."""

import math
from collections.abc import Iterator

import numpy as np

from swarmstudy.analysis.findings import Findings
from swarmstudy.analysis.sizes import in_size
from swarmstudy.analysis.statistics.power import POWER, a12_of, detectable_shift
from swarmstudy.report.answer import across_problems
from swarmstudy.report.answer.audits import audits
from swarmstudy.report.answer.one_problem import mean_result, problem_verdict
from swarmstudy.report.numbers import fixed, number, percent
from swarmstudy.study.model import Study
from swarmstudy.study.parts import of_size, sizes_of
from swarmstudy.text.wording import count, listed

__all__ = ["answer", "problem_verdict"]

_MOST_PROBLEMS = 6  # that get a sentence each


def answer(study: Study, findings: Findings) -> list[str]:
    """The first sentence is the headline."""
    if not any(runs.has_result for runs in findings.runs.values()):
        return ["No run met a finite value, so there is no winner."]
    if not any(runs.has_feasible for runs in findings.runs.values()):
        return [
            "No run found a feasible point, so there is no winner.",
            *_violations(study, findings),
        ]
    if len(study.algorithms) == 1:
        lead = [*_alone(study, findings)]
    elif len(study.problems) == 1:
        lead = [problem_verdict(study, findings, 0)]
    elif sizes_of(study):
        lead = [*_by_size(study, findings)]
    else:
        over = f"over the {count(len(study.problems), 'problem')}"
        first = across_problems.first_place(study, findings)
        headline = f"{first} {over}." if first else f"No algorithm ranks ahead of another {over}."
        lead = [headline, *across_problems.evidence(study, findings)]
    return [
        *lead,
        *_feasibility(study, findings),
        *_sensitivity(study, findings),
        *_successes(study, findings),
        *audits(study, findings),
    ]


def _alone(study: Study, findings: Findings) -> Iterator[str]:
    label, names = study.algorithms[0].label, study.names
    yield f"{names.algorithm(label)} is the only algorithm, so nothing is compared."
    if len(study.problems) <= _MOST_PROBLEMS:
        results = (
            f"{names.problem(p.label)}, {mean_result(findings, label, p)}" for p in study.problems
        )
        yield f"Its results: {'; '.join(results)}."


def _by_size(study: Study, findings: Findings) -> Iterator[str]:
    parts = {size: in_size(study, findings, size) for size in sizes_of(study)}
    outcomes: dict[str, list[str]] = {}
    for size, (part, found) in parts.items():
        first = across_problems.first_place(part, found) or "all algorithms rank alike"
        outcomes.setdefault(first, []).append(f"{size}-D")
    yield "In " + "; in ".join(f"{listed(at)}, {first}" for first, at in outcomes.items()) + "."
    for size, (part, found) in parts.items():
        if len(part.problems) == 1:
            name = part.names.problem(part.problems[0].label)
            yield f"On {name} in {size}-D: {problem_verdict(part, found, 0)}"
        else:
            yield from across_problems.evidence(part, found, f" in {size}-D")
    others = [(i, p) for i, p in enumerate(study.problems) if p.settings.dimensions not in parts]
    if len(others) > _MOST_PROBLEMS:
        yield f"The other {len(others):,} problems count only in the tables of all sizes together."
    else:
        for index, problem in others:
            verdict = problem_verdict(study, findings, index)
            yield f"On {study.names.problem(problem.label)}: {verdict}"


def _violations(study: Study, findings: Findings) -> Iterator[str]:
    summary, name = findings.indexed("summary", "algorithm", "problem"), study.names.algorithm
    for problem in study.problems[:_MOST_PROBLEMS]:
        means = {
            a.label: summary[a.label, problem.label]["violation_mean"] for a in study.algorithms
        }
        each = [f"{name(a)} ({number(means[a])})" for a in sorted(means, key=means.__getitem__)]
        named = listed(each, across_problems.MOST_NAMED)
        yield f"Mean violations on {study.names.problem(problem.label)}: {named}."


def _feasibility(study: Study, findings: Findings) -> Iterator[str]:
    problems = [p for p in study.problems if p.settings.constrained]
    if not (problems and study.algorithms_with_runs):
        return
    found = {
        (a.label, p.label): findings.runs[a.label, p.label].feasible
        for a in study.algorithms_with_runs
        for p in problems
    }
    shares = {
        a.label: np.concatenate([found[a.label, p.label] for p in problems]).mean()
        for a in study.algorithms_with_runs
    }
    if min(shares.values()) == 1:
        # If the constraints are in doubt, a caution speaks instead.
        noise = findings.checks.noise.values()
        is_noisy = any(each.place > 0 for one in noise for each in one.differences)
        if not (is_noisy or any(runs.zero_or_one for runs in findings.runs.values())):
            yield "Every run found a feasible point."
        return
    ordered = sorted(shares, key=lambda label: -shares[label])
    rates = [f"{study.names.algorithm(label)} ({percent(shares[label])})" for label in ordered]
    where = "" if len(problems) == len(study.problems) else ", where there are constraints"
    yield f"Runs that found a feasible point{where}: {listed(rates, across_problems.MOST_NAMED)}."
    never = [
        p.label
        for p in problems
        if not any(findings.runs[a.label, p.label].has_feasible for a in study.algorithms)
    ]
    if never:
        names = listed(map(study.names.problem, never), _MOST_PROBLEMS)
        yield f"No run did on {names}, so there the algorithms rank by their violation."


def _sensitivity(study: Study, findings: Findings) -> Iterator[str]:
    """Say how large a difference must be for the test on a problem to be likely to find it.

    This takes the worst case: the fewest runs, and the strictest level that the correction asks.
    """
    if findings.tables["comparisons"].empty:
        return
    how = study.comparison
    cells = (findings.runs[a.label, p.label] for a in study.algorithms for p in study.problems)
    sizes = {cell.count for cell in cells if cell.count}
    family = max(
        (len(of_size(study, n).problems) for n in sizes_of(study)), default=len(study.problems)
    )
    alpha = how.alpha / (1 if how.correction == "none" else family)
    shift = detectable_shift(min(sizes), min(sizes), how.test, alpha)
    as_few_as = "as few as " if len(sizes) > 1 else ""
    runs = f"With {as_few_as}{count(min(sizes), 'run')} each"
    if math.isinf(shift):
        yield f"{runs}, even a very large difference on a problem is likely to be missed."
    else:
        yield (
            f"{runs}, the test on a problem has an {percent(POWER)} chance of finding a "
            f"difference of {fixed(shift, 1)} standard deviations, at which the better algorithm "
            f"wins {percent(a12_of(shift))} of the pairs of runs; smaller ones may be missed."
        )


def _successes(study: Study, findings: Findings) -> Iterator[str]:
    sizes = sizes_of(study)
    groups = {f" in {size}-D": of_size(study, size).problems for size in sizes}
    others = tuple(p for p in study.problems if p.settings.dimensions not in sizes)
    groups[" in other sizes" if sizes else ""] = others
    sentences, any_reached = [], False
    for where, problems in groups.items():
        targeted = [problem.label for problem in problems if problem.stop.error is not None]
        if not (targeted and study.algorithms_with_runs):
            continue
        shares = {
            a.label: np.concatenate([findings.runs[a.label, p].success for p in targeted]).mean()
            for a in study.algorithms_with_runs
        }
        ordered = sorted(shares, key=lambda label: -shares[label])
        if sum(share == 0 for share in shares.values()) > 2:
            ordered = [label for label in ordered if shares[label]]
        rates = [f"{study.names.algorithm(label)} ({percent(shares[label])})" for label in ordered]
        if len(ordered) < len(shares):
            rates.append("the others (0%)")
        reached = listed(rates, across_problems.MOST_NAMED) if any(shares.values()) else "none"
        sentences.append(f"Runs that reached the error target{where}: {reached}.")
        any_reached |= any(shares.values())
    if any_reached:
        yield from sentences
    elif sentences and study.algorithms_with_runs == study.algorithms:
        yield "No run reached the error target."
    elif sentences:
        yield "No run reached the error target, among those that are known one by one."
