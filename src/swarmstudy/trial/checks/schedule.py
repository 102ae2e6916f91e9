"""Whether the budget cuts an algorithm's schedule short."""

from typing import NamedTuple

from swarmstudy.trial.by_name.arguments import names_a_count
from swarmstudy.trial.kinds import kind_of
from swarmstudy.trial.own.dummy_objective import begin_alike, first_values
from swarmstudy.trial.own.fit_budget import ENOUGH, fit, with_count
from swarmstudy.trial.settings import TrialSettings, flattened


class CutOff(NamedTuple):
    """A schedule that is longer than the budget."""

    parameter: str
    given: int
    fitting: int


def is_cut_off(given: int, fitting: float) -> bool:
    """Whether a count of iterations is well above the one that the budget allows."""
    return given > 1.1 * fitting + 1


def cut_off_schedule(settings: TrialSettings) -> CutOff | None:
    """A count of iterations that shapes the search, and that the budget ends far short of."""
    parameters = settings.algorithm.parameters
    values = kind_of(settings.algorithm.type).loaded_defaults(parameters) | flattened(parameters)
    for name, given in values.items():
        if names_a_count(name) and type(given) is int:
            fits = fit(settings, name).count
            if is_cut_off(given, fits) and _shapes_search(settings, name, given, fits):
                return CutOff(name, given, fits)
    return None


def _shapes_search(settings: TrialSettings, name: str, given: int, fits: int) -> bool:
    """Whether the search differs between these values of the count, before either has ended it."""
    most = min(ENOUGH, max(1, (settings.stop.evaluations or ENOUGH) * 9 // 10))
    one, other, again = (
        first_values(with_count(settings, name, count), 0, most) for count in (given, fits, fits)
    )
    # A search that cannot be repeated differs anyway, which tells nothing about its count.
    return begin_alike(other, again) and not begin_alike(one, other)
