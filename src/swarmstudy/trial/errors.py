"""Exceptions for failures of users' and libraries' code in a trial, and notes to explain them."""

from swarmstudy.native.language import Vector
from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.trial.settings import PointsIn

POINT_NOTE = "The point was x = "  # the start of the note that `note_point` adds


class UnusableValueError(SwarmstudyError, TypeError):
    """An objective or constraint function returned something other than the expected numbers."""


class MisuseError(SwarmstudyError, RuntimeError):
    """An algorithm broke the rules for using `problem`, the object that evaluates its points."""


class LibraryError(SwarmstudyError, RuntimeError):
    """An algorithm from a third-party library crashed."""


class ChildError(SwarmstudyError, RuntimeError):
    """Code in a child process failed, or sent a message that our protocol does not allow."""

    # The exit status, if the process ended. It is negative if a signal ended the process.
    status: int = 0


class NoConnectionError(ChildError):
    """Octave or MATLAB has started, but its messages do not arrive."""


class WrongShapeError(SwarmstudyError, ValueError):
    """An algorithm asked to evaluate something other than points of the problem's dimension."""


class WrongShapeInChildError(ChildError, WrongShapeError):
    """A WrongShapeError caused by an algorithm that runs in a child process."""


class PointsInMatrixError(WrongShapeError):
    """An algorithm passed a matrix of points in an unexpected or unknown orientation."""

    def __init__(self, message: str, points: PointsIn | None = None) -> None:
        super().__init__(message)
        # Where the matrix's shape implies that the points are: "rows", "columns" or None (unknown).
        self.points = points


class CannotCompileError(SwarmstudyError, TypeError):
    """Numba could not compile the user's code."""


class EditedError(SwarmstudyError):
    """The code or data of a trial changed while the study was running."""

    def __init__(self, what: str) -> None:
        super().__init__(f"{what} was edited after this run began. Run the study again.")


def note_point(error: BaseException, x: Vector) -> None:
    """Add a note to the error that gives x, the point whose evaluation raised it.

    The point has full precision, so that the user can call their function with it.
    """
    error.add_note(f"{POINT_NOTE}{x.tolist()}")


def note_numba_division(error: BaseException) -> None:
    """If the error is a ZeroDivisionError, add a note on how Numba differs from NumPy."""
    if isinstance(error, ZeroDivisionError):
        error.add_note(
            "Under Numba, dividing by zero is an error, where NumPy gives inf or NaN. To get "
            'those, write @numba.njit(error_model="numpy") above the function that divides.'
        )
