"""Warn in the report when a budget is too small for an algorithm to work as designed.

The report calls such an algorithm "starved": the budget allows too few generations, or is a tiny
share of the budget that the algorithm's defaults were designed for.
"""

import math
from collections.abc import Iterator

import numpy as np

from swarmstudy.analysis.cautions import Caution, Evidence
from swarmstudy.study.contestant import RunnableAlgorithm
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import Runs
from swarmstudy.text.wording import format_count
from swarmstudy.trial.own.fit_budget import parameter_to_fit
from swarmstudy.trial.settings import flattened

ENOUGH_GENERATIONS = 20
TINY_SHARE = 0.05  # of the budget that an algorithm was designed for


def find(evidence: Evidence) -> Iterator[Caution]:
    """Yield one caution that describes all starved algorithms, if there are any.

    A study with only one algorithm gets no caution, since it makes no comparison.
    """
    study = evidence.study
    if len(study.algorithms) < 2:
        return
    sentences = [
        sentence
        for algorithm in study.algorithms_to_run
        if (sentence := _describe_shortfall(evidence, algorithm))
    ]
    if sentences:
        yield Caution(
            " ".join(sentences),
            "A win over a starved algorithm shows little. Give it a smaller population, or judge "
            "it at a larger budget, which `stop` may list beside this one.",
        )


def _describe_shortfall(evidence: Evidence, algorithm: RunnableAlgorithm) -> str:
    """Return a sentence on where and how badly the algorithm is starved, or "" if it never is."""
    study = evidence.study
    kind = study.kind_on(algorithm, study.problems[0])
    generations, shares = {}, {}  # by problem label, only where the figure is too low
    # An algorithm that does not adapt between iterations, such as random search, is exempt.
    for problem in [] if kind.is_blind else study.problems:
        runs = evidence.runs[algorithm.label, problem.label]
        hit_budget = np.isin(runs.stop_reason, ["evaluations", "iterations"])
        if 2 * hit_budget.sum() <= hit_budget.size:  # the budget stopped half of the runs or fewer
            continue
        fitted = parameter_to_fit(study.settings[algorithm.label, problem.label])
        if (allowed := _generation_count(runs, hit_budget, fitted)) < ENOUGH_GENERATIONS:
            generations[problem.label] = allowed
        if (share := _share_of_designed_budget(kind.designed_budget, problem, runs)) < TINY_SHARE:
            shares[problem.label] = share
    reasons = []
    if generations:
        reasons.append(
            f"{format_count(min(generations.values()), 'generation')} of its first population"
        )
    if shares:
        reasons.append(f"{100 * min(shares.values()):.2g}% of the evaluations it was designed for")
    if not reasons:
        return ""
    labels = [p.label for p in study.problems if p.label in generations or p.label in shares]
    where = "" if len(labels) == len(study.problems) else f" on {evidence.problem_names(labels)}"
    figures_are_equal = max(len(set(values.values())) for values in (generations, shares)) == 1
    return (
        f"{study.names.algorithm(algorithm.label)} is starved{where}: its budget is "
        f"{'only' if figures_are_equal else 'as little as'} {', and '.join(reasons)}."
    )


def _generation_count(runs: Runs, hit_budget: np.ndarray, fitted: str | None) -> int:
    """Return how many generations the budget allows, as the lowest of up to three estimates.

    `hit_budget` marks the runs that the budget stopped. `fitted` names the algorithm's
    iteration-count parameter if its value was chosen to fit the budget, and is otherwise None. A
    shrinking population is counted at its initial size.
    """
    estimates = [float(np.median(runs.iterations[hit_budget]))]
    # The median is too high if each call of the objective was recorded as an iteration.
    if runs.iterations_are_calls and fitted:
        estimates.append(flattened(runs.parameters)[fitted])
    population = runs.parameters.get("population")
    if type(population) is int and population > 0 and runs.budget:
        estimates.append(runs.budget / population)
    return math.floor(min(estimates))


def _share_of_designed_budget(
    designed_budget: int | None, problem: StudyProblem, runs: Runs
) -> float:
    """Return the budget as a share of the designed one, or infinity if either is unknown.

    `designed_budget` is in evaluations per dimension.
    """
    if not (designed_budget and runs.budget):
        return math.inf
    return runs.budget / (designed_budget * problem.settings.dimensions)
