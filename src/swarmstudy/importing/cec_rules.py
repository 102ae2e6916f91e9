"""Each CEC competition's file names and checkpoints, and what all of an entrant's files tell.

A file's number of rows tells its competition. 2014 and 2017 have 14 rows of errors. 2020 and 2021
have 16, and 2022 those and a row with the evaluations used. 2024 has 1,000, perhaps with the first
population before them or the evaluations after.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from swarmstudy.functions.cec import competition
from swarmstudy.importing.patterns import Parts
from swarmstudy.importing.problem_names import problem_name
from swarmstudy.importing.sample import Sample
from swarmstudy.importing.source import Source
from swarmstudy.text.faults import StudyError

SIZES = (2, 10, 20, 30, 50, 100)  # of CEC 2014, 2017 and 2022
MOST_FUNCTIONS = 30

_FUNCTION, _SIZE = "(?P<function>[0-9]{1,6})", "(?P<dimensions>0*[1-9][0-9]{0,5})"
_USUAL_NAME = re.compile(f"(?P<algorithm>.+)_{_FUNCTION}_{_SIZE}")
_NAMES = (
    _USUAL_NAME,
    re.compile(f"(?P<algorithm>.+)_F#?{_FUNCTION}_D#?{_SIZE}", re.IGNORECASE),
    re.compile(f"(?P<algorithm>.+)_F{_FUNCTION}_Min_EV", re.IGNORECASE),
)
_ONLY_SIZE_OF_2024 = "30"
# CEC 2021 runs each function in eight settings: with or without bias, shift and rotation.
_SETTING = re.compile(r"_(\([01]{3}\))")


def parts_of(stem: str) -> Parts | None:
    """What a name such as jSO_5_10 or L-SRTDE_F5_D30 says, or None if it is no such name."""
    found = next(filter(None, (name.fullmatch(stem) for name in _NAMES)), None)
    return {"dimensions": _ONLY_SIZE_OF_2024, **found.groupdict()} if found else None


def is_the_usual(file: Path) -> bool:
    return file.suffix.lower() != ".mat" and bool(_USUAL_NAME.fullmatch(file.stem))


def in_right_order(names: Sequence[Parts]) -> list[Parts]:
    """Some entrants put the size first. That is certain if there would be a function 50 or 100."""
    swapped = {each["algorithm"] for each in names if int(each["function"]) > MOST_FUNCTIONS}
    swapped -= {
        each["algorithm"]
        for each in names
        if int(each["function"]) not in SIZES or int(each["dimensions"]) > MOST_FUNCTIONS
    }
    return [
        each | {"function": each["dimensions"], "dimensions": each["function"]}
        if each["algorithm"] in swapped
        else each
        for each in names
    ]


def with_setting(source: Source) -> Source | None:
    """Move the setting in a CEC 2021 file's name to its problem, or return None for other files."""
    if not (found := _SETTING.search(source.path.stem)):
        return None
    problem = f"F{int(source.problem)}" if source.problem.isdecimal() else source.problem
    algorithm = source.algorithm.replace(found[0], "")
    return replace(source, algorithm=algorithm, problem=f"{problem} {found[1]}")


