"""Everything that decides a trial apart from its seed. Labels are deliberately absent."""

import shlex
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from swarmstudy import functions
from swarmstudy.fingerprints.code_text import Spelling
from swarmstudy.functions.definition import Function

Coordinates = tuple[float, ...]
Values = Mapping[str, Any]  # of parameters, by name

# As the value of a parameter of a user's algorithm: the count that spends the budget.
FIT_BUDGET = "fit_budget"
TOLERANCE = 1e-4
# Marks a field that 0.1.0 did not have. At its default it stays out of a trial's key.
ADDED = {"added": True}


def flattened(values: Values) -> dict[str, Any]:
    """Return the values with each field under a key of its own, such as `options.size`."""
    flat: dict[str, Any] = {}
    for name, value in values.items():
        if isinstance(value, dict) and value:
            flat |= {f"{name}.{field}": each for field, each in flattened(value).items()}
        else:
            flat[name] = value
    return flat


def with_changes(values: Values, changes: Values) -> dict[str, Any]:
    """Return a copy of the values with these changes, whose keys may name fields."""
    changed = dict(values)
    for key, value in sorted(changes.items(), key=lambda change: "." in change[0]):
        name, _, rest = key.partition(".")
        before = changed.get(name)
        fields = before if isinstance(before, dict) else {}
        changed[name] = with_changes(fields, {rest: value}) if rest else value
    return changed


@dataclass(frozen=True)
class Plugin:
    """The user's own callable, `file.py:name` or `module:name`, or their script, `file.py`."""

    reference: str  # as typed
    directory: str  # absolute; files are relative to it, and modules are looked for there first
    spelling: Spelling = "3.11"  # of its code in a key; only a migration asks for another

    def __str__(self) -> str:
        return self.reference


@dataclass(frozen=True)
class Rival:
    """Another library's algorithm, `library.name`."""

    library: str  # its adapter in `swarmstudy.rivals`
    name: str
    restarts: bool = True  # if it ends with budget left, it is begun again

    def __str__(self) -> str:
        return f"{self.library}.{self.name}"


@dataclass(frozen=True)
class DataFile:
    """A file whose content the user's code depends on."""

    name: str  # relative to the study file
    path: str  # absolute
    digest: str
    through_link: bool = False  # it is reached by a link to a folder, within a listed folder


Interpreter = Literal["octave", "matlab"]


class Source(NamedTuple):
    name: str  # relative to the folder of the file that the study names
    text: str


@dataclass(frozen=True)
class MatlabFile:
    """The user's own function or script in a `.m` file, as it was when the study was read."""

    reference: str  # as typed
    path: str  # absolute
    interpreter: Interpreter
    sources: tuple[Source, ...] = field(repr=False)  # its own, and then those of its helpers
    data: tuple[DataFile, ...] = ()  # the other files that it may read

    def __str__(self) -> str:
        return self.reference


@dataclass(frozen=True)
class Command:
    """A program, with its arguments."""

    words: tuple[str, ...]
    directory: str  # absolute; it is started there
    files: tuple[DataFile, ...]  # those that its words name

    def __str__(self) -> str:
        return shlex.join(self.words)


# A built-in's name, one of the above, or (from `swarmstudy.optimize` only) the callable itself.
Code = str | Plugin | Rival | MatlabFile | Command | Callable[..., Any]


def name_of(code: Code) -> str:
    """As a study file names it."""
    return getattr(code, "__name__", type(code).__name__) if callable(code) else str(code)


@dataclass(frozen=True)
class Stop:
    """The first rule met ends the trial. `evaluations` or `iterations` is always set."""

    evaluations: int | None = None
    iterations: int | None = None
    error: float | None = None  # needs a known optimum; met when error <= this


# Code with "scaled" bounds gets the numbers 0 and 1, and its points are mapped into the box.
BoundsAs = Literal["array", "list", "row", "column", "two rows", "number", "scaled"]
PointsIn = Literal["rows", "columns"]


@dataclass(frozen=True)
class Form:
    """How code that is called by its arguments' names takes its bounds, and gives its points."""

    bounds: BoundsAs
    points: PointsIn | None  # of a matrix. None if it gives one point at a time.
    misses_box: bool = False  # its first points neither follow the bounds nor fill them


