"""Keep Python values in a file, as JSON. Unlike a pickle, such a file can run no code.

It holds what JSON does, and tuples, frozensets, dicts with any keys, paths, arrays of numbers,
DataFrames, and this package's dataclasses and named tuples.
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
    write_atomically(Path(path), dumps(value))


def load(path: str | os.PathLike[str]) -> Any:
    return loads(Path(path).read_bytes())


def dumps(value: Any) -> bytes:
    return json.dumps(_Writer().encode(value), separators=(",", ":")).encode()


def loads(content: bytes) -> Any:
    return json.loads(content, object_hook=_Reader().decode)


class _Writer:
    """Every JSON object that it writes has one key, which says what the value stands for."""

    def __init__(self) -> None:
        # A record that occurs again is written as its number. Many trials share one problem.
        self._numbers: dict[int, int] = {}

    def encode(self, value: Any) -> Any:
        if isinstance(value, np.generic):
            return value.item()
        if isinstance(value, _SCALARS):
            return value
        if isinstance(value, list):
            return self._each(value)
        kind: Any = type(value)
        if _is_record(kind):
            return self._record(value)
        if isinstance(value, tuple):
            return {"tuple": self._each(value)}
        if isinstance(value, dict):
            return {"dict": [self._each(value), self._each(value.values())]}
        if isinstance(value, frozenset):
            return {"set": self._each(sorted(value))}
        if isinstance(value, Path):
            return {"path": str(value)}
        if isinstance(value, np.ndarray) and value.dtype.kind in "fiub":
            return {
                "array": [value.dtype.str, value.shape, base64.b64encode(value.tobytes()).decode()]
            }
        if "pandas" in sys.modules and isinstance(value, sys.modules["pandas"].DataFrame):
            columns = [self._column(value.iloc[:, i]) for i in range(value.shape[1])]
            return {"table": [list(value.columns), columns]}
        raise TypeError(f"a {type(value).__name__} cannot be kept in a record")

    def _each(self, values: Any) -> list[Any]:
        return [value if type(value) in _SCALARS else self.encode(value) for value in values]

    def _record(self, value: Any) -> Any:
        if id(value) in self._numbers:
            return {"again": self._numbers[id(value)]}
        kind: Any = type(value)
        fields = [self.encode(getattr(value, name)) for name in _field_names(kind)]
        self._numbers[id(value)] = len(self._numbers)
        return {"record": [kind.__module__, kind.__name__, fields]}

    def _column(self, column: Any) -> list[Any]:
        if isinstance(column.dtype, np.dtype) and column.dtype.kind in "fiub":
            return [str(column.dtype), self.encode(column.to_numpy())]
        missing = sys.modules["pandas"].NA
        return [str(column.dtype), self._each(None if c is missing else c for c in column)]


class _Reader:
    def __init__(self) -> None:
        self._records: list[Any] = []

    def decode(self, tagged: dict[str, Any]) -> Any:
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
                kind, shape, text = content
                return np.frombuffer(bytearray(base64.b64decode(text)), kind).reshape(shape)
            case "table":
                return _table(*content)
            case "again":
                return self._records[content]
            case "record":
                self._records.append(_record(*content))
                return self._records[-1]
        raise ValueError(f"{tag!r} is not a kind of value")


@cache
def _is_record(kind: Any) -> bool:
    declared = dataclasses.is_dataclass(kind) or hasattr(kind, "_fields")
    return declared and kind.__module__.startswith("swarmstudy.")


@cache
def _field_names(kind: Any) -> list[str]:
    return list(getattr(kind, "_fields", None) or (f.name for f in dataclasses.fields(kind)))


@cache
def _record_type(module: str, name: str) -> Any:
    # Importing swarmstudy.__main__ would run it.
    ours = module.startswith("swarmstudy.") and "__" not in module
    kind = getattr(importlib.import_module(module), name, None) if ours else None
    if not (isinstance(kind, type) and _is_record(kind)):
        raise ValueError(f"{module}.{name} is not a record of swarmstudy")
    return kind


def _record(module: str, name: str, fields: list[Any]) -> Any:
    kind = _record_type(module, name)
    return kind(**dict(zip(_field_names(kind), fields, strict=True)))


def _table(names: list[str], columns: list[Any]) -> Any:
    import pandas as pd

    series = [pd.Series(cells, dtype=kind) for kind, cells in columns]
    return pd.DataFrame(dict(enumerate(series))).set_axis(names, axis=1)
