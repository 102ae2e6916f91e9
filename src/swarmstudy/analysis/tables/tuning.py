"""Build the tables of what each tuning tried and chose, and whether its gain holds in the study.

A tuning tries several settings (sets of parameter values) of one algorithm. Setting 0 is the
untuned one. The chosen setting then enters the study as an algorithm of its own. A tuning's *gain*
is the share of runs in which that setting beats the untuned one on the same problem and seed.
"""

import json
import math
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from swarmstudy.study.model import Study, TuningSetup
from swarmstudy.study.runs import AllRuns
from swarmstudy.trial.ordering import RankKey, trial_rank_key
from swarmstudy.tuning.history import TuningHistory, score_settings

_VALUE_COLUMNS = ["algorithm", "parameter", "default", "tuned"]
_SETTING_COLUMNS = ["algorithm", "setting", "parameter", "value", "score", "failure"]
_GAIN_COLUMNS = ["settings", "failed", "runs", "evaluations", "wins_in_tuning", "wins_in_study"]


def history_and_choice(tuned: TuningSetup) -> tuple[TuningHistory, int]:
    """Return the history of a finished tuning, and the index of the setting that it chose."""
    assert tuned.history
    chosen = tuned.history.chosen_index()
    assert chosen is not None
    return tuned.history, chosen


def format_parameter(value: Any) -> str:
    """Return a parameter's value as text, as it would be written in a study file."""
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def parameter_value(tuned: TuningSetup, setting: int, name: str) -> float | str:
    """Return the value of parameter `name` in the setting with this index, as a number or text.

    The untuned value may differ between problems, which gives text such as "20 or 50", or be
    unknown, which gives "".
    """
    assert tuned.history
    values = tuned.history.settings[setting].values
    candidates = [values[name]] if values else tuned.defaults[name]  # setting 0 stores no values
    if all(type(value) in (int, float) for value in candidates):
        return (
            candidates[0]
            if len(candidates) == 1
            else " or ".join(map(format_parameter, sorted(candidates)))
        )
    return " or ".join(map(format_parameter, candidates))


def tuning_tables(study: Study, runs: AllRuns) -> dict[str, pd.DataFrame]:
    """Return the tuning tables by name, or an empty dict if the study has no tuning.

    "tuning" has the untuned and chosen values. "tuning_gains" has each tuning's cost, and its gain
    both in its own runs and in the study's. "tuning_settings" has every setting that was tried,
    with its score: its share of wins against the other settings.
    """
    if not study.tunings:
        return {}
    value_rows, gain_rows, setting_rows = [], [], []
    for label, tuned in study.tunings.items():
        (history, chosen), original = history_and_choice(tuned), tuned.original
        names = list(tuned.tuning.ranges)
        value_rows += [
            (original, n, parameter_value(tuned, 0, n), parameter_value(tuned, chosen, n))
            for n in names
        ]
        counts = len(history.settings), len(history.failures), history.runs, history.evaluations
        gain_rows.append(
            (original, *counts, wins_in_tuning(tuned), wins_in_study(study, runs, label))
        )
        setting_rows += [
            (original, index, name, parameter_value(tuned, index, name), score, setting.failure)
            for index, (setting, score) in enumerate(
                zip(history.settings, history.scores(), strict=True)
            )
            for name in names
        ]
    # The dtype `object` keeps integers from being converted to floats in a mixed column.
    return {
        "tuning": pd.DataFrame(value_rows, columns=_VALUE_COLUMNS, dtype=object),
        "tuning_gains": pd.DataFrame(gain_rows, columns=["algorithm", *_GAIN_COLUMNS]),
        "tuning_settings": pd.DataFrame(setting_rows, columns=_SETTING_COLUMNS, dtype=object),
    }


def _win_share(first: Sequence[RankKey], second: Sequence[RankKey]) -> float:
    """Return the share of runs in which `first` beats `second` on the same problem and seed.

    The arguments are the runs' sort keys, in matching order. A tie counts as half a win, and two
    runs that both reach the error target tie.
    """
    return score_settings([first, second])[0]


def wins_in_tuning(tuned: TuningSetup) -> float:
    """Return the share of the tuning's runs in which the chosen setting beat the untuned one.

    The result is NaN if the untuned setting failed.
    """
    history, chosen = history_and_choice(tuned)
    untuned, best = history.settings[0], history.settings[chosen]
    return _win_share(best.rank_keys, untuned.rank_keys) if untuned.failure is None else math.nan


def wins_in_study(study: Study, runs: AllRuns, label: str) -> float:
    """Return the share of the study's runs in which the tuned `label` beat its untuned original."""
    original = study.tunings[label].original
    return _win_share(list(_rank_keys(study, runs, label)), list(_rank_keys(study, runs, original)))


def _rank_keys(study: Study, runs: AllRuns, label: str) -> Iterator[RankKey]:
    """Yield the sort key of each of the algorithm's runs, computed as the tuning computes it."""
    names = "best_value", "optimum", "error", "success", "evaluations", "feasible", "violation"
    for problem in study.problems:
        columns = (getattr(runs[label, problem.label], name).tolist() for name in names)
        for row in zip(*columns, strict=True):
            trial = {n: x if math.isfinite(x) else None for n, x in zip(names, row, strict=True)}
            yield trial_rank_key(trial, problem.sign)
