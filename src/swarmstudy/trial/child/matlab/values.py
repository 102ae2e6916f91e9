"""Encode Python values as doubles, for bridge/swarmstudy_read.m to decode in Octave or MATLAB.

Each value starts with a type tag, a row count and a column count. Its contents follow: a matrix's
elements column by column, a text's UTF-8 bytes, a cell array's encoded members, or a struct's
encoded field names and values in turn.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

# The type tags, which must match the cases in swarmstudy_read.m.
NUMBERS, LOGICALS, TEXT, CELLS, STRUCT, OBJECTIVE = range(1, 7)


class ObjectivePlaceholder:
    """A placeholder that becomes the handle of the objective function in MATLAB."""


def encode_value(value: Any) -> bytes:
    """Return the bytes of the doubles that encode the value.

    A dict becomes a struct. A tuple, or a list that does not form a matrix, becomes a cell array.
    """
    return np.concatenate([np.asarray(part, float) for part in _encoded_parts(value)]).tobytes()


def _encoded_parts(value: Any) -> Iterator[Any]:
    """Yield the sequences of numbers that together encode the value."""
    if isinstance(value, ObjectivePlaceholder):
        yield OBJECTIVE, 0, 0
    elif isinstance(value, str):
        text = list(value.encode(errors="surrogateescape"))
        yield TEXT, 1, len(text), *text
    elif isinstance(value, dict):
        yield STRUCT, 1, len(value)
        yield from (
            part for pair in value.items() for item in pair for part in _encoded_parts(item)
        )
    elif (matrix := _as_matrix(value)) is not None:
        yield LOGICALS if matrix.dtype == bool else NUMBERS, *matrix.shape
        yield matrix.ravel(order="F")
    else:
        yield CELLS, 1, len(value)
        yield from (part for member in value for part in _encoded_parts(member))


def _as_matrix(value: Any) -> Any:
    """Return the value as a 2-D numeric or boolean array, or None if it must be a cell array.

    A list of numbers is a row, and a list of such lists a matrix. None and [] are empty matrices.
    """
    if isinstance(value, tuple):  # always a cell array
        return None
    if value is None or (isinstance(value, list) and not value):
        return np.empty((0, 0))
    try:
        # NumPy would store a very large int as an object, so convert an int to float first.
        matrix = np.array(float(value) if type(value) is int else value, ndmin=2)
    except ValueError:  # the rows have different lengths
        return None
    return matrix if matrix.ndim == 2 and matrix.dtype.kind in "fiub" else None
