"""Read a study file into a `Study`, or raise one error that lists all that is wrong with it.

Errors are collected in `faults`, each under its path of keys. An entry is one labelled item under
`algorithms` or `problems`. An algorithm's entry expands into variants (one for each point of its
parameter grid), and a problem's entry into one problem for each function and number of dimensions.
"""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from swarmstudy.study.contestant import RunnableAlgorithm
from swarmstudy.study.model import Resources, Study
from swarmstudy.study.stages import combine_budgets
from swarmstudy.study_file import schema
from swarmstudy.study_file.named_code import CodeContext, check_imports
from swarmstudy.study_file.schema import parse_section
from swarmstudy.study_file.sections.algorithms.fair_terms import check_problem_suits_algorithm
from swarmstudy.study_file.sections.algorithms.imported import (
    check_have_medians,
    in_file_order,
    read_imports,
    takes_problems_from_files,
)
from swarmstudy.study_file.sections.algorithms.results_entry import imports_only, is_imported
from swarmstudy.study_file.sections.algorithms.variants import Variant, expand_algorithm
from swarmstudy.study_file.sections.audit import moved_copy
from swarmstudy.study_file.sections.budgets import (
    check_shares,
    fixed_budget_notices,
    listed_budgets,
)
from swarmstudy.study_file.sections.comparison import read_comparison, read_published_section
from swarmstudy.study_file.sections.data import read_data
from swarmstudy.study_file.sections.names import read_names
from swarmstudy.study_file.sections.outputs import read_exports, read_figures, required_recording
from swarmstudy.study_file.sections.problems.expansion import (
    ExpandedProblem,
    ProblemReader,
    report_unknown_problem,
)
from swarmstudy.study_file.sections.problems.notices import problem_notices
from swarmstudy.study_file.sections.tuning import (
    TuningCell,
    TuningReader,
    shared_instance_notices,
)
from swarmstudy.study_file.yaml_document import read_document
from swarmstudy.text import limits
from swarmstudy.text.faults import Faults, KeyPath
from swarmstudy.text.labels import check_folders, check_label, find_label, folder_name
from swarmstudy.trial.own.dummy_objective import STANDARD_BOUND
from swarmstudy.trial.settings import Command, ProblemSettings, Stop, TrialSettings
from swarmstudy.tuning.model import TuningProblem

MATLAB_MEMORY_MB = 4000  # for a cluster job that runs MATLAB, unless the study says otherwise


def load_study(path: str | os.PathLike[str]) -> Study:
    """Read and check a study file, and return its `Study`. Raise StudyError if it has errors.

    A file that lists several budgets is read once for each, and the results are joined.
    """
    data, faults = read_document(Path(path))
    file = Path(path).resolve()
    section = schema.ImportsOnlySection if imports_only(data) else schema.StudySection
    top = parse_section(section, data, (), faults)
    if (budget_list := listed_budgets(top, faults)) is None:
        return _read_study(top, file, faults)

    key, budgets = budget_list
    studies = []
    for budget in budgets:
        with_one_budget = top.model_copy(update={"stop": {**(top.stop or {}), key: budget}})
        study = _read_study(with_one_budget, file, faults, len(budgets))
        studies.append(replace(study, budget=budget, budget_is_per_dimension=key != "evaluations"))
    notices = fixed_budget_notices(studies)
    return combine_budgets([replace(s, notices=(*s.notices, *notices)) for s in studies])


