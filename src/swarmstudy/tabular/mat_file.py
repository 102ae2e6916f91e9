"""The plain numeric matrices in a MATLAB file, each as the cells of a sheet."""

import math
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

from swarmstudy.tabular.file import Cells, FileRow, TableFile
from swarmstudy.text import limits

_NUMERIC = {"double", "single", *(f"{u}int{bits}" for u in ("", "u") for bits in (8, 16, 32, 64))}
_SAVE_AGAIN = "load it, and save it again with the option -v7"


class Variable(NamedTuple):
    name: str
    shape: tuple[int, ...]
    kind: str  # MATLAB's class

    @property
    def is_matrix(self) -> bool:
        return self.kind in _NUMERIC and len(self.shape) == 2 and 0 not in self.shape

    def __str__(self) -> str:
        size = "×".join(map(str, self.shape))
        return f"{self.name} ({size}{'' if self.kind in _NUMERIC else f' {self.kind}'})"


def is_mat_file(file: TableFile) -> bool:
    """By its content, since `save -ascii` writes plain text under the same ending."""
    with file.path.open("rb") as opened:
        start = opened.read(19)
    if start.startswith(b"MATLAB 7.3"):
        raise file.error(f"the file is in MATLAB's format 7.3; {_SAVE_AGAIN}")
    if start == b"# Created by Octave":
        raise file.error(f"the file is in Octave's own format; {_SAVE_AGAIN}")
    return start == b"MATLAB 5.0 MAT-file"


def variables_in(file: TableFile) -> list[Variable]:
    from scipy.io import whosmat  # slow to import, and few studies need it

    if file.path.stat().st_size > limits.RESULTS_BYTES:
        raise file.error(f"the file is over the limit of {limits.RESULTS_BYTES:,} bytes")
    found = [Variable(*each) for each in _by_scipy(file, whosmat)]
    return [variable for variable in found if not variable.name.startswith("__")]


def read_matrix(file: TableFile, variable: Variable) -> Cells:
    from scipy.io import loadmat

    if math.prod(variable.shape) > limits.CELLS:
        raise file.error(f"{variable} is over the limit of {limits.CELLS:,} cells")
    matrix = _by_scipy(file, loadmat, variable_names=[variable.name])[variable.name]
    if getattr(matrix, "dtype", None) is None or matrix.dtype.kind not in "fiu":
        raise file.error(f"{variable} has numbers that are not real")
    rows = ([str(number).removesuffix(".0") for number in row] for row in matrix)
    return Cells([FileRow(line, cells) for line, cells in enumerate(rows, 1)], "\t")


def _by_scipy(file: TableFile, read: Callable[..., Any], **options: Any) -> Any:
    try:
        with file.path.open("rb") as opened, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return read(opened, **options)
    except Exception as error:  # SciPy passes on whatever its parser raises
        raise file.error(
            f"the MATLAB file is damaged, or holds objects such as tables ({error}). Save the "
            "results alone, as a plain matrix"
        ) from None
