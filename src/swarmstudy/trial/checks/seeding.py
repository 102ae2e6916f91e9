"""Whether an algorithm's search follows from its seed, whatever generator it draws from."""

from swarmstudy.native.language import Vector
from swarmstudy.trial.own.dummy_objective import begin_alike, first_values
from swarmstudy.trial.runner import global_generators
from swarmstudy.trial.settings import TrialSettings

# Each run is watched for so many evaluations, or so long. What it does later is not seen.
EVALUATIONS, SECONDS = 10_000, 1.0


def searches(settings: TrialSettings, seeds: list[int]) -> list[Vector]:
    """One run after another, as in a job."""
    return [first_values(settings, seed, EVALUATIONS, SECONDS) for seed in seeds]


def draws_from(settings: TrialSettings, generators: list[str]) -> bool:
    """Whether its search changes if these global generators are seeded at each evaluation."""

    def reseed() -> None:
        for name in generators:
            global_generators.seed_one(name, 0)

    disturbed = first_values(settings, 0, EVALUATIONS, SECONDS, after_each=reseed)
    return not begin_alike(disturbed, *searches(settings, [0]))
