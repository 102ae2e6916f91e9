"""Build the table of each algorithm's implementation and parameter settings, for a paper."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from types import SimpleNamespace
from typing import Any

from swarmstudy.analysis.findings import Findings
from swarmstudy.report.phrases import versions_used
from swarmstudy.report.symbols import Symbol, TextWithSymbols
from swarmstudy.report.tables.model import Cell, RowGroup, Table
from swarmstudy.search.parameters import Parameter
from swarmstudy.study.contestant import RunnableAlgorithm
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.text.wording import MAX_NAMES, join_names
from swarmstudy.trial.by_name.arguments import (
    is_iterations_name,
    is_population_name,
    placeholders_in,
)
from swarmstudy.trial.settings import Values, flattened

_POPULATION, _ITERATIONS = Symbol("N"), Symbol("T")
_MEANINGS = {
    _POPULATION: "population size",
    Symbol("N", "0"): "first population size",
    _ITERATIONS: "iterations",
}
_DIGITS = 6  # significant digits; tables/tuning.csv has tuned values in full


def parameters(study: Study, findings: Findings) -> Table:
    """Return the table of settings.

    Its note explains the symbols N, N₀ and T where they are used, and names the algorithms whose
    defaults are not all listed.
    """
    versions = versions_used(findings)
    # By algorithm, the texts of the columns "Implementation" and "Settings".
    texts_by_label = {
        a.label: ["imported" if a.has_runs else "imported summary", "as in the source"]
        for a in study.imported_algorithms
    }
    with_unknown_defaults = []
    assigned_symbols = set[Symbol]()  # the symbols that we chose, whose meanings the note can state
    # For each symbol, the algorithms with a parameter of that very name, whose meaning is unknown.
    users_of_symbol = defaultdict(list)
    for algorithm in study.algorithms_to_run:
        kind = study.kind_on(algorithm, study.problems[0])
        defaults, declared = kind.stated_defaults(), kind.declared_parameters()
        values_by_problem = [
            _parameters_as_run(study, findings, algorithm, p, defaults) for p in study.problems
        ]
        names = _display_names(
            [*{name: None for values in values_by_problem for name in values}], declared
        )
        texts = [
            [*_setting_texts(values, names, declared, kind.units())] for values in values_by_problem
        ]
        settings_text = _summarise_settings(study, texts)
        if not kind.has_known_defaults:
            with_unknown_defaults.append(study.names.algorithm(algorithm.label))
        for name, symbol in names.items():
            if name not in declared and Symbol.from_variable_name(name):
                users_of_symbol[symbol].append(study.names.algorithm(algorithm.label))
            elif isinstance(symbol, Symbol):
                assigned_symbols.add(symbol)
        fallback = "none" if kind.has_known_defaults else "its defaults"
        texts_by_label[algorithm.label] = [kind.implementation(versions), settings_text or fallback]
    rows = [
        [Cell(study.names.algorithm(a.label)), *map(Cell, texts_by_label[a.label])]
        for a in study.algorithms
    ]
    notes: list[str] = []
    for symbol, meaning in _MEANINGS.items():
        if symbol in assigned_symbols:
            caveat = (
                f"; for {join_names(users_of_symbol[symbol])}, as in its code"
                if users_of_symbol[symbol]
                else ""
            )
            notes.append(TextWithSymbols(symbol, f": {meaning}{caveat}."))
    if with_unknown_defaults:
        notes.append(
            f"Any other setting of {join_names(with_unknown_defaults, MAX_NAMES)} is at its "
            "default."
        )
    return Table(
        "Parameter settings",
        ["Algorithm", "Implementation", "Settings"],
        [RowGroup(rows)],
        note=TextWithSymbols.joined(" ", notes),
    )


def _parameters_as_run(
    study: Study,
    findings: Findings,
    algorithm: RunnableAlgorithm,
    problem: StudyProblem,
    defaults: Values,
) -> dict[str, Any]:
    """Return the parameter values that an algorithm ran with on a problem, by name.

    They include the defaults. A parameter set to `fit_budget` has the iteration count derived from
    the budget. Arguments that only pass the problem to the code are left out.
    """
    pair = algorithm.label, problem.label
    given, runs = study.settings[pair].algorithm.parameters, findings.runs[pair]
    used = {**defaults, **{name: runs.parameters.get(name, value) for name, value in given.items()}}
    # The table omits None, which would suggest the default. So write "none" if the default differs.
    used |= {
        name: "none"
        for name, value in given.items()
        if value is None and defaults.get(name) is not None
    }
    if not runs.is_called_by_name:
        return used
    # This algorithm is a user's function, and some arguments receive parts of the problem. In
    # `runs.parameters` they hold placeholders such as "problem.seed", which mark them for removal.
    problem_arguments = {
        name: value for name, value in runs.parameters.items() if any(placeholders_in(value))
    }
    return _without_problem_arguments(used | problem_arguments)


def _without_problem_arguments(values: Values) -> dict[str, Any]:
    """Return the values, except those with a placeholder such as "problem.seed".

    The fields of a nested mapping (a MATLAB struct) become separate parameters.
    """
    return {
        name: value for name, value in flattened(values).items() if not any(placeholders_in(value))
    }


def _display_names(
    parameters: list[str], declared: Mapping[str, Parameter]
) -> dict[str, Symbol | str]:
    """Map each parameter to its symbol if no other shares it, or else to its name in words.

    `declared` has the declarations of a built-in algorithm's parameters, which give their symbols.
    The symbol of any other parameter is guessed from its name.
    """

    def symbol_for(name: str) -> Symbol | None:
        if name in declared:
            return Symbol.parse(declared[name].symbol) if declared[name].symbol else None
        if spelt_out := Symbol.from_variable_name(name):
            return spelt_out
        # SciPy's `popsize` is not the population size, but the size per dimension.
        if is_population_name(name) and name != "popsize":
            return _POPULATION
        return _ITERATIONS if is_iterations_name(name) else None

    symbols = [symbol_for(name) for name in parameters]
    return {
        name: candidate if candidate and symbols.count(candidate) == 1 else name.replace("_", " ")
        for name, candidate in zip(parameters, symbols, strict=True)
    }


def _setting_texts(
    values: Values,
    names: Mapping[str, Symbol | str],
    declared: Mapping[str, Parameter],
    units: Mapping[str, str],
) -> Iterator[str]:
    """Yield a text such as "F = 0.5" or "topology: ring" for each parameter worth stating.

    A parameter is skipped if its declaration's `stated_if` returns false, or if it is None and its
    declaration has no text for that (`if_none`).
    """
    all_values = SimpleNamespace(**values)
    for name, value in values.items():
        if parameter := declared.get(name):
            if not parameter.stated_if(all_values):
                continue
            value = (parameter.if_none or None) if value is None else value
            value = str(value).replace("_", " ") if parameter.choices else value
        if value is not None:
            text = f"{_format_value(value)} {units.get(name, '')}".rstrip()
            yield TextWithSymbols(
                names[name], ": " if text[:1].isalpha() else "\u00a0=\u00a0", text
            )


def _format_value(value: Any) -> str:
    """Return a parameter's value as the table shows it."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list | tuple):
        return f"({', '.join(map(_format_value, value))})"
    if isinstance(value, int | float):
        is_whole = isinstance(value, int) or (value.is_integer() and abs(value) < 1e15)
        return (str(int(value)) if is_whole else f"{value:.{_DIGITS}g}").replace("-", "−")
    return str(value)


