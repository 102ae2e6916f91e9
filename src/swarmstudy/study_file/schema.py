"""The keys of a study file. A field's description is what an error says is allowed."""

from typing import Annotated, Any, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from swarmstudy.export.formats import DOCUMENTS, FORMATS
from swarmstudy.functions.bbob import BBOB_INSTANCES
from swarmstudy.importing.sample import Direction, Holds
from swarmstudy.study.model import (
    Average,
    AxisScale,
    Comparison,
    Correction,
    Differences,
    Figures,
    OnFailure,
    Resources,
    Test,
)
from swarmstudy.study_file.field_types import (
    Audit,
    BoundPair,
    Column,
    ColumnList,
    Count,
    Counts,
    ExportFormats,
    Iterations,
    Keys,
    Members,
    Number,
    Numbers,
    OneBudget,
    Seed,
    Seeds,
    Shares,
    Shift,
    Steps,
    Text,
    Texts,
    Truth,
    any_spelling,
    as_bounds,
    as_budget,
    as_list,
    as_nested_list,
    as_published,
)
from swarmstudy.text import limits
from swarmstudy.trial.settings import Interpreter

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
_TRUTH = "true or false"
_TIMEOUT = f"the seconds that one trial may take: above 0, and at most {limits.TIMEOUT:.0e}"
Timeout = Annotated[Number, Field(gt=0, le=limits.TIMEOUT)]
_COLUMN = "a heading, or a column's number from 1"


def _key(allowed: str, default: Any = None, **limit: Any) -> Any:
    return Field(default, description=allowed, **limit)


def _required(allowed: str, **limit: Any) -> Any:
    """None where it is missing or wrong, so that the rest can still be checked."""
    return Field(None, description=allowed, json_schema_extra={"required": True}, **limit)


class Section(BaseModel):
    model_config = ConfigDict(strict=True, frozen=True)


class StudySection(Section):
    name: Text | None = _key("text")
    output: Text = _key("the path of a folder", "results")
    seeds: Seeds | None = _required(_SEEDS)
    seeds_per_job: Count = _key(_COUNT, 32)
    stop: Keys | None = _required(_STOP)
    timeout: Timeout | None = _key(_TIMEOUT)
    on_failure: Annotated[OnFailure, any_spelling(OnFailure)] = _key("stop, worst", "stop")
    algorithms: Keys | None = _required("entries such as 'DE: {type: de}'", min_length=1)
    problems: Keys | None = _required(
        "entries such as 'sphere: {function: sphere, dimensions: 10}'", min_length=1
    )
    names: dict[str, Text] | None = _key("a name to show for each label, such as {DE: DE/rand/1}")
    data: Texts | None = _key(_FILES)
    interpreter: Annotated[Interpreter, any_spelling(Interpreter)] = _key(
        "octave, matlab", "octave"
    )
    comparison: Keys | None = _key("keys such as {test: welch, alpha: 0.05}")
    tuning: Keys | None = _key("keys such as {runs: 1000, ranges: {DE: {F: [0.1, 1.0]}}}")
    figures: Keys | None = _key("keys such as {surfaces: true}")
    resources: Keys | None = _key("keys such as {memory_mb: 2000, minutes: 30}")
    published: Annotated[Keys | None, BeforeValidator(as_published)] = _key("a CSV file's path")
    audit: (
        Annotated[list[Annotated[Audit, any_spelling(Audit)]], BeforeValidator(as_list)] | None
    ) = _key("[centre_bias]")
    export: ExportFormats | None = _key(", ".join([*FORMATS, *DOCUMENTS]))


class ImportsOnlySection(StudySection):
    """A study that runs nothing, because all of its results are imported."""

    seeds: Seeds | None = _key(_SEEDS)
    stop: Keys | None = _key(_STOP)
    problems: Keys | None = _key("entries such as 'F1: {maximize: true}'")


