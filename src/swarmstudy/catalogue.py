"""Build the text that `swarmstudy list` prints: algorithms, libraries, functions and suites.

The "size" of a function is its number of dimensions.
"""

import json
import textwrap
from collections.abc import Iterator, Sequence
from importlib.metadata import version

from swarmstudy import algorithms, functions, rivals
from swarmstudy.functions import classic
from swarmstudy.functions.definition import Function
from swarmstudy.study_file.sections.algorithms.libraries import library_of
from swarmstudy.study_file.sections.problems.expansion import describe_sizes
from swarmstudy.study_file.sections.problems.space import default_box
from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.text.faults import unknown_name_message
from swarmstudy.text.spelling import match_name
from swarmstudy.trial.settings import FIT_BUDGET

WIDTH = 100  # of the output, in characters


def describe_all() -> str:
    """Return the overview of all algorithms, libraries, functions, design problems and suites."""
    lines = ["ALGORITHMS, as in {type: de, F: 0.5}, with their parameters' defaults"]
    for name in algorithms.names():
        lines += ["", *_algorithm_lines(name)]
    lines += ["", "LIBRARIES, as in {type: scipy.direct}; `swarmstudy list scipy` shows more", ""]
    for name in rivals.libraries():
        lines += _two_columns(name, rivals.adapter(name).__doc__ or "", column=20)
    lines += [
        "",
        "FUNCTIONS, as in {function: sphere, dimensions: 10}; any size, unless one is shown",
    ]
    lines += _function_overview_lines()
    lines += [
        "",
        "DESIGN PROBLEMS, as in {function: spring}; `swarmstudy list spring` shows more",
        "",
    ]
    for function in map(functions.lookup, functions.SUITES["engineering"]):
        lines += _two_columns(
            f"  {function.name:<28}{function.dimensions[0]:>2}-D",
            _formula_text(function),
            column=37,
        )
    lines += ["", "SUITES, as in {suite: bbob, dimensions: 10} or {function: bbob.f1, ...}", ""]
    for name, members in functions.SUITES.items():
        lines += _suite_lines(name, members)
    lines += ["", 'Your own algorithm or function is named as "file.py:name" or "file.m".']
    return "\n".join(lines)


def describe_one(typed_name: str) -> str:
    """Return the details of the library, function or suite whose name the user typed.

    Raise SwarmstudyError if there is none with that name.
    """
    if library := library_of(f"{typed_name}."):  # the dot makes it a prefix, as in "scipy.direct"
        return _describe_library(library)
    if name := match_name(typed_name, functions.all_names()):
        return "\n".join(_function_lines(functions.lookup(name)))
    if suite := match_name(typed_name, functions.SUITES):
        members = map(functions.lookup, functions.SUITES[suite])
        return "\n\n".join("\n".join(_function_lines(member)) for member in members)
    known_names = [
        *rivals.libraries(),
        *functions.SUITES,
        *functions.names(),
        *functions.SUITES["engineering"],
    ]
    raise SwarmstudyError(
        f"{unknown_name_message('library, suite or function', typed_name, known_names)}."
    )


def _describe_library(library: str) -> str:
    """Return a list of a third-party library's algorithms, with their parameters' defaults.

    Raise SwarmstudyError if the library cannot be used, for example because it is not installed.
    """
    if reason := rivals.why_unusable(library):
        raise SwarmstudyError(reason)
    adapter = rivals.adapter(library)
    package = adapter.LIBRARY.distribution
    lines = [f"ALGORITHMS of {package} {version(package)}, with their parameters' defaults", ""]
    for name in adapter.names():
        parameters = []
        for key, default in adapter.defaults(name).items():
            value = FIT_BUDGET if key == adapter.LIBRARY.schedule_parameter else default
            parameters.append(key if value is None else f"{key}={json.dumps(value)}")
        text = ", ".join(parameters).replace('"', "") or "no parameters"
        lines += _two_columns(f"{library}.{name}", text, column=34)
    if full_name := adapter.LIBRARY.full_name:
        lines += ["", "FULL NAMES. Check yours, since many algorithms share their initials.", ""]
        for name in adapter.names():
            lines += _two_columns(f"{library}.{name}", full_name(name), column=34)
    return "\n".join(lines)


def _algorithm_lines(name: str) -> Iterator[str]:
    """Yield the lines that describe a built-in algorithm and each of its parameters."""
    module = algorithms.load(name)
    summary = (module.__doc__ or "").split("\n\n")[0]
    yield from _wrap(f"{name}: {summary}", "", "  ")
    if standard := module.Parameters.standard():
        values = ", ".join(f"{key}: {value}" for key, value in standard.items())
        yield from _two_columns("  preset: standard", f"makes the defaults {values}", column=34)
    for field in module.Parameters.fields().values():
        needs_json_spelling = field.default is None or field.kind is bool
        default = json.dumps(field.default) if needs_json_spelling else field.default
        text = f"{field.meaning.rstrip('.')} ({field.allowed})"
        yield from _two_columns(f"  {field.name}: {default}", text, column=34)


