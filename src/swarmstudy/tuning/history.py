"""Read and write the history of a parameter tuning, and score the settings that it tried.

A setting is one set of parameter values, which is run on every problem and seed of the tuning. The
history file gets a line of JSON as each run ends, so a killed job loses at most one run. Runs are
compared by their rank key (stored as "standing"), a sort key for which lower is better.
"""

import json
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypedDict

from swarmstudy.trial.ordering import RankKey, pairs_won
from swarmstudy.trial.own.loading import helpers_unchanged
from swarmstudy.trial.result import Helper
from swarmstudy.trial.settings import Values
from swarmstudy.tuning.model import Tuning


class RunOutcome(TypedDict, total=False):
    """The result of one run. It has either `failure` or `standing`."""

    failure: str  # what went wrong
    timeout: float | None  # the time limit, if the run failed by exceeding it
    standing: RankKey
    evaluations: int
    helpers: list[Helper]  # the user's files that the run imported dynamically, with checksums


# One line of the file: a `RunOutcome` and its `position`, which is the number of earlier runs,
# including any that were skipped because their setting had failed. A setting's first line also has
# its parameter `values`, and Optuna's version under `optuna`.
HistoryLine = dict[str, Any]


@dataclass
class TriedSetting:
    """One set of parameter values, and the results of its runs so far."""

    values: Values  # empty for the first setting, which is the untuned algorithm
    rank_keys: list[RankKey] = field(default_factory=list)  # by problem, and then by seed
    failure: str | None = None  # after a run fails, the setting's remaining runs are skipped


@dataclass
class TuningHistory:
    """The progress of a tuning: the settings tried so far, and what they cost."""

    tuning: Tuning
    settings: list[TriedSetting] = field(default_factory=list)
    position: int = 0  # the index of the next run, counting skipped runs
    runs: int = 0  # the number of runs actually made
    evaluations: int = 0
    optuna_versions: list[str] = field(default_factory=list)
    byte_count: int = 0  # the number of bytes at the start of the file that this history covers

    def add(self, line: HistoryLine) -> None:
        """Record one run. If it failed, skip past the remaining runs of its setting."""
        runs_per_setting = self.tuning.runs_per_setting
        if self.position % runs_per_setting == 0:
            self.settings.append(TriedSetting(line["values"]))
            self.optuna_versions = sorted({*self.optuna_versions, line["optuna"]})
        if "failure" in line:
            self.settings[-1].failure = line["failure"]
            self.position = len(self.settings) * runs_per_setting
        else:
            self.settings[-1].rank_keys.append(RankKey(*line["standing"]))
            self.position += 1
        self.runs += 1
        self.evaluations += line.get("evaluations", 0)

    @property
    def failures(self) -> list[TriedSetting]:
        """Return the settings that failed."""
        return [setting for setting in self.settings if setting.failure is not None]

    def scores(self) -> list[float | None]:
        """Return each setting's result from `score_settings`, or None for a setting that failed.

        Failed settings are not compared. Call this only when no setting is partly run.
        """
        working_scores = iter(
            score_settings([s.rank_keys for s in self.settings if s.failure is None])
        )
        return [next(working_scores) if s.failure is None else None for s in self.settings]

    def win_counts(self) -> list[int]:
        """Return each setting's result from `count_beaten_settings`, or -1 for one that failed.

        Failed settings do not count as beaten. Call this only when no setting is partly run.
        """
        beaten_counts = iter(
            count_beaten_settings([s.rank_keys for s in self.settings if s.failure is None])
        )
        return [next(beaten_counts) if s.failure is None else -1 for s in self.settings]

    def chosen_index(self) -> int | None:
        """Return the index of the setting that beats the most others, the earliest in a tie.

        Return None if the tuning is unfinished, or every setting failed.
        """
        if self.position < self.tuning.runs or len(self.failures) == len(self.settings):
            return None
        beaten_counts = self.win_counts()
        return beaten_counts.index(max(beaten_counts))

    def chosen_values(self) -> Values | None:
        """Return the best setting's parameter values, or None if there is no best setting."""
        return None if (index := self.chosen_index()) is None else self.settings[index].values


def read_history(tuning: Tuning, file: Path) -> TuningHistory:
    """Return the history in the file, up to the first line that cannot be reused.

    Such a line is damaged, out of sequence or beyond the tuning's last run, or records a timeout
    under a limit other than the current one. The history is empty if the file is missing, or if any
    of the user's files in a run's `helpers` has changed since that run.
    """
    history = TuningHistory(tuning)
    for line, length in _read_lines(file):
        if history.position == tuning.runs or line.get("position") != history.position:
            break
        # Each setting is run on one problem after another, with all the seeds on each.
        problem = tuning.problems[history.position % tuning.runs_per_setting // len(tuning.seeds)]
        if "timeout" in line and line["timeout"] != problem.settings.timeout:
            break
        if not helpers_unchanged(line.get("helpers", []), tuning.plugins):
            return TuningHistory(tuning)
        history.add(line)
        history.byte_count += length
    return history


def append_run(history: TuningHistory, line: HistoryLine, file: Path) -> None:
    """Add a run to the history and its file, first cutting off any lines not in the history."""
    content = json.dumps(line, allow_nan=False, separators=(",", ":")).encode() + b"\n"
    file.parent.mkdir(parents=True, exist_ok=True)
    with file.open("ab") as stream:
        stream.truncate(history.byte_count)
        stream.write(content)
    history.add(line)
    history.byte_count += len(content)


def _read_lines(file: Path) -> Iterator[tuple[HistoryLine, int]]:
    """Yield each parsed line and its length in bytes, stopping at the first damaged line."""
    try:
        for text in file.read_bytes().splitlines(keepends=True):
            if not (text.endswith(b"\n") and isinstance(line := json.loads(text), dict)):
                return
            yield line, len(text)
    except (FileNotFoundError, ValueError):
        return


def score_settings(settings: Sequence[Sequence[RankKey]]) -> list[float]:
    """Return each setting's share of wins over the others' runs on the same problem and seed.

    `settings` has the rank keys of each setting's runs. The margin of a win does not count, so the
    score does not depend on a problem's units or optimum. Two runs that both reach the target error
    are tied: if the quicker one won, speed on easy problems would outweigh failure on hard ones.
    """
    return _shares_of_wins([[run.without_speed() for run in runs] for runs in settings])


def count_beaten_settings(settings: Sequence[Sequence[RankKey]]) -> list[int]:
    """Return how many other settings each one beats by its score from `score_settings`.

    Ties are broken by a second share of wins, in which the run that reaches the target error in
    fewer evaluations wins.
    """
    score_pairs = list(zip(score_settings(settings), _shares_of_wins(settings), strict=True))
    ordered = sorted(score_pairs)
    return [bisect_left(ordered, pair) for pair in score_pairs]


def _shares_of_wins(settings: Sequence[Sequence[RankKey]]) -> list[float]:
    """Return the fraction of matched runs that each setting wins against the others.

    Runs are matched by problem and seed, and a tie counts half. A single setting gets 0.5.
    """
    if len(settings) < 2:
        return [0.5] * len(settings)
    wins = [
        pairs_won(*([run] for run in matched_runs)) for matched_runs in zip(*settings, strict=True)
    ]
    pair_count = (len(settings) - 1) * len(settings[0])
    return [sum(setting_wins) / pair_count for setting_wins in zip(*wins, strict=True)]
