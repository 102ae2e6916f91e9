"""Decide whether imported results are function values or errors (distances from the optimum).

The answer goes in the `holds` field of a sample (the runs of one algorithm on one problem). The
functions here also check that the results are plausible for the study's problem.
"""

from dataclasses import replace

import numpy as np

from swarmstudy.importing.sample import Sample
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import Floats
from swarmstudy.text.faults import StudyError
from swarmstudy.trial.result import optimum_slack


def resolve_holds(sample: Sample, problem: StudyProblem, is_stated: bool) -> Sample:
    """Return the sample with `holds` decided. Raise StudyError if it does not fit the problem.

    On entry, `sample.holds` comes from the study file if `is_stated`, and otherwise from the
    results file, which is trusted less. If it is None, the results are taken as values when the
    optimum is unknown or is a minimum of 0. Otherwise StudyError asks the user to choose.

    If the optimum is known and the sample gives one for each run, `holds` is left as it is, even if
    None. The sample's optima are kept only if the problem's known optimum differs from run to run.
    """
    settings, place = problem.settings, f"{sample.problem} in {sample.file}"
    if sample.is_our_export and settings.maximize and problem.optimum_known and not sample.holds:
        # If swarmstudy exported a maximised problem's results as minimised, they are errors.
        sample = sample if sample.maximize else replace(sample, holds="errors", maximize=None)
    if sample.maximize not in (None, settings.maximize):
        direction = "maximised" if sample.maximize else "minimised"
        raise StudyError(f"{place} was {direction}, but {problem.label} is not")
    if not problem.optimum_known:
        if sample.holds == "errors":
            raise StudyError(
                f"{place} has errors, but the optimum of {problem.label} is not known. Give its "
                "`optimum`, or add `holds: values`"
            )
        return replace(sample, holds="values", optimum=None)
    optimum = settings.optimum  # None here means that each run has an optimum of its own
    if sample.optimum is not None:
        if optimum is not None and not np.allclose(sample.optimum, optimum, rtol=1e-3, atol=1e-4):
            raise StudyError(
                f"{place} has the optimum {sample.optimum[0]:.12g}, but that of {problem.label} "
                f"is {optimum:.12g}"
            )
        return sample if optimum is None else replace(sample, optimum=None)
    if sample.holds is None and (optimum != 0 or settings.maximize):
        optimum_text = "differs from run to run" if optimum is None else f"is {optimum:.12g}"
        raise StudyError(
            f"{sample.file} does not say whether it has values or errors, and the optimum of "
            f"{problem.label} {optimum_text}. Add `holds: values` or `holds: errors`"
        )
    if sample.holds == "errors":
        results = _feasible_results(sample)
        if (results < -optimum_slack(optimum or 0.0, None)).any():
            raise StudyError(
                f"{place} has the error {np.nanmin(results):.6g}, but an error is never negative. "
                "If these are values, add `holds: values`"
            )
        return sample
    if optimum is None:
        raise StudyError(
            f"{place} has values, but each instance of {problem.label} has an optimum of its own. "
            "Import each run's error instead, with `holds: errors`"
        )
    if not is_stated and sample.holds and beats_optimum(sample, problem):
        raise StudyError(
            f"{place} has values far better than {optimum:.12g}, the optimum of {problem.label}. "
            "If they are errors, add `holds: errors`; if not, `holds: values`"
        )
    return replace(sample, holds="values")


def looks_like_values(sample: Sample, problem: StudyProblem) -> bool:
    """Return whether results that are said to be errors look like function values.

    They do if the optimum is at least 100, and the smallest result is 0 to 2% above it.
    """
    optimum = problem.settings.optimum or 0.0
    if sample.holds != "errors" or optimum < 100:
        return False
    return bool((sample.results >= optimum).all() and sample.results.min() < 1.02 * optimum)


def rounding_tolerance(sample: Sample, optimum: float) -> float:
    """Return how far a value may beat the optimum because the value or the optimum was rounded."""
    return max(optimum_slack(optimum, None), sample.rounding.likely.max_error(optimum))


def is_too_rounded_for_target(sample: Sample, problem: StudyProblem) -> bool:
    """Return whether rounding may have made a run seem to reach the error target.

    That is so if some run seems to reach it, and the file's rounding error can exceed the target.
    """
    target, optimum = problem.stop.error, problem.settings.optimum or 0.0
    if target is None or not problem.optimum_known or sample.summary:
        return False
    ideal_result = 0.0 if sample.holds == "errors" else optimum
    sign = 1 if sample.holds == "errors" else problem.sign
    has_successes = (sign * (sample.results - ideal_result) <= target).any()
    return bool(has_successes and sample.rounding.likely.max_error(ideal_result) > target)


def beats_optimum(sample: Sample, problem: StudyProblem) -> bool:
    """Return whether any feasible value beats the stated optimum by more than rounding explains."""
    optimum = problem.settings.optimum or 0.0
    errors = problem.sign * (_feasible_results(sample) - optimum)
    return bool((errors < -rounding_tolerance(sample, optimum)).any())


def _feasible_results(sample: Sample) -> Floats:
    """Return the results of the runs that violate no constraint."""
    return sample.results if sample.violation is None else sample.results[sample.violation == 0]
