"""Which setting to try next, by Optuna's tree-structured Parzen estimator."""

import math
from typing import Any

import optuna
from optuna.distributions import (
    BaseDistribution,
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
)

from swarmstudy.trial.settings import Values
from swarmstudy.tuning.history import TuningHistory
from swarmstudy.tuning.model import Range

VERSION = optuna.__version__
DIGITS = 3  # a value is rounded to this many digits after the first digit of its range's scale


def next_values(history: TuningHistory) -> Values:
    """This follows from the history alone, so a tuning that was killed goes on as it would have.

    Optuna is told the whole history each time, since every new setting changes the others' scores.
    """
    tuning, ranges = history.tuning, dict(sorted(history.tuning.ranges.items()))
    space = {name: _distribution(allowed) for name, allowed in ranges.items()}
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    sampler = optuna.samplers.TPESampler(
        seed=len(history.settings), n_startup_trials=min(10, 1 + tuning.settings_to_try // 3)
    )
    search = optuna.create_study(direction="maximize", sampler=sampler)
    for setting, merit in zip(history.settings, history.merits(), strict=True):
        values = setting.values or tuning.own_values
        places = {name: ranges[name].place_of(value) for name, value in values.items()}
        # The entry's own values may be unknown, or lie outside the ranges.
        if len(places) == len(ranges) and None not in places.values():
            search.add_trial(optuna.create_trial(params=places, distributions=space, value=merit))
    places = search.ask(space).params
    return {name: _value_at(places[name], allowed) for name, allowed in ranges.items()}


def _distribution(allowed: Range) -> BaseDistribution:
    if allowed.choices:  # by index, since Optuna takes neither lists nor mappings as choices
        return CategoricalDistribution(range(len(allowed.choices)))
    if allowed.whole:
        return IntDistribution(int(allowed.low), int(allowed.high), log=allowed.log)
    return FloatDistribution(allowed.low, allowed.high, log=allowed.log)


def _value_at(place: Any, allowed: Range) -> Any:
    """A real number is rounded, so that a paper can print the very value that was run."""
    if allowed.choices:
        return allowed.choices[place]
    if allowed.whole:
        return int(place)
    width = allowed.high - allowed.low
    scale = min(place, width) if allowed.log else width
    rounded = round(float(place), DIGITS - math.floor(math.log10(scale)))
    return float(min(max(rounded, allowed.low), allowed.high))