@dataclass(frozen=True)
class AlgorithmSettings:
    type: Code
    parameters: Values = field(default_factory=dict)  # checked, defaults filled in
    # A rehearsal finds it, just before the trials. It follows from the rest, and so is in no key.
    form: Form | None = None


@dataclass(frozen=True)
class ProblemSettings:
    function: Code
    dimensions: int
    lower: Coordinates  # -inf where there is no bound
    upper: Coordinates
    start_lower: Coordinates  # finite, within the bounds
    start_upper: Coordinates
    offset: Coordinates | None = None  # the function is evaluated at x - offset
    maximize: bool = False
    # In the user's sign. None if unknown, and for BBOB, where each instance has its own.
    optimum: float | None = None
    optimum_of_instance: bool = False  # BBOB: the instance's optimum holds for this problem
    instance: int | None = None  # BBOB only; None means seed + 1
    vectorized: bool = False  # the user's function takes a matrix and returns a vector
    # The user's functions of a point. Each value must be at most 0, or within `tolerance` of it.
    constraints: Code | None = field(default=None, metadata=ADDED)
    equalities: Code | None = field(default=None, metadata=ADDED)
    tolerance: float = field(default=TOLERANCE, metadata=ADDED)
    # 0 for a continuous coordinate, 1 for whole numbers
    step: Coordinates | None = field(default=None, metadata=ADDED)

    @property
    def codes_by_key(self) -> dict[str, Code]:
        codes = {key: getattr(self, key) for key in ("function", "constraints", "equalities")}
        return {key: code for key, code in codes.items() if code is not None}

    @property
    def codes(self) -> list[Code]:
        return list(self.codes_by_key.values())

    @property
    def sign(self) -> float:
        """What turns the user's values into ones to minimise, and back."""
        return -1.0 if self.maximize else 1.0

    @property
    def built_in(self) -> Function | None:
        """None if the function is not one of ours."""
        return functions.lookup(self.function) if isinstance(self.function, str) else None

    @property
    def choices(self) -> dict[int, list[float]]:
        """By coordinate, for those that take only some listed values."""
        return self.built_in.choices(self.lower, self.upper) if self.built_in else {}

    @property
    def discrete_coordinates(self) -> set[int]:
        return {j for j, step in enumerate(self.step or ()) if step} | self.choices.keys()

    @property
    def constrained(self) -> bool:
        if self.built_in:
            return any(self.built_in.constraint_counts)
        return len(self.codes) > 1

    @property
    def has_equalities(self) -> bool:
        if self.built_in:
            return self.built_in.constraint_counts[1] > 0
        return self.equalities is not None


@dataclass(frozen=True)
class Recording:
    """What a trial keeps beyond its trace, because the study asks for it."""

    history: bool = False  # best, generation mean and generation best, by iteration
    iterations: tuple[int, ...] = ()  # iterations that the history must include
    coordinates: bool = False  # the history also holds the best point
    samples_seed: int | None = None  # this seed's trial keeps the points it tried (2-D only)
    # Further counts of evaluations at which the trace must be exact.
    checkpoints: tuple[int, ...] = field(default=(), metadata=ADDED)
    diversity: bool = field(default=False, metadata=ADDED)  # the spread of the points tried
    # The counts of evaluations at which the study compares the runs. They are in no key, since
    # a stored trial tells by itself whether it has its result at each: see `trial.interim`.
    interim_counts: tuple[int, ...] = field(default=(), metadata=ADDED)


@dataclass(frozen=True)
class TrialSettings:
    algorithm: AlgorithmSettings
    problem: ProblemSettings
    stop: Stop
    recording: Recording = Recording()
    data: tuple[DataFile, ...] = ()
    timeout: float | None = None  # in wall seconds. It is in no key, as it shapes no finished trial

    @property
    def codes(self) -> list[Code]:
        return [self.algorithm.type, *self.problem.codes]

    @property
    def plugins(self) -> list[Plugin]:
        return [code for code in self.codes if isinstance(code, Plugin)]

    @property
    def interpreters(self) -> set[Interpreter]:
        return {code.interpreter for code in self.codes if isinstance(code, MatlabFile)}

    @property
    def has_own_code(self) -> bool:
        """In files, and so perhaps reading others."""
        return any(isinstance(code, Plugin | MatlabFile | Command) for code in self.codes)


def seconds_outside_search(timeout: float) -> float:
    """Return the limit that a timeout sets on the user's code elsewhere, as when it is imported."""
    return 60 + 10 * timeout
