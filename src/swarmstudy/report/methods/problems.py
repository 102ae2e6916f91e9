"""A line of facts about a problem."""

from collections.abc import Iterable

from swarmstudy.study.problem import StudyProblem
from swarmstudy.text.wording import count
from swarmstudy.trial.settings import Stop, name_of


def describe(problem: StudyProblem) -> str:
    settings = problem.settings
    if problem.is_named_only:
        return _describe_named_only(problem)
    facts = [f"{name_of(settings.function)} in {count(settings.dimensions, 'dimension')}"]
    facts += [problem.group] if problem.group else []
    facts += ["maximised"] if settings.maximize else []
    facts += [f"bounds {_box(settings.lower, settings.upper)}"]
    if (settings.lower, settings.upper) != (settings.start_lower, settings.start_upper):
        facts.append(f"start {_box(settings.start_lower, settings.start_upper)}")
    facts += ["with constraints"] if settings.constrained else []
    facts += ["discrete variables"] if settings.discrete_coordinates else []
    facts += ["optimum moved"] if settings.offset else []
    if settings.optimum is not None:
        beaten = "" if problem.optimum_known else " as stated, which runs beat"
        facts.append(f"optimum {settings.optimum:.12g}{beaten}")
    elif not problem.optimum_known:
        facts.append("optimum unknown")
    if not problem.seeds:  # nothing was run here
        return " · ".join(facts)
    return " · ".join(
        [*facts, count(len(problem.seeds), "seed"), f"stops {stop_rules(problem.stop)}"]
    )


def _describe_named_only(problem: StudyProblem) -> str:
    settings = problem.settings
    facts = ["Known only from the imported results"]
    facts += [count(settings.dimensions, "dimension")] if settings.dimensions else []
    facts += [problem.group] if problem.group else []
    facts += ["maximised" if settings.maximize else "minimised"]
    facts += [] if settings.optimum is None else [f"optimum {settings.optimum:.12g}"]
    return " · ".join(facts)


def stop_rules(stop: Stop) -> str:
    limits = {"evaluation": stop.evaluations, "iteration": stop.iterations}
    rules = [f"after {count(limit, noun)}" for noun, limit in limits.items() if limit is not None]
    rules += [f"at an error of {stop.error:g}"] if stop.error is not None else []
    return " or ".join(rules)


def _box(lower: Iterable[float], upper: Iterable[float]) -> str:
    sides = [f"[{low:g}, {high:g}]" for low, high in zip(lower, upper, strict=True)]
    if len(set(sides)) == 1:
        return "none" if sides[0] == "[-inf, inf]" else sides[0]
    return " × ".join([*sides[:6], "…"] if len(sides) > 6 else sides)
