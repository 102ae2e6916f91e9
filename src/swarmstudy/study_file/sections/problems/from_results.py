"""The problems of a study that lists none: those that all of its imported contestants have."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from swarmstudy.importing.entry import Found
from swarmstudy.importing.problem_names import problem_name
from swarmstudy.importing.sample import Holds, Sample
from swarmstudy.study.problem import NamedOnly, StudyProblem
from swarmstudy.study_file.schema import FileProblemSection, StopSection
from swarmstudy.study_file.sections.algorithms.results_entry import place_of
from swarmstudy.study_file.sections.problems.expansion import Expanded
from swarmstudy.study_file.validation import parse
from swarmstudy.text.faults import Faults, StudyError
from swarmstudy.text.labels import find_label, folder_name, is_label
from swarmstudy.text.wording import few
from swarmstudy.trial.settings import ProblemSettings, Stop

Matched = dict[str, dict[str, Sample]]  # by the labels of contestant and problem
_Key = tuple[str, int | None]


def lists_functions(problems: Mapping[str, Any] | None) -> bool:
    """If not, the entries under `problems` only say more about the files' own."""
    entries = (problems or {}).values()
    return any(isinstance(e, dict) and ("function" in e or "suite" in e) for e in entries)


def file_problems(
    contestants: Sequence[Found],
    described: Mapping[str, Any],
    stop: StopSection,
    faults: Faults,
) -> tuple[list[Expanded], Matched, list[str]]:
    """The problems, each contestant's samples on them, and a notice of those that are left out."""
    cells = _by_problem(contestants)
    names = {key: problem_name(next(iter(cell.values()))) for key, cell in cells.items()}
    shared = [key for key, cell in cells.items() if len(cell) == len(contestants)]
    if contestants and not shared:
        has = (
            f"{c.label} has {few([str(problem_name(s)) for s in c.samples])}"
            for c in contestants[:4]
        )
        message = f"no problem has results of every algorithm: {'; '.join(has)}. Name them alike"
        faults.add(("algorithms",), message)
    lacking = {
        contestant.label: absent
        for contestant in contestants
        if (absent := [str(names[key]) for key in cells if contestant.label not in cells[key]])
    }
    notices = [
        f"Left out for all algorithms, since {label} has no runs there: {few(absent)}."
        for label, absent in lacking.items()
    ]

    sizes = Counter(name for name, _ in shared)
    spelled: dict[str, str] = {}
    stems = {key: spelled.setdefault(key[0], names[key].without_size) for key in shared}
    labels = {
        key: f"{stem}_{key[1]}d" if sizes[key[0]] > 1 and key[1] else stem
        for key, stem in stems.items()
    }
    facts = _facts(described, [*dict.fromkeys([*stems.values(), *labels.values()])], faults)
    problems = []
    matched: Matched = {contestant.label: {} for contestant in contestants}
    for key, label in labels.items():
        where = place_of(contestants[0].entry.label)
        if not is_label(label, where, faults):
            continue
        given = facts.get(label) or facts.get(stems[key]) or FileProblemSection()
        if given.optimum is None and (kind := _kind_of_silent_summaries(cells[key])):
            silent = [who for who, sample in cells[key].items() if sample.holds is None]
            cells[key] |= {who: replace(cells[key][who], holds=kind) for who in silent}
            notices.append(
                f"The table of {few(silent)} does not say whether it has values or errors, and is "
                f"taken to have {kind}, as the other results do. Check that, and state `holds`."
            )
        try:
            _check_comparable(contestants, cells[key], given, label)
            problem = _problem(label, stems[key], key[1], contestants, cells[key], given, stop)
        except StudyError as error:
            faults.add(("algorithms",), str(error))
            continue
        problems.append(Expanded(problem, stems[key], None))
        for contestant, sample in cells[key].items():
            matched[contestant][label] = sample
    return problems, matched, notices


