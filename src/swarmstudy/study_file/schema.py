"""The keys of a study file, as a pydantic model for each section, and their validation.

A field's description is the text that an error message shows after "allowed:". A nested section is
kept as a plain dict, and validated separately with `parse_section`. An "entry" is the block of keys
under the label of one algorithm or problem.
"""

import re
from collections.abc import Iterable
from typing import Annotated, Any, TypeVar, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError
from pydantic_core import ErrorDetails

from swarmstudy.export.formats import DOCUMENTS, FORMATS
from swarmstudy.functions.bbob import BBOB_INSTANCES
from swarmstudy.importing.sample import Direction, Holds
from swarmstudy.study.model import (
    Average,
    AxisScale,
    ComparisonOptions,
    Correction,
    Differences,
    FigureOptions,
    OnFailure,
    Resources,
    Test,
)
from swarmstudy.study_file.field_types import (
    Audit,
    Boolean,
    BoundPair,
    ColumnChoice,
    ColumnList,
    Count,
    Counts,
    ExportFormats,
    FieldValueError,
    Iterations,
    Number,
    Numbers,
    OneBudget,
    RawSection,
    Seed,
    Seeds,
    Shares,
    Shift,
    Steps,
    SuiteMembers,
    Text,
    Texts,
    any_spelling,
    as_bounds,
    as_budget,
    as_list,
    as_nested_list,
    as_published,
)
from swarmstudy.text import limits
from swarmstudy.text.faults import Faults, KeyPath, closest_name
from swarmstudy.text.wording import format_input
from swarmstudy.trial.settings import Interpreter

# Descriptions, and the type `Timeout`, that several fields share.
_COUNT = f"a whole number from 1 to {limits.BUDGET:.0e}"
_BUDGETS = f"{_COUNT}, or a list of them"
_SEEDS = (
    "a count of at least 1, such as 30 or {count: 30, first: 1000}, or a list of whole numbers; "
    f"seeds go from 0 to {limits.SEED}"
)
_STOP = "rules such as {evaluations: 10000, error: 1e-8}"
_PAIRS = "[lower, upper], or a list with such a pair for each coordinate"
_VECTOR = "a number, or a list with one for each coordinate"
_FILES = "a list of files or folders, relative to the study file"
_BOOLEAN = "true or false"
_TIMEOUT = f"the seconds that one trial may take: above 0, and at most {limits.TIMEOUT:.0e}"
Timeout = Annotated[Number, Field(gt=0, le=limits.TIMEOUT)]
_COLUMN = "a heading, or a column's number from 1"


def _field(allowed: str, default: Any = None, **constraints: Any) -> Any:
    """Return an optional field. `allowed` describes its valid values, for error messages."""
    return Field(default, description=allowed, **constraints)


def _required_field(allowed: str, **constraints: Any) -> Any:
    """Return a field that `parse_section` reports if it is missing.

    It still defaults to None, so that the rest of the file can be checked.
    """
    return Field(None, description=allowed, json_schema_extra={"required": True}, **constraints)


class Section(BaseModel):
    """The base of the models for a study file's sections."""

    model_config = ConfigDict(strict=True, frozen=True)


class StudySection(Section):
    """The top level of a study file."""

    name: Text | None = _field("text")
    output: Text = _field("the path of a folder", "results")
    seeds: Seeds | None = _required_field(_SEEDS)
    seeds_per_job: Count = _field(_COUNT, 32)
    stop: RawSection | None = _required_field(_STOP)
    timeout: Timeout | None = _field(_TIMEOUT)
    on_failure: Annotated[OnFailure, any_spelling(OnFailure)] = _field("stop, worst", "stop")
    algorithms: RawSection | None = _required_field(
        "entries such as 'DE: {type: de}'", min_length=1
    )
    problems: RawSection | None = _required_field(
        "entries such as 'sphere: {function: sphere, dimensions: 10}'", min_length=1
    )
    names: dict[str, Text] | None = _field("a name to show for each label, such as {DE: DE/rand/1}")
    data: Texts | None = _field(_FILES)
    interpreter: Annotated[Interpreter, any_spelling(Interpreter)] = _field(
        "octave, matlab", "octave"
    )
    comparison: RawSection | None = _field("keys such as {test: welch, alpha: 0.05}")
    tuning: RawSection | None = _field("keys such as {runs: 1000, ranges: {DE: {F: [0.1, 1.0]}}}")
    figures: RawSection | None = _field("keys such as {surfaces: true}")
    resources: RawSection | None = _field("keys such as {memory_mb: 2000, minutes: 30}")
    published: Annotated[RawSection | None, BeforeValidator(as_published)] = _field(
        "a CSV file's path"
    )
    audit: (
        Annotated[list[Annotated[Audit, any_spelling(Audit)]], BeforeValidator(as_list)] | None
    ) = _field("[centre_bias]")
    export: ExportFormats | None = _field(", ".join([*FORMATS, *DOCUMENTS]))


