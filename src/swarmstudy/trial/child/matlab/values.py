"""Encode a Python value for bridge/swarmstudy_read.m.

Each value is a tag, its rows, its columns, and then its numbers or its members.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

NUMBERS, TRUTHS, TEXT, CELLS, STRUCT, OBJECTIVE = range(1, 7)


class Objective:
    """Becomes the handle of the function."""


def encoded(value: Any) -> bytes:
    return np.concatenate([np.asarray(part, float) for part in _parts(value)]).tobytes()


def _parts(value: Any) -> Iterator[Any]:
    if isinstance(value, Objective):
        yield OBJECTIVE, 0, 0
    elif isinstance(value, str):
        text = list(value.encode(errors="surrogateescape"))
        yield TEXT, 1, len(text), *text
    elif isinstance(value, dict):
        yield STRUCT, 1, len(value)
        yield from (part for pair in value.items() for each in pair for part in _parts(each))
    elif (matrix := _as_matrix(value)) is not None:
        yield TRUTHS if matrix.dtype == bool else NUMBERS, *matrix.shape
        yield matrix.ravel(order="F")
    else:
        yield CELLS, 1, len(value)
        yield from (part for member in value for part in _parts(member))


def _as_matrix(value: Any) -> Any:
    """A list of numbers is a row, and a list of such lists a matrix. None for anything else."""
    if isinstance(value, tuple):  # always a cell array
        return None
    if value is None or (isinstance(value, list) and not value):
        return np.empty((0, 0))
    try:
        matrix = np.array(float(value) if type(value) is int else value, ndmin=2)
    except ValueError:  # rows of unlike lengths
        return None
    return matrix if matrix.ndim == 2 and matrix.dtype.kind in "fiub" else None
