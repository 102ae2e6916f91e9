"""Run an algorithm outside any trial, on a cheap dummy objective in place of the real function.

The algorithm sees the trial's bounds and its stop rules (except the error target), so it acts as it
would in the trial. These dummy runs show how the user's code must be called and what it costs.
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

STANDARD_BOUND = 100.0  # the standard bounds are -100 to 100 in every coordinate

_cache_folder: Path | None = None
_seed_shift = 0


class _DummyRunOver(BaseException):
    """Raised by the dummy objective to end a run at a limit that the algorithm does not know of."""


@dataclass
class DummyRun:
    """The outcome of one run on the dummy objective."""

    evaluations: int = 0
    # The evaluator's final state. None if the run failed or reached a limit of `run_on_dummy`.
    host: Host | None = None
    error: BaseException | None = None

    @property
    def ended_by_itself(self) -> bool:
        """Return whether the algorithm ended by itself, before any stop rule."""
        return self.host is not None and not self.host.state.stopped


def run_on_dummy(
    settings: TrialSettings,
    seed: int = 0,
    evaluations: float = math.inf,
    seconds: float = math.inf,
    watch: Callable[[Matrix, Vector], object] = lambda *_: None,
    objective: Callable[[Matrix], Vector] | None = None,
) -> DummyRun:
    """Run the algorithm until it ends or fails, or has used `evaluations` or `seconds`.

    `watch` is called with each batch of points and their values. `objective` defaults to an
    off-centre quadratic bowl. An error in the algorithm is returned in the result, not raised. The
    seed is increased by the amount given to `shift_seeds`.
    """
    run, deadline = DummyRun(), math.inf
    lower, upper = np.array(settings.problem.start_lower), np.array(settings.problem.start_upper)
    centre, width = 0.3 * lower + 0.7 * upper, np.where(upper > lower, upper - lower, 1.0)

    def evaluate(points: Matrix) -> Vector:
        """Evaluate a batch of points, and end the run once it reaches either limit."""
        nonlocal deadline
        if not run.evaluations:  # start the clock here, after any importing and compiling
            deadline = time.monotonic() + seconds
        values = objective(points) if objective else (((points - centre) / width) ** 2).sum(axis=1)
        run.evaluations += len(points)
        watch(points, values)
        if run.evaluations >= evaluations or time.monotonic() > deadline:
            raise _DummyRunOver
        return values

    try:
        run.host = run_search(_with_objective(settings, evaluate), seed + _seed_shift).host
    except _DummyRunOver:
        pass
    except (Exception, SystemExit) as error:
        traceback.clear_frames(error.__traceback__)  # free the failed run's memory
        run.error = error
    return run


def _with_objective(settings: TrialSettings, objective: Any) -> TrialSettings:
    """Return the settings with `objective` as the function, no error target and no recording.

    Of the real problem, only the dimensions, bounds and start range are kept. A constrained problem
    gets one constraint that is always met.
    """

    def always_met(points: Matrix) -> Matrix:
        return -np.ones((len(points), 1))

    real = settings.problem
    search_space = real.dimensions, real.lower, real.upper, real.start_lower, real.start_upper
    constraints = always_met if real.constrained else None
    problem = ProblemSettings(objective, *search_space, vectorized=True, constraints=constraints)
    stop = replace(settings.stop, error=None)
    return replace(settings, problem=problem, stop=stop, recording=Recording())


def with_bounds(settings: TrialSettings, lower: Coordinates, upper: Coordinates) -> TrialSettings:
    """Return the settings with other bounds, for use only on the dummy objective.

    The start range and the number of dimensions change to match the bounds.
    """
    bounds = {"lower": lower, "upper": upper, "start_lower": lower, "start_upper": upper}
    problem = replace(settings.problem, dimensions=len(lower), **bounds)  # type: ignore[arg-type]
    return replace(settings, problem=problem)


def with_standard_bounds(settings: TrialSettings) -> TrialSettings:
    """Return the settings with bounds of ±`STANDARD_BOUND`, keeping the number of dimensions."""
    lower, upper = (
        (end,) * settings.problem.dimensions for end in (-STANDARD_BOUND, STANDARD_BOUND)
    )
    return with_bounds(settings, lower, upper)


def dummy_key(settings: TrialSettings) -> str:
    """Return a hash of the settings that leaves out whatever cannot affect a dummy run."""
    # Any fixed function would do in place of the objective, since only its name is hashed.
    return settings_key(_with_objective(settings, run_on_dummy))


def enable_dummy_cache(run_folder: Path) -> None:
    """Make `cached_call` cache its results in `run_folder`, which lasts while the study runs."""
    global _cache_folder
    _cache_folder = run_folder / "answers"


def shift_seeds(shift: int) -> None:
    """Add `shift` to the seed of every later run on the dummy objective in this process.

    This lets code that failed on one seed be tried with another.
    """
    global _seed_shift
    _seed_shift = shift


def cached_call(function: Callable[..., T], settings: TrialSettings, *arguments: Any) -> T:
    """Return `function(settings, *arguments)`, from the cache if some job has computed it already.

    Nothing is cached until `enable_dummy_cache` is called. `function` must depend only on dummy
    runs. `arguments` is not part of the cache key, so must be the same whenever the settings are.
    """
    if _cache_folder is None:
        return function(settings, *arguments)
    file = _cache_folder / f"{function.__name__}-{dummy_key(settings)}-{_seed_shift}"
    result: T = records.loads(
        cached(file, lambda: records.dumps(function(settings, *arguments)), lock=True)
    )
    return result


def first_values(
    settings: TrialSettings,
    seed: int,
    max_values: int,
    seconds: float = math.inf,
    after_each: Callable[[], None] = lambda: None,
) -> Vector:
    """Run the algorithm on the dummy objective, and return the first `max_values` objective values.

    There are fewer if the run ends or `seconds` pass first. `after_each` is called after each batch
    of points. The algorithm's errors are raised. The values serve to tell whether two runs tried
    the same points.
    """
    all_values: list[float] = []

    def watch(_: Matrix, values: Vector) -> None:
        all_values.extend(values.tolist())
        after_each()

    if error := run_on_dummy(settings, seed, max_values, seconds, watch).error:
        raise error
    return np.array(all_values[:max_values])


def common_prefix_length(first: Vector, second: Vector) -> int:
    """Return how many leading values of two runs are equal. NaN counts as equal to NaN."""
    length = min(len(first), len(second))
    same = np.isclose(first[:length], second[:length], rtol=0, atol=0, equal_nan=True)
    return length if same.all() else int(same.argmin())


def have_same_start(first: Vector, second: Vector) -> bool:
    """Return whether two runs' values are equal, up to the length of the shorter run."""
    return common_prefix_length(first, second) == min(len(first), len(second))