class ImportsOnlySection(StudySection):
    """The top level of a study that runs nothing, because all of its results are imported."""

    seeds: Seeds | None = _field(_SEEDS)
    stop: RawSection | None = _field(_STOP)
    problems: RawSection | None = _field("entries such as 'F1: {maximize: true}'")


class StopSection(Section):
    """The rules under `stop`. The first rule that is met ends a run."""

    iterations: Count | None = _field(_COUNT)
    evaluations: OneBudget | None = _field(_COUNT)
    evaluations_per_dimension: OneBudget | None = _field(_COUNT)
    error: Annotated[Number, Field(ge=0)] | None = _field("a number, at least 0")


class ListedBudgetsSection(Section):
    """The keys of the top-level `stop` that may hold a list of budgets, and not just one."""

    evaluations: Counts | None = _field(_BUDGETS)
    evaluations_per_dimension: Counts | None = _field(_BUDGETS)


class AlgorithmSection(Section):
    """The reserved keys of an entry under `algorithms`. Every other key is a parameter."""

    per_problem: dict[str, RawSection] | None = _field(
        "entries such as 'sphere: {population: 100}'"
    )
    grid: dict[str, Annotated[list[Any], Field(min_length=1)]] | None = _field(
        "a list of values for each parameter, such as {F: [0.5, 0.9]}"
    )


class TypeSection(AlgorithmSection):
    """An entry under `algorithms` that names its algorithm with `type`."""

    type: Any = _required_field(
        "a built-in algorithm, 'file.py:name' or 'file.m'; or else `command`"
    )


class CommandSection(AlgorithmSection):
    """An entry under `algorithms` that runs an external program."""

    command: Any = _required_field("a program and its arguments")


class ResultsSection(Section):
    """An entry under `algorithms` whose results are imported from files."""

    results: Text | None = _required_field("the path of a file or folder, or a pattern of paths")
    holds: Annotated[Holds, any_spelling(Holds)] | None = _field("values, errors")
    runs: Annotated[Direction, any_spelling(Direction)] | None = _field("rows, columns")
    sheet: Text | None = _field("the name of a sheet or MATLAB variable, or a pattern of names")
    only: dict[str, Annotated[Texts, Field(min_length=1)]] | None = _field(
        "the rows to keep, such as {algorithm: [DE, PSO]}"
    )
    budget: Annotated[RawSection | None, BeforeValidator(as_budget)] = _field(
        "a number of evaluations, or such as {evaluations_per_dimension: 10000}"
    )
    maximize: Boolean | None = _field(_BOOLEAN)
    columns: RawSection | None = _field(
        "what the columns are, such as {problem: Task, result: Gap}"
    )
    run_count: Count | None = _field(_COUNT)


class ColumnsSection(Section):
    """The `columns` of an entry with imported results: the table's column for each quantity."""

    algorithm: ColumnList = _field(f"{_COLUMN}, or a list of those")
    problem: ColumnList = _field(f"{_COLUMN}, or a list of those")
    dimensions: ColumnChoice = _field(_COLUMN)
    run: ColumnChoice = _field(_COLUMN)
    evaluations: ColumnChoice = _field(_COLUMN)
    iterations: ColumnChoice = _field(_COLUMN)
    seconds: ColumnChoice = _field(_COLUMN)
    result: ColumnChoice = _field(_COLUMN)
    feasible: ColumnChoice = _field(_COLUMN)
    violation: ColumnChoice = _field(_COLUMN)
    mean: ColumnChoice = _field(_COLUMN)
    sd: ColumnChoice = _field(_COLUMN)


class BudgetSection(Section):
    """The `budget` with which imported results were obtained."""

    evaluations: Count | None = _field(_COUNT)
    evaluations_per_dimension: Count | None = _field(_COUNT)


class FileProblemSection(Section):
    """An entry under `problems` that describes a problem found only in imported results."""

    maximize: Boolean | None = _field(_BOOLEAN)
    optimum: Number | None = _field("a number: the best value")
    group: Text | None = _field("text")


