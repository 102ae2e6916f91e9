"""Derive a study's problems from its imported results, when the study file defines none.

A contestant is one imported algorithm, and a sample is its results on one problem. A problem is
kept if every contestant has results on it. A problem's size is its number of dimensions. A sample
holds either objective values or errors (distances from the optimum). The argument `faults` collects
the mistakes found in the study file.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from swarmstudy.importing.entry import ImportedAlgorithm
from swarmstudy.importing.problem_names import problem_name
from swarmstudy.importing.sample import Holds, Sample
from swarmstudy.study.problem import PlaceholderFunction, StudyProblem
from swarmstudy.study_file.schema import FileProblemSection, StopSection, parse_section
from swarmstudy.study_file.sections.algorithms.results_entry import results_key_path
from swarmstudy.study_file.sections.problems.expansion import ExpandedProblem
from swarmstudy.text.faults import Faults, StudyError
from swarmstudy.text.labels import check_label, find_label, folder_name
from swarmstudy.text.wording import short_list
from swarmstudy.trial.settings import ProblemSettings, Stop

MatchedSamples = dict[str, dict[str, Sample]]  # samples by contestant label, then by problem label
_ProblemKey = tuple[str, int | None]  # a problem's normalised name, and its size if known


def lists_functions(problems: Mapping[str, Any] | None) -> bool:
    """Return whether any entry under `problems` names a function or a suite.

    If none does, the entries only add details to the problems in the imported files.
    """
    entries = (problems or {}).values()
    return any(isinstance(e, dict) and ("function" in e or "suite" in e) for e in entries)


def problems_from_results(
    contestants: Sequence[ImportedAlgorithm],
    entries: Mapping[str, Any],
    stop: StopSection,
    faults: Faults,
) -> tuple[list[ExpandedProblem], MatchedSamples, list[str]]:
    """Return the problems that all contestants have, their samples on them, and any warnings.

    `entries` is the study file's `problems` section, which may add details such as an optimum.
    """
    by_problem = _group_by_problem(contestants)
    names = {key: problem_name(next(iter(samples.values()))) for key, samples in by_problem.items()}
    shared = [key for key, samples in by_problem.items() if len(samples) == len(contestants)]
    if contestants and not shared:
        listings = (
            f"{c.label} has {short_list([str(problem_name(s)) for s in c.samples])}"
            for c in contestants[:4]
        )
        message = (
            f"no problem has results of every algorithm: {'; '.join(listings)}. Give each problem "
            "the same name in all files"
        )
        faults.add(("algorithms",), message)
    lacking = {
        c.label: [str(names[key]) for key in by_problem if c.label not in by_problem[key]]
        for c in contestants
    }
    notices = [
        f"Left out for all algorithms, since {label} has no runs there: {short_list(absent)}."
        for label, absent in lacking.items()
        if absent
    ]

    # A problem's stem is the first spelling of its name, without the size. Its label is the stem,
    # plus the size if the name occurs with several sizes.
    size_counts = Counter(name for name, _ in shared)
    first_spellings: dict[str, str] = {}
    stems = {key: first_spellings.setdefault(key[0], names[key].without_size) for key in shared}
    labels = {
        (name, size): f"{stem}_{size}d" if size_counts[name] > 1 and size else stem
        for (name, size), stem in stems.items()
    }
    details = _read_details(entries, [*dict.fromkeys([*stems.values(), *labels.values()])], faults)
    problems = []
    matched: MatchedSamples = {contestant.label: {} for contestant in contestants}
    for key, label in labels.items():
        where = results_key_path(contestants[0].entry.label)
        if not check_label(label, where, faults):
            continue
        section = details.get(label) or details.get(stems[key]) or FileProblemSection()
        if section.optimum is None and (kind := _infer_values_or_errors(by_problem[key])):
            unstated = [
                algorithm for algorithm, sample in by_problem[key].items() if sample.holds is None
            ]
            by_problem[key] |= {
                algorithm: replace(by_problem[key][algorithm], holds=kind) for algorithm in unstated
            }
            notices.append(
                f"The table of {short_list(unstated)} does not say whether it has values or "
                f"errors, and is taken to have {kind}, as the other results do. Check that, and "
                "state `holds`."
            )
        try:
            _check_comparable(contestants, by_problem[key], section, label)
            problem = _build_problem(
                label, stems[key], key[1], contestants, by_problem[key], section, stop
            )
        except StudyError as error:
            faults.add(("algorithms",), str(error))
            continue
        problems.append(ExpandedProblem(problem, stems[key], None))
        for contestant, sample in by_problem[key].items():
            matched[contestant][label] = sample
    return problems, matched, notices


def _group_by_problem(
    contestants: Sequence[ImportedAlgorithm],
) -> dict[_ProblemKey, dict[str, Sample]]:
    """Group the samples by problem, and then by contestant label.

    A sample with no size is given the size of the other samples with that problem name, if they
    agree. Problems are ordered by the first appearance of their names, and then by size.
    """
    named = [(c.label, sample, problem_name(sample)) for c in contestants for sample in c.samples]
    sizes: dict[str, set[int]] = {}
    for _, _, name in named:
        sizes.setdefault(name.key, set()).update(filter(None, [name.dimensions]))
    grouped: dict[_ProblemKey, dict[str, Sample]] = {}
    # Only a contestant's first sample of a problem is kept, so put those that state a size first.
    for label, sample, name in sorted(named, key=lambda each: each[2].dimensions is None):
        agreed_size = min(sizes[name.key]) if len(sizes[name.key]) == 1 else None
        grouped.setdefault((name.key, name.dimensions or agreed_size), {}).setdefault(label, sample)
    order = {key: place for place, key in enumerate(sizes)}

    def sort_key(key: _ProblemKey) -> tuple[int, int]:
        name, size = key
        return order[name], size or 0

    return {key: grouped[key] for key in sorted(grouped, key=sort_key)}


def _read_details(
    entries: Mapping[str, Any], labels: list[str], faults: Faults
) -> dict[str, FileProblemSection]:
    """Validate the entries under `problems`, and key each by the one of `labels` that it matches.

    An entry that matches none is a fault, unless `algorithms` already has a fault, which may be the
    cause.
    """
    details = {}
    for entry_name, data in entries.items():
        section = parse_section(FileProblemSection, data, ("problems", entry_name), faults)
        if label := find_label(entry_name, labels):
            details[label] = section
        elif not faults.any_within(("algorithms",)):
            faults.add_unknown_name(("problems", entry_name), "problem", entry_name, labels)
    return details


def _infer_values_or_errors(samples: dict[str, Sample]) -> Holds | None:
    """Guess "values" or "errors" for those of a problem's samples that do not say which.

    The guess is what the other samples hold. Return None unless both sorts of sample are present,
    the others agree, the unclear ones are all summaries (such as a paper's column "Mean"), and all
    results are from 0 to under 100. A mix of values and errors is unlikely in that range, since
    they differ by the optimum, which in the usual suites is 0, negative, or at least 100.
    """
    kinds = {sample.holds for sample in samples.values()}
    if len(kinds) != 2 or None not in kinds:
        return None
    if not all(sample.summary for sample in samples.values() if sample.holds is None):
        return None
    results = np.concatenate([sample.results for sample in samples.values()])
    return next(filter(None, kinds)) if ((results >= 0) & (results < 100)).all() else None


def _check_comparable(
    contestants: Sequence[ImportedAlgorithm],
    samples: dict[str, Sample],
    section: FileProblemSection,
    label: str,
) -> None:
    """Raise StudyError if a problem's samples may mix values and errors, with no known optimum."""
    if section.optimum is not None or any(
        sample.optimum is not None for sample in samples.values()
    ):
        return
    kinds = {samples[contestant.label].holds: contestant.label for contestant in contestants}
    if len(kinds) > 1:
        description = "; ".join(
            f"{contestant_label} has {kind or 'values or errors'}"
            for kind, contestant_label in kinds.items()
        )
        advice = (
            "Add `holds: values` or `holds: errors` where the file does not tell"
            if None in kinds
            else f"Give the optimum, as in `problems: {{{label}: {{optimum: 0}}}}`"
        )
        raise StudyError(f"on {label}, {description}. {advice}")


def _build_problem(
    label: str,
    stem: str,
    size: int | None,
    contestants: Sequence[ImportedAlgorithm],
    by_contestant: dict[str, Sample],
    section: FileProblemSection,
    stop: StopSection,
) -> StudyProblem:
    """Build a problem from its samples, and from `section`, its entry under `problems`.

    The problem cannot be run: it has no bounds or seeds, and its function is a placeholder named
    `stem`. Raise StudyError if the results disagree on whether it is maximised.
    """
    samples = list(by_contestant.values())
    optima = {float(x) for s in samples if s.optimum is not None for x in np.unique(s.optimum)}
    optimum = min(optima) if section.optimum is None and len(optima) == 1 else section.optimum
    # The optimum also counts as known if the runs have their own optima, or already hold errors.
    optimum_known = optimum is not None or bool(optima) or samples[0].holds == "errors"
    maximize = section.maximize
    if maximize is None:
        directions = {c.entry.keys.maximize for c in contestants} | {s.maximize for s in samples}
        if True in directions and False in directions:
            raise StudyError(f"the results disagree on whether {label} is maximised")
        maximize = True in directions
    # A size of 0 means unknown. The empty tuples are the bounds and the range for initial points.
    settings = ProblemSettings(
        PlaceholderFunction(stem), size or 0, (), (), (), (), maximize=maximize, optimum=optimum
    )
    if any(sample.violation is not None and sample.violation.any() for sample in samples):
        settings = replace(settings, constraints=PlaceholderFunction(stem))
    stop_rules = Stop(error=stop.error if optimum_known else None)
    return StudyProblem(
        label, folder_name(label), settings, stop_rules, (), optimum_known, section.group
    )
