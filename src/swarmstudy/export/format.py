"""What a format to export is."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from swarmstudy.study.contestant import Contestant
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem

# For each path within an algorithm's folder, a function that makes the file's text. So the paths
# can be listed without reading any trial.
Files = dict[str, Callable[[], str]]


@dataclass(frozen=True)
class Format:
    # Of one algorithm, on the problems that the format holds.
    files: Callable[[Study, Contestant, list[StudyProblem]], Files]
    # Why it cannot hold a problem beside those that it holds already. None if it can.
    obstacle: Callable[[StudyProblem, list[StudyProblem]], str | None] = lambda problem, held: None
    # What the user should know about the problems that it holds.
    notices: Callable[[list[StudyProblem]], Iterable[str]] = lambda held: ()
    # The counts of evaluations at which a problem's trials must record their best result.
    checkpoints: Callable[[StudyProblem], Iterable[int]] = lambda problem: ()
