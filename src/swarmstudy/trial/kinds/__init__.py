"""The kinds of algorithm: built in, from a library, the user's Python or MATLAB, or a program.

Each kind is a subclass of `interface.Kind`. To learn what an algorithm can do or needs, call
`kind_of(code)` rather than test the type of its code.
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
    """Return the `Kind` that wraps an algorithm's code, such as a built-in's name or a file.

    Code whose type is not in `_KINDS` is taken to be a Python callable.
    """
    return _KINDS.get(type(code), OwnCallable)(code)
