"""The names that the CEC competitions ask their entrants to give their files."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from swarmstudy.importing.patterns import Parts
from swarmstudy.importing.source import Source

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
    """For a file of CEC 2021, whose setting is a part of its problem. None for any other."""
    if not (found := _SETTING.search(source.path.stem)):
        return None
    problem = f"F{int(source.problem)}" if source.problem.isdecimal() else source.problem
    algorithm = source.algorithm.replace(found[0], "")
    return replace(source, algorithm=algorithm, problem=f"{problem} {found[1]}")
