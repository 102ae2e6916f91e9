"""Evaluate the best points of stored trials again, to find those whose values cannot be right."""

import time
from collections.abc import Callable, Sequence

from swarmstudy.trial.checks.noise import Answer, differences, values_at
from swarmstudy.trial.errors import UnusableValueError
from swarmstudy.trial.own.loading import call_users_code
from swarmstudy.trial.runner.global_generators import seeded_globals
from swarmstudy.trial.settings import Plugin

SECONDS_FOR_A_FUNCTION = 60


def verdicts_on(
    plugin: Plugin, answers: Sequence[Answer], say: Callable[[str], None]
) -> dict[str, bool]:
    """By key, whether each stored value can be right. Those that time left over are missing."""
    waiting = sorted(answers, key=lambda answer: answer.seed)
    verdicts = call_users_code(verify, waiting, SECONDS_FOR_A_FUNCTION) if waiting else {}
    if left := len({answer.key for answer in waiting} - verdicts.keys()):
        say(f"{plugin.reference} is slow, so later runs will check {left:,} more.")
    return verdicts


def verify(answers: Sequence[Answer], seconds: float) -> dict[str, bool]:
    verdicts, deadline = {}, time.monotonic() + seconds
    with seeded_globals(0):
        for answer in answers:
            try:
                values = values_at(answer)
                # A noisy function's values cannot be checked.
                verdicts[answer.key] = not any(differences(values, answer.values)) or any(
                    any(differences(values, values_at(answer))) for _ in range(5)
                )
            except UnusableValueError:
                verdicts[answer.key] = False
            if time.monotonic() > deadline:
                break
    return verdicts
