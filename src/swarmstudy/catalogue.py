"""`swarmstudy list`: the algorithms with their parameters, and the functions."""

import json
import textwrap
from collections.abc import Iterator, Sequence
from importlib.metadata import version

from swarmstudy import algorithms, functions, rivals
from swarmstudy.functions import classic
from swarmstudy.functions.definition import Function
from swarmstudy.study_file.sections.algorithms.libraries import library_of
from swarmstudy.study_file.sections.problems.expansion import described_sizes
from swarmstudy.study_file.sections.problems.space import default_box
from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.text.faults import unknown_name
from swarmstudy.text.spelling import as_name
from swarmstudy.trial.settings import FIT_BUDGET

WIDTH = 100


def describe() -> str:
    lines = ["ALGORITHMS, as in {type: de, F: 0.5}, with their parameters' defaults"]
    for name in algorithms.names():
        lines += ["", *_algorithm(name)]
    lines += ["", "LIBRARIES, as in {type: scipy.direct}; `swarmstudy list scipy` shows more", ""]
    for name in rivals.libraries():
        lines += _columns(name, rivals.adapter(name).__doc__ or "", 20)
    lines += [
        "",
        "FUNCTIONS, as in {function: sphere, dimensions: 10}; any size, unless one is shown",
    ]
    lines += _functions_by_group()
    lines += [
        "",
        "DESIGN PROBLEMS, as in {function: spring}; `swarmstudy list spring` shows more",
        "",
    ]
    for function in map(functions.lookup, functions.SUITES["engineering"]):
        lines += _columns(f"  {function.name:<28}{function.dimensions[0]:>2}-D", _aim(function), 37)
    lines += ["", "SUITES, as in {suite: bbob, dimensions: 10} or {function: bbob.f1, ...}", ""]
    for name, members in functions.SUITES.items():
        lines += _suite(name, members)
    lines += ["", 'Your own algorithm or function is named as "file.py:name" or "file.m".']
    return "\n".join(lines)


def describe_one(typed: str) -> str:
    """A library's algorithms, or all that is known of a function or of a suite's functions."""
    if library := library_of(f"{typed}."):
        return _library(library)
    if name := as_name(typed, functions.all_names()):
        return "\n".join(_function(functions.lookup(name)))
    if suite := as_name(typed, functions.SUITES):
        members = map(functions.lookup, functions.SUITES[suite])
        return "\n\n".join("\n".join(_function(member)) for member in members)
    known = [
        *rivals.libraries(),
        *functions.SUITES,
        *functions.names(),
        *functions.SUITES["engineering"],
    ]
    raise SwarmstudyError(f"{unknown_name('library, suite or function', typed, known)}.")


def _library(library: str) -> str:
    if reason := rivals.why_unusable(library):
        raise SwarmstudyError(reason)
    adapter = rivals.adapter(library)
    package = adapter.LIBRARY.distribution
    lines = [f"ALGORITHMS of {package} {version(package)}, with their parameters' defaults", ""]
    for name in adapter.names():
        parameters = []
        for key, default in adapter.defaults(name).items():
            value = FIT_BUDGET if key == adapter.LIBRARY.schedule else default
            parameters.append(key if value is None else f"{key}={json.dumps(value)}")
        text = ", ".join(parameters).replace('"', "") or "no parameters"
        lines += _columns(f"{library}.{name}", text, 34)
    if full_name := adapter.LIBRARY.full_name:
        lines += ["", "FULL NAMES. Check yours, since many algorithms share their initials.", ""]
        for name in adapter.names():
            lines += _columns(f"{library}.{name}", full_name(name), 34)
    return "\n".join(lines)


def _algorithm(name: str) -> Iterator[str]:
    module = algorithms.load(name)
    summary = (module.__doc__ or "").split("\n\n")[0]
    yield from _wrapped(f"{name}: {summary}", "", "  ")
    if standard := module.Parameters.standard():
        values = ", ".join(f"{key}: {value}" for key, value in standard.items())
        yield from _columns("  preset: standard", f"makes the defaults {values}", 34)
    for field in module.Parameters.fields().values():
        is_word = field.default is None or field.kind is bool
        default = json.dumps(field.default) if is_word else field.default
        text = f"{field.meaning.rstrip('.')} ({field.allowed})"
        yield from _columns(f"  {field.name}: {default}", text, 34)


