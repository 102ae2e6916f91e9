"""A methods paragraph, made from the settings and the library versions that were really used."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from swarmstudy.analysis.bootstrap import RESAMPLES
from swarmstudy.analysis.findings import Findings
from swarmstudy.analysis.runs import versions_met
from swarmstudy.analysis.wording import count, listed
from swarmstudy.report.phrases import CORRECTIONS, TESTS, measure
from swarmstudy.report.tables.model import Cell, Section, Table
from swarmstudy.study.model import Problem, Study
from swarmstudy.trial.settings import Code, Plugin, Stop


def paragraph(study: Study, findings: Findings) -> str:
    return " ".join([*_design(study), *_statistics(study, findings), _software(findings)])


def parameters(study: Study) -> Table:
    rows = []
    for algorithm in study.algorithms:
        settings = {
            p.label: study.settings[algorithm.label, p.label].algorithm for p in study.problems
        }
        first = settings[study.problems[0].label]
        shared = {
            name: value
            for name, value in first.parameters.items()
            if all((name, value) in given.parameters.items() for given in settings.values())
        }
        own = {
            problem: {name: v for name, v in given.parameters.items() if name not in shared}
            for problem, given in settings.items()
        }
        variants = _grouped((_pairs(rest), problem) for problem, rest in own.items() if rest)
        parts = [_pairs(shared)] if shared or not variants else []
        parts += [f"{text} on {listed(problems, 8)}" for text, problems in variants.items()]
        rows.append([Cell(algorithm.label), Cell(_code(first.type)), Cell("; ".join(parts))])
    header = ["Algorithm", "Type", "Parameters"]
    return Table(
        "The parameters used, with the defaults of built-in algorithms.", header, [Section(rows)]
    )


def describe(problem: Problem) -> str:
    settings = problem.settings
    facts = [f"{_code(settings.function)} in {count(settings.dimensions, 'dimension')}"]
    facts += [problem.group] if problem.group else []
    facts += ["maximised"] if settings.maximize else []
    facts += [f"bounds {_box(settings.lower, settings.upper)}"]
    if (settings.lower, settings.upper) != (settings.start_lower, settings.start_upper):
        facts.append(f"start {_box(settings.start_lower, settings.start_upper)}")
    facts += ["optimum moved"] if settings.offset else []
    if settings.optimum is not None:
        facts.append(f"optimum {settings.optimum:.12g}")
    facts += [] if problem.optimum_known else ["optimum unknown"]
    return " · ".join([*facts, count(len(problem.seeds), "seed"), f"stops {_stop(problem.stop)}"])


def _design(study: Study) -> Iterator[str]:
    names = listed(algorithm.label for algorithm in study.algorithms)
    sizes = _span(problem.settings.dimensions for problem in study.problems)
    seeds = _span(len(problem.seeds) for problem in study.problems)
    yield (
        f"We ran {names} on {count(len(study.problems), 'problem')} of dimension {sizes}, with "
        f"{seeds} independent run{'s' * (seeds != '1')} of each algorithm on each problem."
    )
    rules = _grouped((_stop(problem.stop), problem.label) for problem in study.problems)
    if len(rules) == 1:
        yield f"A run stopped {next(iter(rules))}."
    else:
        each = (f"{rule} on {listed(problems, 4)}" for rule, problems in rules.items())
        yield f"A run stopped {'; '.join(each)}."
    if any(problem.stop.error is not None for problem in study.problems):
        yield "A run that reached the error target counts as a success, with an error of 0."


def _statistics(study: Study, findings: Findings) -> Iterator[str]:
    how = study.comparison
    if len(study.algorithms) > 1:
        who = (
            f"{how.reference} with each other algorithm"
            if how.reference
            else "all pairs of algorithms"
        )
        article = "the " * (how.test == "mann_whitney")
        yield (
            f"On each problem we compared {who} by the final {measure(study.problems)}, using "
            f"{article}{TESTS[how.test]} (two-sided, α = {how.alpha:g}) with "
            f"{CORRECTIONS[how.correction]} over the problems of each pair, and Vargha and "
            "Delaney's A₁₂ as the effect size."
        )
        if (findings.tables["comparisons"]["test"] != how.test).any():
            yield "Where a run met no finite value, we used the Mann-Whitney U test instead."
    if len(findings.tables["friedman"]):
        yield (
            "Across problems we ranked the algorithms by their mean results, and used Friedman's "
            "test with Iman and Davenport's correction, and Wilcoxon signed-rank tests on the "
            "relative differences of the means, with Holm's correction over all pairs."
        )
    if any(len(problem.seeds) > 1 for problem in study.problems):
        yield f"Intervals are 95% percentile bootstrap intervals from {RESAMPLES:,} resamples."


def _software(findings: Findings) -> str:
    trials = [f"{name} {'/'.join(met)}" for name, met in versions_met(findings.runs).items()]
    statistics = [f"{name} {version}" for name, version in findings.versions.items()]
    return f"The trials were run with {listed(trials)}, and analysed with {listed(statistics)}."


def _stop(stop: Stop) -> str:
    limits = {"evaluation": stop.evaluations, "iteration": stop.iterations}
    rules = [f"after {count(limit, noun)}" for noun, limit in limits.items() if limit is not None]
    rules += [f"at an error of {stop.error:g}"] if stop.error is not None else []
    return " or ".join(rules)


def _box(lower: Iterable[float], upper: Iterable[float]) -> str:
    sides = [f"[{low:g}, {high:g}]" for low, high in zip(lower, upper, strict=True)]
    if len(set(sides)) == 1:
        return "none" if sides[0] == "[-inf, inf]" else sides[0]
    return " × ".join(sides[:6]) + " × …" * (len(sides) > 6)


def _span(numbers: Iterable[int]) -> str:
    distinct = sorted(set(numbers))
    return f"{distinct[0]:,}" + (f" to {distinct[-1]:,}" if len(distinct) > 1 else "")


def _code(code: Code) -> str:
    return code.reference if isinstance(code, Plugin) else str(code)


def _pairs(parameters: Mapping[str, Any]) -> str:
    def written(value: Any) -> str:
        if value is None or isinstance(value, bool):
            return str(value).lower()
        return f"{value:.12g}" if isinstance(value, float) else str(value)

    return ", ".join(f"{name} = {written(value)}" for name, value in parameters.items()) or "none"


def _grouped(pairs: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for key, member in pairs:
        groups.setdefault(key, []).append(member)
    return groups