@dataclass(frozen=True)
class Rules:
    suites: tuple[str, ...]
    rows: int  # of errors

    def checkpoints(self, source: Source) -> tuple[int, ...]:
        """For the budget that the study states, or else the official one. Empty if unsure."""
        size, budget = source.dimensions, source.budget(source.dimensions)
        if not size and (self.suites[0] in competition.LISTED_BUDGETS or not budget):
            raise source.error(
                "CEC's checkpoints depend on the number of dimensions; put {dimensions} in the "
                "pattern"
            )
        counts = self.counts(size or 0, budget)
        if not counts and self is OF_2022:
            raise source.error(f"CEC 2022 has no budget for {size} dimensions; state the `budget`")
        return counts

    def counts(self, size: int, budget: int | None = None) -> tuple[int, ...]:
        if not (budget or self is OF_2020_OR_2021):
            budget = competition.official_budget(self.suites[0], size)
        if not budget:
            return ()
        if self is OF_2024:
            return tuple(max(budget * row // self.rows, 1) for row in range(1, self.rows + 1))
        return tuple(competition.checkpoints(self.suites[0], budget, size))


OF_2017 = Rules(("cec2014", "cec2017"), 14)
OF_2020 = Rules(("cec2020",), 16)
OF_2021 = Rules(("cec2021",), 16)
OF_2022 = Rules(("cec2022",), 16)
OF_2024 = Rules(("cec2017", "cec2024"), 1000)  # on the functions of 2017
# Their files look alike in 10-D and 20-D, as do those of 2022 without the last row.
OF_2020_OR_2021 = Rules(("cec2020", "cec2021", "cec2022"), 16)
SIZES_ONLY_OF_2020 = (5, 15)
RULES_BY_ROWS = {14: OF_2017, 16: OF_2020_OR_2021, 17: OF_2022, 1000: OF_2024, 1001: OF_2024}


def at_checkpoints(sample: Sample, checkpoints: tuple[int, ...]) -> Sample:
    if not checkpoints:
        return sample
    # A solved run may have stopped at any time before.
    spent = np.where(sample.results == 0, np.nan, checkpoints[-1]) if sample.target else None
    budget = sample.budget or checkpoints[-1]
    return replace(sample, checkpoints=checkpoints, budget=budget, evaluations=spent)


def completed(samples: list[Sample], entry: Source) -> list[Sample]:
    """With what each algorithm's other files tell of a sample."""
    by_algorithm: dict[str, list[Sample]] = defaultdict(list)
    for sample in samples:
        by_algorithm[sample.algorithm].append(sample)
    of_2020 = {s.algorithm for s in samples if s.suites == OF_2020.suites}
    to_29 = {name for name, own in by_algorithm.items() if _counts_to_29(own)}
    to_30 = {s.algorithm for s in samples if problem_name(s).number == MOST_FUNCTIONS}

    def complete(sample: Sample) -> Sample:
        name = problem_name(sample)
        if sample.suites == OF_2024.suites and sample.algorithm in to_29 and name.number:
            entry.remark("numbered from 1 to 29, so F2 is CEC 2017's F3, and so on")
            return replace(sample, function=f"cec2017.f{name.number + (name.number > 1)}")
        if sample.suites == OF_2024.suites and sample.algorithm not in to_30 and name.number != 1:
            replace(entry, name=sample.file).doubt(
                "the numbers may be CEC 2017's, or CEC 2024's, whose F2 is 2017's F3, and so on; "
                "name the folder with all the functions to settle it"
            )
        if sample.suites != OF_2020_OR_2021.suites:
            return sample
        if sample.algorithm in of_2020:
            counts = sample.checkpoints or OF_2020.counts(name.dimensions or 0)
            sample = at_checkpoints(replace(sample, suites=OF_2020.suites), counts)
        if not sample.checkpoints:
            entry.remark(
                "CEC 2020 and 2021 have this layout and other budgets, so the curves are drawn "
                "only if `budget` is stated"
            )
        return sample

    return list(map(complete, samples))


def _counts_to_29(samples: list[Sample]) -> bool:
    """CEC 2024 leaves out the withdrawn F2 and closes the gap, though not all entrants do."""
    numbers = {problem_name(s).number for s in samples if s.suites == OF_2024.suites}
    return {2, MOST_FUNCTIONS - 1} <= numbers and MOST_FUNCTIONS not in numbers


def check_order_in_names(samples: list[Sample]) -> None:
    """Some entrants put the size before the function."""
    older = [s for s in samples if s.suites in (OF_2017.suites, OF_2022.suites)]
    sound = {s.algorithm for s in older if not (s.problem.isdecimal() and int(s.problem) in SIZES)}
    for sample in older:
        if sample.algorithm not in sound and sample.dimensions not in (*SIZES, None):
            raise StudyError(
                f"the names say function {sample.problem} in {sample.dimensions} dimensions, a "
                "size that CEC does not have. If the size comes first, write "
                '"..._{dimensions}_{function}.txt"; if not, state the `budget`'
            )