def _summarise_settings(study: Study, texts_by_problem: list[list[str]]) -> str:
    """Return one text with the settings common to all problems, and then those that vary."""
    common = [
        text for text in texts_by_problem[0] if all(text in texts for texts in texts_by_problem)
    ]
    variants: dict[str, list[StudyProblem]] = {}
    for problem, texts in zip(study.problems, texts_by_problem, strict=True):
        if specific := [text for text in texts if text not in common]:
            variants.setdefault(TextWithSymbols.joined(", ", specific), []).append(problem)
    parts = [TextWithSymbols.joined(", ", common)] if common else []
    parts += [
        TextWithSymbols(text, f" {_name_problems(study, problems)}")
        for text, problems in variants.items()
    ]
    return TextWithSymbols.joined("; ", parts)


def _name_problems(study: Study, problems: list[StudyProblem]) -> str:
    """Return a phrase for these problems, such as "on F1 and F2".

    If they are all of the study's problems in certain dimensions, return one such as "in 10-D".
    """
    sizes = {problem.settings.dimensions for problem in problems}
    if len(problems) == sum(p.settings.dimensions in sizes for p in study.problems):
        return f"in {join_names(f'{size}-D' for size in sorted(sizes))}"
    return f"on {join_names((study.names.problem(p.label) for p in problems), limit=8)}"
