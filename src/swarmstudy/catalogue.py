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
from swarmstudy.text.faults import unknown_name
from swarmstudy.trial.settings import FIT_BUDGET
from swarmstudy.workflow.errors import RefusedError

WIDTH = 100


def describe() -> str:
    lines = ["ALGORITHMS, as in {type: de, F: 0.5}, with their parameters' defaults"]
    for name in algorithms.names():
        lines += ["", *_algorithm(name)]
    lines += ["", "LIBRARIES, as in {type: scipy.direct}; `swarmstudy list scipy` shows more", ""]
    for name in rivals.libraries():
        lines += _columns(name, rivals.adapter(name).__doc__ or "", 20)
    lines += ["", "FUNCTIONS, as in {function: sphere, dimensions: 10}", ""]
    for name in functions.names():
        lines += _function(functions.lookup(name))
    lines += ["", "DESIGN PROBLEMS, as in {function: spring}, or all as {suite: design}", ""]
    for name in functions.SUITES["design"]:
        lines += _function(functions.lookup(name))
    lines += ["", "SUITES, as in {suite: bbob, dimensions: 10} or {function: bbob.f1, ...}", ""]
    for name, members in functions.SUITES.items():
        lines += _suite(name, members)
    lines += ["", 'Your own algorithm or function is named as "file.py:name".']
    return "\n".join(lines)


def describe_library(typed: str) -> str:
    library = library_of(f"{typed}.")
    if library is None:
        raise RefusedError(f"{unknown_name('library', typed, rivals.libraries())}.")
    if reason := rivals.why_unusable(library):
        raise RefusedError(reason)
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


def _function(function: Function) -> Iterator[str]:
    box = default_box(function, 1)
    sides = zip(box.lower, box.upper, strict=True)
    facts = [
        " × ".join(f"[{lower:g}, {upper:g}]" for lower, upper in sides),
        f"dimensions: {described_sizes(function.dimensions)}",
        "maximised" if function.maximize else "",
        "" if function.optimum else "optimum unknown",
        f"constraints: {sum(function.constraint_counts)}"
        if any(function.constraint_counts)
        else "",
        function.group or "",
    ]
    yield from _columns(function.name, function.formula, 20)
    yield from _columns("", "; ".join(filter(None, facts)), 20)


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
    yield from _columns(name, text, 20)
    if missing := functions.missing_extra(first):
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
