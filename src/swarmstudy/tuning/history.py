"""A tuning's file: a line of JSON for each run, added as it ends, so that a kill loses only one."""

import json
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypedDict

from swarmstudy.trial.ordering import Standing, pairs_won
from swarmstudy.trial.own.loading import helpers_unchanged
from swarmstudy.trial.result import Helper
from swarmstudy.trial.settings import Values
from swarmstudy.tuning.model import Tuning


class RunOutcome(TypedDict, total=False):
    """Of one run. It has `failure` or `standing`."""

    failure: str
    timeout: float | None  # if that is what it failed by
    standing: Standing
    evaluations: int
    helpers: list[Helper]


# A `RunOutcome` and its `position`: the number of runs before it, counting those that were skipped
# because their setting had failed. A setting's first line also has its `values`, and the version of
# `optuna`.
Line = dict[str, Any]


@dataclass
class Setting:
    values: Values  # empty for the first, which is the entry as it stands
    standings: list[Standing] = field(default_factory=list)  # by problem, and then by seed
    failure: str | None = None  # after the first failure, its other runs are skipped


@dataclass
class TuningHistory:
    tuning: Tuning
    settings: list[Setting] = field(default_factory=list)
    position: int = 0  # of the next run
    runs: int = 0
    evaluations: int = 0
    optuna_versions: list[str] = field(default_factory=list)
    length: int = 0  # in bytes, of the part of the file that it was read from

    def add(self, line: Line) -> None:
        each = self.tuning.runs_per_setting
        if self.position % each == 0:
            self.settings.append(Setting(line["values"]))
            self.optuna_versions = sorted({*self.optuna_versions, line["optuna"]})
        if "failure" in line:
            self.settings[-1].failure = line["failure"]
            self.position = len(self.settings) * each
        else:
            self.settings[-1].standings.append(Standing(*line["standing"]))
            self.position += 1
        self.runs += 1
        self.evaluations += line.get("evaluations", 0)

    @property
    def failures(self) -> list[Setting]:
        return [setting for setting in self.settings if setting.failure is not None]

    def scores(self) -> list[float | None]:
        """None for a setting that failed. Ask only between settings."""
        found = iter(scores([s.standings for s in self.settings if s.failure is None]))
        return [next(found) if s.failure is None else None for s in self.settings]

    def merits(self) -> list[int]:
        """Higher is better, and a setting that failed is below all others."""
        found = iter(merits([s.standings for s in self.settings if s.failure is None]))
        return [next(found) if s.failure is None else -1 for s in self.settings]

    def chosen(self) -> int | None:
        """The index of the best setting, or of the earliest best. None until there is one."""
        if self.position < self.tuning.runs or len(self.failures) == len(self.settings):
            return None
        found = self.merits()
        return found.index(max(found))

    def chosen_values(self) -> Values | None:
        return None if (index := self.chosen()) is None else self.settings[index].values


def read_history(tuning: Tuning, file: Path) -> TuningHistory:
    """Read the file as far as it is whole, and has no run that ran past another timeout.

    The history is empty if a helper of the user's was edited since.
    """
    history = TuningHistory(tuning)
    for line, length in _lines(file):
        if history.position == tuning.runs or line.get("position") != history.position:
            break
        problem = tuning.problems[history.position % tuning.runs_per_setting // len(tuning.seeds)]
        if "timeout" in line and line["timeout"] != problem.settings.timeout:
            break
        if not helpers_unchanged(line.get("helpers", []), tuning.plugins):
            return TuningHistory(tuning)
        history.add(line)
        history.length += length
    return history


def append(history: TuningHistory, line: Line, file: Path) -> None:
    """Add the run to both. What follows the history's part of the file is cut off first."""
    content = json.dumps(line, allow_nan=False, separators=(",", ":")).encode() + b"\n"
    file.parent.mkdir(parents=True, exist_ok=True)
    with file.open("ab") as opened:
        opened.truncate(history.length)
        opened.write(content)
    history.add(line)
    history.length += len(content)


def _lines(file: Path) -> Iterator[tuple[Line, int]]:
    try:
        for text in file.read_bytes().splitlines(keepends=True):
            if not (text.endswith(b"\n") and isinstance(line := json.loads(text), dict)):
                return
            yield line, len(text)
    except (FileNotFoundError, ValueError):
        return


def scores(settings: Sequence[Sequence[Standing]]) -> list[float]:
    """Score each setting by which of two runs did better, which no units or optimum can alter.

    The size of a win does not count. Runs that reach the target tie, as in a study's tests.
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