class StopSection(Section):
    iterations: Count | None = _key(_COUNT)
    evaluations: OneBudget | None = _key(_COUNT)
    evaluations_per_dimension: OneBudget | None = _key(_COUNT)
    error: Annotated[Number, Field(ge=0)] | None = _key("a number, at least 0")


class ListedBudgetsSection(Section):
    """The keys of the study's `stop` that may be lists."""

    evaluations: Counts | None = _key(_BUDGETS)
    evaluations_per_dimension: Counts | None = _key(_BUDGETS)


class AlgorithmSection(Section):
    """Every other key of the entry is a parameter."""

    per_problem: dict[str, Keys] | None = _key("entries such as 'sphere: {population: 100}'")
    grid: dict[str, Annotated[list[Any], Field(min_length=1)]] | None = _key(
        "a list of values for each parameter, such as {F: [0.5, 0.9]}"
    )


class TypeSection(AlgorithmSection):
    type: Any = _required("a built-in algorithm, 'file.py:name' or 'file.m'; or else `command`")


class CommandSection(AlgorithmSection):
    command: Any = _required("a program and its arguments")


class ResultsSection(Section):
    """An entry under `algorithms` whose runs were made elsewhere."""

    results: Text | None = _required("the path of a file or folder, or a pattern of paths")
    holds: Annotated[Holds, any_spelling(Holds)] | None = _key("values, errors")
    runs: Annotated[Direction, any_spelling(Direction)] | None = _key("rows, columns")
    sheet: Text | None = _key("the name of a sheet or MATLAB variable, or a pattern of names")
    only: dict[str, Annotated[Texts, Field(min_length=1)]] | None = _key(
        "the rows to keep, such as {algorithm: [DE, PSO]}"
    )
    budget: Annotated[Keys | None, BeforeValidator(as_budget)] = _key(
        "a number of evaluations, or such as {evaluations_per_dimension: 10000}"
    )
    maximize: Truth | None = _key(_TRUTH)
    columns: Keys | None = _key("what the columns are, such as {problem: Task, result: Gap}")
    run_count: Count | None = _key(_COUNT)


class ColumnsSection(Section):
    algorithm: ColumnList = _key(f"{_COLUMN}, or a list of those")
    problem: ColumnList = _key(f"{_COLUMN}, or a list of those")
    dimensions: Column = _key(_COLUMN)
    run: Column = _key(_COLUMN)
    evaluations: Column = _key(_COLUMN)
    iterations: Column = _key(_COLUMN)
    seconds: Column = _key(_COLUMN)
    result: Column = _key(_COLUMN)
    feasible: Column = _key(_COLUMN)
    violation: Column = _key(_COLUMN)
    mean: Column = _key(_COLUMN)
    sd: Column = _key(_COLUMN)


class BudgetSection(Section):
    evaluations: Count | None = _key(_COUNT)
    evaluations_per_dimension: Count | None = _key(_COUNT)


class FileProblemSection(Section):
    """What a study may add about a problem that only its imported results name."""

    maximize: Truth | None = _key(_TRUTH)
    optimum: Number | None = _key("a number: the best value")
    group: Text | None = _key("text")


