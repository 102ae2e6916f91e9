"""Which trials of other libraries' algorithms release 0.2.0 got wrong, by what their files show."""

from bisect import bisect_left
from itertools import pairwise

from swarmstudy import rivals
from swarmstudy.rivals._convergence import CLOSE_VALUES, stretch_length
from swarmstudy.rivals.scipy import TINY_BOX
from swarmstudy.search.grid import CHECKPOINTS
from swarmstudy.trial.settings import Rival, TrialSettings
from swarmstudy.trial.store import StoredTrial

# A trace is thinned, so the gains that it shows last before a tolerance of 1e-11 are larger.
NEAR_TOLERANCE = 1e-8
LONG = 10  # stretches without a gain, in which CMA-ES may have converged elsewhere


def fault_of_rival(trial: StoredTrial, settings: TrialSettings) -> str | None:
    rival, problem = settings.algorithm.type, settings.problem
    if not isinstance(rival, Rival):
        return None
    widths = [
        high - low for low, high in zip(problem.start_lower, problem.start_upper, strict=True)
    ]
    narrowest, stretch = min(filter(None, widths), default=1.0), stretch_length(problem.dimensions)
    if str(rival) == "mealpy.OriginalPSS":
        return "its random numbers did not follow from the seed"
    if rival.name in rivals.adapter(rival.library).LIBRARY.never_ending:
        if trial["error"] != 0 and _had_come_to_rest(trial, stretch, "CMAES" in rival.name):
            return "a local search that had come to rest was never begun again"
    elif rival.library == "pycma" or str(rival) == "pymoo.CMAES":
        if _met_tolerance(trial, stretch) or (rival.library == "pycma" and narrowest < TINY_BOX):
            return "an absolute tolerance ended its searches early"
    elif str(rival) == "scipy.nelder_mead" and narrowest < TINY_BOX:
        return "an absolute tolerance ended its searches early"
    return None


def _had_come_to_rest(trial: StoredTrial, stretch: int, is_cma: bool) -> bool:
    """It takes one stretch to notice that, and one more for a new search to make a difference."""
    best = trial["best_value"] or 0.0
    reached = (n for n, value in trial["trace"] if abs(value - best) <= CLOSE_VALUES * abs(best))
    idle = trial["evaluations"] - next(reached, 0)
    # CMA-ES can go long without beating a lucky point, while it is far from rest.
    stretches = LONG if is_cma and not _met_tolerance(trial, stretch) else 2
    return bool(idle >= stretches * stretch)


def _met_tolerance(trial: StoredTrial, stretch: int) -> bool:
    """Whether all gains were tiny, or a tiny one was followed by a stretch without any.

    A search that never beats an early lucky point shows no gains, but only a long time without.
    """
    trace = trial["trace"]
    if len(trace) < 2:
        return bool(trial["evaluations"] >= LONG * stretch)
    if abs(trace[0][1] - trace[-1][1]) < NEAR_TOLERANCE:
        return True
    # A trace has the last gain before each checkpoint. So none came up to the checkpoint before.
    idle_until = [CHECKPOINTS[bisect_left(CHECKPOINTS, n) - 1] for n, _ in trace[2:]]
    steps = zip(pairwise(trace), [*idle_until, trial["evaluations"]], strict=True)
    for ((_, before), (n, value)), until in steps:
        is_tiny = abs(before - value) < NEAR_TOLERANCE * max(1, abs(value))
        if until - n >= (1 if is_tiny else LONG) * stretch:
            return True
    return False
