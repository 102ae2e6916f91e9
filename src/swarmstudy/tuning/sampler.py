"""Choose the parameter values that a tuning tries next, with Optuna's TPE sampler.

A tuning is a search for an algorithm's parameter values, and a setting is one set of such values.
TPE is the tree-structured Parzen estimator.
"""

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
from swarmstudy.tuning.model import ParameterRange

OPTUNA_VERSION = optuna.__version__
DIGITS = 3  # a sampled value is rounded to about 10**-DIGITS times the width of its range


def next_values(history: TuningHistory) -> Values:
    """Return the next setting to try, as values by parameter name.

    The result depends only on the history, so an interrupted tuning resumes with the same choices.
    Optuna maximises the number of other settings that a setting beats. Every new setting can change
    those numbers, so Optuna is given the whole history afresh each time.
    """
    tuning, ranges = history.tuning, dict(sorted(history.tuning.ranges.items()))
    space = {name: _distribution(value_range) for name, value_range in ranges.items()}
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    # Optuna samples at random until it has about a third of the settings, or 10 if that is fewer.
    sampler = optuna.samplers.TPESampler(
        seed=len(history.settings), n_startup_trials=min(10, 1 + tuning.settings_to_try // 3)
    )
    search = optuna.create_study(direction="maximize", sampler=sampler)
    for setting, wins in zip(history.settings, history.win_counts(), strict=True):
        values = setting.values or tuning.untuned_values  # the first setting stores no values
        encoded = {name: ranges[name].encode(value) for name, value in values.items()}
        # Skip the untuned values if they are unknown, or lie outside the ranges (encoded as None).
        if len(encoded) == len(ranges) and None not in encoded.values():
            search.add_trial(optuna.create_trial(params=encoded, distributions=space, value=wins))
    encoded = search.ask(space).params
    return {name: _decode(encoded[name], value_range) for name, value_range in ranges.items()}


def _distribution(value_range: ParameterRange) -> BaseDistribution:
    """Return the Optuna distribution for a parameter's range."""
    if value_range.choices:  # by index, since Optuna takes neither lists nor mappings as choices
        return CategoricalDistribution(range(len(value_range.choices)))
    if value_range.whole:
        return IntDistribution(int(value_range.low), int(value_range.high), log=value_range.log)
    return FloatDistribution(value_range.low, value_range.high, log=value_range.log)


def _decode(sampled: Any, value_range: ParameterRange) -> Any:
    """Return the parameter value for a number that Optuna sampled.

    An index becomes its choice. A real number is rounded, so that a paper can print the exact value
    that was run. In a logarithmic range, small values keep more decimals.
    """
    if value_range.choices:
        return value_range.choices[sampled]
    if value_range.whole:
        return int(sampled)
    width = value_range.high - value_range.low
    scale = min(sampled, width) if value_range.log else width
    rounded = round(float(sampled), DIGITS - math.floor(math.log10(scale)))
    return float(min(max(rounded, value_range.low), value_range.high))
