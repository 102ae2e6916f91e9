"""Describe imported results to the user: what was read, what was left out, and what looks wrong.

A contestant is an algorithm in the comparison, and its `entry` is all that was read from the files
that the study file lists for it. A sample is its runs on one problem. A sample may have only a
summary: statistics such as the mean, without the runs. A caution is a warning in the report.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

from swarmstudy.importing.entry import ImportedAlgorithm
from swarmstudy.importing.patterns import in_natural_order
from swarmstudy.importing.problem_names import parse_problem_name, problem_name
from swarmstudy.importing.sample import Sample
from swarmstudy.importing.values_or_errors import is_too_rounded_for_target, looks_like_values
from swarmstudy.study.problem import StudyProblem
from swarmstudy.text.wording import comma_list, format_count, format_count_range, short_list

_RUNS_SHOWN = 3


def describe_import(contestant: ImportedAlgorithm, by_problem: Mapping[str, Sample]) -> str:
    """Return a sentence on what was read for the contestant, from where, and what was left out.

    `by_problem` maps the label of each of the study's problems to its sample.
    """
    entry, samples = contestant.entry, list(by_problem.values())
    runs = _describe_runs(samples)
    names = _describe_problems(samples)
    kinds = " and ".join(sorted({sample.holds or "results" for sample in samples}))
    problems_text = (
        f"each of {len(by_problem):,} problems ({names})" if len(by_problem) > 1 else names
    )
    source = f"{entry.keys.results} ({comma_list([*dict.fromkeys(entry.formats)])})"
    parts = [f"{runs} on {problems_text}, as {kinds}, from {source}"]
    used_problems = set(map(problem_name, samples))
    if unused := [
        sample for sample in contestant.samples if problem_name(sample) not in used_problems
    ]:
        parts.append(
            f"left out, since the study lacks these problems: {_describe_problems(unused)}"
        )
    return "; ".join([*parts, *entry.remarks]) + "."


def _describe_runs(samples: list[Sample]) -> str:
    """Return a phrase such as "30 runs" or "means and deviations of 30 runs"."""
    summaries = [sample.summary for sample in samples if sample.summary]
    if not summaries:
        return format_count_range((sample.results.size for sample in samples), "run")
    has_spread = any("sd" in summary.statistics for summary in summaries)
    counts = [summary.count for summary in summaries if summary.count]
    runs = format_count_range(counts, "run") if counts else "an unknown number of runs"
    return f"means {'and' if has_spread else 'without'} deviations of {runs}"


def describe_first_results(sample: Sample) -> str:
    """Return the sample's first few results, or its statistics, for the user to check."""
    kind = sample.holds or "results"
    if sample.summary:
        statistics = (f"{name} {number:.6g}" for name, number in sample.summary.statistics.items())
        return f"{comma_list(statistics)} ({kind}, from {sample.file})"
    runs = []
    for run, seed in enumerate(sample.seeds[:_RUNS_SHOWN]):
        is_infeasible = sample.violation is not None and sample.violation[run] > 0
        result = sample.results[run]
        text = "no value" if math.isnan(result) else f"{result:.6g}"
        # The run's results over time, from its curve or else its (evaluations, result) trace.
        progress = sample.traces[run][:, 1] if sample.traces else None
        progress = progress if sample.curves is None else sample.curves[run]
        if progress is not None and len(progress) > 1:
            text = f"from {progress[0]:.6g} to {text} in {len(progress):,} steps"
        runs.append(f"run {seed}: {text}{', infeasible' if is_infeasible else ''}")
    return (
        f"{'; '.join(runs)} ({kind}, {format_count(sample.results.size, 'run')} from {sample.file})"
    )


def _describe_problems(samples: list[Sample]) -> str:
    """Return the samples' problems as text, such as "F1, F3 in 10-D; F1, F3 in 30-D"."""
    by_dimensions: dict[int | None, list[str]] = {}
    for name in map(problem_name, samples):
        by_dimensions.setdefault(name.dimensions, []).append(name.without_size)
    lists = {dimensions: short_list(names) for dimensions, names in by_dimensions.items()}
    return "; ".join(
        f"{names} in {dimensions}-D" if dimensions else names for dimensions, names in lists.items()
    )


