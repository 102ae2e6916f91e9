"""`Tuning`: the definition of a search for an algorithm's best parameter values.

A tuning tries many *settings* (sets of parameter values), each on the same problems and seeds. A
`TrialSettings` is something else: the full description of a trial. `Tuning` omits the study's seeds
and its labels for algorithms and problems, so that changing those does not repeat the tuning.
"""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from swarmstudy.functions.bbob import BBOB_INSTANCES
from swarmstudy.storage.files import checksum_of_strings
from swarmstudy.trial.keys import released
from swarmstudy.trial.keys.trial_keys import settings_key
from swarmstudy.trial.kinds import kind_of
from swarmstudy.trial.settings import Plugin, TrialSettings, Values

MAX_SETTINGS, MAX_SEEDS = 300, 4000  # for one tuning
# A tuning must not use the study's seeds, which are below 2**32 and usually count from 0, so its
# seeds lie above 2**32. But other libraries get a seed modulo 2**31, and the BBOB benchmark takes a
# seed modulo BBOB_INSTANCES to choose an instance. A tuning's seeds therefore also lie just below a
# multiple of each modulus, where their remainders are far from 0.
FIRST_SEED = 3 * 2**31 // BBOB_INSTANCES * BBOB_INSTANCES - MAX_SEEDS


@dataclass(frozen=True)
class ParameterRange:
    """The values that one parameter may take: `choices`, or else those from `low` to `high`."""

    low: float = 0
    high: float = 0
    whole: bool = False  # only integers are allowed
    log: bool = False  # values are sampled on a logarithmic scale
    choices: tuple[Any, ...] = ()

    def encode(self, value: Any) -> float | None:
        """Return the value as a number for `tuning.sampler`, or None if it is not allowed.

        A choice becomes its index. In a numeric range, the value stays as it is.
        """
        if self.choices:
            # True == 1 in Python, but a boolean must not match a number.
            same_types = (isinstance(c, bool) == isinstance(value, bool) for c in self.choices)
            matches = [
                same_type and c == value
                for same_type, c in zip(same_types, self.choices, strict=True)
            ]
            return matches.index(True) if any(matches) else None
        if type(value) not in (int, float) or (self.whole and value != int(value)):
            return None
        return value if self.low <= value <= self.high else None


@dataclass(frozen=True)
class TuningProblem:
    """The algorithm to be tuned, set up for one of the problems that it is tuned on."""

    settings: TrialSettings
    given: Values  # the parameters that the study file sets explicitly

    def with_values(self, values: Values) -> TrialSettings:
        """Return the trial settings, with `values` overriding the algorithm's parameters."""
        algorithm = self.settings.algorithm
        parameters = kind_of(algorithm.type).parameters_with(
            values, self.given, algorithm.parameters, self.settings.problem.dimensions
        )
        return replace(self.settings, algorithm=replace(algorithm, parameters=parameters))


@dataclass(frozen=True)
class Tuning:
    """The parameter ranges to search, the problems to tune on, and the runs to spend."""

    ranges: Mapping[str, ParameterRange]  # by parameter name
    problems: tuple[TuningProblem, ...]  # in an order that is independent of the study file's
    max_runs: int  # the most runs that the tuning may make
    untuned_values: Values  # the values before tuning, if known and equal on all problems

    @property
    def plugins(self) -> list[Plugin]:
        """Return the references to the user's Python code that the runs use, without duplicates."""
        return [
            *dict.fromkeys(
                plugin for problem in self.problems for plugin in problem.settings.plugins
            )
        ]

    @property
    def seeds(self) -> range:
        """Return the seeds with which each setting is run on each problem.

        A larger `max_runs` is spent partly on more settings, and partly on more seeds, so that a
        setting is less likely to win by luck. The aim is about 20 times as many settings as seeds,
        but no more than `MAX_SETTINGS` settings.
        """
        runs_per_problem = self.max_runs // len(self.problems)
        count = max(
            1, round(math.sqrt(runs_per_problem / 20)), math.ceil(runs_per_problem / MAX_SETTINGS)
        )
        return range(FIRST_SEED, FIRST_SEED + count)

    @property
    def runs_per_setting(self) -> int:
        return len(self.problems) * len(self.seeds)

    @property
    def settings_to_try(self) -> int:
        """Return the number of settings that fit into `max_runs`."""
        return self.max_runs // self.runs_per_setting

    @property
    def runs(self) -> int:
        """Return the total number of runs planned."""
        return self.settings_to_try * self.runs_per_setting


def tuning_key(tuning: Tuning) -> str:
    """Return a hash of the tuning's definition, and of the code that it runs and searches with.

    If the hash changes, the tuning is repeated.
    """
    description = [
        {name: vars(value_range) for name, value_range in tuning.ranges.items()},
        [[settings_key(problem.settings), problem.given] for problem in tuning.problems],
        [tuning.settings_to_try, len(tuning.seeds), tuning.untuned_values],
    ]
    return checksum_of_strings(
        released.identity("tuning", "search"), json.dumps(description, sort_keys=True)
    )
