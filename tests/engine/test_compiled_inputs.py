"""The name of a user's compiled code in the cache changes with all that goes into the code."""

from textwrap import dedent

import pytest

from swarmstudy.trial.jit.compiled_inputs import compilation_key

HEAD = """
import collections, enum, math, types
import numba, numpy as np
from numba.experimental import jitclass
from numba.typed import List
from numpy import sqrt
"""
PART = """
@jitclass([("size", numba.{field})])
class Part:
    def __init__(self):
        self.size = 1
    def price(self):
        return {method}
    @property
    def mass(self):
        return {getter}
    @staticmethod
    def count():
        return {static}
"""
BOX = """
@jitclass([("part", Part.class_type.instance_type)])
class Box:
    def __init__(self): pass
"""


def part(**changed):
    return PART.format(**{"field": "float64", "method": 1, "getter": 1, "static": 1} | changed)


def digest(definitions, used):
    names = {"__name__": "model"}
    exec(f"{HEAD}{dedent(definitions)}\n@numba.njit\ndef f(): return {used}", names)
    return compilation_key(names["f"], [])


@pytest.mark.parametrize(
    ("definitions", "used"),
    [
        ("A, B, C = 1, VALUE, 2", "A + 10 * B + 100 * C"),
        ("A = np.eye(2000); A[900, 901] = VALUE", "sqrt(A), math.pi, List(), numba.float64(1)"),
        ("class Price(enum.IntEnum): STEEL = VALUE", "Price.STEEL.value"),
        ("class Price(enum.Enum): STEEL = VALUE; WOOD = 5\nP = Price.WOOD", "P.STEEL.value"),
        ("P = collections.namedtuple('P', 'a b', defaults=[VALUE])", "P(1).b"),
        ("P = collections.namedtuple('P', ['a b', 'b a'][VALUE - 1])(1, 2)", "P.a"),
        ("A = VALUE\n@numba.njit\ndef g(n): return g(n - 1) if n else A", "g(3)"),
        ("g = (lambda a: numba.njit(lambda: a))(VALUE)", "g()"),
        (part(method="VALUE"), "Part().price()"),
        ("A = VALUE" + part(getter="A"), "Part().mass"),
        (part(static="VALUE"), "Part.count()"),
        (part(field="__dict__[['int8', 'float64'][VALUE - 1]]"), "Part().size"),
    ],
)
def test_it_follows(definitions, used):
    one, again, two = (digest(definitions.replace("VALUE", n), used) for n in "112")
    assert one and two
    assert one == again != two


@pytest.mark.parametrize(
    ("definitions", "used"),
    [
        ("g = numba.vectorize(lambda x: x)", "g(1)"),
        ("g = numba.extending.register_jitable(lambda: 1)", "g()"),
        ("import scipy.constants as constants", "constants.g"),
        (
            part() + BOX,
            "Box()",
        ),
    ],
)
def test_what_cannot_be_followed_is_not_cached(definitions, used):
    assert digest(definitions, used) is None