class ProblemSection(Section):
    """An entry under `problems` that names a function, or a suite of functions."""

    function: Any = _field("a built-in function, 'file.py:name' or 'file.m'")
    suite: Text | None = _field("the name of a suite, such as bbob")
    functions: SuiteMembers | None = _field(
        "the numbers or names of a suite's functions, such as [1, 2]"
    )
    dimensions: Counts | None = _field("a whole number, at least 1, or a list of them")
    bounds: Annotated[list[BoundPair], BeforeValidator(as_bounds)] = _field(
        f"{_PAIRS}, or none", []
    )
    start: Annotated[list[BoundPair], BeforeValidator(as_nested_list)] | None = _field(_PAIRS)
    shift: Shift | None = _field(f"scattered, or {_VECTOR}")
    offset: Numbers | None = _field(_VECTOR)
    maximize: Boolean | None = _field(_BOOLEAN)
    optimum: Number | None = _field("a number: the best value")
    optimum_x: Numbers | None = _field(_VECTOR)
    instance: Annotated[Count, Field(le=BBOB_INSTANCES)] | None = _field(f"1 to {BBOB_INSTANCES}")
    vectorized: Boolean = _field(_BOOLEAN, False)
    constraints: Any = _field("'file.py:name' of a function whose values must each be at most 0")
    equalities: Any = _field("'file.py:name' of a function whose values must each be about 0")
    tolerance: Annotated[Number, Field(ge=0)] | None = _field("a number, at least 0")
    integer: Annotated[list[Boolean], Field(min_length=1), BeforeValidator(as_list)] | None = (
        _field(f"{_BOOLEAN}, or a list with one of those for each coordinate")
    )
    step: Steps | None = _field(f"{_VECTOR}; at least 0, where 0 is continuous")
    data: Texts | None = _field(_FILES)
    group: Text | None = _field("text")
    seeds: Seeds | None = _field(_SEEDS)
    stop: RawSection | None = _field(_STOP)
    timeout: Timeout | None = _field(_TIMEOUT)


class ComparisonSection(Section):
    """The `comparison` section: how algorithms are tested against each other and ranked."""

    reference: Text | None = _field("an algorithm's label")
    test: Annotated[Test, any_spelling(Test)] = _field(
        ", ".join(get_args(Test)), ComparisonOptions.test
    )
    correction: Annotated[Correction, any_spelling(Correction)] = _field(
        ", ".join(get_args(Correction)), ComparisonOptions.correction
    )
    alpha: Annotated[Number, Field(gt=0, lt=1)] = _field(
        "a number above 0 and below 1", ComparisonOptions.alpha
    )
    rank_by: Annotated[Average, any_spelling(Average)] = _field(
        "mean, median", ComparisonOptions.rank_by
    )
    differences: Annotated[Differences, any_spelling(Differences)] = _field(
        ", ".join(get_args(Differences)), ComparisonOptions.differences
    )
    at: Shares | None = _field("shares of the budget, above 0 and at most 1, such as [0.1, 0.5]")


class TuningSection(Section):
    """The `tuning` section: the parameter ranges to search, and the number of runs allowed."""

    runs: Annotated[Count, Field(le=limits.TRIALS)] | None = _required_field(
        f"the runs that each algorithm gets, a whole number from 1 to {limits.TRIALS:,}"
    )
    ranges: dict[str, Annotated[RawSection, Field(min_length=1)]] | None = _required_field(
        "entries such as 'DE: {F: [0.1, 1.0]}'", min_length=1
    )
    problems: Annotated[RawSection | Texts, Field(min_length=1)] | None = _field(
        "a list of the study's problems, or entries such as 'ackley: {function: ackley}'"
    )


class FiguresSection(Section):
    """The `figures` section: which optional plots to draw, and how."""

    boxes_at: Annotated[list[Iterations], BeforeValidator(as_nested_list)] | None = _field(
        "a list of iterations, or a list of such lists"
    )
    generations: Boolean = _field(_BOOLEAN, False)
    coordinates: Boolean = _field(_BOOLEAN, False)
    samples: Boolean = _field(_BOOLEAN, False)
    diversity: Boolean = _field(_BOOLEAN, False)
    surfaces: Boolean = _field(_BOOLEAN, False)
    mean_error_without: Texts | None = _field("a list of problems' labels")
    evaluations_axis: Annotated[AxisScale, any_spelling(AxisScale)] = _field(
        "log, linear", FigureOptions.evaluations_axis
    )
    curves: Annotated[Average, any_spelling(Average)] = _field("median, mean", FigureOptions.curves)
    algorithms: Texts | None = _field("a list of algorithms' labels")


class ResourcesSection(Section):
    """The `resources` section: the memory and time that a cluster job asks for."""

    memory_mb: Count = _field("a whole number of megabytes, at least 1", Resources.memory_mb)
    minutes: Count = _field("a whole number of minutes, at least 1", Resources.minutes)


