"""The settings that determine a trial, apart from its seed: algorithm, problem and stop rules.

The settings are hashed into the trial's *key*, which decides whether a stored trial can be reused.
The labels of algorithms and problems are deliberately absent, so that renaming one reruns nothing.
"""

import shlex
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from swarmstudy import functions
from swarmstudy.fingerprints.code_text import Spelling
from swarmstudy.functions.definition import Function

Coordinates = tuple[float, ...]
Values = Mapping[str, Any]  # parameter values, by name

# A special parameter value, which is replaced by the iteration count that uses up the budget.
FIT_BUDGET = "fit_budget"
TOLERANCE = 1e-4  # by default, an equality constraint is met within this distance of 0
# Marks a field that release 0.1.0 did not have. While such a field has its default value, it is
# left out of a trial's key, so that older stored trials stay valid.
ADDED = {"added": True}


def flattened(values: Values) -> dict[str, Any]:
    """Return the values with non-empty nested dicts flattened to keys such as `options.size`."""
    flat: dict[str, Any] = {}
    for name, value in values.items():
        if isinstance(value, dict) and value:
            flat |= {f"{name}.{field}": inner for field, inner in flattened(value).items()}
        else:
            flat[name] = value
    return flat


def with_changes(values: Values, changes: Values) -> dict[str, Any]:
    """Return a copy of the values with these changes. A dotted key sets a nested value."""
    changed = dict(values)
    # Apply dotted keys last, so that a change to `options` cannot undo one to `options.size`.
    for key, value in sorted(changes.items(), key=lambda change: "." in change[0]):
        name, _, rest = key.partition(".")
        old_value = changed.get(name)
        fields = old_value if isinstance(old_value, dict) else {}
        changed[name] = with_changes(fields, {rest: value}) if rest else value
    return changed


@dataclass(frozen=True)
class Plugin:
    """The user's own callable, `file.py:name` or `module:name`, or their script, `file.py`."""

    reference: str  # as written in the study file
    directory: str  # absolute; files are relative to it, and modules are looked for there first
    # The Python version whose f-string syntax is used when the code is hashed for a key. Only the
    # migration of older results uses another value.
    spelling: Spelling = "3.11"

    def __str__(self) -> str:
        return self.reference


@dataclass(frozen=True)
class Rival:
    """Another library's algorithm, `library.name`."""

    library: str  # the name of its adapter module in `swarmstudy.rivals`
    name: str
    restarts: bool = True  # whether to restart it if it ends with budget left

    def __str__(self) -> str:
        return f"{self.library}.{self.name}"


@dataclass(frozen=True)
class DataFile:
    """A file whose content the user's code depends on."""

    name: str  # relative to the study file
    path: str  # absolute
    digest: str  # the checksum of its content
    through_link: bool = False  # whether it is under a symlinked subfolder of a listed folder


Interpreter = Literal["octave", "matlab"]


class MatlabSource(NamedTuple):
    """The name and text of one `.m` file."""

    name: str  # relative to the folder of the main `.m` file (see `MatlabFile`)
    text: str


@dataclass(frozen=True)
class MatlabFile:
    """The user's own function or script in a `.m` file, as it was when the study was read."""

    reference: str  # as written in the study file
    path: str  # absolute
    interpreter: Interpreter
    sources: tuple[MatlabSource, ...] = field(repr=False)  # the file, then the files it calls
    data: tuple[DataFile, ...] = ()  # the other files that it may read

    def __str__(self) -> str:
        return self.reference


@dataclass(frozen=True)
class Command:
    """An external program that acts as an algorithm, with its command-line arguments."""

    words: tuple[str, ...]
    directory: str  # the absolute path of its working directory
    files: tuple[DataFile, ...]  # the files named on its command line

    def __str__(self) -> str:
        return shlex.join(self.words)


# An algorithm or function: a built-in's name, a reference to other code, or (only from
# `swarmstudy.optimize`) the callable itself.
Code = str | Plugin | Rival | MatlabFile | Command | Callable[..., Any]


def name_of(code: Code) -> str:
    """Return the name of an algorithm or function, as a study file would write it."""
    return getattr(code, "__name__", type(code).__name__) if callable(code) else str(code)


@dataclass(frozen=True)
class Stop:
    """The stop rules. The first that is met ends the trial.

    At least one of `evaluations` and `iterations` is always set.
    """

    evaluations: int | None = None
    iterations: int | None = None
    error: float | None = None  # needs a known optimum; met when error <= this


# The formats in which bounds can be passed to a user's algorithm.
# With "scaled", it is given the bounds 0 and 1, and its points are mapped to the real bounds.
BoundsAs = Literal["array", "list", "row", "column", "two rows", "number", "scaled"]
PointsIn = Literal["rows", "columns"]


@dataclass(frozen=True)
class Form:
    """The calling convention of an algorithm whose arguments are filled in by their names.

    Such an algorithm looks like `f(fobj, lb, ub, dim)`. The fields say in which format it takes its
    bounds, and how it passes points to the objective.
    """

    bounds: BoundsAs
    points: PointsIn | None  # the layout of a matrix of points; None if it passes one at a time
    # Whether the algorithm seems to ignore the bounds: its first points do not depend on the
    # bounds, and do not cover the range between them.
    misses_box: bool = False


