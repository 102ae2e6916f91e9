"""Check whether an algorithm's search is determined by its seed, whatever generator it uses.

The algorithm is run on a dummy objective, and runs are compared by their objective values.
"""

from swarmstudy.native.language import Vector
from swarmstudy.trial.own.dummy_objective import first_values, have_same_start
from swarmstudy.trial.runner import global_generators
from swarmstudy.trial.settings import TrialSettings

# Each run is ended at whichever of these limits comes first, so later behaviour is not checked.
EVALUATIONS, SECONDS = 10_000, 1.0


def first_values_by_seed(settings: TrialSettings, seeds: list[int]) -> list[Vector]:
    """Run the algorithm with each seed, and return each run's first objective values.

    The runs share one process, as trials do, so any state left by one run affects the next.
    """
    return [first_values(settings, seed, EVALUATIONS, SECONDS) for seed in seeds]


def draws_from(settings: TrialSettings, generators: list[str]) -> bool:
    """Return whether the algorithm draws from any of these global random generators.

    It does if its search changes when those generators are reseeded after each objective call.
    """
    seed = 0

    def reseed() -> None:
        for name in generators:
            global_generators.seed_generator(name, seed)

    disturbed = first_values(settings, seed, EVALUATIONS, SECONDS, after_each=reseed)
    return not have_same_start(disturbed, *first_values_by_seed(settings, [seed]))
