"""An algorithm that was given a longer schedule than its budget allows."""

from collections.abc import Iterator

import numpy as np

from swarmstudy.analysis.cautions import Caution, Evidence
from swarmstudy.study.contestant import RunHere
from swarmstudy.study.problem import StudyProblem
from swarmstudy.trial.checks.schedule import CutOff, is_cut_off
from swarmstudy.trial.settings import FIT_BUDGET


def find(evidence: Evidence) -> Iterator[Caution]:
    study = evidence.study
    for algorithm in study.algorithms_to_run:
        cuts = {problem: _cut_off(evidence, algorithm, problem) for problem in study.problems}
        if found := {problem: cut for problem, cut in cuts.items() if cut}:
            worst = min(found, key=lambda problem: found[problem].fitting / found[problem].given)
            name, given, fitting = found[worst]
            remedy = f"Set {name} to {FIT_BUDGET}."
            if study.kind_on(algorithm, worst).fixed_schedule:
                remedy = f"Leave {name} out to fit it."
            yield Caution(
                f"The schedule of {study.names.algorithm(algorithm.label)} is cut off on "
                f"{evidence.named_problems(problem.label for problem in found)}: {name} is "
                f"{given:,}, but the budget ends at about {fitting:,}. {remedy}",
                "An algorithm that never reaches the end of its schedule looks worse than it is.",
            )


def _cut_off(evidence: Evidence, algorithm: RunHere, problem: StudyProblem) -> CutOff | None:
    """Where the parameter is known, the trials show it. Otherwise it took a check of the code."""
    cell = algorithm.label, problem.label
    name = evidence.study.kind_on(algorithm, problem).fixed_schedule
    if name is None:
        return evidence.checks.cut_off.get(cell)
    runs, given = evidence.runs[cell], evidence.study.settings[cell].algorithm.parameters[name]
    reached = runs.iterations[np.array(runs.stop_reason) == "evaluations"]
    if reached.size and is_cut_off(given, reached.mean()):
        return CutOff(name, given, round(reached.mean()))
    return None
