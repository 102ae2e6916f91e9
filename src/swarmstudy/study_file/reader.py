"""From a study file to a `Study`, or to one error that tells all that is wrong with it."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from swarmstudy.study.contestant import RunHere
from swarmstudy.study.model import Resources, Study
from swarmstudy.study.stages import joined
from swarmstudy.study_file import schema
from swarmstudy.study_file.named_code import Surroundings, check_imports
from swarmstudy.study_file.sections.algorithms.fair_terms import check_fair_terms
from swarmstudy.study_file.sections.algorithms.imported import (
    check_have_medians,
    in_typed_order,
    join_imports,
    takes_files_problems,
)
from swarmstudy.study_file.sections.algorithms.results_entry import imports_only, is_imported
from swarmstudy.study_file.sections.algorithms.variants import Variant, expand_algorithm
from swarmstudy.study_file.sections.audit import moved_copy
from swarmstudy.study_file.sections.budgets import (
    check_shares,
    fixed_budget_notices,
    listed_budgets,
)
from swarmstudy.study_file.sections.comparison import read_comparison, read_sources
from swarmstudy.study_file.sections.data import read_data
from swarmstudy.study_file.sections.names import read_names
from swarmstudy.study_file.sections.outputs import read_exports, read_figures, recording
from swarmstudy.study_file.sections.problems.expansion import (
    Expanded,
    ProblemReader,
    unknown_problem,
)
from swarmstudy.study_file.sections.problems.notices import notices_on
from swarmstudy.study_file.sections.tuning.tuned_variants import (
    TuningCell,
    TuningReader,
    shared_instances,
)
from swarmstudy.study_file.validation import parse
from swarmstudy.study_file.yaml_document import read_document
from swarmstudy.text import limits
from swarmstudy.text.faults import Faults, Where
from swarmstudy.text.labels import check_folders, find_label, folder_name, is_label
from swarmstudy.trial.own.dummy_objective import USUAL_BOUND
from swarmstudy.trial.settings import Command, ProblemSettings, Stop, TrialSettings
from swarmstudy.tuning.model import Tunable

MATLAB_MEMORY_MB = 4000  # for a cluster's job, unless the study says otherwise


def load_study(path: str | os.PathLike[str]) -> Study:
    data, faults = read_document(Path(path))
    file = Path(path).resolve()
    section = schema.ImportsOnlySection if imports_only(data) else schema.StudySection
    top = parse(section, data, (), faults)
    if (listed := listed_budgets(top, faults)) is None:
        return _read_study(top, file, faults)

    key, budgets = listed
    studies = []
    for budget in budgets:
        alone = top.model_copy(update={"stop": {**(top.stop or {}), key: budget}})
        study = _read_study(alone, file, faults, len(budgets))
        studies.append(replace(study, budget=budget, budget_is_per_dimension=key != "evaluations"))
    notices = fixed_budget_notices(studies)
    return joined([replace(each, notices=(*each.notices, *notices)) for each in studies])


def _read_study(
    top: schema.StudySection, file: Path, faults: Faults, budget_count: int = 1
) -> Study:
    """Return the study of one budget. `budget_count` counts towards the limit on trials."""
    output = Path(os.path.expanduser(top.output))  # noqa: PTH111 (Path's may raise)
    resources = parse(schema.ResourcesSection, top.resources, ("resources",), faults)
    shared_data = read_data(top.data, file.parent, ("data",), faults)
    around = Surroundings(file.parent, top.interpreter, shared_data)

    problems = [] if takes_files_problems(top) else _problems(top, around, faults)
    memory_mb = max(resources.memory_mb, limits.MEMORY_MB)
    variants = _algorithms(top.algorithms or {}, around, memory_mb, faults)
    tuning = TuningReader(top.tuning, faults)
    variants = tuning.with_tuned(variants, list(top.algorithms or ()))
    run_here = [variant.label for variant in variants]
    imported = join_imports(top, problems, file.parent, output, run_here, faults)
    problems = imported.problems
    moved = _moved_problems(problems, faults) if top.audit else []
    check_folders(((p.problem.label, ("problems", p.entry)) for p in problems + moved), faults)
    places = [(a.label, ("algorithms", a.entry)) for a in imported.algorithms]
    check_folders([*((variant.label, variant.where) for variant in variants), *places], faults)
    _check_size(variants, (problems + moved) * budget_count, faults)

    # A name is also looked for among the entries at fault, which have not been expanded.
    problem_names = [*dict.fromkeys([*(top.problems or ()), *(p.problem.label for p in problems)])]
    labels = run_here + [a.label for a in imported.algorithms]
    unread = [label for label in top.algorithms or () if faults.under(("algorithms", label))]
    comparison = read_comparison(top.comparison, [*dict.fromkeys(labels + unread)], faults)
    to_run = [
        RunHere(v.label, folder_name(v.label), str(v.where[-1]), v.grid, bare=v.bare)
        for v in variants
    ]
    algorithms = in_typed_order([*to_run, *imported.algorithms], top)
    figures = read_figures(top.figures, problems, problem_names, algorithms, faults)
    exports = read_exports(top.export or (), algorithms, [p.problem for p in problems], faults)
    overrides = {variant.label: _overrides(variant, problem_names, faults) for variant in variants}

    def cell_of(variant: Variant, expanded: Expanded) -> TuningCell:
        problem, typed = expanded.problem, overrides[variant.label]
        names = dict.fromkeys([expanded.entry, problem.moved_from or problem.label])
        applied = tuple(typed[name] for name in names if name in typed)
        cell = TrialSettings(
            variant.settings(applied, problem.settings.dimensions),
            problem.settings,
            problem.stop,
            recording(figures, exports, comparison.at, problem),
            timeout=problem.timeout,
        )
        check_fair_terms(cell, problem.label, variant.where, faults)
        if cell.has_own_code:
            program = code.files if isinstance(code := cell.algorithm.type, Command) else ()
            cell = replace(cell, data=shared_data + expanded.data + program)
            check_imports(cell.plugins, variant.where, faults)
        return cell, variant.given(applied)

    settings = {
        (variant.label, expanded.problem.label): cell_of(variant, expanded)[0]
        for variant in variants
        for expanded in problems + moved
    }
    tuned_on = tuning.problems(problems, _problem_reader(top, around, faults))
    tunings = tuning.tunings(variants, tuned_on, problems + moved, cell_of)
    notices = [notice for each in problems for notice in (*each.notices, *notices_on(each.problem))]
    notices += shared_instances([each.problem for each in problems], tunings)
    runs_matlab = any("matlab" in each.interpreters for each in settings.values())
    needs_more = runs_matlab and "memory_mb" not in resources.model_fields_set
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
            MATLAB_MEMORY_MB if needs_more else resources.memory_mb, resources.minutes
        ),
        published=read_sources(top.published, file.parent, labels, problems, faults),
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
) -> tuple[dict[str, Tunable], set[str]]:
    """Each entry that is run, by label, on a stand-in for a problem of this size.

    Defaults may follow the size, so the study's own settings do not serve for another.
    Also returns the labels whose `per_problem` values this leaves out.
    """
    data, faults = read_document(Path(path))
    top = parse(schema.StudySection, data, (), faults)
    directory = Path(path).resolve().parent
    files = read_data(top.data, directory, ("data",), faults)
    around = Surroundings(directory, top.interpreter, files)
    box = (-USUAL_BOUND,) * dimensions, (USUAL_BOUND,) * dimensions
    problem, found = ProblemSettings("sphere", dimensions, *box, *box), {}
    variants = _algorithms(top.algorithms or {}, around, limits.MEMORY_MB, faults)
    for variant in variants:
        algorithm = variant.settings((), dimensions)
        program = algorithm.type.files if isinstance(algorithm.type, Command) else ()
        settings = TrialSettings(algorithm, problem, Stop(), data=files + program)
        given = {
            name: algorithm.parameters[name]
            for name in variant.given(())
            if name in algorithm.parameters
        }
        found[variant.label] = Tunable(settings, given)
    return found, {variant.label for variant in variants if any(variant.per_problem.values())}


def _problem_reader(
    top: schema.StudySection, around: Surroundings, faults: Faults
) -> ProblemReader:
    stop = parse(schema.StopSection, top.stop, ("stop",), faults)
    runs_trials = not isinstance(top, schema.ImportsOnlySection)
    return ProblemReader(around, tuple(top.seeds or ()), stop, faults, runs_trials, top.timeout)


def _problems(top: schema.StudySection, around: Surroundings, faults: Faults) -> list[Expanded]:
    reader = _problem_reader(top, around, faults)
    problems: list[Expanded] = []
    trials = 0
    for label, data in (top.problems or {}).items():
        where = ("problems", label)
        if is_label(label, where, faults):
            expanded = reader.expand(label, data, where)
            problems += expanded
            trials += sum(len(each.problem.seeds) for each in expanded)
            if trials > limits.TRIALS:
                break  # told by _check_size
    return problems


def _moved_problems(problems: list[Expanded], faults: Faults) -> list[Expanded]:
    moved = [copy for copy in map(moved_copy, problems) if copy]
    if not moved and not faults.under(("problems",)):
        faults.add(
            ("audit",),
            "centre_bias needs a problem whose optimum is known to lie at the centre of its box, "
            "and found none. Add one such as sphere or rastrigin, or give your own function's "
            "optimum and optimum_x",
        )
    return moved


def _algorithms(
    entries: dict[str, Any], around: Surroundings, memory_mb: int, faults: Faults
) -> list[Variant]:
    variants: list[Variant] = []
    for label, data in entries.items():
        where = ("algorithms", label)
        if is_label(label, where, faults) and not is_imported(data):
            expanded = expand_algorithm(label, data, where, around, memory_mb, faults)
            variants += [variant for variant in expanded if is_label(variant.label, where, faults)]
        if len(variants) > limits.VARIANTS:
            faults.add(where, f"over the limit of {limits.VARIANTS:,} algorithms")
            raise faults.error()
    return variants


def _check_size(variants: list[Variant], problems: list[Expanded], faults: Faults) -> None:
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


def _overrides(variant: Variant, problems: list[str], faults: Faults) -> dict[str, str]:
    """The keys of `per_problem`, by the problem that each names."""
    overrides: dict[str, str] = {}
    for typed in variant.per_problem:
        where: Where = (*variant.where, "per_problem", typed)
        label = find_label(typed, problems)
        if label is None:
            unknown_problem(where, typed, problems, faults)
        elif overrides.setdefault(label, typed) != typed:
            faults.add(where, f"names the same problem as '{overrides[label]}'")
    return overrides
