"""Say what was read for a contestant, what was left out, and what gives cause for doubt."""

from collections.abc import Iterator, Mapping, Sequence

from swarmstudy.importing.entry import Found
from swarmstudy.importing.problem_names import problem_name
from swarmstudy.importing.sample import Sample
from swarmstudy.importing.values_or_errors import hides_failures, looks_like_values
from swarmstudy.study.problem import StudyProblem
from swarmstudy.text.wording import comma_list, count_range, few


def account(contestant: Found, used: Mapping[str, Sample]) -> str:
    """`used` has the samples as they were read, by the label of their problem."""
    entry, samples = contestant.entry, list(used.values())
    runs = count_range((sample.results.size for sample in samples), "run")
    names = _named(samples)
    kinds = " and ".join(sorted({sample.holds or "results" for sample in samples}))
    where = f"each of {len(used):,} problems ({names})" if len(used) > 1 else names
    source = f"{entry.keys.results} ({comma_list([*dict.fromkeys(entry.formats)])})"
    parts = [f"{runs} on {where}, as {kinds}, from {source}"]
    if spare := [sample for sample in contestant.samples if sample not in samples]:
        parts.append(f"left out, as no problem of the study: {_named(spare)}")
    return "; ".join([*parts, *entry.remarks]) + "."


def _named(samples: list[Sample]) -> str:
    """Such as "F1, F3 in 10-D; F1, F3 in 30-D"."""
    by_size: dict[int | None, list[str]] = {}
    for name in map(problem_name, samples):
        by_size.setdefault(name.dimensions, []).append(str(name._replace(dimensions=None)))
    lists = {size: few(names) for size, names in by_size.items()}
    return "; ".join(f"{names} in {size}-D" if size else names for size, names in lists.items())


def doubts(
    contestant: Found, used: Mapping[str, Sample], problems: Sequence[StudyProblem]
) -> Iterator[str]:
    files = {sample.file for sample in used.values()}
    for text, names in contestant.entry.doubts.items():
        if concerned := [name for name in dict.fromkeys(names) if name in files]:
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
    numbers = {problem_name(sample).number for sample in contestant.samples}
    in_2017 = any(str(problem.settings.function).startswith("cec2017.") for problem in real)
    if in_2017 and 2 in numbers and 30 not in numbers and len(numbers) > 2:
        yield (
            f"The results of {label} have an F2 and no F30. Some programs number CEC 2017 from 1 "
            "to 29 without the withdrawn F2, and then their F2 is our F3, and so on: check that."
        )
