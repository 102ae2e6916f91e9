"""Try an algorithm outside any trial, on a dummy objective in place of the problem's function.

The algorithm sees the trial's box and stop rules, so it acts as it would in the trial.
"""

import math
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from swarmstudy.native.language import Matrix, Vector
from swarmstudy.storage import records
from swarmstudy.storage.cache import cached
from swarmstudy.trial.keys.trial_keys import settings_key
from swarmstudy.trial.runner.host import Host
from swarmstudy.trial.runner.run_search import run_search
from swarmstudy.trial.settings import Coordinates, ProblemSettings, Recording, TrialSettings

T = TypeVar("T")

USUAL_BOUND = 100.0

_shared_folder: Path | None = None
_seed_shift = 0


class _SeenEnough(BaseException):
    """Ends a run early, without a stop rule that the algorithm could see."""


@dataclass
class DummyRun:
    evaluations: int = 0
    host: Host | None = None  # unless the run failed or was ended early
    error: BaseException | None = None

    @property
    def returned(self) -> bool:
        """Tell whether the algorithm ended by itself, before any stop rule."""
        return self.host is not None and not self.host.state.stopped


def run_on_dummy(
    settings: TrialSettings,
    seed: int = 0,
    evaluations: float = math.inf,
    seconds: float = math.inf,
    watch: Callable[[Matrix, Vector], object] = lambda *_: None,
    objective: Callable[[Matrix], Vector] | None = None,
) -> DummyRun:
    """Run the algorithm until it ends or fails, or has used that many evaluations or seconds.

    `watch` is given all points and their values. The objective is a bowl, unless one is given.
    """
    run, deadline = DummyRun(), math.inf
    lower, upper = np.array(settings.problem.start_lower), np.array(settings.problem.start_upper)
    centre, width = 0.3 * lower + 0.7 * upper, np.where(upper > lower, upper - lower, 1.0)

    def bowl(points: Matrix) -> Vector:
        nonlocal deadline
        if not run.evaluations:  # importing and compiling do not count
            deadline = time.monotonic() + seconds
        values = objective(points) if objective else (((points - centre) / width) ** 2).sum(axis=1)
        run.evaluations += len(points)
        watch(points, values)
        if run.evaluations >= evaluations or time.monotonic() > deadline:
            raise _SeenEnough
        return values

    try:
        run.host = run_search(_with_objective(settings, bowl), seed + _seed_shift).host
    except _SeenEnough:
        pass
    except (Exception, SystemExit) as error:
        traceback.clear_frames(error.__traceback__)  # or each failed run would keep its memory
        run.error = error
    return run


def _with_objective(settings: TrialSettings, objective: Any) -> TrialSettings:
    def always_met(points: Matrix) -> Matrix:
        return -np.ones((len(points), 1))

    real = settings.problem
    box = real.dimensions, real.lower, real.upper, real.start_lower, real.start_upper
    constraints = always_met if real.constrained else None
    problem = ProblemSettings(objective, *box, vectorized=True, constraints=constraints)
    stop = replace(settings.stop, error=None)
    return replace(settings, problem=problem, stop=stop, recording=Recording())


def in_box(settings: TrialSettings, lower: Coordinates, upper: Coordinates) -> TrialSettings:
    """Return the settings with another box, which the problem's own function may not accept."""
    ends = {"lower": lower, "upper": upper, "start_lower": lower, "start_upper": upper}
    problem = replace(settings.problem, dimensions=len(lower), **ends)  # type: ignore[arg-type]
    return replace(settings, problem=problem)


def in_usual_box(settings: TrialSettings) -> TrialSettings:
    """Return the settings with a box that is the same for all problems of their size."""
    lower, upper = ((end,) * settings.problem.dimensions for end in (-USUAL_BOUND, USUAL_BOUND))
    return in_box(settings, lower, upper)


def dummy_key(settings: TrialSettings) -> str:
    """Return a key that is equal for all settings whose runs on the dummy objective are equal."""
    return settings_key(_with_objective(settings, run_on_dummy))


def share_between_jobs(run_folder: Path) -> None:
    """Make `once` cache its results in a folder that lasts for one run of the study."""
    global _shared_folder
    _shared_folder = run_folder / "answers"


def shift_seeds(shift: int) -> None:
    """Add this to the seed of every later run on the dummy objective, for code that failed."""
    global _seed_shift
    _seed_shift = shift


def once(find: Callable[..., T], settings: TrialSettings, *more: Any) -> T:
    """Call a function that makes runs on the dummy objective, unless another job has done so."""
    if _shared_folder is None:
        return find(settings, *more)
    file = _shared_folder / f"{find.__name__}-{dummy_key(settings)}-{_seed_shift}"
    found: T = records.loads(cached(file, lambda: records.dumps(find(settings, *more)), lock=True))
    return found


def first_values(
    settings: TrialSettings,
    seed: int,
    most: int,
    seconds: float = math.inf,
    after_each: Callable[[], None] = lambda: None,
) -> Vector:
    """Return the values that a run meets, until it has `most` or its time is up.

    Two runs that meet the same values have tried the same points.
    """
    met: list[float] = []

    def watch(_: Matrix, values: Vector) -> None:
        met.extend(values.tolist())
        after_each()

    if error := run_on_dummy(settings, seed, most, seconds, watch).error:
        raise error
    return np.array(met[:most])


def shared_start(first: Vector, second: Vector) -> int:
    """How many values two runs met alike, before they first differ or one of them ends."""
    length = min(len(first), len(second))
    same = np.isclose(first[:length], second[:length], rtol=0, atol=0, equal_nan=True)
    return length if same.all() else int(same.argmin())


def begin_alike(first: Vector, second: Vector) -> bool:
    """Whether two runs met the same values, as far as both went."""
    return shared_start(first, second) == min(len(first), len(second))
