"""An algorithm whose budget is too small for it to work as it was meant to."""

import math
from collections.abc import Iterator

import numpy as np

from swarmstudy.analysis.cautions import Caution, Evidence
from swarmstudy.study.contestant import RunHere
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import Runs
from swarmstudy.text.wording import count
from swarmstudy.trial.own.fit_budget import parameter_to_fit
from swarmstudy.trial.settings import flattened

ENOUGH_GENERATIONS = 20
TINY_SHARE = 0.05  # of the budget that an algorithm was designed for


def find(evidence: Evidence) -> Iterator[Caution]:
    study = evidence.study
    if len(study.algorithms) < 2:
        return
    facts = [fact for algorithm in study.algorithms_to_run if (fact := _fact(evidence, algorithm))]
    if facts:
        yield Caution(
            " ".join(facts),
            "A win over a starved algorithm shows little. Give it a smaller population, or judge "
            "it at a larger budget, which `stop` may list beside this one.",
        )


def _fact(evidence: Evidence, algorithm: RunHere) -> str:
    """Return a sentence that describes its worst case, or "" if it is starved on no problem."""
    study = evidence.study
    kind = study.kind_on(algorithm, study.problems[0])
    generations, shares = {}, {}
    for problem in [] if kind.is_blind else study.problems:
        runs = evidence.runs[algorithm.label, problem.label]
        is_cut_short = np.isin(runs.stop_reason, ["evaluations", "iterations"])
        if 2 * is_cut_short.sum() <= is_cut_short.size:  # most of its runs had enough
            continue
        fitted = parameter_to_fit(study.settings[algorithm.label, problem.label])
        if (made := _generations(runs, is_cut_short, fitted)) < ENOUGH_GENERATIONS:
            generations[problem.label] = made
        if (share := _share_of_design(kind.designed_budget, problem, runs)) < TINY_SHARE:
            shares[problem.label] = share
    reasons = []
    if generations:
        reasons.append(f"{count(min(generations.values()), 'generation')} of its first population")
    if shares:
        reasons.append(f"{100 * min(shares.values()):.2g}% of the evaluations it was designed for")
    if not reasons:
        return ""
    labels = [p.label for p in study.problems if p.label in generations or p.label in shares]
    where = "" if len(labels) == len(study.problems) else f" on {evidence.named_problems(labels)}"
    is_uniform = max(len(set(each.values())) for each in (generations, shares)) == 1
    return (
        f"{study.names.algorithm(algorithm.label)} is starved{where}: its budget is "
        f"{'only' if is_uniform else 'as little as'} {', and '.join(reasons)}."
    )


def _generations(runs: Runs, is_cut_short: np.ndarray, fitted: str | None) -> int:
    """Return how many generations the budget buys, with a shrinking population at its largest."""
    counts = [float(np.median(runs.iterations[is_cut_short]))]
    if runs.counts_calls and fitted:  # then the count that `fit_budget` found tells more
        counts.append(flattened(runs.parameters)[fitted])
    population = runs.parameters.get("population")
    if type(population) is int and population > 0 and runs.budget:
        counts.append(runs.budget / population)
    return math.floor(min(counts))


def _share_of_design(designed_budget: int | None, problem: StudyProblem, runs: Runs) -> float:
    if not (designed_budget and runs.budget):
        return math.inf
    return runs.budget / (designed_budget * problem.settings.dimensions)