def _read_study(
    top: schema.StudySection, file: Path, faults: Faults, budget_count: int = 1
) -> Study:
    """Return the study for one budget, given the file's top-level section.

    `budget_count` is the number of budgets in the file, which counts towards the limit on trials.
    """
    output = Path(os.path.expanduser(top.output))  # noqa: PTH111 (Path.expanduser may raise)
    resources = parse_section(schema.ResourcesSection, top.resources, ("resources",), faults)
    shared_data = read_data(top.data, file.parent, ("data",), faults)
    context = CodeContext(file.parent, top.interpreter, shared_data)

    problems = [] if takes_problems_from_files(top) else _read_problems(top, context, faults)
    memory_mb = max(resources.memory_mb, limits.MEMORY_MB)
    variants = _read_algorithms(top.algorithms or {}, context, memory_mb, faults)
    tuning = TuningReader(top.tuning, faults)
    variants = tuning.add_tuned_variants(variants, list(top.algorithms or ()))
    variant_labels = [variant.label for variant in variants]
    imported = read_imports(top, problems, file.parent, output, variant_labels, faults)
    problems = imported.problems
    moved = _moved_problems(problems, faults) if top.audit else []
    check_folders(((p.problem.label, ("problems", p.entry)) for p in problems + moved), faults)
    imported_places = [(a.label, ("algorithms", a.entry)) for a in imported.algorithms]
    check_folders(
        [*((variant.label, variant.where) for variant in variants), *imported_places], faults
    )
    _check_size(variants, (problems + moved) * budget_count, faults)

    # Entries with errors were not expanded. Keep their labels, so that references to them resolve.
    problem_names = [*dict.fromkeys([*(top.problems or ()), *(p.problem.label for p in problems)])]
    labels = variant_labels + [a.label for a in imported.algorithms]
    invalid_labels = [
        label for label in top.algorithms or () if faults.any_within(("algorithms", label))
    ]
    comparison = read_comparison(top.comparison, [*dict.fromkeys(labels + invalid_labels)], faults)
    to_run = [
        RunnableAlgorithm(
            v.label,
            folder_name(v.label),
            entry=str(v.where[-1]),
            grid_point=v.grid,
            uses_plain_defaults=v.uses_plain_defaults,
        )
        for v in variants
    ]
    algorithms = in_file_order([*to_run, *imported.algorithms], top)
    figures = read_figures(top.figures, problems, problem_names, algorithms, faults)
    exports = read_exports(top.export or (), algorithms, [p.problem for p in problems], faults)
    per_problem_keys = {
        variant.label: _per_problem_keys(variant, problem_names, faults) for variant in variants
    }

    def settings_for(variant: Variant, expanded: ExpandedProblem) -> TuningCell:
        """Return a variant's trial settings on a problem, and the parameters that the file sets."""
        problem, typed_keys = expanded.problem, per_problem_keys[variant.label]
        # `per_problem` may name the problem's entry or the problem itself. A copy with a moved
        # optimum goes by its original's label.
        names = dict.fromkeys([expanded.entry, problem.moved_from or problem.label])
        applied = tuple(typed_keys[name] for name in names if name in typed_keys)
        trial = TrialSettings(
            variant.settings(applied, problem.settings.dimensions),
            problem.settings,
            problem.stop,
            required_recording(figures, exports, comparison.at, problem),
            timeout=problem.timeout,
        )
        check_problem_suits_algorithm(trial, problem.label, variant.where, faults)
        if trial.has_own_code:
            program = code.files if isinstance(code := trial.algorithm.type, Command) else ()
            trial = replace(trial, data=shared_data + expanded.data + program)
            check_imports(trial.plugins, variant.where, faults)
        return trial, variant.given_parameters(applied)

    settings = {
        (variant.label, expanded.problem.label): settings_for(variant, expanded)[0]
        for variant in variants
        for expanded in problems + moved
    }
    tuned_on = tuning.read_problems(problems, _problem_reader(top, context, faults))
    tunings = tuning.read_tunings(variants, tuned_on, problems + moved, settings_for)
    notices = [
        notice for each in problems for notice in (*each.notices, *problem_notices(each.problem))
    ]
    notices += shared_instance_notices([each.problem for each in problems], tunings)
    runs_matlab = any("matlab" in each.interpreters for each in settings.values())
    needs_more_memory = runs_matlab and "memory_mb" not in resources.model_fields_set
    study = Study(
        file=file,
        name=str(top.name or file.stem),
        output=output,
        seeds_per_job=top.seeds_per_job,
        algorithms=algorithms,
        problems=tuple(expanded.problem for expanded in problems),
        moved_problems=tuple(expanded.problem for expanded in moved),
        settings=settings,
        comparison=comparison,
        figures=figures,
        resources=Resources(
            MATLAB_MEMORY_MB if needs_more_memory else resources.memory_mb, resources.minutes
        ),
        published=read_published_section(top.published, file.parent, labels, problems, faults),
        audits=tuple(dict.fromkeys(top.audit or ())),
        names=read_names(top.names or {}, algorithms, problems, faults, tunings),
        notices=(*notices, *imported.notices, *exports.notices),
        tunings=tunings,
        exports=exports.problems,
        documents=exports.documents,
        on_failure=top.on_failure,
    )
    check_have_medians(imported.algorithms, study.comparison.rank_by, faults)
    check_shares(study, faults)
    faults.raise_if_any()
    return study