class ProblemSection(Section):
    function: Any = _key("a built-in function, 'file.py:name' or 'file.m'")
    suite: Text | None = _key("the name of a suite, such as bbob")
    functions: Members | None = _key("the numbers or names of a suite's functions, such as [1, 2]")
    dimensions: Counts | None = _key("a whole number, at least 1, or a list of them")
    bounds: Annotated[list[BoundPair], BeforeValidator(as_bounds)] = _key(f"{_PAIRS}, or none", [])
    start: Annotated[list[BoundPair], BeforeValidator(as_nested_list)] | None = _key(_PAIRS)
    shift: Shift | None = _key(f"scattered, or {_VECTOR}")
    offset: Numbers | None = _key(_VECTOR)
    maximize: Truth | None = _key(_TRUTH)
    optimum: Number | None = _key("a number: the best value")
    optimum_x: Numbers | None = _key(_VECTOR)
    instance: Annotated[Count, Field(le=BBOB_INSTANCES)] | None = _key(f"1 to {BBOB_INSTANCES}")
    vectorized: Truth = _key(_TRUTH, False)
    constraints: Any = _key("'file.py:name' of a function whose values must each be at most 0")
    equalities: Any = _key("'file.py:name' of a function whose values must each be about 0")
    tolerance: Annotated[Number, Field(ge=0)] | None = _key("a number, at least 0")
    integer: Annotated[list[Truth], Field(min_length=1), BeforeValidator(as_list)] | None = _key(
        f"{_TRUTH}, or a list with one of those for each coordinate"
    )
    step: Steps | None = _key(f"{_VECTOR}; at least 0, where 0 is continuous")
    data: Texts | None = _key(_FILES)
    group: Text | None = _key("text")
    seeds: Seeds | None = _key(_SEEDS)
    stop: Keys | None = _key(_STOP)
    timeout: Timeout | None = _key(_TIMEOUT)


class ComparisonSection(Section):
    reference: Text | None = _key("an algorithm's label")
    test: Annotated[Test, any_spelling(Test)] = _key(", ".join(get_args(Test)), Comparison.test)
    correction: Annotated[Correction, any_spelling(Correction)] = _key(
        ", ".join(get_args(Correction)), Comparison.correction
    )
    alpha: Annotated[Number, Field(gt=0, lt=1)] = _key(
        "a number above 0 and below 1", Comparison.alpha
    )
    rank_by: Annotated[Average, any_spelling(Average)] = _key("mean, median", Comparison.rank_by)
    differences: Annotated[Differences, any_spelling(Differences)] = _key(
        ", ".join(get_args(Differences)), Comparison.differences
    )
    at: Shares | None = _key("shares of the budget, above 0 and at most 1, such as [0.1, 0.5]")


class TuningSection(Section):
    runs: Annotated[Count, Field(le=limits.TRIALS)] | None = _required(
        f"the runs that each algorithm gets, a whole number from 1 to {limits.TRIALS:,}"
    )
    ranges: dict[str, Annotated[Keys, Field(min_length=1)]] | None = _required(
        "entries such as 'DE: {F: [0.1, 1.0]}'", min_length=1
    )
    problems: Annotated[Keys | Texts, Field(min_length=1)] | None = _key(
        "a list of the study's problems, or entries such as 'ackley: {function: ackley}'"
    )


class FiguresSection(Section):
    boxes_at: Annotated[list[Iterations], BeforeValidator(as_nested_list)] | None = _key(
        "a list of iterations, or a list of such lists"
    )
    generations: Truth = _key(_TRUTH, False)
    coordinates: Truth = _key(_TRUTH, False)
    samples: Truth = _key(_TRUTH, False)
    diversity: Truth = _key(_TRUTH, False)
    surfaces: Truth = _key(_TRUTH, False)
    mean_error_without: Texts | None = _key("a list of problems' labels")
    evaluations_axis: Annotated[AxisScale, any_spelling(AxisScale)] = _key(
        "log, linear", Figures.evaluations_axis
    )
    curves: Annotated[Average, any_spelling(Average)] = _key("median, mean", Figures.curves)
    algorithms: Texts | None = _key("a list of algorithms' labels")


class ResourcesSection(Section):
    memory_mb: Count = _key("a whole number of megabytes, at least 1", Resources.memory_mb)
    minutes: Count = _key("a whole number of minutes, at least 1", Resources.minutes)


class PublishedSection(Section):
    files: Annotated[Texts, Field(min_length=1)] | None = _required("a CSV file's path, or a list")
    source: Text | None = _key("text")


class CallSection(Section):
    """Where the arguments of `swarmstudy.optimize` differ from the keys of a problem."""

    seed: Seed = _key(f"a whole number from 0 to {limits.SEED}", 0)
    dimensions: Count | None = _key("a whole number, at least 1")
    parameters: Keys | None = _key("a dict such as {'F': 0.5}")
