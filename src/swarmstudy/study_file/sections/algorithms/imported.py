"""Join the contestants of the entries with `results` to the study's problems."""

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
    problems: list[Expanded]
    algorithms: list[Contestant] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)


def takes_files_problems(top: schema.StudySection) -> bool:
    return isinstance(top, schema.ImportsOnlySection) and not lists_functions(top.problems)


def in_typed_order(
    algorithms: list[Contestant], top: schema.StudySection
) -> tuple[Contestant, ...]:
    places = {label: place for place, label in enumerate(top.algorithms or ())}
    return tuple(sorted(algorithms, key=lambda algorithm: places.get(algorithm.entry, len(places))))


def join_imports(
    top: schema.StudySection,
    problems: list[Expanded],
    directory: Path,
    output: Path,
    run_here: list[str],
    faults: Faults,
) -> Joined:
    """`problems` are those that the study lists. If it lists none, the files' own come back.

    `run_here` has the labels of the algorithms that are run, with their grids expanded.
    """
    runs_nothing = isinstance(top, schema.ImportsOnlySection)
    stop = parse(schema.StopSection, top.stop, ("stop",), faults)  # a fault is told only once
    # Where nothing is run, `stop` can only be about the imported runs.
    budget = stop.model_dump(include={*schema.BudgetSection.model_fields}) if runs_nothing else None
    listed = [expanded.problem for expanded in problems]
    reader = EntryReader(directory, output, budget, _expected(top, listed), listed)
    contestants = _contestants(top.algorithms or {}, reader, run_here, faults)
    joined = Joined(problems)
    if takes_files_problems(top):
        found = file_problems(contestants, top.problems or {}, stop, faults)
        joined.problems, matched, joined.notices = found
    else:
        matched = _matched(contestants, listed, faults)
    if len(contestants) * len(joined.problems) > limits.PAIRS or len(contestants) > limits.VARIANTS:
        limit = f"{limits.VARIANTS:,} algorithms or {limits.PAIRS:,} pairs of algorithm and problem"
        faults.add(("algorithms",), f"the imported results are over the limit of {limit}")
        raise faults.error()
    if runs_nothing:
        _check_needs_no_trials(top, faults)
        joined.problems = [_as_run(expanded, matched) for expanded in joined.problems]
    for contestant in contestants:
        _add(joined, contestant, matched.get(contestant.label, {}), faults)
    joined.notices += of_other_competitions(matched)
    joined.notices = [*dict.fromkeys(joined.notices)]
    return joined


def _expected(top: schema.StudySection, listed: list[StudyProblem]) -> Expected:
    typed = top.problems or {}
    said = (as_truth(each.get("maximize")) for each in typed.values() if isinstance(each, dict))
    maximises = True in said or any(problem.settings.maximize for problem in listed)
    return Expected(frozenset(map(bare, [*typed, *(p.label for p in listed)])), maximises)


def _contestants(
    entries: Mapping[str, Any], reader: EntryReader, run_here: list[str], faults: Faults
) -> list[Found]:
    found: list[Found] = []
    for label, data in entries.items():
        if is_imported(data) and is_label(label, ("algorithms", label), faults):
            found += reader.read(label, data, faults)
    typed = [label for label, data in entries.items() if not is_imported(data)]
    found = kept_apart(found, [*dict.fromkeys(typed + run_here)])
    return [each for each in found if is_label(each.label, place_of(each.entry.label), faults)]


def _matched(contestants: list[Found], problems: list[StudyProblem], faults: Faults) -> Matched:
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
    message = "needs trials that are run here, but all results of this study are imported"
    if top.audit:
        faults.add(("audit",), message)
    for key in ("boxes_at", "generations", "coordinates", "samples", "diversity"):
        if as_truth((top.figures or {}).get(key)):
            faults.add(("figures", key), message)


def _as_run(expanded: Expanded, matched: Matched) -> Expanded:
    """With no seeds, and with the error target of the files if the study has none."""
    problem = expanded.problem
    targets = {each[problem.label].target for each in matched.values()}
    target = targets.pop() if len(targets) == 1 and problem.optimum_known else None
    stop = problem.stop if problem.stop.error is not None else replace(problem.stop, error=target)
    return replace(expanded, problem=replace(problem, seeds=(), stop=stop))


def _add(joined: Joined, found: Found, used: dict[str, Sample], faults: Faults) -> None:
    """A contestant that is at fault is added too, so that other keys can still name it."""
    entry, problems = found.entry, [expanded.problem for expanded in joined.problems]
    kind = ImportedSummaries if found.samples[0].summary else ImportedRuns
    contestant = kind(found.label, folder_name(found.label), entry.label, files=(*entry.files,))
    if used:
        try:
            is_stated = entry.keys.holds is not None
            samples = {p.label: settled(used[p.label], p, is_stated) for p in problems}
        except StudyError as error:
            faults.add(place_of(entry.label), str(error))
        else:
            told = account(found, used)
            contestant = replace(contestant, account=told, digest=entry.digest, samples=samples)
            joined.notices += doubts(found, used, problems)
    joined.algorithms.append(contestant)


def check_have_medians(algorithms: Sequence[Contestant], rank_by: Average, faults: Faults) -> None:
    if rank_by != "median":
        return
    for algorithm in algorithms:
        samples = algorithm.samples if isinstance(algorithm, ImportedSummaries) else {}
        if lacking := [
            k for k, s in samples.items() if s.summary and "median" not in s.summary.figures
        ]:
            faults.add(
                ("comparison", "rank_by"),
                f"the summaries of {algorithm.label} have no median on {few(lacking)}",
            )
