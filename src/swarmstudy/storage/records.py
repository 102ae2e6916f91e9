"""Save and load Python values as JSON. Unlike a pickle, such a file cannot run arbitrary code.

Besides JSON's own types, a value may hold tuples, frozensets, dicts with any keys, paths, numeric
arrays, DataFrames and "records", which are the dataclasses and named tuples that swarmstudy
defines. A DataFrame loses its index, and a NumPy scalar becomes a Python one.
"""

import base64
import dataclasses
import importlib
import json
import os
import sys
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from swarmstudy.storage.files import write_atomically

_SCALARS = (str, int, float, bool, type(None))


def save(value: Any, path: str | os.PathLike[str]) -> None:
    """Write the value to a JSON file, atomically."""
    write_atomically(Path(path), dumps(value))


def load(path: str | os.PathLike[str]) -> Any:
    """Return the value in a file that `save` wrote."""
    return loads(Path(path).read_bytes())


def dumps(value: Any) -> bytes:
    """Return the value encoded as JSON."""
    return json.dumps(_Encoder().encode(value), separators=(",", ":")).encode()


def loads(content: bytes) -> Any:
    """Return the value that `dumps` encoded."""
    return json.loads(content, object_hook=_Decoder().decode)


class _Encoder:
    """Converts values to JSON's types. A tuple, for example, becomes {"tuple": [its items]}."""

    def __init__(self) -> None:
        # Maps the `id` of each record to its index in the order of encoding. A record that occurs
        # again is written as that index, which saves space: many trials share a problem's settings.
        self._record_indices: dict[int, int] = {}

    def encode(self, value: Any) -> Any:
        """Return the value in a form that `json.dumps` accepts. Raise TypeError if it has none."""
        if isinstance(value, np.generic):
            return value.item()
        if isinstance(value, _SCALARS):
            return value
        if isinstance(value, list):
            return self._encode_all(value)
        value_type: Any = type(value)
        if _is_record(value_type):
            return self._encode_record(value)
        if isinstance(value, tuple):
            return {"tuple": self._encode_all(value)}
        if isinstance(value, dict):
            return {"dict": [self._encode_all(value), self._encode_all(value.values())]}
        if isinstance(value, frozenset):
            return {"set": self._encode_all(sorted(value))}
        if isinstance(value, Path):
            return {"path": str(value)}
        if isinstance(value, np.ndarray) and value.dtype.kind in "fiub":  # numbers or booleans
            return {
                "array": [value.dtype.str, value.shape, base64.b64encode(value.tobytes()).decode()]
            }
        # Avoid importing pandas: there can be no DataFrame unless it has been imported already.
        if "pandas" in sys.modules and isinstance(value, sys.modules["pandas"].DataFrame):
            columns = [self._encode_column(value.iloc[:, i]) for i in range(value.shape[1])]
            return {"table": [list(value.columns), columns]}
        raise TypeError(f"a {type(value).__name__} cannot be kept in a record")

    def _encode_all(self, values: Any) -> list[Any]:
        """Return a list of the encoded items of an iterable; for a dict, those are its keys."""
        return [value if type(value) in _SCALARS else self.encode(value) for value in values]

    def _encode_record(self, value: Any) -> Any:
        """Encode a record as its module, class and fields, or as its index if it is a repeat."""
        if id(value) in self._record_indices:
            return {"again": self._record_indices[id(value)]}
        value_type: Any = type(value)
        fields = [self.encode(getattr(value, name)) for name in _field_names(value_type)]
        self._record_indices[id(value)] = len(self._record_indices)
        return {"record": [value_type.__module__, value_type.__name__, fields]}

    def _encode_column(self, column: Any) -> list[Any]:
        """Encode a DataFrame's column as its dtype and its values, with None for `pandas.NA`."""
        if isinstance(column.dtype, np.dtype) and column.dtype.kind in "fiub":
            return [str(column.dtype), self.encode(column.to_numpy())]
        missing = sys.modules["pandas"].NA
        return [str(column.dtype), self._encode_all(None if c is missing else c for c in column)]


class _Decoder:
    """Restores the values that `_Encoder` encoded, and remembers records to resolve repeats."""

    def __init__(self) -> None:
        self._records: list[Any] = []

    def decode(self, tagged: dict[str, Any]) -> Any:
        """Return the value that a JSON object {tag: content} stands for.

        `json.loads` calls this on inner objects first, so the content is already decoded.
        """
        ((tag, content),) = tagged.items()
        match tag:
            case "tuple":
                return tuple(content)
            case "dict":
                return dict(zip(*content, strict=True))
            case "set":
                return frozenset(content)
            case "path":
                return Path(content)
            case "array":
                dtype, shape, text = content
                return np.frombuffer(bytearray(base64.b64decode(text)), dtype).reshape(shape)
            case "table":
                return _decode_table(*content)
            case "again":
                return self._records[content]
            case "record":
                self._records.append(_decode_record(*content))
                return self._records[-1]
        raise ValueError(f"{tag!r} is not a kind of value")


@cache
def _is_record(value_type: Any) -> bool:
    """Return whether the class is a dataclass or named tuple that swarmstudy defines."""
    has_fields = dataclasses.is_dataclass(value_type) or hasattr(value_type, "_fields")
    return has_fields and value_type.__module__.startswith("swarmstudy.")


@cache
def _field_names(value_type: Any) -> list[str]:
    """Return the names of a record class's fields, in order."""
    return list(
        getattr(value_type, "_fields", None) or (f.name for f in dataclasses.fields(value_type))
    )


@cache
def _record_type(module: str, name: str) -> Any:
    """Import and return the named record class. Raise ValueError for any other name."""
    # Modules with "__" are refused, because importing swarmstudy.__main__ would run the program.
    is_our_module = module.startswith("swarmstudy.") and "__" not in module
    value_type = getattr(importlib.import_module(module), name, None) if is_our_module else None
    if not (isinstance(value_type, type) and _is_record(value_type)):
        raise ValueError(f"{module}.{name} is not a record of swarmstudy")
    return value_type


def _decode_record(module: str, name: str, fields: list[Any]) -> Any:
    """Return an instance of the named record class, with these field values."""
    value_type = _record_type(module, name)
    return value_type(**dict(zip(_field_names(value_type), fields, strict=True)))


def _decode_table(names: list[str], columns: list[Any]) -> Any:
    """Return a DataFrame from its column names and a (dtype, values) pair for each column."""
    import pandas as pd

    series = [pd.Series(cells, dtype=dtype) for dtype, cells in columns]
    return pd.DataFrame(dict(enumerate(series))).set_axis(names, axis=1)