def import_cautions(
    contestant: ImportedAlgorithm, samples: Mapping[str, Sample], problems: Sequence[StudyProblem]
) -> Iterator[str]:
    """Yield the cautions about the contestant's files and about implausible results in them.

    `samples` maps the label of each of the study's problems to its sample.
    """
    used_files = {sample.file for sample in samples.values()}
    files_with_samples = {sample.file for sample in contestant.entry.samples}
    for text, files in contestant.entry.cautions.items():
        # Keep the files that the study uses, and those from which nothing could be read.
        relevant_files = [
            file
            for file in dict.fromkeys(files)
            if file in used_files or file not in files_with_samples
        ]
        if relevant_files:
            yield f"In {short_list(relevant_files)}, {text}."
    label = contestant.label
    if like_values := [p.label for p in problems if looks_like_values(samples[p.label], p)]:
        yield (
            f"The errors of {label} on {short_list(like_values)} start just above the optimum, as "
            "values would. If they are values, add `holds: values`."
        )
    if too_rounded := [p.label for p in problems if is_too_rounded_for_target(samples[p.label], p)]:
        yield (
            f"The results of {label} on {short_list(too_rounded)} have too few digits to show the "
            "error target, so near misses count as successes."
        )
    with_function = [p for p in problems if not p.has_placeholder_function]
    if without_feasibility := [
        p.label
        for p in with_function
        if p.settings.constrained and samples[p.label].violation is None
    ]:
        yield (
            f"The results of {label} on {short_list(without_feasibility)} have no column "
            "`feasible` or `violation`, so all of its runs count as feasible."
        )
    if inconsistent := [p.label for p in problems if _has_mean_out_of_range(samples[p.label], p)]:
        yield (
            f"The mean of {label} on {short_list(inconsistent)} does not lie between its best and "
            "worst result. Check the headings, and whether higher is better."
        )
    function_numbers = {problem_name(s).number for s in contestant.samples if not s.function}
    has_cec2017 = any(
        str(problem.settings.function).startswith("cec2017.") for problem in with_function
    )
    if (
        has_cec2017
        and 2 in function_numbers
        and 30 not in function_numbers
        and len(function_numbers) > 2
    ):
        yield (
            f"The results of {label} have an F2 and no F30. Some programs number CEC 2017 from 1 "
            "to 29 without the withdrawn F2, and then their F2 is our F3, and so on: check that."
        )


def _has_mean_out_of_range(sample: Sample, problem: StudyProblem) -> bool:
    """Return whether a summary's mean lies outside the range from its best to its worst result."""
    statistics = sample.summary.statistics if sample.summary else {}
    if not statistics:
        return False
    # `sign` orients each offset from the mean so that a negative one is better than the mean.
    sign, mean = 1 if sample.holds == "errors" else problem.sign, statistics["mean"]
    # Each statistic may have been rounded differently.
    tolerance = max(2 * sample.rounding.at_worst.max_error(mean), 0.01 * abs(mean))
    best_offset, worst_offset = (
        sign * (statistics.get(name, mean) - mean) for name in ("best", "worst")
    )
    return best_offset > tolerance or worst_offset < -tolerance


def suite_mismatch_cautions(matched: Mapping[str, Mapping[str, Sample]]) -> Iterator[str]:
    """Yield one caution if two contestants' files may mean different functions by the same name.

    For example, F5 of CEC 2017 is not F5 of CEC 2022. `matched` has the samples by contestant and
    then by problem label.
    """
    for (first, first_samples), (second, second_samples) in combinations(matched.items(), 2):
        pairs = (
            (label, first_samples[label], second_samples[label])
            for label in first_samples.keys() & second_samples.keys()
        )
        if differing := in_natural_order(
            label for label, a, b in pairs if _may_be_different_functions(a, b)
        ):
            yield (
                f"The files of {first} and {second} come from different suites, or number the "
                f"functions differently, on {short_list(differing)}. Check that they mean the same "
                "functions, or list those under `problems`."
            )
            return


def _may_be_different_functions(first: Sample, second: Sample) -> bool:
    """Return whether the samples come from different suites or have different function numbers.

    Return False if either sample's suite is unknown.
    """
    if not (first.suites and second.suites):
        return False
    numbers = {parse_problem_name(s.function or s.problem).number for s in (first, second)}
    return set(first.suites).isdisjoint(second.suites) or len(numbers) > 1
