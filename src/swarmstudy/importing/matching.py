"""Which of a contestant's samples belongs to which of the study's problems."""

import re
from collections.abc import Sequence

from swarmstudy.functions.cec import competition
from swarmstudy.importing.entry import UNNAMED, Found
from swarmstudy.importing.headings import bare
from swarmstudy.importing.problem_names import problem_name
from swarmstudy.importing.sample import Sample
from swarmstudy.study.problem import StudyProblem
from swarmstudy.text.faults import StudyError
from swarmstudy.text.labels import folded
from swarmstudy.text.wording import few
from swarmstudy.trial.settings import name_of


def match(contestant: Found, problems: Sequence[StudyProblem]) -> dict[str, Sample]:
    """By problem label. Raises StudyError unless there is just one sample for each problem."""
    by_label = {problem.label: problem for problem in problems}
    index: dict[str, list[StudyProblem]] = {}
    for problem in problems:
        for key in _keys(problem):
            index.setdefault(key, []).append(problem)
    matched: dict[str, Sample] = {}
    # Exact labels are matched first, and no other sample may then claim those problems.
    exact = [
        s for s in contestant.samples if s.problem in by_label and _fits(s, by_label[s.problem])
    ]
    taken = {sample.problem for sample in exact}
    for sample in contestant.samples:
        if sample in exact:
            found = [by_label[sample.problem]]
        elif sample.problem == UNNAMED:
            found = [problem for problem in problems if _fits(sample, problem)]
        else:
            found = [p for p in _candidates(sample, index) if p.label not in taken]
        if len(found) > 1:
            labels = " or ".join(problem.label for problem in found)
            raise StudyError(
                f"'{sample.problem}' in {sample.file} may be {labels}. "
                "Name it by its label, or give its size in a column `dimensions` or by "
                "{dimensions} in a pattern"
            )
        for problem in found:
            if (first := matched.setdefault(problem.label, sample)) is not sample:
                raise StudyError(
                    f"both {problem_name(first)} in {first.file} and "
                    f"{problem_name(sample)} in {sample.file} "
                    f"may be {problem.label}. Choose with `only: {{problem: ...}}`"
                )
    if lacking := [label for label in by_label if label not in matched]:
        spare = [_described(s) for s in contestant.samples if s not in matched.values()]
        unused = f" Its results for {few(spare)} fit no problem of the study." if spare else ""
        raise StudyError(
            f"{contestant.label} has no runs on {few(lacking)}, and ranks need every algorithm on "
            f"every problem. Add their results, or take them out of `problems`{_hint(matched)}."
            + unused
        )
    return {label: matched[label] for label in by_label}


def _hint(matched: dict[str, Sample]) -> str:
    """The functions that have results in every size."""
    by_size: dict[int | None, set[int | None]] = {}
    for name in map(problem_name, matched.values()):
        by_size.setdefault(name.dimensions, set()).add(name.number)
    numbers = set.intersection(*by_size.values()) if by_size else set()
    known = sorted(filter(None, numbers))
    return f", as in `functions: {known}`" if known and len(known) == len(numbers) else ""


def _keys(problem: StudyProblem) -> set[str]:
    """The names by which a file may refer to the problem. `_fits` checks the size."""
    label = folded(problem.label)
    keys = {f"label {label}", f"label {label.removesuffix(f'_{problem.settings.dimensions}d')}"}
    function = name_of(problem.settings.function)
    keys.add(f"function {bare(function)}")
    if member := re.fullmatch(r"(\w+)\.[fg]([0-9]+)", function):
        suites = "", member[1], member[1].rstrip("0123456789")  # as in F5, CEC2019-F5 and CEC05
        keys |= {f"member {suite} {int(member[2])}" for suite in suites}
    return keys


def _candidates(sample: Sample, index: dict[str, list[StudyProblem]]) -> list[StudyProblem]:
    """By label, or else by function, or else by number in a suite."""
    name = problem_name(sample)
    keys = [f"label {folded(sample.problem)}", f"label {folded(name.stem)}"]
    keys += [f"function {bare(sample.function or name.stem)}"]
    if name.number is not None and not sample.function:
        is_of_cec_2006 = folded(name.stem).startswith("g")  # no other suite has a G1
        keys.append(f"member cec2006 {name.number}" if is_of_cec_2006 else f"member {name.key}")
        if name.suite != "cec":  # a table with CEC01 often has an F1 of another suite too
            keys.append(f"label f{name.number}")
    for key in keys:
        if found := [problem for problem in index.get(key, []) if _fits(sample, problem)]:
            return found
    return []


def _fits(sample: Sample, problem: StudyProblem) -> bool:
    function = name_of(problem.settings.function)
    suite = function.partition(".")[0]
    if sample.suites and suite in (*competition.SUITES, "cec2019") and suite not in sample.suites:
        return False
    # The user's own function may have moved to another file, but a built-in one is what it is.
    if sample.function not in (None, function) and ":" not in f"{sample.function}{function}":
        return False
    return problem_name(sample).dimensions in (None, problem.settings.dimensions)


def _described(sample: Sample) -> str:
    facts = sample.function or (sample.suites and f"laid out for {' or '.join(sample.suites)}")
    return f"{problem_name(sample)} ({facts})" if facts else str(problem_name(sample))
