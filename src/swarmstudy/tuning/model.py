"""Everything that decides a tuning. Labels and the study's seeds are deliberately absent."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from swarmstudy.functions.bbob import BBOB_INSTANCES
from swarmstudy.storage.files import digest
from swarmstudy.trial.keys import released
from swarmstudy.trial.keys.trial_keys import settings_key
from swarmstudy.trial.kinds import kind_of
from swarmstudy.trial.settings import Plugin, TrialSettings, Values

MOST_SETTINGS, MOST_SEEDS = 300, 4000
# A tuning must not see the study's runs. A study's seeds are below 2**32, so these are above. But
# other libraries get a seed modulo 2**31, and BBOB's instance is the seed modulo BBOB_INSTANCES. So
# these also lie just below a multiple of each. After either modulo they are then far from a study's
# seeds, which usually count from 0.
FIRST_SEED = 3 * 2**31 // BBOB_INSTANCES * BBOB_INSTANCES - MOST_SEEDS


@dataclass(frozen=True)
class Range:
    """The values that one parameter may take: `choices`, or else those from `low` to `high`."""

    low: float = 0
    high: float = 0
    whole: bool = False
    log: bool = False
    choices: tuple[Any, ...] = ()

    def place_of(self, value: Any) -> float | None:
        """The value itself, or its index among the choices. None if it is not in the range."""
        if self.choices:
            alike = (isinstance(c, bool) == isinstance(value, bool) for c in self.choices)
            matches = [same and c == value for same, c in zip(alike, self.choices, strict=True)]
            return matches.index(True) if any(matches) else None
        if type(value) not in (int, float) or (self.whole and value != int(value)):
            return None
        return value if self.low <= value <= self.high else None


@dataclass(frozen=True)
class Tunable:
    """An entry of the study on one problem."""

    settings: TrialSettings
    given: Values  # what the entry itself sets

    def with_values(self, values: Values) -> TrialSettings:
        algorithm = self.settings.algorithm
        parameters = kind_of(algorithm.type).parameters_with(
            values, self.given, algorithm.parameters, self.settings.problem.dimensions
        )
        return replace(self.settings, algorithm=replace(algorithm, parameters=parameters))


@dataclass(frozen=True)
class Tuning:
    ranges: Mapping[str, Range]
    problems: tuple[Tunable, ...]  # in an order that does not follow the study file's
    allowance: int  # of runs
    own_values: Values  # the entry's, where they are known and the same on all of the problems

    @property
    def plugins(self) -> list[Plugin]:
        """The user's code that its runs use."""
        return [
            *dict.fromkeys(plugin for each in self.problems for plugin in each.settings.plugins)
        ]

    @property
    def seeds(self) -> range:
        """More runs go partly to more settings, and partly to telling luck from merit."""
        rounds = self.allowance // len(self.problems)
        count = max(1, round(math.sqrt(rounds / 20)), math.ceil(rounds / MOST_SETTINGS))
        return range(FIRST_SEED, FIRST_SEED + count)

    @property
    def runs_per_setting(self) -> int:
        return len(self.problems) * len(self.seeds)

    @property
    def settings_to_try(self) -> int:
        return self.allowance // self.runs_per_setting

    @property
    def runs(self) -> int:
        return self.settings_to_try * self.runs_per_setting


def tuning_key(tuning: Tuning) -> str:
    """Changes when the tuning has to be done again."""
    described = [
        {name: vars(allowed) for name, allowed in tuning.ranges.items()},
        [[settings_key(problem.settings), problem.given] for problem in tuning.problems],
        [tuning.settings_to_try, len(tuning.seeds), tuning.own_values],
    ]
    return digest(released.identity("tuning", "search"), json.dumps(described, sort_keys=True))
