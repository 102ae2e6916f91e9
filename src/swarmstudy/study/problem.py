"""A problem of a study, and what can be said of its function and suite."""

from dataclasses import dataclass
from typing import NoReturn

from swarmstudy.functions.cec import competition
from swarmstudy.trial.settings import ProblemSettings, Stop


@dataclass(frozen=True)
class StudyProblem:
    label: str
    folder: str
    settings: ProblemSettings
    stop: Stop
    seeds: tuple[int, ...]
    optimum_known: bool
    group: str | None = None  # such as "unimodal, separable"
    moved_from: str | None = None  # in the centre-bias audit, the label of the original
    timeout: float | None = None  # for one trial, in seconds

    @property
    def sign(self) -> float:
        return self.settings.sign

    @property
    def label_without_size(self) -> str:
        """An entry with several sizes ends each label in one, as in sphere_10d."""
        return self.label.removesuffix(f"_{self.settings.dimensions}d")

    @property
    def is_named_only(self) -> bool:
        """Whether imported results are all that is known of it."""
        return isinstance(self.settings.function, NamedOnly)


@dataclass(frozen=True)
class NamedOnly:
    """In place of the function of a problem of which imported results give only the name."""

    name: str

    def __call__(self, *_: object) -> NoReturn:
        raise TypeError(f"{self.name} is known only by its results, and cannot be evaluated")

    def __str__(self) -> str:
        return self.name


def suite_of(problem: StudyProblem) -> str | None:
    """The title of the suite whose function this is, such as "CEC 2017"."""
    function = problem.settings.built_in
    if not function or "." not in function.name:
        return None
    suite = function.name.partition(".")[0]
    if suite.startswith("cec"):
        return f"CEC {suite.removeprefix('cec')}"
    return "BBOB" if suite == "bbob" else suite.capitalize()


def suite_and_number(problem: StudyProblem) -> tuple[str, int]:
    """Such as ("bbob", 3). Outside the numbered suites, ("", 0)."""
    function = problem.settings.built_in
    suite, _, number = function.name.partition(".f") if function else ("", "", "")
    return (suite, int(number)) if number.isdecimal() else ("", 0)


def cec_checkpoints(problem: StudyProblem) -> list[int]:
    """The competition's shares of the problem's budget."""
    budget, size = problem.stop.evaluations or 1, problem.settings.dimensions
    return competition.checkpoints(suite_and_number(problem)[0], budget, size)
