"""The file names and checkpoints of the CEC optimisation competitions, for importing their results.

A file such as jSO_5_10.txt has one algorithm's runs on function 5 in 10 dimensions (its "size"),
and is read into a sample. Each row has the errors at a checkpoint (an evaluation count), and the
number of rows identifies the competition. 2014 and 2017 have 14 rows. 2020 and 2021 have 16, and
2022 adds a row with the evaluations used. 2024 has 1,000, perhaps with one more: a first row for
the initial population, or a last row with the evaluations used.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from swarmstudy.functions.cec import competition
from swarmstudy.importing.patterns import NameParts
from swarmstudy.importing.problem_names import problem_name
from swarmstudy.importing.sample import Sample
from swarmstudy.importing.source import ResultsSource
from swarmstudy.text.faults import StudyError

SIZES = (2, 10, 20, 30, 50, 100)  # the dimensions used in CEC 2014, 2017 and 2022
MAX_FUNCTION_NUMBER = 30  # no suite has more functions

_FUNCTION, _SIZE = "(?P<function>[0-9]{1,6})", "(?P<dimensions>0*[1-9][0-9]{0,5})"
_OFFICIAL_NAME = re.compile(f"(?P<algorithm>.+)_{_FUNCTION}_{_SIZE}")
_NAME_PATTERNS = (
    _OFFICIAL_NAME,
    re.compile(f"(?P<algorithm>.+)_F#?{_FUNCTION}_D#?{_SIZE}", re.IGNORECASE),
    re.compile(f"(?P<algorithm>.+)_F{_FUNCTION}_Min_EV", re.IGNORECASE),
)
_ONLY_SIZE_OF_2024 = "30"  # names such as jSO_F5_Min_EV do not give it
# CEC 2021 runs each function in eight settings: with or without bias, shift and rotation.
_SETTING = re.compile(r"_(\([01]{3}\))")


def parse_file_name(stem: str) -> NameParts | None:
    """Return the "algorithm", "function" and "dimensions" in a CEC file's name, or else None.

    `stem` is the name without its extension, such as jSO_5_10 or L-SRTDE_F5_D30.
    """
    found = next(filter(None, (pattern.fullmatch(stem) for pattern in _NAME_PATTERNS)), None)
    return {"dimensions": _ONLY_SIZE_OF_2024, **found.groupdict()} if found else None


def has_official_name(file: Path) -> bool:
    """Return whether the file is named in the official way, like jSO_5_10, and is not .mat."""
    return file.suffix.lower() != ".mat" and bool(_OFFICIAL_NAME.fullmatch(file.stem))


def with_order_corrected(names: Sequence[NameParts]) -> list[NameParts]:
    """Return the parsed names, with function and size swapped where an entrant put the size first.

    All of an algorithm's file names are swapped if one has a function number over 30, and all are
    valid the other way round.
    """
    algorithms_to_swap = {
        parts["algorithm"] for parts in names if int(parts["function"]) > MAX_FUNCTION_NUMBER
    }
    algorithms_to_swap -= {
        parts["algorithm"]
        for parts in names
        if int(parts["function"]) not in SIZES or int(parts["dimensions"]) > MAX_FUNCTION_NUMBER
    }
    return [
        parts | {"function": parts["dimensions"], "dimensions": parts["function"]}
        if parts["algorithm"] in algorithms_to_swap
        else parts
        for parts in names
    ]


def with_2021_setting(source: ResultsSource) -> ResultsSource | None:
    """Return the source with a CEC 2021 setting moved from the algorithm's name to the problem's.

    A setting is written like "(101)". Return None if the file's name has none.
    """
    if not (found := _SETTING.search(source.path.stem)):
        return None
    problem = f"F{int(source.problem)}" if source.problem.isdecimal() else source.problem
    algorithm = source.algorithm.replace(found[0], "")
    return replace(source, algorithm=algorithm, problem=f"{problem} {found[1]}")


@dataclass(frozen=True)
class CompetitionRules:
    """The format of the result files of one or more competitions."""

    suites: tuple[str, ...]
    rows: int  # the number of rows of errors in a file

    def checkpoints(self, source: ResultsSource) -> tuple[int, ...]:
        """Return the evaluation count of each row of this file, or () if the budget is ambiguous.

        The budget is the one in the study file, or else the official one. Raise StudyError if the
        user must give the size or the budget.
        """
        size, budget = source.dimensions, source.stated_budget(source.dimensions)
        if not size and (self.suites[0] in competition.LISTED_BUDGETS or not budget):
            raise source.error(
                "CEC's checkpoints depend on the number of dimensions; put {dimensions} in the "
                "pattern"
            )
        counts = self.checkpoints_for(size or 0, budget)
        if not counts and self is RULES_2022:
            raise source.error(f"CEC 2022 has no budget for {size} dimensions; state the `budget`")
        return counts

    def checkpoints_for(self, size: int, budget: int | None = None) -> tuple[int, ...]:
        """Return the evaluation count of each row, for `budget` or else for the official budget.

        Return () if no budget is given and the official one is unknown or ambiguous.
        """
        if not (budget or self is RULES_2020_OR_2021):
            budget = competition.official_budget(self.suites[0], size)
        if not budget:
            return ()
        if self is RULES_2024:
            return tuple(max(budget * row // self.rows, 1) for row in range(1, self.rows + 1))
        return tuple(competition.checkpoints(self.suites[0], budget, size))


RULES_2017 = CompetitionRules(("cec2014", "cec2017"), 14)
RULES_2020 = CompetitionRules(("cec2020",), 16)
RULES_2021 = CompetitionRules(("cec2021",), 16)
RULES_2022 = CompetitionRules(("cec2022",), 16)
RULES_2024 = CompetitionRules(("cec2017", "cec2024"), 1000)  # CEC 2024 uses the functions of 2017
# Files of 2020 and 2021 look alike in 10-D and 20-D, as do those of 2022 without the last row.
RULES_2020_OR_2021 = CompetitionRules(("cec2020", "cec2021", "cec2022"), 16)
SIZES_ONLY_OF_2020 = (5, 15)
RULES_BY_ROWS = {
    14: RULES_2017,
    16: RULES_2020_OR_2021,
    17: RULES_2022,
    1000: RULES_2024,
    1001: RULES_2024,
}


def with_checkpoints(sample: Sample, checkpoints: tuple[int, ...]) -> Sample:
    """Return the sample with these checkpoints, and the budget and evaluations that they imply."""
    if not checkpoints:
        return sample
    # A solved run may have stopped early, so its number of evaluations is unknown.
    spent = np.where(sample.results == 0, np.nan, checkpoints[-1]) if sample.target else None
    budget = sample.budget or checkpoints[-1]
    return replace(sample, checkpoints=checkpoints, budget=budget, evaluations=spent)


def resolve_competitions(samples: list[Sample], entry_source: ResultsSource) -> list[Sample]:
    """Return the samples, with each one's competition and function settled where possible.

    An algorithm's other files can show whether it numbers CEC 2024's functions up to 29 or up to
    30, and whether its files with 16 rows are from 2020. For whatever stays unclear, a message for
    the user is added to `entry_source`, which stands for all files of one entry in the study file.
    """
    by_algorithm: dict[str, list[Sample]] = defaultdict(list)
    for sample in samples:
        by_algorithm[sample.algorithm].append(sample)
    algorithms_of_2020 = {s.algorithm for s in samples if s.suites == RULES_2020.suites}
    numbered_to_29 = {name for name, group in by_algorithm.items() if _is_numbered_to_29(group)}
    numbered_to_30 = {s.algorithm for s in samples if problem_name(s).number == MAX_FUNCTION_NUMBER}

    def complete(sample: Sample) -> Sample:
        """Return one sample with its function or competition resolved."""
        name = problem_name(sample)
        if (
            sample.suites == RULES_2024.suites
            and sample.algorithm in numbered_to_29
            and name.number
        ):
            entry_source.add_remark("numbered from 1 to 29, so F2 is CEC 2017's F3, and so on")
            return replace(sample, function=f"cec2017.f{name.number + (name.number > 1)}")
        if (
            sample.suites == RULES_2024.suites
            and sample.algorithm not in numbered_to_30
            and name.number != 1
        ):
            # The copy names this file in the message, and shares the original's cautions.
            replace(entry_source, name=sample.file).add_caution(
                "the numbers may be CEC 2017's, or CEC 2024's, whose F2 is 2017's F3, and so on; "
                "to settle it, import the folder that has the files of all the functions"
            )
        if sample.suites != RULES_2020_OR_2021.suites:
            return sample
        if sample.algorithm in algorithms_of_2020:
            counts = sample.checkpoints or RULES_2020.checkpoints_for(name.dimensions or 0)
            sample = with_checkpoints(replace(sample, suites=RULES_2020.suites), counts)
        if not sample.checkpoints:
            entry_source.add_remark(
                "CEC 2020 and 2021 share this layout but have different budgets, so the curves "
                "are drawn only if `budget` is stated"
            )
        return sample

    return list(map(complete, samples))


def _is_numbered_to_29(samples: list[Sample]) -> bool:
    """Return whether one algorithm's CEC 2024 files number the functions from 1 to 29.

    CEC 2024 uses the 30 functions of 2017 without the withdrawn F2, and renumbers them from 1 to
    29. Some entrants keep the old numbers.
    """
    numbers = {problem_name(s).number for s in samples if s.suites == RULES_2024.suites}
    return {2, MAX_FUNCTION_NUMBER - 1} <= numbers and MAX_FUNCTION_NUMBER not in numbers


def check_order_in_names(samples: list[Sample]) -> None:
    """Raise StudyError if an algorithm's file names seem to have the size before the function.

    They do if every supposed function number is in SIZES, and some supposed size is not.
    """
    candidates = [s for s in samples if s.suites in (RULES_2017.suites, RULES_2022.suites)]
    correctly_ordered = {
        s.algorithm for s in candidates if not (s.problem.isdecimal() and int(s.problem) in SIZES)
    }
    for sample in candidates:
        if sample.algorithm not in correctly_ordered and sample.dimensions not in (*SIZES, None):
            raise StudyError(
                f"the names say function {sample.problem} in {sample.dimensions} dimensions, a "
                "size that CEC does not have. If the size comes first, write "
                '"..._{dimensions}_{function}.txt"; if not, state the `budget`'
            )
