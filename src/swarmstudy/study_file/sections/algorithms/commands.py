"""An entry with `command`: any program, with its arguments."""

import os
import shutil
from pathlib import Path
from typing import Any

from swarmstudy.study_file.sections.data import read_data
from swarmstudy.text.faults import Faults, Where
from swarmstudy.text.wording import shown
from swarmstudy.trial.settings import Command

_ALLOWED = "a program and its arguments as a list, such as [./search, --quiet]"


def find_command(given: Any, directory: Path, where: Where, faults: Faults) -> Command | None:
    """No shell reads it, so each word reaches the program as it was typed."""
    words = given if isinstance(given, list) else [given]
    if not words or not all(isinstance(word, str) and "\0" not in word for word in words):
        faults.refuse(where, given, _ALLOWED)
        return None
    words = [os.path.expanduser(words[0]), *map(str, words[1:])]  # noqa: PTH111 (Path's may raise)
    if fault := _fault_of_program(words[0], directory):
        faults.add(where, fault)
        return None
    local = words if "/" in words[0] else words[1:]  # a program on the PATH is not watched
    named = [word for word in local if os.path.isfile(directory / word)]  # noqa: PTH113
    return Command(tuple(words), str(directory), read_data(named, directory, where, faults))


def _fault_of_program(program: str, directory: Path) -> str | None:
    beside = directory / program
    if shutil.which(beside if "/" in program else program):
        return None
    if not os.path.isfile(beside):  # noqa: PTH113 (Path's may raise)
        if " " in program:
            return f"found {shown(program)}; allowed: {_ALLOWED}"
        if "/" in program:
            return f"there is no program {beside}. If it is compiled, build it first"
        return f"there is no program {shown(program)} on the PATH"
    if "/" not in program and os.access(beside, os.X_OK):
        return f"there is no program {shown(program)} on the PATH. Did you mean './{program}'?"
    return (
        f"{beside} may not be run. Allow that with `chmod +x`, or put its interpreter first, "
        "as in [python3, search.py]"
    )
