"""A `.m` file that a study names, checked as far as that goes without running it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from swarmstudy.text.faults import Faults, StudyError, Where, closest
from swarmstudy.text.wording import count, listed
from swarmstudy.trial.child.matlab import advice, files, source
from swarmstudy.trial.child.matlab.function import keys_by_file
from swarmstudy.trial.settings import DataFile, Interpreter, MatlabFile, ProblemSettings


@dataclass(frozen=True)
class Surroundings:
    """What the study provides for the user's code."""

    directory: Path
    interpreter: Interpreter = "octave"
    data: tuple[DataFile, ...] = ()


def names_matlab_file(given: Any) -> bool:
    """Not `module:thing.m`, which is Python's."""
    if not isinstance(given, str) or "\0" in given:
        return False
    last_part = given.strip().replace("\\", "/").rpartition("/")[2]
    return last_part.lower().endswith(".m") and ":" not in last_part


def find_matlab_file(
    given: str, role: str, around: Surroundings, where: Where, faults: Faults
) -> MatlabFile | None:
    """`role` is "algorithm" or "function"."""
    reference = given.strip()
    path = around.directory / files.as_path(reference)
    if not path.is_file():
        guess = closest(path.name, (near.name for near in path.parent.glob("*.[mM]")))
        faults.add(
            where, f"there is no file {path}" + (f". Did you mean '{guess}'?" if guess else "")
        )
        return None
    place = path.parent.resolve() / path.name
    try:
        sources = files.sources_of(place, around.data)
    except StudyError as error:
        faults.add(where, str(error))
        return None
    file = MatlabFile(reference, str(place), around.interpreter, sources, around.data)
    header = source.header(sources[0].text)
    if role == "algorithm" and not (header and header.inputs):
        faults.add(where, advice.for_script(file))
    elif not (header and header.inputs and (header.outputs or role == "algorithm")):
        faults.add(
            where, f"{file} must begin with a function of a point, as in `function f = cost(x)`"
        )
    else:
        return file
    return None


def check_outputs(problem: ProblemSettings, where: Where, faults: Faults) -> None:
    for file, keys in keys_by_file(problem).items():
        header = source.header_of_function(file)
        if len(header.outputs) < len(keys) and "varargout" not in header.outputs:
            faults.add(
                (*where, keys[-1]),
                f"{file}, line {header.line}, has {count(len(header.outputs), 'output')}, and "
                f"needs one for each of {listed(keys)}, in that order",
            )
