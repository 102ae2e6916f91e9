"""Read all of a study file's imported results, and match them to the study's problems.

An entry is one item under `algorithms` in the study file. A contestant is one algorithm in the
comparison, and a sample is its results on one problem. `top` is the study file's top-level section.
Errors are added to `faults`, each under the path of keys that locates it in the study file.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from swarmstudy.importing.contestant import ImportedRuns, ImportedSummaries
from swarmstudy.importing.description import (
    describe_import,
    import_cautions,
    suite_mismatch_cautions,
)
from swarmstudy.importing.entry import ImportedAlgorithm, with_unique_labels
from swarmstudy.importing.headings import normalised
from swarmstudy.importing.matching import match_samples
from swarmstudy.importing.sample import Sample
from swarmstudy.importing.source import StudyHints
from swarmstudy.importing.values_or_errors import resolve_holds
from swarmstudy.study.contestant import Contestant
from swarmstudy.study.model import Average
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study_file import schema
from swarmstudy.study_file.schema import parse_section
from swarmstudy.study_file.sections.algorithms.results_entry import (
    ResultsEntryReader,
    is_imported,
    results_key_path,
)
from swarmstudy.study_file.sections.problems.expansion import ExpandedProblem
from swarmstudy.study_file.sections.problems.from_results import (
    MatchedSamples,
    lists_functions,
    problems_from_results,
)
from swarmstudy.text import limits
from swarmstudy.text.faults import Faults, StudyError
from swarmstudy.text.labels import check_label, folder_name
from swarmstudy.text.spelling import parse_boolean
from swarmstudy.text.wording import short_list


@dataclass
class ImportedStudyParts:
    """The study's problems, its imported contestants, and any warnings about the import."""

    problems: list[ExpandedProblem]
    algorithms: list[Contestant] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)


def takes_problems_from_files(top: schema.StudySection) -> bool:
    """Return whether the study runs nothing and defines no problems, so results files give them."""
    return isinstance(top, schema.ImportsOnlySection) and not lists_functions(top.problems)


def in_file_order(algorithms: list[Contestant], top: schema.StudySection) -> tuple[Contestant, ...]:
    """Return the contestants in the order of their entries in the study file."""
    positions = {label: position for position, label in enumerate(top.algorithms or ())}
    return tuple(
        sorted(algorithms, key=lambda algorithm: positions.get(algorithm.entry, len(positions)))
    )


def read_imports(
    top: schema.StudySection,
    problems: list[ExpandedProblem],
    directory: Path,
    output: Path,
    labels_to_run: list[str],
    faults: Faults,
) -> ImportedStudyParts:
    """Read every entry that has `results`, and return the contestants, problems and warnings.

    `problems` are those that the study defines. If it defines none, those in the results files are
    returned. `directory` is the study's folder, and `output` its output folder. `labels_to_run`
    names the algorithms that are run, with their parameter grids expanded. Raise the errors so far
    if there are too many results.
    """
    runs_nothing = isinstance(top, schema.ImportsOnlySection)
    # Parsing `stop` a second time is harmless, as `faults` does not report an error twice.
    stop = parse_section(schema.StopSection, top.stop, ("stop",), faults)
    # If the study runs nothing, the limits in `stop` give the budget of the imported runs.
    budget = stop.model_dump(include={*schema.BudgetSection.model_fields}) if runs_nothing else None
    defined = [expanded.problem for expanded in problems]
    reader = ResultsEntryReader(directory, output, budget, _reading_hints(top, defined), defined)
    contestants = _read_contestants(top.algorithms or {}, reader, labels_to_run, faults)
    parts = ImportedStudyParts(problems)
    if takes_problems_from_files(top):
        derived = problems_from_results(contestants, top.problems or {}, stop, faults)
        parts.problems, matched, parts.notices = derived
    else:
        matched = _match_samples(contestants, defined, faults)
    if len(contestants) * len(parts.problems) > limits.PAIRS or len(contestants) > limits.VARIANTS:
        limit = f"{limits.VARIANTS:,} algorithms or {limits.PAIRS:,} pairs of algorithm and problem"
        faults.add(("algorithms",), f"the imported results are over the limit of {limit}")
        raise faults.error()
    if runs_nothing:
        _check_needs_no_trials(top, faults)
        parts.problems = [_for_imported_runs(expanded, matched) for expanded in parts.problems]
    for contestant in contestants:
        _add_contestant(parts, contestant, matched.get(contestant.label, {}), faults)
    parts.notices += suite_mismatch_cautions(matched)
    parts.notices = [*dict.fromkeys(parts.notices)]
    return parts