def _by_problem(contestants: Sequence[Found]) -> dict[_Key, dict[str, Sample]]:
    """A file that gives no size is taken to mean the one that the others give, if they agree."""
    named = [(c.label, sample, problem_name(sample)) for c in contestants for sample in c.samples]
    sizes: dict[str, set[int]] = {}
    for _, _, name in named:
        sizes.setdefault(name.key, set()).update(filter(None, [name.dimensions]))
    cells: dict[_Key, dict[str, Sample]] = {}
    for label, sample, name in sorted(named, key=lambda each: each[2].dimensions is None):
        only = min(sizes[name.key]) if len(sizes[name.key]) == 1 else None
        cells.setdefault((name.key, name.dimensions or only), {}).setdefault(label, sample)
    order = {key: place for place, key in enumerate(sizes)}
    return dict(sorted(cells.items(), key=lambda cell: (order[cell[0][0]], cell[0][1] or 0)))


def _facts(
    described: Mapping[str, Any], known: list[str], faults: Faults
) -> dict[str, FileProblemSection]:
    facts = {}
    for typed, data in described.items():
        section = parse(FileProblemSection, data, ("problems", typed), faults)
        if label := find_label(typed, known):
            facts[label] = section
        elif not faults.under(("algorithms",)):
            faults.unknown(("problems", typed), "problem", typed, known)
    return facts


def _kind_of_silent_summaries(cell: dict[str, Sample]) -> Holds | None:
    """That of the other results, for a paper's table that only says "Mean". None if in doubt.

    Values differ from errors by the optimum, which in the usual suites is 0, negative, or at least
    100. So there is doubt if the results do not all lie between 0 and 100.
    """
    kinds = {sample.holds for sample in cell.values()}
    if len(kinds) != 2 or None not in kinds:
        return None
    if not all(sample.summary for sample in cell.values() if sample.holds is None):
        return None
    results = np.concatenate([sample.results for sample in cell.values()])
    return next(filter(None, kinds)) if ((results >= 0) & (results < 100)).all() else None


def _check_comparable(
    contestants: Sequence[Found],
    cell: dict[str, Sample],
    given: FileProblemSection,
    label: str,
) -> None:
    """Without an optimum, errors and values cannot be brought to one scale."""
    if given.optimum is not None or any(sample.optimum is not None for sample in cell.values()):
        return
    kinds = {cell[contestant.label].holds: contestant.label for contestant in contestants}
    if len(kinds) > 1:
        told = "; ".join(f"{who} has {kind or 'values or errors'}" for kind, who in kinds.items())
        advice = (
            "Add `holds: values` or `holds: errors` where the file does not tell"
            if None in kinds
            else f"Give the optimum, as in `problems: {{{label}: {{optimum: 0}}}}`"
        )
        raise StudyError(f"on {label}, {told}. {advice}")


def _problem(
    label: str,
    stem: str,
    size: int | None,
    contestants: Sequence[Found],
    cell: dict[str, Sample],
    given: FileProblemSection,
    stop: StopSection,
) -> StudyProblem:
    samples = list(cell.values())
    optima = {float(x) for s in samples if s.optimum is not None for x in np.unique(s.optimum)}
    optimum = min(optima) if given.optimum is None and len(optima) == 1 else given.optimum
    known = optimum is not None or bool(optima) or samples[0].holds == "errors"
    maximize = given.maximize
    if maximize is None:
        said = {c.entry.keys.maximize for c in contestants} | {s.maximize for s in samples}
        if True in said and False in said:
            raise StudyError(f"the results disagree on whether {label} is maximised")
        maximize = True in said
    settings = ProblemSettings(
        NamedOnly(stem), size or 0, (), (), (), (), maximize=maximize, optimum=optimum
    )
    if any(sample.violation is not None and sample.violation.any() for sample in samples):
        settings = replace(settings, constraints=NamedOnly(stem))
    rules = Stop(error=stop.error if known else None)
    return StudyProblem(label, folder_name(label), settings, rules, (), known, given.group)
