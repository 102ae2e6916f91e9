"""The kinds of algorithm that are run here, one file each. `interface` says what a kind must do.

To learn what an algorithm can do or needs, ask `kind_of(code)` rather than test the code's type.
"""

from collections.abc import Callable
from typing import Any

from swarmstudy.trial.kinds.built_in import BuiltIn
from swarmstudy.trial.kinds.from_library import FromLibrary
from swarmstudy.trial.kinds.interface import Kind
from swarmstudy.trial.kinds.matlab import InMatlab
from swarmstudy.trial.kinds.own_python import OwnCallable, OwnFile
from swarmstudy.trial.kinds.program import Program
from swarmstudy.trial.settings import Code, Command, MatlabFile, Plugin, Rival

_KINDS: dict[type, Callable[[Any], Kind]] = {
    str: BuiltIn,
    Rival: FromLibrary,
    Plugin: OwnFile,
    MatlabFile: InMatlab,
    Command: Program,
}


def kind_of(code: Code) -> Kind:
    return _KINDS.get(type(code), OwnCallable)(code)