class PublishedSection(Section):
    """The `published` section: files of published results to compare with the study's own."""

    files: Annotated[Texts, Field(min_length=1)] | None = _required_field(
        "a CSV file's path, or a list"
    )
    source: Text | None = _field("text")


class CallSection(Section):
    """The arguments of `swarmstudy.optimize` that are validated before its problem is built."""

    seed: Seed = _field(f"a whole number from 0 to {limits.SEED}", 0)
    dimensions: Count | None = _field("a whole number, at least 1")
    parameters: RawSection | None = _field("a dict such as {'F': 0.5}")


S = TypeVar("S", bound=Section)


def parse_section(model: type[S], data: Any, where: KeyPath, faults: Faults) -> S:
    """Validate one section of a study file against its model, and return the model instance.

    `where` is the path of keys to the section. Unknown, missing and invalid keys are reported to
    `faults`. Missing and invalid ones get their defaults, so that the rest of the file can still be
    checked. If `data` is None, the section counts as empty.
    """
    fields = model.model_fields
    if not isinstance(data, dict):
        if data is not None:
            faults.refuse(where, data, f"'key: value' pairs with the keys {', '.join(fields)}")
            for name in fields:
                faults.suppress((*where, name))
        data = {}
    for key in [key for key in data if key not in fields]:
        report_unknown_key("key", str(key), fields, where, faults)
    values = {key: value for key, value in data.items() if key in fields}
    for name, field in fields.items():
        is_required = field.json_schema_extra  # only `_required_field` sets this
        if is_required and values.get(name) is None:
            faults.add((*where, name), f"missing; required: {field.description}")
    try:
        return model.model_validate(values)
    except ValidationError as invalid:
        for error in invalid.errors():
            name = str(error["loc"][0])
            if name in values:  # only a key's first error is reported, and its value is dropped
                place, found = _locate_error(values.pop(name), (*where, name), error)
                cause = error.get("ctx", {}).get("error")
                if isinstance(cause, FieldValueError):
                    faults.add(place, str(cause))
                elif error["type"] == "literal_error" and isinstance(found, str):
                    # The description of a field with fixed choices is a list of their names.
                    choices = re.findall(r"\w+", str(fields[name].description))
                    faults.add_unknown_name(place, name, found, choices)
                else:
                    faults.refuse(place, found, str(fields[name].description))
                faults.suppress((*where, name))
    return model.model_validate(values)


def report_unknown_key(
    kind: str, key: str, names: Iterable[str], where: KeyPath, faults: Faults
) -> None:
    """Report an unknown key. If it misspells a valid key, do not also report that one as missing.

    `kind` is what the message calls the key, such as "parameter", and `names` has the valid keys.
    """
    names = list(names)
    if re.match(r"[0-9]", key):  # YAML reads {F: 0,5} as the two keys F and 5
        hint = "a comma ends a value, so write numbers as 0.5 and 50000"
        faults.add((*where, key), f"found {format_input(key)} as a {kind}; {hint}")
    elif re.fullmatch(r"\w+ *[:=].+", key):  # YAML reads {F:0.5} or {F=0.5} as one key
        faults.add(
            (*where, key),
            f"found {format_input(key)}; allowed: 'key: value', with a space after the colon",
        )
    else:
        faults.add_unknown_name((*where, key), kind, key, names)
    intended = closest_name(re.split("[:=]", key)[0], names)
    # Equal line numbers suggest that `intended` is absent: an absent key gets its section's line.
    if intended and faults.line_number((*where, intended)) == faults.line_number(where):
        faults.suppress((*where, intended))


def _locate_error(value: Any, where: KeyPath, error: ErrorDetails) -> tuple[KeyPath, Any]:
    """Return the key path and the part of `value` that a pydantic error is about.

    `value` is the field's value as it was typed, and `where` is the path to the field.
    """
    steps = error["loc"][1:]
    is_flat = isinstance(value, list) and not any(isinstance(item, list) for item in value)
    # For some fields, `as_nested_list` turns [1, 2] into [[1, 2]] before validation. The sign of
    # that is an error in a flat list that is two indices deep, or that is about a whole list.
    if is_flat and (len(steps) == 2 or isinstance(error["input"], list)):
        steps = steps[1:]  # skip the index into the added outer list
    for step in steps:
        in_list = isinstance(value, list) and isinstance(step, int) and step < len(value)
        if not (in_list or (isinstance(value, dict) and step in value)):
            break
        where, value = (*where, step), value[step]
    return where, value