@dataclass(frozen=True)
class AlgorithmSettings:
    """An algorithm's code and its parameter values."""

    type: Code
    parameters: Values = field(default_factory=dict)  # validated, with defaults filled in
    # The calling convention, found by short runs on a dummy objective just before the trials. It
    # follows from the other settings, so it is not part of the key.
    form: Form | None = None


@dataclass(frozen=True)
class ProblemSettings:
    """An objective function, with its search space, direction, optimum and constraints."""

    function: Code
    dimensions: int
    lower: Coordinates  # -inf where there is no bound
    upper: Coordinates
    start_lower: Coordinates  # the range for initial points: finite, and within the bounds
    start_upper: Coordinates
    offset: Coordinates | None = None  # the function is evaluated at x - offset
    maximize: bool = False
    # The function's best value. None if unknown, and for the BBOB benchmark suite, in which each
    # instance (a numbered variant of a function) has its own.
    optimum: float | None = None
    optimum_of_instance: bool = False  # BBOB only: whether to use the instance's optimum
    instance: int | None = None  # BBOB only; None means seed + 1
    vectorized: bool = False  # the user's function takes a matrix and returns a vector
    # The user's functions of a point. Each value of `constraints` must be at most 0, and each
    # value of `equalities` within `tolerance` of 0.
    constraints: Code | None = field(default=None, metadata=ADDED)
    equalities: Code | None = field(default=None, metadata=ADDED)
    tolerance: float = field(default=TOLERANCE, metadata=ADDED)
    # Each coordinate takes only multiples of its step: 0 means continuous, 1 whole numbers.
    step: Coordinates | None = field(default=None, metadata=ADDED)

    @property
    def codes_by_role(self) -> dict[str, Code]:
        """Return the fields `function`, `constraints` and `equalities` by name, omitting None."""
        codes = {key: getattr(self, key) for key in ("function", "constraints", "equalities")}
        return {key: code for key, code in codes.items() if code is not None}

    @property
    def codes(self) -> list[Code]:
        """Return the objective function, followed by any constraint functions."""
        return list(self.codes_by_role.values())

    @property
    def sign(self) -> float:
        """Return the factor that turns the function's values into values to minimise."""
        return -1.0 if self.maximize else 1.0

    @property
    def built_in(self) -> Function | None:
        """Return the built-in function's definition, or None if the function is the user's."""
        return functions.lookup(self.function) if isinstance(self.function, str) else None

    @property
    def choices(self) -> dict[int, list[float]]:
        """Return the allowed values of each coordinate that takes only listed values, by index."""
        return self.built_in.choices(self.lower, self.upper) if self.built_in else {}

    @property
    def discrete_coordinates(self) -> set[int]:
        """Return the indices of the coordinates that have a step or take only listed values."""
        return {j for j, step in enumerate(self.step or ()) if step} | self.choices.keys()

    @property
    def constrained(self) -> bool:
        if self.built_in:
            return any(self.built_in.constraint_counts)
        return len(self.codes) > 1

    @property
    def has_equalities(self) -> bool:
        if self.built_in:
            return self.built_in.constraint_counts[1] > 0  # (inequalities, equalities)
        return self.equalities is not None


@dataclass(frozen=True)
class Recording:
    """What a trial records beyond its trace (its best value against evaluations)."""

    # Whether to keep a history: for selected iterations, the best value so far, and the mean and
    # best of the values within that iteration.
    history: bool = False
    iterations: tuple[int, ...] = ()  # iterations that the history must include
    coordinates: bool = False  # the history also holds the best point
    samples_seed: int | None = None  # this seed's trial keeps a sample of its points (2-D only)
    # Extra evaluation counts at which the trace must be exact.
    checkpoints: tuple[int, ...] = field(default=(), metadata=ADDED)
    diversity: bool = field(default=False, metadata=ADDED)  # the spread of the points tried
    # Evaluation counts short of the budget at which the study compares the runs. They are not part
    # of the key, since any stored trial that has a result at each count can be reused.
    interim_counts: tuple[int, ...] = field(default=(), metadata=ADDED)


@dataclass(frozen=True)
class TrialSettings:
    """Everything that determines a trial, apart from its seed."""

    algorithm: AlgorithmSettings
    problem: ProblemSettings
    stop: Stop
    recording: Recording = Recording()
    data: tuple[DataFile, ...] = ()  # files that the user's code depends on
    timeout: float | None = None  # in seconds; not in the key, as it changes no finished trial

    @property
    def codes(self) -> list[Code]:
        """Return the algorithm, the objective function and any constraint functions."""
        return [self.algorithm.type, *self.problem.codes]

    @property
    def plugins(self) -> list[Plugin]:
        return [code for code in self.codes if isinstance(code, Plugin)]

    @property
    def interpreters(self) -> set[Interpreter]:
        return {code.interpreter for code in self.codes if isinstance(code, MatlabFile)}

    @property
    def has_own_code(self) -> bool:
        """Return whether the trial runs any of the user's Python files, `.m` files or programs.

        Such code may read other files.
        """
        return any(isinstance(code, Plugin | MatlabFile | Command) for code in self.codes)


def seconds_outside_search(timeout: float) -> float:
    """Return the time limit for the user's code outside a search, such as during its import.

    `timeout` is the study's time limit, in seconds, for one search (a run of the algorithm).
    """
    return 60 + 10 * timeout
