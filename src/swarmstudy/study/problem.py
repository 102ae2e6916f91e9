"""`StudyProblem`, one problem of a study, and helpers that identify its benchmark suite."""

from dataclasses import dataclass
from typing import NoReturn

from swarmstudy.functions.cec import competition
from swarmstudy.trial.settings import ProblemSettings, Stop


@dataclass(frozen=True)
class StudyProblem:
    """An objective function in a fixed number of dimensions, with its stop rules and seeds."""

    label: str
    folder: str  # the label as a name that is safe in paths
    settings: ProblemSettings
    stop: Stop
    seeds: tuple[int, ...]
    optimum_known: bool
    group: str | None = None  # its category, such as "unimodal, separable"
    moved_from: str | None = None  # for a copy with the optimum shifted: the original's label
    timeout: float | None = None  # the time limit for one run of an algorithm, in seconds

    @property
    def sign(self) -> float:
        """Return 1 if the function is minimised, and -1 if it is maximised."""
        return self.settings.sign

    @property
    def label_without_size(self) -> str:
        """Return the label without its dimensions suffix: "sphere" for "sphere_10d".

        Labels get that suffix when the study file lists several dimensions for a problem.
        """
        return self.label.removesuffix(f"_{self.settings.dimensions}d")

    @property
    def has_placeholder_function(self) -> bool:
        """Return whether the problem is known only from imported results, and has no code."""
        return isinstance(self.settings.function, PlaceholderFunction)


@dataclass(frozen=True)
class PlaceholderFunction:
    """A stand-in for a function that imported results name, but for which there is no code."""

    name: str

    def __call__(self, *_: object) -> NoReturn:
        raise TypeError(f"{self.name} is known only by its results, and cannot be evaluated")

    def __str__(self) -> str:
        return self.name


def suite_title(problem: StudyProblem) -> str | None:
    """Return the title of the problem's suite, such as "CEC 2017", or None if it has none."""
    function = problem.settings.built_in
    if not function or "." not in function.name:  # a suite's functions have names like "bbob.f3"
        return None
    suite = function.name.partition(".")[0]
    if suite.startswith("cec"):
        return f"CEC {suite.removeprefix('cec')}"
    return "BBOB" if suite == "bbob" else suite.capitalize()


def suite_and_number(problem: StudyProblem) -> tuple[str, int]:
    """Return the suite and function number, such as ("bbob", 3), or ("", 0) if unnumbered."""
    function = problem.settings.built_in
    suite, _, number = function.name.partition(".f") if function else ("", "", "")
    return (suite, int(number)) if number.isdecimal() else ("", 0)


def cec_checkpoints(problem: StudyProblem) -> list[int]:
    """Return the evaluation counts at which the problem's CEC competition records errors.

    A problem from no CEC suite gets the checkpoints of CEC 2014 and 2017.
    """
    budget, dimensions = problem.stop.evaluations or 1, problem.settings.dimensions
    return competition.checkpoints(suite_and_number(problem)[0], budget, dimensions)