def _function_overview_lines() -> Iterator[str]:
    """Yield a heading for each group of functions, followed by a row for each function."""
    groups: dict[str, list[Function]] = {}
    for function in map(functions.lookup, functions.names()):
        groups.setdefault(function.group or "others", []).append(function)
    for group, members in groups.items():
        yield from ("", group.capitalize())
        for function in members:
            box = _bounds_text(function) if len(_default_bounds(function)) == 1 else ""
            facts = ", ".join(filter(None, [box, _sizes_text(function.dimensions)]))
            yield from _two_columns(
                f"  {function.name:<19}{facts}", _formula_text(function), column=42
            )


def _formula_text(function: Function) -> str:
    """Return the function's formula, with a note if it is maximised."""
    return function.formula + ("; maximised" if function.maximize else "")


def _sizes_text(sizes: Sequence[int]) -> str:
    """Return the allowed numbers of dimensions in a few words, or "" if any is allowed."""
    if len(sizes) == 1:
        return f"{sizes[0]}-D"
    if sizes[1] - sizes[0] == 2:
        return "even sizes"
    return f"from {sizes[0]}-D" if sizes[0] > 1 else ""


def _default_bounds(function: Function) -> list[tuple[float, float]]:
    """Return the function's default (lower, upper) bounds: one pair, or one per coordinate."""
    box = default_box(function, 1)
    return list(zip(box.lower, box.upper, strict=True))


def _bounds_text(function: Function) -> str:
    """Return the function's default bounds as text, such as "±5" or "-5 to 10 × 0 to 15"."""
    return " × ".join(_interval_text(*side) for side in _default_bounds(function))


def _interval_text(lower: float, upper: float) -> str:
    """Return an interval as text, such as "±5" or "0 to 15"."""
    return f"±{upper:g}" if lower == -upper else f"{lower:g} to {upper:g}"


def _function_lines(function: Function) -> Iterator[str]:
    """Yield the lines that describe one function in full, with a table of any named variables."""
    size = function.dimensions[0]
    facts = {
        "maximises" if function.maximize else "minimises": function.formula,
        "dimensions": describe_sizes(function.dimensions),
        "bounds": "" if function.variables else _bounds_text(function),
        "group": function.group,
        "constraints": sum(function.constraint_counts),
        "optimum": "that of each instance" if function.has_instances else "unknown",
    }
    if function.optimum:
        depends_on_size = len({function.optimum(d) for d in function.dimensions[:2]}) > 1
        size_note = f" in {size}-D" if depends_on_size else ""
        facts["optimum"] = f"{function.optimum(size):.10g}{size_note}"
    yield function.name
    for name, fact in facts.items():
        yield from _two_columns(f"  {name}", str(fact), column=16) if fact else ()
    if function.variables and function.optimum_x:
        yield from ("", f"  {'variable':<52}{'best':<13}allowed")
        for variable, best in zip(function.variables, function.optimum_x(size), strict=True):
            allowed = _interval_text(variable.lower, variable.upper)
            allowed += f", in steps of {variable.step:g}" if variable.step else ""
            allowed = ", ".join(f"{value:g}" for value in variable.choices) or allowed
            yield from _two_columns(
                f"  {variable.symbol:<8}{variable.meaning:<44}{best:.7g}", allowed, column=67
            )


def _suite_lines(name: str, members: Sequence[str]) -> Iterator[str]:
    """Yield the lines that summarise a suite, and name any package that it needs installed."""
    first = functions.lookup(members[0])
    text = f"{members[0]} to {members[-1]}; dimensions: {describe_sizes(first.dimensions)}"
    if name == "classic":
        text += f" up to f{classic.LAST_SCALABLE}, by default {classic.USUAL_DIMENSIONS}"
        text += "; the others have one size each"
    elif any(functions.lookup(member).dimensions != first.dimensions for member in members):
        text += ", though some functions lack the smaller sizes"
    if all(len(functions.lookup(member).dimensions) == 1 for member in members):
        text = f"{members[0]} to {members[-1]}, each in its own dimensions"
    if first.variables:
        has_all_design_problems = members == functions.SUITES["engineering"]
        text = f"{'all' if has_all_design_problems else 'the first'} {len(members)} design problems"
    yield from _two_columns(name, text, column=20)
    if missing := functions.missing_extra(functions.lookup(members[-1])):
        yield from _two_columns("", missing, column=20)


def _two_columns(left: str, right: str, column: int) -> Iterator[str]:
    """Yield the lines of a two-column row, with `right` wrapped and indented to `column`.

    If `left` is too long for its column, it gets a line of its own.
    """
    if len(left) > column - 2:
        yield left
        left = ""
    yield from _wrap(right, left.ljust(column), " " * column)


def _wrap(text: str, first_indent: str, later_indent: str) -> list[str]:
    return textwrap.wrap(
        text,
        WIDTH,
        initial_indent=first_indent,
        subsequent_indent=later_indent,
        break_on_hyphens=False,
    )
