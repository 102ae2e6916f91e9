"""Describe a problem's settings in one line, for its section of the HTML report."""

from collections.abc import Iterable

from swarmstudy.study.problem import StudyProblem
from swarmstudy.text.wording import count
from swarmstudy.trial.settings import Stop, name_of


def describe(problem: StudyProblem) -> str:
    """Return the problem's function, bounds, optimum, seeds and stop rules, separated by dots."""
    settings = problem.settings
    if problem.is_named_only:
        return _describe_imported_problem(problem)
    facts = [f"{name_of(settings.function)} in {count(settings.dimensions, 'dimension')}"]
    facts += [problem.group] if problem.group else []
    facts += ["maximised"] if settings.maximize else []
    facts += [f"bounds {_format_bounds(settings.lower, settings.upper)}"]
    if (settings.lower, settings.upper) != (settings.start_lower, settings.start_upper):
        facts.append(f"start {_format_bounds(settings.start_lower, settings.start_upper)}")
    facts += ["with constraints"] if settings.constrained else []
    facts += ["discrete variables"] if settings.discrete_coordinates else []
    facts += ["optimum moved"] if settings.offset else []
    if settings.optimum is not None:
        caveat = "" if problem.optimum_known else " as stated, which runs beat"
        facts.append(f"optimum {settings.optimum:.12g}{caveat}")
    elif not problem.optimum_known:
        facts.append("optimum unknown")
    if not problem.seeds:  # nothing was run here
        return " · ".join(facts)
    return " · ".join(
        [*facts, count(len(problem.seeds), "seed"), f"stops {stop_rules(problem.stop)}"]
    )


def _describe_imported_problem(problem: StudyProblem) -> str:
    """Return the description of a problem that is known only from imported results."""
    settings = problem.settings
    facts = ["Known only from the imported results"]
    facts += [count(settings.dimensions, "dimension")] if settings.dimensions else []
    facts += [problem.group] if problem.group else []
    facts += ["maximised" if settings.maximize else "minimised"]
    facts += [] if settings.optimum is None else [f"optimum {settings.optimum:.12g}"]
    return " · ".join(facts)


def stop_rules(stop: Stop) -> str:
    """Return when a run stops, such as "after 5,000 evaluations or at an error of 1e-08"."""
    limits = {"evaluation": stop.evaluations, "iteration": stop.iterations}
    rules = [f"after {count(limit, noun)}" for noun, limit in limits.items() if limit is not None]
    rules += [f"at an error of {stop.error:g}"] if stop.error is not None else []
    return " or ".join(rules)


def _format_bounds(lower: Iterable[float], upper: Iterable[float]) -> str:
    """Return the bounds as one interval if all are equal, or else as a product of the first six."""
    intervals = [f"[{low:g}, {high:g}]" for low, high in zip(lower, upper, strict=True)]
    if len(set(intervals)) == 1:
        return "none" if intervals[0] == "[-inf, inf]" else intervals[0]
    return " × ".join([*intervals[:6], "…"] if len(intervals) > 6 else intervals)
