"""The built-in functions: compiled families, and adapters for outside suites."""

from importlib.util import find_spec

from swarmstudy.functions import line_follower, multimodal, suites, unimodal
from swarmstudy.functions.definition import Function

_COMPILED = {
    value.name: value
    for family in (unimodal, multimodal, line_follower)
    for value in vars(family).values()
    if isinstance(value, Function)
}
_ALL = _COMPILED | {f.name: f for members in suites.MEMBERS.values() for f in members}

SUITES = {suite: tuple(f.name for f in members) for suite, members in suites.MEMBERS.items()}


def names() -> list[str]:
    """Of the compiled functions; the suites' are in SUITES."""
    return list(_COMPILED)


def lookup(name: str) -> Function:
    return _ALL[name]


def missing_extra(function: Function) -> str | None:
    """What to install, if the function needs a package that is absent."""
    if function.extra is None:
        return None
    module, distribution = suites.PACKAGES[function.extra]
    if find_spec(module):
        return None
    return (
        f"{function.name} needs the optional extra '{function.extra}'; "
        f"install it with: pip install {distribution}"
    )
