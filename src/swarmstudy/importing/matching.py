"""Match an imported algorithm's samples to the problems that the study file lists.

A sample is the runs on one problem. A file may name that problem by its label in the study, by its
function ("cec2017.f5") or by its number in a suite ("F5").
"""

import re
from collections.abc import Sequence

from swarmstudy.functions.cec import competition
from swarmstudy.importing.entry import UNNAMED_PROBLEM, ImportedAlgorithm
from swarmstudy.importing.headings import normalised
from swarmstudy.importing.problem_names import problem_name
from swarmstudy.importing.sample import Sample
from swarmstudy.study.problem import StudyProblem
from swarmstudy.text.faults import StudyError
from swarmstudy.text.labels import normalise_label
from swarmstudy.text.wording import short_list
from swarmstudy.trial.settings import name_of


def match_samples(
    algorithm: ImportedAlgorithm, problems: Sequence[StudyProblem]
) -> dict[str, Sample]:
    """Return the algorithm's sample for each problem, by problem label.

    Raise StudyError unless each problem has exactly one sample, and each sample at most one
    problem.
    """
    by_label = {problem.label: problem for problem in problems}
    problems_by_key: dict[str, list[StudyProblem]] = {}
    for problem in problems:
        for key in _lookup_keys(problem):
            problems_by_key.setdefault(key, []).append(problem)
    matched: dict[str, Sample] = {}
    # Exact labels are matched first, and no other sample may then claim those problems.
    exact = [
        s
        for s in algorithm.samples
        if s.problem in by_label and _is_compatible(s, by_label[s.problem])
    ]
    exact_labels = {sample.problem for sample in exact}
    for sample in algorithm.samples:
        if sample in exact:
            candidates = [by_label[sample.problem]]
        elif sample.problem == UNNAMED_PROBLEM:
            candidates = [problem for problem in problems if _is_compatible(sample, problem)]
        else:
            candidates = [
                p
                for p in _candidate_problems(sample, problems_by_key)
                if p.label not in exact_labels
            ]
        if len(candidates) > 1:
            labels = " or ".join(problem.label for problem in candidates)
            raise StudyError(
                f"'{sample.problem}' in {sample.file} may be {labels}. "
                "Name it by its label, or give its size in a column `dimensions` or by "
                "{dimensions} in a pattern"
            )
        for problem in candidates:
            if (first := matched.setdefault(problem.label, sample)) is not sample:
                raise StudyError(
                    f"both {problem_name(first)} in {first.file} and "
                    f"{problem_name(sample)} in {sample.file} "
                    f"may be {problem.label}. Choose with `only: {{problem: ...}}`"
                )
    if missing_labels := [label for label in by_label if label not in matched]:
        unmatched = [_describe_problem(s) for s in algorithm.samples if s not in matched.values()]
        unused = (
            f" Its results for {short_list(unmatched)} fit no problem of the study."
            if unmatched
            else ""
        )
        raise StudyError(
            f"{algorithm.label} has no runs on {short_list(missing_labels)}, and ranks need every "
            "algorithm on every problem. Add their results, or take them out of "
            f"`problems`{_functions_hint(matched)}." + unused
        )
    return {label: matched[label] for label in by_label}


def _functions_hint(matched: dict[str, Sample]) -> str:
    """Return advice such as ", as in `functions: [1, 3]`", to end an error message.

    It lists the benchmark functions that have a sample in every number of dimensions. It is empty
    if there are none, or if one of them is not numbered.
    """
    numbers_by_dimensions: dict[int | None, set[int | None]] = {}
    for name in map(problem_name, matched.values()):
        numbers_by_dimensions.setdefault(name.dimensions, set()).add(name.number)
    numbers = set.intersection(*numbers_by_dimensions.values()) if numbers_by_dimensions else set()
    sorted_numbers = sorted(filter(None, numbers))
    return (
        f", as in `functions: {sorted_numbers}`"
        if sorted_numbers and len(sorted_numbers) == len(numbers)
        else ""
    )


def _lookup_keys(problem: StudyProblem) -> set[str]:
    """Return the lookup keys for every name by which a file may refer to the problem.

    Examples are "label my problem", "function sphere" and "member cec2017 5" (function 5 of that
    suite). `_is_compatible` checks the number of dimensions separately.
    """
    label = normalise_label(problem.label)
    keys = {f"label {label}", f"label {label.removesuffix(f'_{problem.settings.dimensions}d')}"}
    function = name_of(problem.settings.function)
    keys.add(f"function {normalised(function)}")
    if member := re.fullmatch(r"(\w+)\.[fg]([0-9]+)", function):
        suites = "", member[1], member[1].rstrip("0123456789")  # as in F5, CEC2019-F5 and CEC05
        keys |= {f"member {suite} {int(member[2])}" for suite in suites}
    return keys


def _candidate_problems(
    sample: Sample, problems_by_key: dict[str, list[StudyProblem]]
) -> list[StudyProblem]:
    """Return the problems that fit the sample by label, or else by function, or else by number."""
    name = problem_name(sample)
    keys = [f"label {normalise_label(sample.problem)}", f"label {normalise_label(name.stem)}"]
    keys += [f"function {normalised(sample.function or name.stem)}"]
    if name.number is not None and not sample.function:
        is_of_cec_2006 = normalise_label(name.stem).startswith("g")  # only CEC 2006 has G1, G2, ...
        keys.append(f"member cec2006 {name.number}" if is_of_cec_2006 else f"member {name.key}")
        if name.suite != "cec":  # "CEC01" is not "F1": one table often has both
            keys.append(f"label f{name.number}")
    for key in keys:
        if candidates := [
            problem for problem in problems_by_key.get(key, []) if _is_compatible(sample, problem)
        ]:
            return candidates
    return []


def _is_compatible(sample: Sample, problem: StudyProblem) -> bool:
    """Return whether the sample's suite, function and dimensions, where known, fit the problem."""
    function = name_of(problem.settings.function)
    suite = function.partition(".")[0]
    if sample.suites and suite in (*competition.SUITES, "cec2019") and suite not in sample.suites:
        return False
    # Built-in functions must have the same name. A user's function ("file.py:name") may have moved.
    if sample.function not in (None, function) and ":" not in f"{sample.function}{function}":
        return False
    return problem_name(sample).dimensions in (None, problem.settings.dimensions)


def _describe_problem(sample: Sample) -> str:
    """Return the name of the sample's problem for a message, with its function or suites."""
    details = sample.function or (sample.suites and f"laid out for {' or '.join(sample.suites)}")
    return f"{problem_name(sample)} ({details})" if details else str(problem_name(sample))