def _functions_by_group() -> Iterator[str]:
    groups: dict[str, list[Function]] = {}
    for function in map(functions.lookup, functions.names()):
        groups.setdefault(function.group or "others", []).append(function)
    for group, members in groups.items():
        yield from ("", group.capitalize())
        for function in members:
            box = _box(function) if len(_boxes(function)) == 1 else ""
            facts = ", ".join(filter(None, [box, _sizes_in_short(function.dimensions)]))
            yield from _columns(f"  {function.name:<19}{facts}", _aim(function), 42)


def _aim(function: Function) -> str:
    return function.formula + ("; maximised" if function.maximize else "")


def _sizes_in_short(sizes: Sequence[int]) -> str:
    if len(sizes) == 1:
        return f"{sizes[0]}-D"
    if sizes[1] - sizes[0] == 2:
        return "even sizes"
    return f"from {sizes[0]}-D" if sizes[0] > 1 else ""


def _boxes(function: Function) -> list[tuple[float, float]]:
    box = default_box(function, 1)
    return list(zip(box.lower, box.upper, strict=True))


def _box(function: Function) -> str:
    return " × ".join(_range(*side) for side in _boxes(function))


def _range(lower: float, upper: float) -> str:
    return f"±{upper:g}" if lower == -upper else f"{lower:g} to {upper:g}"


def _function(function: Function) -> Iterator[str]:
    size = function.dimensions[0]
    facts = {
        "maximises" if function.maximize else "minimises": function.formula,
        "dimensions": described_sizes(function.dimensions),
        "bounds": "" if function.variables else _box(function),
        "group": function.group,
        "constraints": sum(function.constraint_counts),
        "optimum": "that of each instance" if function.instances else "unknown",
    }
    if function.optimum:
        depends = len({function.optimum(each) for each in function.dimensions[:2]}) > 1
        facts["optimum"] = f"{function.optimum(size):.10g}" + (f" in {size}-D" if depends else "")
    yield function.name
    for name, fact in facts.items():
        yield from _columns(f"  {name}", str(fact), 16) if fact else ()
    if function.variables and function.optimum_x:
        yield from ("", f"  {'variable':<52}{'best':<13}allowed")
        for variable, best in zip(function.variables, function.optimum_x(size), strict=True):
            allowed = _range(variable.lower, variable.upper)
            allowed += f", in steps of {variable.step:g}" if variable.step else ""
            allowed = ", ".join(f"{value:g}" for value in variable.choices) or allowed
            yield from _columns(
                f"  {variable.symbol:<8}{variable.meaning:<44}{best:.7g}", allowed, 67
            )


def _suite(name: str, members: Sequence[str]) -> Iterator[str]:
    first = functions.lookup(members[0])
    text = f"{members[0]} to {members[-1]}; dimensions: {described_sizes(first.dimensions)}"
    if name == "classic":
        text += f" up to f{classic.LAST_SCALABLE}, by default {classic.USUAL_DIMENSIONS}"
        text += "; the others have one size each"
    elif any(functions.lookup(member).dimensions != first.dimensions for member in members):
        text += ", though some functions lack the smaller sizes"
    if all(len(functions.lookup(member).dimensions) == 1 for member in members):
        text = f"{members[0]} to {members[-1]}, each in its own dimensions"
    if first.variables:
        is_all = members == functions.SUITES["engineering"]
        text = f"{'all' if is_all else 'the first'} {len(members)} design problems"
    yield from _columns(name, text, 20)
    if missing := functions.missing_extra(functions.lookup(members[-1])):
        yield from _columns("", missing, 20)


def _columns(left: str, right: str, tab: int) -> Iterator[str]:
    if len(left) > tab - 2:
        yield left
        left = ""
    yield from _wrapped(right, left.ljust(tab), " " * tab)


def _wrapped(text: str, first: str, later: str) -> list[str]:
    return textwrap.wrap(
        text, WIDTH, initial_indent=first, subsequent_indent=later, break_on_hyphens=False
    )