def untuned_settings(
    path: str | os.PathLike[str], dimensions: int
) -> tuple[dict[str, TuningProblem], set[str]]:
    """Return each algorithm's settings before any parameter tuning, on a dummy problem.

    The first result maps the label of each algorithm that the file runs to its trial settings,
    paired with the parameters that the file sets. Defaults are computed for `dimensions`
    dimensions. Values under `per_problem` are not applied; the second result has the labels of the
    algorithms that have such values.
    """
    data, faults = read_document(Path(path))
    top = parse_section(schema.StudySection, data, (), faults)
    directory = Path(path).resolve().parent
    files = read_data(top.data, directory, ("data",), faults)
    context = CodeContext(directory, top.interpreter, files)
    box = (-STANDARD_BOUND,) * dimensions, (STANDARD_BOUND,) * dimensions
    problem, by_label = ProblemSettings("sphere", dimensions, *box, *box), {}
    variants = _read_algorithms(top.algorithms or {}, context, limits.MEMORY_MB, faults)
    for variant in variants:
        algorithm = variant.settings((), dimensions)
        program = algorithm.type.files if isinstance(algorithm.type, Command) else ()
        settings = TrialSettings(algorithm, problem, Stop(), data=files + program)
        given = {
            name: algorithm.parameters[name]
            for name in variant.given_parameters(())
            if name in algorithm.parameters
        }
        by_label[variant.label] = TuningProblem(settings, given)
    return by_label, {variant.label for variant in variants if any(variant.per_problem.values())}


def _problem_reader(
    top: schema.StudySection, context: CodeContext, faults: Faults
) -> ProblemReader:
    """Return a reader of problem entries, with the study's seeds, stop rules and timeout."""
    stop = parse_section(schema.StopSection, top.stop, ("stop",), faults)
    runs_trials = not isinstance(top, schema.ImportsOnlySection)
    return ProblemReader(context, tuple(top.seeds or ()), stop, faults, runs_trials, top.timeout)


def _read_problems(
    top: schema.StudySection, context: CodeContext, faults: Faults
) -> list[ExpandedProblem]:
    """Expand every entry under `problems`, stopping early once the limit on trials is exceeded."""
    reader = _problem_reader(top, context, faults)
    problems: list[ExpandedProblem] = []
    trials = 0
    for label, data in (top.problems or {}).items():
        where = ("problems", label)
        if check_label(label, where, faults):
            expanded = reader.expand(label, data, where)
            problems += expanded
            trials += sum(len(each.problem.seeds) for each in expanded)
            if trials > limits.TRIALS:
                break  # `_check_size` reports this
    return problems


def _moved_problems(problems: list[ExpandedProblem], faults: Faults) -> list[ExpandedProblem]:
    """Return the problems of the centre-bias audit: copies with the optimum moved off centre.

    Only continuous, unconstrained problems with a known optimum at the centre are copied. Report an
    error if there are none.
    """
    moved = [copy for copy in map(moved_copy, problems) if copy]
    if not moved and not faults.any_within(("problems",)):
        faults.add(
            ("audit",),
            "centre_bias needs a problem whose optimum is known to lie at the centre of its box, "
            "and found none. Add one such as sphere or rastrigin, or give your own function's "
            "optimum and optimum_x",
        )
    return moved


def _read_algorithms(
    entries: dict[str, Any], context: CodeContext, memory_mb: int, faults: Faults
) -> list[Variant]:
    """Return the variants of every entry under `algorithms`, except for imported results."""
    variants: list[Variant] = []
    for label, data in entries.items():
        where = ("algorithms", label)
        if check_label(label, where, faults) and not is_imported(data):
            expanded = expand_algorithm(label, data, where, context, memory_mb, faults)
            variants += [
                variant for variant in expanded if check_label(variant.label, where, faults)
            ]
        if len(variants) > limits.VARIANTS:
            faults.add(where, f"over the limit of {limits.VARIANTS:,} algorithms")
            raise faults.error()
    return variants


def _check_size(variants: list[Variant], problems: list[ExpandedProblem], faults: Faults) -> None:
    """Raise StudyError if the study has too many trials, or pairs of algorithm and problem."""
    pairs = len(variants) * len(problems)
    trials = len(variants) * sum(len(expanded.problem.seeds) for expanded in problems)
    if trials > limits.TRIALS:
        faults.add(("seeds",), f"found {trials:,} trials or more; the limit is {limits.TRIALS:,}")
    elif pairs > limits.PAIRS:
        message = f"found {pairs:,} pairs of algorithm and problem; the limit is {limits.PAIRS:,}"
        faults.add(("problems",), message)
    else:
        return
    raise faults.error()


def _per_problem_keys(variant: Variant, problems: list[str], faults: Faults) -> dict[str, str]:
    """Map each problem label in a variant's `per_problem` to the key as it was typed there.

    Unknown and duplicate problems are reported to `faults`.
    """
    typed_keys: dict[str, str] = {}
    for typed in variant.per_problem:
        where: KeyPath = (*variant.where, "per_problem", typed)
        label = find_label(typed, problems)
        if label is None:
            report_unknown_problem(where, typed, problems, faults)
        elif typed_keys.setdefault(label, typed) != typed:
            faults.add(where, f"names the same problem as '{typed_keys[label]}'")
    return typed_keys
