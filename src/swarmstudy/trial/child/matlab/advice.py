"""The few lines to change in code that cannot be called as it stands."""

import re
from pathlib import Path

from swarmstudy.text.wording import listed
from swarmstudy.trial.by_name.arguments import asked_by_name, names_a_count, names_a_population
from swarmstudy.trial.child.matlab import source
from swarmstudy.trial.settings import FIT_BUDGET, MatlabFile


def _is_setting(name: str, value: str) -> bool:
    is_size = value.isdecimal() and (names_a_count(name) or names_a_population(name))
    return is_size or bool(asked_by_name(name))


def for_script(file: MatlabFile) -> str:
    """Or for a function without arguments: either sets up its own problem."""
    text, header = file.sources[0].text, source.header(file.sources[0].text)
    settings: dict[str, tuple[int, str]] = {}
    for line, name, value in source.assignments(text):
        # A later name for the same thing is of something else, such as a distance `dmax`.
        is_new = asked_by_name(name) not in set(map(asked_by_name, settings)) - {None}
        if is_new and (_is_setting(name, value) or (value.startswith("@") and not settings)):
            settings.setdefault(name, (line, value))
    names = list(settings) or ["fobj", "lb", "ub", "dim"]
    first_line = f"function {_function_name(file)}({', '.join(names)})"
    to_delete = {line: f"sets {name}" for name, (line, _) in settings.items()}
    to_delete |= dict.fromkeys(source.lines_with(r"(^|[;,])\s*clear(vars)?\b", text), "clears them")
    steps = [
        f"Make line {header.line}: {first_line}" if header else f"Put at its top: {first_line}",
        *(f"Delete line {line}, which {does}." for line, does in sorted(to_delete.items())),
    ]
    if not any(asked_by_name(name) == "problem" for name in names):
        steps.append("Add an argument `fobj`, and call it wherever a point is evaluated.")
    if not header and source.lines_with(r"^\s*function\b", text):
        steps.append("Put `end` before the first function that follows.")
    if entry := _entry({name: value for name, (_, value) in settings.items()}):
        steps.append(f"In the study, write: {{type: {file}{entry}}}")
    what = "takes no arguments" if header else "is a script"
    return f"{file} {what}, so it cannot be given a problem. To mend that:{_indented(steps)}"


def fields_of(file: MatlabFile, argument: str) -> list[str]:
    """If the argument is a struct: the fields that the code reads before it sets them."""
    code = source.bare(file.sources[0].text)
    is_read: dict[str, bool] = {}
    for field, is_set in re.findall(rf"(?<![\w.]){argument}\.([A-Za-z]\w*)( *=(?!=))?", code):
        is_read.setdefault(field, not is_set)
    return [field for field in is_read if is_read[field]]


def for_structs(file: MatlabFile, structs: list[str]) -> str:
    """A wrapper that takes each field as an argument of its own."""
    inputs = [name for name in source.header_of_function(file).inputs if name != "varargin"]
    fields = [(struct, field) for struct in structs for field in fields_of(file, struct)]
    arguments = [name for name in inputs if name not in structs] + [field for _, field in fields]
    name = _function_name(file)
    lines = [
        f"function run_{name}({', '.join(dict.fromkeys(arguments))})",
        *(f"{struct}.{field} = {field};" for struct, field in fields),
        f"{name}({', '.join(inputs)});",
    ]
    return (
        f"{file} takes its options in {listed(f'the struct `{name}`' for name in structs)}. Save "
        f"these lines beside it as run_{name}.m, and name that in `type`. Its arguments are then "
        f"filled by name, or from the entry:{_indented(lines)}"
    )


def _function_name(file: MatlabFile) -> str:
    return re.sub(r"\W", "_", Path(file.path).stem)


def _entry(settings: dict[str, str]) -> str:
    given = {
        name: FIT_BUDGET if names_a_count(name) else "problem" if value[:1] == "@" else value
        for name, value in settings.items()
        if not asked_by_name(name)
    }
    return "".join(f", {name}: {value}" for name, value in given.items())


def _indented(lines: list[str]) -> str:
    return "".join(f"\n    {line}" for line in lines)
