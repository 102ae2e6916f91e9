"""Read all of a study file's imported results, and match them to the study's problems.

A contestant is one algorithm in the comparison, and a sample is its results on one problem. `top`
is the file's top-level section. Errors are added to `faults`, each under its path of keys.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from swarmstudy.importing.account import account, doubts, of_other_competitions
from swarmstudy.importing.contestant import ImportedRuns, ImportedSummaries
from swarmstudy.importing.entry import Found, kept_apart
from swarmstudy.importing.headings import bare
from swarmstudy.importing.matching import match
from swarmstudy.importing.sample import Sample
from swarmstudy.importing.source import Expected
from swarmstudy.importing.values_or_errors import settled
from swarmstudy.study.contestant import Contestant
from swarmstudy.study.model import Average
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study_file import schema
from swarmstudy.study_file.sections.algorithms.results_entry import (
    EntryReader,
    is_imported,
    place_of,
)
from swarmstudy.study_file.sections.problems.expansion import Expanded
from swarmstudy.study_file.sections.problems.from_results import (
    Matched,
    file_problems,
    lists_functions,
)
from swarmstudy.study_file.validation import parse
from swarmstudy.text import limits
from swarmstudy.text.faults import Faults, StudyError
from swarmstudy.text.labels import folder_name, is_label
from swarmstudy.text.spelling import as_truth
from swarmstudy.text.wording import few


@dataclass
class Joined:
    """The study's problems, its imported contestants, and any warnings about the import."""

    problems: list[Expanded]
    algorithms: list[Contestant] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)


def takes_files_problems(top: schema.StudySection) -> bool:
    """Return whether the study runs nothing and defines no problems, so the files supply them."""
    return isinstance(top, schema.ImportsOnlySection) and not lists_functions(top.problems)


def in_typed_order(
    algorithms: list[Contestant], top: schema.StudySection
) -> tuple[Contestant, ...]:
    """Return the contestants in the order of their entries in the study file."""
    positions = {label: position for position, label in enumerate(top.algorithms or ())}
    return tuple(
        sorted(algorithms, key=lambda algorithm: positions.get(algorithm.entry, len(positions)))
    )


def join_imports(
    top: schema.StudySection,
    problems: list[Expanded],
    directory: Path,
    output: Path,
    labels_to_run: list[str],
    faults: Faults,
) -> Joined:
    """Read every entry that has `results`, and return its contestants with the study's problems.

    `problems` are those that the study defines. If it defines none, those in the files are
    returned. `labels_to_run` names the algorithms that are run, with their grids expanded.
    """
    runs_nothing = isinstance(top, schema.ImportsOnlySection)
    stop = parse(schema.StopSection, top.stop, ("stop",), faults)  # errors are not reported twice
    # Where nothing is run, `stop` can only be about the imported runs.
    budget = stop.model_dump(include={*schema.BudgetSection.model_fields}) if runs_nothing else None
    defined = [expanded.problem for expanded in problems]
    reader = EntryReader(directory, output, budget, _reading_hints(top, defined), defined)
    contestants = _read_contestants(top.algorithms or {}, reader, labels_to_run, faults)
    parts = Joined(problems)
    if takes_files_problems(top):
        derived = file_problems(contestants, top.problems or {}, stop, faults)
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
    parts.notices += of_other_competitions(matched)
    parts.notices = [*dict.fromkeys(parts.notices)]
    return parts


def _reading_hints(top: schema.StudySection, defined: list[StudyProblem]) -> Expected:
    """Return hints for reading files: the study's problem labels, and whether any is maximised."""
    typed = top.problems or {}
    maximize_flags = (
        as_truth(entry.get("maximize")) for entry in typed.values() if isinstance(entry, dict)
    )
    maximises = True in maximize_flags or any(problem.settings.maximize for problem in defined)
    return Expected(frozenset(map(bare, [*typed, *(p.label for p in defined)])), maximises)


def _read_contestants(
    entries: Mapping[str, Any], reader: EntryReader, labels_to_run: list[str], faults: Faults
) -> list[Found]:
    """Read every entry with `results`, and return its algorithms, relabelled if labels clash."""
    contestants: list[Found] = []
    for label, data in entries.items():
        if is_imported(data) and is_label(label, ("algorithms", label), faults):
            contestants += reader.read(label, data, faults)
    other_labels = [label for label, data in entries.items() if not is_imported(data)]
    contestants = kept_apart(contestants, [*dict.fromkeys(other_labels + labels_to_run)])
    return [
        contestant
        for contestant in contestants
        if is_label(contestant.label, place_of(contestant.entry.label), faults)
    ]


def _match_samples(
    contestants: list[Found], problems: list[StudyProblem], faults: Faults
) -> Matched:
    """Return each contestant's sample on each of the problems that the study defines."""
    matched = {}
    for contestant in contestants:
        if contestant.entry.keys.maximize is not None:
            place = ("algorithms", contestant.entry.label, "maximize")
            faults.add(place, "the study lists its problems, so say it under `problems`")
        try:
            if problems and not faults.under(("problems",)):
                matched[contestant.label] = match(contestant, problems)
        except StudyError as error:
            faults.add(place_of(contestant.entry.label), str(error))
    return matched


def _check_needs_no_trials(top: schema.StudySection, faults: Faults) -> None:
    """Report the audit and any figures that cannot be made from imported results alone."""
    message = "needs trials that are run here, but all results of this study are imported"
    if top.audit:
        faults.add(("audit",), message)
    for key in ("boxes_at", "generations", "coordinates", "samples", "diversity"):
        if as_truth((top.figures or {}).get(key)):
            faults.add(("figures", key), message)


def _for_imported_runs(expanded: Expanded, matched: Matched) -> Expanded:
    """Return the problem with no seeds and, if it has no error target, the files' common one."""
    problem = expanded.problem
    targets = {samples[problem.label].target for samples in matched.values()}
    target = targets.pop() if len(targets) == 1 and problem.optimum_known else None
    stop = problem.stop if problem.stop.error is not None else replace(problem.stop, error=target)
    return replace(expanded, problem=replace(problem, seeds=(), stop=stop))


def _add_contestant(
    parts: Joined, imported: Found, matched: dict[str, Sample], faults: Faults
) -> None:
    """Add one imported algorithm to `parts`, with its matched samples and any warnings.

    One that has errors is added too, without samples, so that other keys can still name it.
    """
    entry, problems = imported.entry, [expanded.problem for expanded in parts.problems]
    contestant_class = ImportedSummaries if imported.samples[0].summary else ImportedRuns
    contestant = contestant_class(
        imported.label, folder_name(imported.label), entry.label, files=(*entry.files,)
    )
    if matched:
        try:
            is_stated = entry.keys.holds is not None
            samples = {p.label: settled(matched[p.label], p, is_stated) for p in problems}
        except StudyError as error:
            faults.add(place_of(entry.label), str(error))
        else:
            description = account(imported, matched)
            contestant = replace(
                contestant, account=description, digest=entry.digest, samples=samples
            )
            parts.notices += doubts(imported, matched, problems)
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
            if sample.summary and "median" not in sample.summary.figures
        ]:
            faults.add(
                ("comparison", "rank_by"),
                f"the summaries of {algorithm.label} have no median on {few(lacking)}",
            )
