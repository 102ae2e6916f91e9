"""What each tuning tried and chose, and how much of its gain holds on the study's seeds."""

import json
import math
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from swarmstudy.study.model import Study, Tuned
from swarmstudy.study.runs import AllRuns
from swarmstudy.trial.ordering import Standing, standing_of_trial
from swarmstudy.tuning.history import TuningHistory, scores

_VALUES = ["algorithm", "parameter", "default", "tuned"]
_TRIED = ["algorithm", "setting", "parameter", "value", "score", "failure"]
_GAINS = ["settings", "failed", "runs", "evaluations", "wins_in_tuning", "wins_in_study"]


def outcome(tuned: Tuned) -> tuple[TuningHistory, int]:
    """The history of a finished tuning, and the index of the setting that it chose."""
    assert tuned.history
    chosen = tuned.history.chosen()
    assert chosen is not None
    return tuned.history, chosen


def written(value: Any) -> str:
    """As a study file would have it."""
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def value_in(tuned: Tuned, setting: int, name: str) -> float | str:
    """A number, or else text. The untuned setting may have several values, or no known one."""
    assert tuned.history
    values = tuned.history.settings[setting].values
    met = [values[name]] if values else tuned.defaults[name]
    if all(type(value) in (int, float) for value in met):
        return met[0] if len(met) == 1 else " or ".join(map(written, sorted(met)))
    return " or ".join(map(written, met))


def tuning_tables(study: Study, runs: AllRuns) -> dict[str, pd.DataFrame]:
    if not study.tunings:
        return {}
    values, gains, tried = [], [], []
    for label, tuned in study.tunings.items():
        (history, chosen), original = outcome(tuned), tuned.original
        names = list(tuned.tuning.ranges)
        values += [(original, n, value_in(tuned, 0, n), value_in(tuned, chosen, n)) for n in names]
        cost = len(history.settings), len(history.failures), history.runs, history.evaluations
        gains.append((original, *cost, wins_in_tuning(tuned), wins_in_study(study, runs, label)))
        tried += [
            (original, index, name, value_in(tuned, index, name), score, setting.failure)
            for index, (setting, score) in enumerate(
                zip(history.settings, history.scores(), strict=True)
            )
            for name in names
        ]
    # As objects, so that whole numbers stay whole beside real ones.
    return {
        "tuning": pd.DataFrame(values, columns=_VALUES, dtype=object),
        "tuning_gains": pd.DataFrame(gains, columns=["algorithm", *_GAINS]),
        "tuning_settings": pd.DataFrame(tried, columns=_TRIED, dtype=object),
    }


def _wins(first: Sequence[Standing], second: Sequence[Standing]) -> float:
    return scores([first, second])[0]


def wins_in_tuning(tuned: Tuned) -> float:
    history, chosen = outcome(tuned)
    own, best = history.settings[0], history.settings[chosen]
    return _wins(best.standings, own.standings) if own.failure is None else math.nan


def wins_in_study(study: Study, runs: AllRuns, label: str) -> float:
    """The tuned algorithm's share of wins over the untuned one, measured as in the tuning."""
    original = study.tunings[label].original
    return _wins(list(_standings(study, runs, label)), list(_standings(study, runs, original)))


def _standings(study: Study, runs: AllRuns, label: str) -> Iterator[Standing]:
    names = "best_value", "optimum", "error", "success", "evaluations", "feasible", "violation"
    for problem in study.problems:
        columns = (getattr(runs[label, problem.label], name).tolist() for name in names)
        for row in zip(*columns, strict=True):
            trial = {n: x if math.isfinite(x) else None for n, x in zip(names, row, strict=True)}
            yield standing_of_trial(trial, problem.sign)
