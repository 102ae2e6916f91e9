"""Our results beside published ones, with a verdict on each figure."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from swarmstudy.analysis.clones import clones_of
from swarmstudy.analysis.replication import noise
from swarmstudy.analysis.standings import average_standing, samples_to_test
from swarmstudy.analysis.statistics import moments
from swarmstudy.analysis.statistics.corrections import adjust
from swarmstudy.analysis.statistics.two_samples import compare
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.published import (
    QUANTITIES,
    STATISTICS,
    Pair,
    PublishedFigures,
    PublishedRow,
    read_published,
    within_study,
)
from swarmstudy.study.runs import AllRuns, Floats, Runs, value_losses

ALPHA = 0.05
_COSTS = ("iterations", "evaluations")
NO_WINNER = "no difference"
BELOW_OPTIMUM, ABOVE_OPTIMUM = "below the known optimum", "above the known optimum"
RULE = (
    "Each published figure is tested against our runs, taking it as any number that would be "
    "printed the same, and a successful run as exactly the optimum. Counts use Fisher's exact "
    "test, and means the milder of Student's and Welch's t-tests. A best, median or worst run is "
    "tested by its rank among our runs; if it lies beyond them all and the paper gives no spread, "
    "by its distance too. A published order holds unless our means reverse it beyond noise. A "
    "published winner must be ours too, unless only one side found a winner and the two t "
    f"statistics are within noise of each other. A figure differs if its p-value is below {ALPHA} "
    "after Holm's correction over the whole table, so a faithful replication shows any “differs” "
    "about one time in twenty or less (more often if means come without standard deviations). "
    "“Agrees” means that no difference was shown, which says little where the runs are few."
)


def comparable_figures(study: Study, runs: AllRuns) -> PublishedFigures:
    """Its `left_out` says what else the files hold, and why that is not compared."""
    figures = read_published(study.published.files if study.published else ())
    figures = _without_clones(figures, clones_of(study))
    algorithms = [algorithm.label for algorithm in study.algorithms]
    figures = within_study(figures, algorithms, study.problems, study.comparison.reference)
    kept = PublishedFigures(left_out=list(figures.left_out))

    def lacks(algorithm: str, problem: str, quantity: str) -> bool:
        if found := not _is_known(runs[algorithm, problem], quantity):
            kept.left_out.append(f"{quantity} of '{algorithm}', which its files do not give")
        return found

    for row in figures.summaries:
        numbers = {
            column: number
            for column, number in row.numbers.items()
            if not lacks(row.algorithm, row.problem, _quantity_of(column))
        }
        kept.summaries.append(replace(row, numbers=numbers))
    for pair in figures.pairs:
        if not any(
            lacks(side, pair.problem, "best_value") for side in (pair.algorithm, pair.other)
        ):
            kept.pairs.append(pair)
    kept.left_out = list(dict.fromkeys(kept.left_out))
    return kept


def _without_clones(figures: PublishedFigures, twins: dict[str, str]) -> PublishedFigures:
    """What is published of a label that is counted with its twin is held against that twin."""

    def kept(label: str) -> str:
        return twins.get(label, label)

    summaries = [replace(row, algorithm=kept(row.algorithm)) for row in figures.summaries]
    pairs = [
        replace(
            p, algorithm=kept(p.algorithm), other=kept(p.other), first=p.first and kept(p.first)
        )
        for p in figures.pairs
    ]
    alike = [f"'{p.algorithm}' against its tuned twin" for p in pairs if p.algorithm == p.other]
    pairs = [pair for pair in pairs if pair.algorithm != pair.other]
    return PublishedFigures(summaries, pairs, figures.left_out + alike)


def _quantity_of(column: str) -> str:
    if column in ("runs", "successes"):
        return column
    return QUANTITIES[max((prefix for prefix in QUANTITIES if column.startswith(prefix)), key=len)]


def _is_known(runs: Runs, quantity: str) -> bool:
    if quantity in ("iterations", "evaluations"):
        return runs.knows(quantity)
    return not runs.summary and (runs.has_values or quantity != "best_value")


class _Row(NamedTuple):
    algorithm: str
    other: str
    problem: str
    measure: str
    ours: float | str
    theirs: float | str
    p: float


@dataclass(frozen=True)
class _Ours:
    """Our runs of one algorithm on one problem."""

    problem: StudyProblem
    runs: Runs

    @property
    def by_value(self) -> Runs:
        """As papers compare them, where the study would compare errors."""
        return replace(self.runs, final_loss=value_losses(self.problem, self.runs))

    def sign(self, quantity: str) -> float:
        return self.problem.sign if quantity == "best_value" else 1.0

    def sample(self, quantity: str) -> Floats:
        """Signed so that smaller is better. A run without a feasible value is the worst."""
        if quantity in _COSTS:
            return np.asarray(getattr(self.runs, quantity), float)[~self.runs.failed]
        return self.runs.final_loss if quantity == "error" else self.by_value.final_loss

    def described(self, quantity: str) -> Floats:
        """The sample that statistics cover: for values, the feasible runs, if there are any."""
        sample, feasible = self.sample(quantity), self.runs.feasible
        return sample[feasible] if quantity not in _COSTS and feasible.any() else sample

    def floor(self, quantity: str) -> float | None:
        """The lowest possible value of the quantity, once it is signed so that lower is better."""
        if quantity != "best_value":
            return 0.0
        optimum = self.problem.settings.optimum
        return None if optimum is None else self.problem.sign * optimum


def replicate(study: Study, all_runs: AllRuns, comparisons: pd.DataFrame) -> pd.DataFrame:
    """A row for each published figure that the study has a counterpart of."""
    figures = comparable_figures(study, all_runs)
    runs = {
        (algorithm.label, problem.label): _Ours(problem, all_runs[algorithm.label, problem.label])
        for algorithm in study.algorithms
        for problem in study.problems
    }
    winners = {
        (frozenset((algorithm, other)), problem): winner
        for algorithm, other, problem, winner in zip(
            *(comparisons[name] for name in ("algorithm", "other", "problem", "winner")),
            strict=True,
        )
    }
    rows: list[_Row] = []
    for summary in figures.summaries:
        ours = runs[summary.algorithm, summary.problem]
        for measure in (*_counts(summary, ours), *_statistics(summary, ours)):
            rows.append(_Row(summary.algorithm, "", summary.problem, *measure))
    for pair in figures.pairs:
        sides = [runs[label, pair.problem].by_value for label in (pair.algorithm, pair.other)]
        if pair.measure == "better":
            mine, p = _order(pair, *sides)
        else:
            mine = winners[frozenset((pair.algorithm, pair.other)), pair.problem]
            p = _winner_p(pair, mine, *sides)
        names = (mine or NO_WINNER, pair.first or NO_WINNER)
        rows.append(_Row(pair.algorithm, pair.other, pair.problem, pair.measure, *names, p))
    table = pd.DataFrame(rows, columns=list(_Row._fields))
    table["p_adjusted"] = adjust([row.p for row in rows], "holm")
    table["verdict"] = np.where(table["p_adjusted"] < ALPHA, "differs", "agrees")
    for summary in figures.summaries:
        for statistic, verdict in _impossible(summary, runs[summary.algorithm, summary.problem]):
            place = [summary.algorithm, summary.problem, statistic]
            found = (table[["algorithm", "problem", "measure"]] == place).all(axis=1)
            table.loc[found, "verdict"] = verdict
    return table


def _impossible(summary: PublishedRow, ours: _Ours) -> Iterator[tuple[str, str]]:
    """The published values that beat the known optimum by more than their rounding explains."""
    floor, sign = ours.floor("best_value"), ours.sign("best_value")
    if floor is None or not ours.problem.optimum_known:
        return
    for statistic in STATISTICS:
        if (theirs := summary.numbers.get(statistic)) is not None:
            # A whole unit of the last digit, since some papers cut digits off.
            worst = sign * theirs.value + (theirs.high - theirs.low)
            if worst < floor - max(1e-9 * abs(floor), ours.problem.stop.error or 0.0):
                yield statistic, BELOW_OPTIMUM if sign > 0 else ABOVE_OPTIMUM


def _counts(summary: PublishedRow, ours: _Ours) -> Iterator[tuple[str, float, float, float]]:
    """As shares of the runs, since the two sides need not have made equally many."""
    values = ours.sample("best_value")
    counts = {}
    if "successes" in summary.numbers:
        counts["success_rate"] = int(ours.runs.success.sum()), summary.numbers["successes"]
    if "target_hits" in summary.numbers:
        target = ours.sign("best_value") * summary.numbers["target"].value
        counts["target_rate"] = int(np.sum(values < target)), summary.numbers["target_hits"]
    for measure, (count, theirs) in counts.items():
        p = noise.count_p(count, len(values), int(theirs.value), summary.runs)
        yield measure, count / len(values), theirs.value / summary.runs, p


def _statistics(summary: PublishedRow, ours: _Ours) -> Iterator[tuple[str, float, float, float]]:
    for prefix, quantity in QUANTITIES.items():
        is_cost = quantity in _COSTS
        successes = summary.numbers.get("successes") if is_cost else None
        runs = int(successes.value) if successes else summary.runs
        sample = ours.sample(quantity)[ours.runs.success] if successes else ours.described(quantity)
        if runs == 0 or len(sample) == 0:
            continue  # there is no cost of success to compare; the success rates tell why
        sign, floor = ours.sign(quantity), ours.floor(quantity)
        sd = summary.numbers.get(prefix + "sd")
        # A paper that gives an sd or a count of successes shows there whether it had rare, far-off
        # runs. The test by distance would mistake such a run for a difference, so it is skipped.
        spread_is_given = sd is not None or (not is_cost and "successes" in summary.numbers)
        for statistic in STATISTICS:
            if (theirs := summary.numbers.get(prefix + statistic)) is None:
                continue
            slack = 1e-12 * abs(theirs.value) + (0 if is_cost else ours.problem.stop.error or 0)
            low, high = sorted((sign * (theirs.low - slack), sign * (theirs.high + slack)))
            if statistic == "mean":
                mine = moments.mean(sample)
                their_sd = sd.high if sd else noise.assumed_sd(sample, low, floor)
                p = noise.mean_p(sample, low, high, their_sd, runs)
            else:
                share = {"best": 0.0, "median": 0.5, "worst": 1.0}[statistic]
                mine = float(moments.quantile(sample, share))
                position = 1 + share * (runs - 1)
                p = noise.rank_p(sample, low, high, position, runs)
                if not spread_is_given:
                    p = min(p, noise.distance_p(sample, low, high, position, runs, floor))
            shown = sign * mine + 0.0  # adding 0.0 turns −0 into 0
            yield prefix + statistic, shown, theirs.value, p


def _order(pair: Pair, own: Runs, other: Runs) -> tuple[str, float]:
    """Which of ours is the better by its mean, and the p-value against the published order."""
    standings = average_standing(own, "mean"), average_standing(other, "mean")
    first, second = samples_to_test(own, other)
    # If many runs all gave one value, the tie is certain and contradicts their order.
    if standings[0] == standings[1]:
        is_certain = len(first) > 1 and np.unique([*first, *second]).size == 1
        return "", 0.0 if is_certain else 1.0
    ours = pair.algorithm if standings[0] < standings[1] else pair.other
    return ours, 1.0 if ours == pair.first else compare(first, second, "t").p


def _winner_p(pair: Pair, ours: str, own: Runs, other: Runs) -> float:
    if ours == (pair.first or ""):
        return 1.0
    first, second = samples_to_test(own, other)
    outcome = compare(first, second, "t")
    if (ours and pair.first) or pair.t is None or outcome.test != "t":
        return 0.0
    # Papers differ on the sign of t, so both are counted towards the one winner that was found.
    towards = -1 if (ours or pair.first) == pair.algorithm else 1
    return noise.t_gap_p(towards * outcome.statistic, abs(pair.t), len(first) + len(second) - 2)
