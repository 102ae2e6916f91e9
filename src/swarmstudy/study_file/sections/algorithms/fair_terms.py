"""Refuse a problem on which other people's code cannot be given fair terms."""

import math
from contextlib import suppress

from swarmstudy import rivals
from swarmstudy.text.faults import Faults, Where
from swarmstudy.text.wording import shown
from swarmstudy.trial.by_name.arguments import ArgumentError, unfair_terms
from swarmstudy.trial.kinds import kind_of
from swarmstudy.trial.settings import Rival, TrialSettings, name_of


def check_fair_terms(trial: TrialSettings, label: str, where: Where, faults: Faults) -> None:
    if faults.under(("stop",)) or faults.under(("problems",)):
        return
    code = trial.algorithm.type
    if reason := _for_library(code, trial) if isinstance(code, Rival) else _by_name(trial):
        faults.add(where, f"{name_of(code)} cannot run on {shown(label)}: the problem {reason}")


def _by_name(trial: TrialSettings) -> str | None:
    with suppress(ArgumentError):  # it was told with the entry's parameters
        if parameters := kind_of(trial.algorithm.type).filled_arguments(trial.algorithm.parameters):
            return unfair_terms(trial, parameters)
    return None


def _for_library(rival: Rival, trial: TrialSettings) -> str | None:
    problem = trial.problem
    box, start = (problem.lower, problem.upper), (problem.start_lower, problem.start_upper)
    if trial.stop.evaluations is None or trial.stop.iterations is not None:
        return "must stop on evaluations, not iterations, which libraries count in their own ways"
    if problem.lower == problem.upper:
        return "has no coordinate that is free to vary"
    if rivals.adapter(rival.library).LIBRARY.takes_start or box == start:
        return None
    if all(map(math.isfinite, problem.lower + problem.upper)):
        return "must have no `start`, since the library starts anywhere within the bounds"
    return "must have finite bounds"
