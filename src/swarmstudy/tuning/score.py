"""Scores that only ask which of two runs did better, so that no problem's units matter.

They need no optimum either, but do not see how large a win is.
"""

from bisect import bisect_left
from collections.abc import Sequence

from swarmstudy.trial.ordering import Standing, pairs_won


def scores(settings: Sequence[Sequence[Standing]]) -> list[float]:
    """Runs that reach the target tie, as they do in a study's tests and ranks.

    If the quicker one won, speed on easy problems would outweigh failure on hard ones.
    """
    return _shares_of_wins([[run.without_speed() for run in runs] for runs in settings])


def merits(settings: Sequence[Sequence[Standing]]) -> list[int]:
    """How many of the others each setting beats: by its score, and at equal scores by its speed."""
    pairs = list(zip(scores(settings), _shares_of_wins(settings), strict=True))
    ordered = sorted(pairs)
    return [bisect_left(ordered, pair) for pair in pairs]


def _shares_of_wins(settings: Sequence[Sequence[Standing]]) -> list[float]:
    """Of each setting against the others, on the same problem and seed."""
    if len(settings) < 2:
        return [0.5] * len(settings)
    wins = [pairs_won(*([run] for run in alike)) for alike in zip(*settings, strict=True)]
    pairs = (len(settings) - 1) * len(settings[0])
    return [sum(own) / pairs for own in zip(*wins, strict=True)]
