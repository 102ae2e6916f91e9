"""The settings of every contestant, as a paper gives them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from types import SimpleNamespace
from typing import Any

from swarmstudy.analysis.findings import Findings
from swarmstudy.report.phrases import versions_used
from swarmstudy.report.symbols import Symbol, WithSymbols
from swarmstudy.report.tables.model import Cell, RowGroup, Table
from swarmstudy.search.parameters import Parameter
from swarmstudy.study.contestant import RunHere
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.text.wording import FEW_NAMES, listed
from swarmstudy.trial.by_name.arguments import asks_in, names_a_population, names_iterations
from swarmstudy.trial.settings import Values, flattened

_POPULATION, _ITERATIONS = Symbol("N"), Symbol("T")
_MEANINGS = {
    _POPULATION: "population size",
    Symbol("N", "0"): "first population size",
    _ITERATIONS: "iterations",
}
_DIGITS = 6  # tables/tuning.csv has all those of a tuned value


def parameters(study: Study, findings: Findings) -> Table:
    versions = versions_used(findings)
    cells = {
        a.label: ["imported" if a.has_runs else "imported summary", "as in the source"]
        for a in study.algorithms_from_elsewhere
    }
    incomplete, ours = [], set[Symbol]()
    typed_by = defaultdict(list)  # symbols that are a parameter's own name, whatever it means
    for algorithm in study.algorithms_to_run:
        kind = study.kind_on(algorithm, study.problems[0])
        defaults, declared = kind.stated_defaults(), kind.declared()
        used = [_as_run(study, findings, algorithm, p, defaults) for p in study.problems]
        names = _names([*{name: None for values in used for name in values}], declared)
        texts = [[*_settings(values, names, declared, kind.units())] for values in used]
        text = _described(study, texts)
        if not kind.has_known_defaults:
            incomplete.append(study.names.algorithm(algorithm.label))
        for name, symbol in names.items():
            if name not in declared and Symbol.spelt_by(name):
                typed_by[symbol].append(study.names.algorithm(algorithm.label))
            elif isinstance(symbol, Symbol):
                ours.add(symbol)
        nothing = "none" if kind.has_known_defaults else "its defaults"
        cells[algorithm.label] = [kind.implementation(versions), text or nothing]
    rows = [
        [Cell(study.names.algorithm(a.label)), *map(Cell, cells[a.label])] for a in study.algorithms
    ]
    notes: list[str] = []
    for symbol, meaning in _MEANINGS.items():
        if symbol in ours:
            apart = f"; for {listed(typed_by[symbol])}, as in its code" if typed_by[symbol] else ""
            notes.append(WithSymbols(symbol, f": {meaning}{apart}."))
    if incomplete:
        notes.append(f"Any other setting of {listed(incomplete, FEW_NAMES)} is at its default.")
    return Table(
        "Parameter settings",
        ["Algorithm", "Implementation", "Settings"],
        [RowGroup(rows)],
        note=WithSymbols.joined(" ", notes),
    )


def _as_run(
    study: Study, findings: Findings, algorithm: RunHere, problem: StudyProblem, defaults: Values
) -> dict[str, Any]:
    """With the count that `fit_budget` found, and without the arguments that carry the problem."""
    cell = algorithm.label, problem.label
    given, runs = study.settings[cell].algorithm.parameters, findings.runs[cell]
    used = {**defaults, **{name: runs.parameters.get(name, value) for name, value in given.items()}}
    # A setting that is switched off is left out, unless a reader would take it for on.
    used |= {n: "none" for n, v in given.items() if v is None and defaults.get(n) is not None}
    if not runs.by_name:
        return used
    asked = {name: value for name, value in runs.parameters.items() if any(asks_in(value))}
    return _without_asks(used | asked)


def _without_asks(values: Values) -> dict[str, Any]:
    """The fields of a struct become parameters of their own."""
    return {name: value for name, value in flattened(values).items() if not any(asks_in(value))}


def _names(parameters: list[str], declared: Mapping[str, Parameter]) -> dict[str, Symbol | str]:
    """A symbol for each where that is beyond doubt, and else its name in words."""

    def symbol(name: str) -> Symbol | None:
        if name in declared:
            return Symbol.declared(declared[name].symbol) if declared[name].symbol else None
        if spelt := Symbol.spelt_by(name):
            return spelt
        # SciPy's `popsize` is a multiple of the number of dimensions.
        if names_a_population(name) and name != "popsize":
            return _POPULATION
        return _ITERATIONS if names_iterations(name) else None

    symbols = [symbol(name) for name in parameters]
    return {
        name: own if own and symbols.count(own) == 1 else name.replace("_", " ")
        for name, own in zip(parameters, symbols, strict=True)
    }


def _settings(
    values: Values,
    names: Mapping[str, Symbol | str],
    declared: Mapping[str, Parameter],
    units: Mapping[str, str],
) -> Iterator[str]:
    """Those that act, each such as "F = 0.5" or "topology: ring"."""
    together = SimpleNamespace(**values)
    for name, value in values.items():
        if known := declared.get(name):
            if not known.stated_if(together):
                continue
            value = (known.if_none or None) if value is None else value
            value = str(value).replace("_", " ") if known.choices else value
        if value is not None:
            text = f"{_written(value)} {units.get(name, '')}".rstrip()
            yield WithSymbols(names[name], ": " if text[:1].isalpha() else "\u00a0=\u00a0", text)


def _written(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list | tuple):
        return f"({', '.join(map(_written, value))})"
    if isinstance(value, int | float):
        is_whole = isinstance(value, int) or (value.is_integer() and abs(value) < 1e15)
        return (str(int(value)) if is_whole else f"{value:.{_DIGITS}g}").replace("-", "−")
    return str(value)


def _described(study: Study, by_problem: list[list[str]]) -> str:
    """What all problems share, and then what differs."""
    shared = [text for text in by_problem[0] if all(text in own for own in by_problem)]
    variants: dict[str, list[StudyProblem]] = {}
    for problem, texts in zip(study.problems, by_problem, strict=True):
        if own := [text for text in texts if text not in shared]:
            variants.setdefault(WithSymbols.joined(", ", own), []).append(problem)
    parts = [WithSymbols.joined(", ", shared)] if shared else []
    parts += [WithSymbols(text, f" {_where(study, on)}") for text, on in variants.items()]
    return WithSymbols.joined("; ", parts)


def _where(study: Study, problems: list[StudyProblem]) -> str:
    sizes = {problem.settings.dimensions for problem in problems}
    if len(problems) == sum(p.settings.dimensions in sizes for p in study.problems):
        return f"in {listed(f'{size}-D' for size in sorted(sizes))}"
    return f"on {listed((study.names.problem(problem.label) for problem in problems), 8)}"
