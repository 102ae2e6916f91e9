"""Read numeric matrices from MATLAB (.mat) and NumPy (.npy) files, as cells of text."""

import math
import warnings
from collections.abc import Callable
from tokenize import TokenError
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from swarmstudy.tabular.file import Cells, FileRow, TableFile
from swarmstudy.text import limits
from swarmstudy.text.faults import StudyError

_NUMERIC_CLASSES = {
    "double",
    "single",
    *(f"{u}int{bits}" for u in ("", "u") for bits in (8, 16, 32, 64)),
}


class MatlabVariable(NamedTuple):
    """The description of one variable in a MATLAB file, without its data."""

    name: str
    shape: tuple[int, ...]
    kind: str  # MATLAB's class, such as "double" or "struct"

    @property
    def is_matrix(self) -> bool:
        """Return whether the variable is numeric, two-dimensional and not empty."""
        return self.kind in _NUMERIC_CLASSES and len(self.shape) == 2 and 0 not in self.shape

    def __str__(self) -> str:
        size = "×".join(map(str, self.shape))
        return f"{self.name} ({size}{'' if self.kind in _NUMERIC_CLASSES else f' {self.kind}'})"


def list_matlab_variables(file: TableFile) -> list[MatlabVariable]:
    """Return the variables in a MATLAB file, apart from SciPy's internal ones."""
    from scipy.io import whosmat  # slow to import, and few studies need it

    variables = [MatlabVariable(*fields) for fields in _read_with_scipy(file, whosmat)]
    return [variable for variable in variables if not variable.name.startswith("__")]


def read_matrix(file: TableFile, variable: MatlabVariable) -> Cells:
    """Return the cells of one matrix in a MATLAB file.

    Raise `StudyError` if the file is damaged, or if the matrix is too large or not real.
    """
    from scipy.io import loadmat

    if math.prod(variable.shape) > limits.CELLS:
        raise file.error(f"{variable} is over the limit of {limits.CELLS:,} cells")
    matrix = _read_with_scipy(file, loadmat, variable_names=[variable.name])[variable.name]
    if getattr(matrix, "dtype", None) is None or matrix.dtype.kind not in "fiu":  # float, int, uint
        raise file.error(f"{variable} has numbers that are not real")
    return _as_cells(matrix)


def read_npy(file: TableFile) -> Cells:
    """Return the cells of the array in a .npy file, with a vector as one column.

    Axes of length 1 are dropped first. Raise `StudyError` if the file is damaged, or if the array
    is too large or not a real vector or matrix. Pickled objects are never loaded.
    """
    with file.path.open("rb") as opened:
        try:
            is_first_version = np.lib.format.read_magic(opened) == (1, 0)
            read_header = np.lib.format.read_array_header_2_0
            if is_first_version:
                read_header = np.lib.format.read_array_header_1_0
            shape, _, dtype = read_header(opened)
            _check_array(file, shape, dtype)
            opened.seek(0)
            array = np.load(opened, allow_pickle=False).squeeze()
        except StudyError:
            raise
        except (ValueError, EOFError, TokenError) as error:
            raise file.error(f"the NumPy file is damaged ({error})") from None
    return _as_cells(array if array.ndim == 2 else array.reshape(-1, 1))


def _check_array(file: TableFile, shape: tuple[int, ...], dtype: np.dtype[Any]) -> None:
    """Raise `StudyError` unless the array is a real vector or matrix within the size limit."""
    advice = "save the final results alone, as a vector or matrix of numbers"
    if dtype.hasobject:
        raise file.error(f"the array has Python objects, whose loading could run code; {advice}")
    if dtype.kind not in "fiu":  # float, int, uint
        raise file.error(f"the array is of type {dtype}; {advice}")
    if sum(length > 1 for length in shape) > 2:
        raise file.error(f"the array has the shape {'×'.join(map(str, shape))}; {advice}")
    if math.prod(shape) > limits.CELLS:
        raise file.error(f"the file is over the limit of {limits.CELLS:,} cells")


def _as_cells(matrix: NDArray[Any]) -> Cells:
    """Return the matrix as rows of text, with no ".0" after whole numbers."""
    rows = ([str(number).removesuffix(".0") for number in row] for row in matrix)
    return Cells([FileRow(line, cells) for line, cells in enumerate(rows, 1)], separator="\t")


def _read_with_scipy(file: TableFile, read: Callable[..., Any], **options: Any) -> Any:
    """Open the file and return what SciPy's reader `read` makes of it, or raise `StudyError`."""
    try:
        with file.path.open("rb") as opened, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return read(opened, **options)
    except Exception as error:  # SciPy passes on whatever its parser raises
        raise file.error(
            f"the MATLAB file is damaged, or holds objects such as tables ({error}). Save the "
            "results alone, as a plain matrix"
        ) from None
