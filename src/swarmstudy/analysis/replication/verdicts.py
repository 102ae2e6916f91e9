"""Build the replication table, which tests each value that a paper published against our runs.

A paper gives summaries (statistics of one algorithm on one problem) and pairs (which of two
algorithms was better on a problem). A *quantity* is what a statistic describes: "best_value",
"error", or one of the costs, "iterations" and "evaluations". A *measure* names what a row of the
table compares, such as "error_mean", "success_rate" or "winner". A row's *verdict* is "agrees",
"differs", or that the published value beats the known optimum. `RULE` describes the tests in the
report.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from swarmstudy.analysis.duplicates import find_duplicates
from swarmstudy.analysis.final_results import average_rank_key, samples_to_test
from swarmstudy.analysis.replication import noise
from swarmstudy.analysis.statistics import moments
from swarmstudy.analysis.statistics.corrections import adjust_p_values
from swarmstudy.analysis.statistics.two_samples import compare
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.published import (
    QUANTITIES,
    STATISTICS,
    PublishedPair,
    PublishedResults,
    PublishedRow,
    match_to_study,
    read_published,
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


def comparable_values(study: Study, runs: AllRuns) -> PublishedResults:
    """Read the published values, and return those for which the study has matching results.

    The result's `left_out` says what else the files hold, and why it is not compared.
    """
    published = read_published(study.published.files if study.published else ())
    published = _without_duplicates(published, find_duplicates(study))
    algorithms = [algorithm.label for algorithm in study.algorithms]
    published = match_to_study(published, algorithms, study.problems, study.comparison.reference)
    comparable = PublishedResults(left_out=list(published.left_out))

    def lacks(algorithm: str, problem: str, quantity: str) -> bool:
        """Return whether our runs lack the quantity. If so, say so in `comparable.left_out`."""
        if is_missing := not _has_quantity(runs[algorithm, problem], quantity):
            comparable.left_out.append(f"{quantity} of '{algorithm}', which its files do not give")
        return is_missing

    for row in published.summaries:
        numbers = {
            column: number
            for column, number in row.numbers.items()
            if not lacks(row.algorithm, row.problem, _quantity_of(column))
        }
        comparable.summaries.append(replace(row, numbers=numbers))
    for pair in published.pairs:
        if not any(
            lacks(side, pair.problem, "best_value") for side in (pair.algorithm, pair.other)
        ):
            comparable.pairs.append(pair)
    comparable.left_out = list(dict.fromkeys(comparable.left_out))
    return comparable


def _without_duplicates(published: PublishedResults, originals: dict[str, str]) -> PublishedResults:
    """Return the published values, relabelled to match the algorithms that are analysed.

    A tuned algorithm that equals the untuned one is analysed only once. `originals` maps each
    dropped label to the one that remains. A comparison between those two is moved to `left_out`.
    """

    def relabel(label: str) -> str:
        return originals.get(label, label)

    summaries = [replace(row, algorithm=relabel(row.algorithm)) for row in published.summaries]
    pairs = [
        replace(
            p,
            algorithm=relabel(p.algorithm),
            other=relabel(p.other),
            leader=p.leader and relabel(p.leader),
        )
        for p in published.pairs
    ]
    self_pair_notes = [
        f"'{p.algorithm}' against its tuned version, which tuning left unchanged"
        for p in pairs
        if p.algorithm == p.other
    ]
    pairs = [pair for pair in pairs if pair.algorithm != pair.other]
    return PublishedResults(summaries, pairs, published.left_out + self_pair_notes)


def _quantity_of(column: str) -> str:
    """Return the quantity that a published column describes, such as "error" for "error_mean".

    The counts "runs" and "successes" are returned unchanged.
    """
    if column in ("runs", "successes"):
        return column
    return QUANTITIES[max((prefix for prefix in QUANTITIES if column.startswith(prefix)), key=len)]


def _has_quantity(runs: Runs, quantity: str) -> bool:
    """Return whether these results give the quantity, or the count of successes, run by run.

    Imported results may hold only summary statistics, or errors without objective values.
    """
    if quantity in _COSTS:
        return runs.is_cost_known(quantity)
    return not runs.summary and (runs.has_values or quantity != "best_value")


class _ReplicationRow(NamedTuple):
    """A row of the replication table, before its p-value is adjusted."""

    algorithm: str
    other: str  # the second algorithm of a pair, or ""
    problem: str
    measure: str
    ours: float | str  # a number, or for a pair the better algorithm's label or NO_WINNER
    theirs: float | str
    p: float


@dataclass(frozen=True)
class _OurRuns:
    """Our runs of one algorithm on one problem."""

    problem: StudyProblem
    runs: Runs

    @property
    def by_value(self) -> Runs:
        """Return the runs with objective values (negated if maximised) as their `final_loss`.

        Papers compare these values, whereas `final_loss` normally holds errors.
        """
        return replace(self.runs, final_loss=value_losses(self.problem, self.runs))

    def sign(self, quantity: str) -> float:
        """Return the factor, 1 or -1, that makes smaller values of the quantity better."""
        return self.problem.sign if quantity == "best_value" else 1.0

    def sample(self, quantity: str) -> Floats:
        """Return each run's quantity, signed so that smaller is better.

        A run without a feasible value has an infinite value and error. Costs omit failed trials.
        """
        if quantity in _COSTS:
            return np.asarray(getattr(self.runs, quantity), float)[~self.runs.failed]
        return self.runs.final_loss if quantity == "error" else self.by_value.final_loss

    def feasible_sample(self, quantity: str) -> Floats:
        """Return `sample` without infeasible runs, unless it is a cost or no run is feasible."""
        sample, feasible = self.sample(quantity), self.runs.feasible
        return sample[feasible] if quantity not in _COSTS and feasible.any() else sample

    def floor(self, quantity: str) -> float | None:
        """Return the lowest value that `sample` can have, or None if that is unknown."""
        if quantity != "best_value":
            return 0.0
        optimum = self.problem.settings.optimum
        return None if optimum is None else self.problem.sign * optimum


def replication_table(study: Study, all_runs: AllRuns, comparisons: pd.DataFrame) -> pd.DataFrame:
    """Return the replication table, with a p-value and a verdict for each comparable value.

    `comparisons` is the study's table of pairwise tests, from which our winners are taken.
    """
    published = comparable_values(study, all_runs)
    runs = {
        (algorithm.label, problem.label): _OurRuns(
            problem, all_runs[algorithm.label, problem.label]
        )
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
    rows: list[_ReplicationRow] = []
    for summary in published.summaries:
        ours = runs[summary.algorithm, summary.problem]
        for measure in (*_compare_counts(summary, ours), *_compare_statistics(summary, ours)):
            rows.append(_ReplicationRow(summary.algorithm, "", summary.problem, *measure))
    for pair in published.pairs:
        sides = [runs[label, pair.problem].by_value for label in (pair.algorithm, pair.other)]
        if pair.measure == "better":
            our_choice, p = _compare_order(pair, *sides)
        else:
            our_choice = winners[frozenset((pair.algorithm, pair.other)), pair.problem]
            p = _winner_p(pair, our_choice, *sides)
        names = (our_choice or NO_WINNER, pair.leader or NO_WINNER)
        rows.append(
            _ReplicationRow(pair.algorithm, pair.other, pair.problem, pair.measure, *names, p)
        )
    table = pd.DataFrame(rows, columns=list(_ReplicationRow._fields))
    table["p_adjusted"] = adjust_p_values([row.p for row in rows], "holm")
    table["verdict"] = np.where(table["p_adjusted"] < ALPHA, "differs", "agrees")
    for summary in published.summaries:
        for statistic, verdict in _impossible_values(
            summary, runs[summary.algorithm, summary.problem]
        ):
            row_key = [summary.algorithm, summary.problem, statistic]
            is_row = (table[["algorithm", "problem", "measure"]] == row_key).all(axis=1)
            table.loc[is_row, "verdict"] = verdict
    return table


def _impossible_values(summary: PublishedRow, ours: _OurRuns) -> Iterator[tuple[str, str]]:
    """Yield (statistic, verdict) for each published value that beats the known optimum.

    It must do so by more than its rounding and the problem's error target can explain.
    """
    floor, sign = ours.floor("best_value"), ours.sign("best_value")
    if floor is None or not ours.problem.optimum_known:
        return
    for statistic in STATISTICS:
        if (theirs := summary.numbers.get(statistic)) is not None:
            # Allow a whole unit of the last digit, since some papers truncate and do not round.
            worst_reading = sign * theirs.value + (theirs.high - theirs.low)
            if worst_reading < floor - max(1e-9 * abs(floor), ours.problem.stop.error or 0.0):
                yield statistic, BELOW_OPTIMUM if sign > 0 else ABOVE_OPTIMUM


def _compare_counts(
    summary: PublishedRow, ours: _OurRuns
) -> Iterator[tuple[str, float, float, float]]:
    """Yield (measure, our rate, their rate, p) for the row's `successes` and `target_hits`.

    These count the successful runs, and the runs that beat the paper's own `target` value. Rates
    are used since we may have made more or fewer runs than the paper.
    """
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


def _compare_statistics(
    summary: PublishedRow, ours: _OurRuns
) -> Iterator[tuple[str, float, float, float]]:
    """Yield (column, our value, their value, p) for each published mean, best, median and worst."""
    for prefix, quantity in QUANTITIES.items():
        is_cost = quantity in _COSTS
        # If the paper counts its successes, its costs are taken to cover only those runs.
        successes = summary.numbers.get("successes") if is_cost else None
        their_runs = int(successes.value) if successes else summary.runs
        sample = (
            ours.sample(quantity)[ours.runs.success]
            if successes
            else ours.feasible_sample(quantity)
        )
        if their_runs == 0 or len(sample) == 0:
            continue  # we or the paper have no run to compare, as when none succeeded
        sign, floor = ours.sign(quantity), ours.floor(quantity)
        sd = summary.numbers.get(prefix + "sd")
        # `distance_p` may mistake a rare outlier for a real difference. It is skipped if the paper
        # gives an sd or a count of successes, since other tests then cover the paper's outliers.
        spread_is_given = sd is not None or (not is_cost and "successes" in summary.numbers)
        for statistic in STATISTICS:
            if (theirs := summary.numbers.get(prefix + statistic)) is None:
                continue
            # Widen the printed range by floating-point noise and, except for costs, by the error
            # target, since our runs within that target count as exactly optimal.
            tolerance = 1e-12 * abs(theirs.value) + (0 if is_cost else ours.problem.stop.error or 0)
            low, high = sorted((sign * (theirs.low - tolerance), sign * (theirs.high + tolerance)))
            if statistic == "mean":
                our_statistic = moments.mean(sample)
                their_sd = sd.high if sd else noise.assumed_sd(sample, low, floor)
                p = noise.mean_p(sample, low, high, their_sd, their_runs)
            else:
                quantile_level = {"best": 0.0, "median": 0.5, "worst": 1.0}[statistic]
                our_statistic = float(moments.quantile(sample, quantile_level))
                position = 1 + quantile_level * (their_runs - 1)
                p = noise.rank_p(sample, low, high, position, their_runs)
                if not spread_is_given:
                    p = min(p, noise.distance_p(sample, low, high, position, their_runs, floor))
            our_value = sign * our_statistic + 0.0  # adding 0.0 turns −0 into 0
            yield prefix + statistic, our_value, theirs.value, p


def _compare_order(pair: PublishedPair, runs: Runs, other_runs: Runs) -> tuple[str, float]:
    """Return the label with the better mean in our runs, and a p-value for the published order.

    The label is "" for a tie. A smaller share of infeasible or failed runs outranks a better mean.
    The p-value is 1 if our order agrees with the paper's. If our order is the reverse, the p-value
    comes from a t-test on our runs, or from a rank test if any run lacks a feasible, finite value.
    """
    keys = average_rank_key(runs, "mean"), average_rank_key(other_runs, "mean")
    first, second = samples_to_test(runs, other_runs)
    # A tie contradicts the paper only if all our runs, of both algorithms, gave the same value.
    if keys[0] == keys[1]:
        are_all_equal = len(first) > 1 and np.unique([*first, *second]).size == 1
        return "", 0.0 if are_all_equal else 1.0
    better = pair.algorithm if keys[0] < keys[1] else pair.other
    return better, 1.0 if better == pair.leader else compare(first, second, "t").p


def _winner_p(pair: PublishedPair, our_winner: str, runs: Runs, other_runs: Runs) -> float:
    """Return a p-value for the published winner of a test, given `our_winner` ("" for none).

    The p-value is 1 if we and the paper agree, and 0 if we name opposite winners. If only one side
    found a winner, it comes from the gap between our t statistic and the paper's, or is 0 if either
    statistic is missing.
    """
    if our_winner == (pair.leader or ""):
        return 1.0
    first, second = samples_to_test(runs, other_runs)
    outcome = compare(first, second, "t")
    if (our_winner and pair.leader) or pair.t is None or outcome.test != "t":
        return 0.0
    # Papers differ on the sign of t, so both statistics are signed to be positive in favour of the
    # one winner that was found. `outcome.statistic` is negative if `pair.algorithm` is better.
    sign = -1 if (our_winner or pair.leader) == pair.algorithm else 1
    return noise.t_gap_p(sign * outcome.statistic, abs(pair.t), len(first) + len(second) - 2)
