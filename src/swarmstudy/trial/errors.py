"""What goes wrong in code that is not ours, and what we can add to explain it."""

from swarmstudy.native.language import Vector
from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.trial.settings import PointsIn

POINT_NOTE = "The point was x = "


class UnusableValueError(SwarmstudyError, TypeError):
    """A function returned something other than the numbers asked for."""


class MisuseError(SwarmstudyError, RuntimeError):
    """An algorithm broke the rules for `problem`."""


class LibraryError(SwarmstudyError, RuntimeError):
    """Another library's algorithm crashed."""


class ChildError(SwarmstudyError, RuntimeError):
    """Code in another process failed, or broke the protocol."""

    status: int = 0  # with which it ended, if that is the error. A negative one is a signal


class NoConnectionError(ChildError):
    """An interpreter has started, but its messages do not arrive."""


class WrongShapeError(SwarmstudyError, ValueError):
    """An algorithm gave something other than points of the problem's size."""


class WrongShapeInChildError(ChildError, WrongShapeError):
    """Code in another process gave something other than points of the problem's size."""


class PointsInMatrixError(WrongShapeError):
    """An algorithm gave a matrix that holds points, but not as it was known to."""

    def __init__(self, message: str, points: PointsIn | None = None) -> None:
        super().__init__(message)
        self.points = points  # where its shape says that they are, unless it is square


class CannotCompileError(SwarmstudyError, TypeError):
    """Numba refused the user's code."""


class EditedError(SwarmstudyError):
    """The code or data of a trial changed while the study was running."""

    def __init__(self, what: str) -> None:
        super().__init__(f"{what} was edited after this run began. Run the study again.")


def note_point(error: BaseException, x: Vector) -> None:
    """With every digit, so that the user can call their function with it."""
    error.add_note(f"{POINT_NOTE}{x.tolist()}")


def note_numba_division(error: BaseException) -> None:
    if isinstance(error, ZeroDivisionError):
        error.add_note(
            "Under Numba, dividing by zero is an error, where NumPy gives inf or NaN. For those, "
            'write @numba.njit(error_model="numpy") above the function that divides.'
        )
