"""Say what was read for a contestant, what was left out, and what gives cause for doubt."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

from swarmstudy.importing.entry import Found
from swarmstudy.importing.patterns import in_counting_order
from swarmstudy.importing.problem_names import name_in, problem_name
from swarmstudy.importing.sample import Sample
from swarmstudy.importing.values_or_errors import hides_failures, looks_like_values
from swarmstudy.study.problem import StudyProblem
from swarmstudy.text.wording import comma_list, count, count_range, few

_RUNS_SHOWN = 3


def account(contestant: Found, used: Mapping[str, Sample]) -> str:
    """`used` has the samples as they were read, by the label of their problem."""
    entry, samples = contestant.entry, list(used.values())
    runs = _what_is_known(samples)
    names = _named(samples)
    kinds = " and ".join(sorted({sample.holds or "results" for sample in samples}))
    where = f"each of {len(used):,} problems ({names})" if len(used) > 1 else names
    source = f"{entry.keys.results} ({comma_list([*dict.fromkeys(entry.formats)])})"
    parts = [f"{runs} on {where}, as {kinds}, from {source}"]
    taken = set(map(problem_name, samples))
    if spare := [sample for sample in contestant.samples if problem_name(sample) not in taken]:
        parts.append(f"left out, as no problem of the study: {_named(spare)}")
    return "; ".join([*parts, *entry.remarks]) + "."


def _what_is_known(samples: list[Sample]) -> str:
    summaries = [sample.summary for sample in samples if sample.summary]
    if not summaries:
        return count_range((sample.results.size for sample in samples), "run")
    has_spread = any("sd" in summary.figures for summary in summaries)
    counts = [summary.count for summary in summaries if summary.count]
    runs = count_range(counts, "run") if counts else "an unknown number of runs"
    return f"means {'and' if has_spread else 'without'} deviations of {runs}"


def first_results(sample: Sample) -> str:
    """As they were understood."""
    kind = sample.holds or "results"
    if sample.summary:
        figures = (f"{name} {number:.6g}" for name, number in sample.summary.figures.items())
        return f"{comma_list(figures)} ({kind}, from {sample.file})"
    runs = []
    for run, seed in enumerate(sample.seeds[:_RUNS_SHOWN]):
        is_infeasible = sample.violation is not None and sample.violation[run] > 0
        result = sample.results[run]
        text = "no value" if math.isnan(result) else f"{result:.6g}"
        way = sample.traces[run][:, 1] if sample.traces else None
        way = way if sample.curves is None else sample.curves[run]
        if way is not None and len(way) > 1:
            text = f"from {way[0]:.6g} to {text} in {len(way):,} steps"
        runs.append(f"run {seed}: {text}{', infeasible' if is_infeasible else ''}")
    return f"{'; '.join(runs)} ({kind}, {count(sample.results.size, 'run')} from {sample.file})"


def _named(samples: list[Sample]) -> str:
    """Such as "F1, F3 in 10-D; F1, F3 in 30-D"."""
    by_size: dict[int | None, list[str]] = {}
    for name in map(problem_name, samples):
        by_size.setdefault(name.dimensions, []).append(name.without_size)
    lists = {size: few(names) for size, names in by_size.items()}
    return "; ".join(f"{names} in {size}-D" if size else names for size, names in lists.items())


def doubts(
    contestant: Found, used: Mapping[str, Sample], problems: Sequence[StudyProblem]
) -> Iterator[str]:
    files = {sample.file for sample in used.values()}
    with_samples = {sample.file for sample in contestant.entry.samples}
    for text, names in contestant.entry.doubts.items():
        # A file of which nothing could be used is in no sample, and its doubt matters the most.
        concerned = [n for n in dict.fromkeys(names) if n in files or n not in with_samples]
        if concerned:
            yield f"In {few(concerned)}, {text}."
    label = contestant.label
    if high := [p.label for p in problems if looks_like_values(used[p.label], p)]:
        yield (
            f"The errors of {label} on {few(high)} start just above the optimum, as values would. "
            "If they are values, add `holds: values`."
        )
    if coarse := [p.label for p in problems if hides_failures(used[p.label], p)]:
        yield (
            f"The results of {label} on {few(coarse)} have too few digits to show the error "
            "target, so near misses count as successes."
        )
    real = [p for p in problems if not p.is_named_only]
    if blind := [
        p.label for p in real if p.settings.constrained and used[p.label].violation is None
    ]:
        yield (
            f"The results of {label} on {few(blind)} have no column `feasible` or `violation`, so "
            "all of its runs count as feasible."
        )
    if odd := [p.label for p in problems if _is_out_of_order(used[p.label], p)]:
        yield (
            f"The mean of {label} on {few(odd)} does not lie between its best and worst result. "
            "Check the headings, and whether higher is better."
        )
    numbers = {problem_name(s).number for s in contestant.samples if not s.function}
    in_2017 = any(str(problem.settings.function).startswith("cec2017.") for problem in real)
    if in_2017 and 2 in numbers and 30 not in numbers and len(numbers) > 2:
        yield (
            f"The results of {label} have an F2 and no F30. Some programs number CEC 2017 from 1 "
            "to 29 without the withdrawn F2, and then their F2 is our F3, and so on: check that."
        )


def _is_out_of_order(sample: Sample, problem: StudyProblem) -> bool:
    figures = sample.summary.figures if sample.summary else {}
    if not figures:
        return False
    sign, mean = 1 if sample.holds == "errors" else problem.sign, figures["mean"]
    # Each figure may have been rounded in its own way.
    slack = max(2 * sample.rounding.at_worst.half_step(mean), 0.01 * abs(mean))
    best, worst = (sign * (figures.get(name, mean) - mean) for name in ("best", "worst"))
    return best > slack or worst < -slack


def of_other_competitions(matched: Mapping[str, Mapping[str, Sample]]) -> Iterator[str]:
    """`matched` is by contestant and problem. F5 of one competition is not F5 of another."""
    for (first, own), (second, other) in combinations(matched.items(), 2):
        pairs = ((label, own[label], other[label]) for label in own.keys() & other.keys())
        if differing := in_counting_order(label for label, a, b in pairs if _may_differ(a, b)):
            yield (
                f"The files of {first} and {second} follow other competitions, or number the "
                f"functions differently, on {few(differing)}. Check that they mean the same "
                "functions, or list those under `problems`."
            )
            return


def _may_differ(first: Sample, second: Sample) -> bool:
    if not (first.suites and second.suites):
        return False
    numbers = {name_in(s.function or s.problem).number for s in (first, second)}
    return set(first.suites).isdisjoint(second.suites) or len(numbers) > 1
