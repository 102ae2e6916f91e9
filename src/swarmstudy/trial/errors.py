"""What goes wrong in code that is not ours, and what we can add to explain it."""

from swarmstudy.native.language import Vector
from swarmstudy.trial.settings import PointsIn


class ExplainedError(Exception):
    """Our message explains it, so a job shows it without our frames."""


class UnusableValueError(ExplainedError, TypeError):
    """A function returned something other than the numbers asked for."""


class MisuseError(ExplainedError, RuntimeError):
    """An algorithm broke the rules for `problem`."""


class LibraryError(ExplainedError, RuntimeError):
    """Another library's algorithm crashed."""


class ChildError(ExplainedError, RuntimeError):
    """Code in another process failed, or broke the protocol."""

    signal: int | None = None  # that ended it


class PointsInMatrixError(ExplainedError, ValueError):
    """An algorithm gave a matrix that holds points, but not as it was known to."""

    def __init__(self, message: str, points: PointsIn | None = None) -> None:
        super().__init__(message)
        self.points = points  # where its shape says that they are, unless it is square


class CannotCompileError(ExplainedError, TypeError):
    """Numba refused the user's code."""


def note_point(error: BaseException, x: Vector) -> None:
    """With every digit, so that the user can call their function with it."""
    error.add_note(f"The point was x = {x.tolist()}")


def note_numba_division(error: BaseException) -> None:
    if isinstance(error, ZeroDivisionError):
        error.add_note(
            "Under Numba, dividing by zero is an error, where NumPy gives inf or NaN. For those, "
            'write @numba.njit(error_model="numpy") above the function that divides.'
        )