def _reading_hints(top: schema.StudySection, defined: list[StudyProblem]) -> StudyHints:
    """Return hints for reading files: the study's problem labels, and whether any is maximised."""
    problem_entries = top.problems or {}
    maximize_flags = (
        parse_boolean(entry.get("maximize"))
        for entry in problem_entries.values()
        if isinstance(entry, dict)
    )
    maximises = True in maximize_flags or any(problem.settings.maximize for problem in defined)
    return StudyHints(
        frozenset(map(normalised, [*problem_entries, *(p.label for p in defined)])), maximises
    )


def _read_contestants(
    entries: Mapping[str, Any], reader: ResultsEntryReader, labels_to_run: list[str], faults: Faults
) -> list[ImportedAlgorithm]:
    """Return the algorithms of all entries with `results`, relabelled where labels clash."""
    contestants: list[ImportedAlgorithm] = []
    for label, data in entries.items():
        if is_imported(data) and check_label(label, ("algorithms", label), faults):
            contestants += reader.read(label, data, faults)
    other_labels = [label for label, data in entries.items() if not is_imported(data)]
    contestants = with_unique_labels(contestants, [*dict.fromkeys(other_labels + labels_to_run)])
    return [
        contestant
        for contestant in contestants
        if check_label(contestant.label, results_key_path(contestant.entry.label), faults)
    ]


def _match_samples(
    contestants: list[ImportedAlgorithm], problems: list[StudyProblem], faults: Faults
) -> MatchedSamples:
    """Return each contestant's sample on each of the problems that the study defines.

    A contestant whose samples do not match is reported and left out. Nothing is matched if the
    `problems` section has errors.
    """
    matched = {}
    for contestant in contestants:
        if contestant.entry.keys.maximize is not None:
            place = ("algorithms", contestant.entry.label, "maximize")
            faults.add(
                place, "the study lists its problems, so set this for each problem under `problems`"
            )
        try:
            if problems and not faults.any_within(("problems",)):
                matched[contestant.label] = match_samples(contestant, problems)
        except StudyError as error:
            faults.add(results_key_path(contestant.entry.label), str(error))
    return matched


def _check_needs_no_trials(top: schema.StudySection, faults: Faults) -> None:
    """Report each request for an audit or figure that imported results alone cannot provide."""
    message = "needs trials that are run here, but all results of this study are imported"
    if top.audit:
        faults.add(("audit",), message)
    for key in ("boxes_at", "generations", "coordinates", "samples", "diversity"):
        if parse_boolean((top.figures or {}).get(key)):
            faults.add(("figures", key), message)


def _for_imported_runs(expanded: ExpandedProblem, matched: MatchedSamples) -> ExpandedProblem:
    """Return the problem without seeds, for a study that runs nothing.

    If its optimum is known and it has no target error at which runs stop, it gets the target of its
    imported samples, provided that they all have the same one.
    """
    problem = expanded.problem
    targets = {samples[problem.label].target for samples in matched.values()}
    target = targets.pop() if len(targets) == 1 and problem.optimum_known else None
    stop = problem.stop if problem.stop.error is not None else replace(problem.stop, error=target)
    return replace(expanded, problem=replace(problem, seeds=(), stop=stop))


def _add_contestant(
    parts: ImportedStudyParts,
    imported: ImportedAlgorithm,
    matched: dict[str, Sample],
    faults: Faults,
) -> None:
    """Add one imported algorithm to `parts`, with its matched samples and any warnings.

    An algorithm with errors is added too, without samples, so that the rest of the study file can
    still refer to it.
    """
    entry, problems = imported.entry, [expanded.problem for expanded in parts.problems]
    contestant_class = ImportedSummaries if imported.samples[0].summary else ImportedRuns
    contestant = contestant_class(
        imported.label, folder_name(imported.label), entry.label, files=(*entry.files,)
    )
    if matched:
        try:
            # `holds` says whether the results are objective values or errors from the optimum.
            is_stated = entry.keys.holds is not None
            samples = {p.label: resolve_holds(matched[p.label], p, is_stated) for p in problems}
        except StudyError as error:
            faults.add(results_key_path(entry.label), str(error))
        else:
            description = describe_import(imported, matched)
            contestant = replace(
                contestant, import_description=description, checksum=entry.checksum, samples=samples
            )
            parts.notices += import_cautions(imported, matched, problems)
    parts.algorithms.append(contestant)


def check_have_medians(algorithms: Sequence[Contestant], rank_by: Average, faults: Faults) -> None:
    """Report an error if the study ranks by median, but imported summaries lack medians."""
    if rank_by != "median":
        return
    for algorithm in algorithms:
        samples = algorithm.samples if isinstance(algorithm, ImportedSummaries) else {}
        if lacking := [
            label
            for label, sample in samples.items()
            if sample.summary and "median" not in sample.summary.statistics
        ]:
            faults.add(
                ("comparison", "rank_by"),
                f"the summaries of {algorithm.label} have no median on {short_list(lacking)}",
            )
