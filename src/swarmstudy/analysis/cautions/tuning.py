"""Warn in the report about weaknesses in the tuning of algorithms' parameters.

A tuning tries several *settings* (sets of parameter values), and adds a tuned version beside the
original algorithm. If the best setting is the original's own, the tuned version is a duplicate.
"""

from collections.abc import Iterator

from swarmstudy.analysis.cautions import Caution, Evidence
from swarmstudy.analysis.duplicates import is_duplicate
from swarmstudy.analysis.tables.tuning import history_and_choice, wins_in_study, wins_in_tuning
from swarmstudy.study.model import Study
from swarmstudy.text.wording import MAX_NAMES, format_count, join_names


def find(evidence: Evidence) -> Iterator[Caution]:
    """Yield the cautions about tuning.

    They cover tuning only one algorithm, an untuned reference (the algorithm that all others are
    tested against), settings whose runs failed, and gains in the tuning that did not hold on the
    study's runs.
    """
    study, runs = evidence.study, evidence.runs
    if not all(is_duplicate(study, label) for label in study.tunings):
        yield from _check_one_sided(study)
    yield from _check_reference(study)
    no_gain, name_of = [], study.names.algorithm
    for label, tuned in study.tunings.items():
        history, _ = history_and_choice(tuned)
        if failures := history.failures:
            yield Caution(
                f"In the tuning of {name_of(tuned.original)}, {len(failures):,} of "
                f"{format_count(len(history.settings), 'setting')} failed, the first with "
                f"{str(failures[0].failure).rstrip('.')}.",
                "They scored worst, and tables/tuning_settings.csv lists them. Mend the code, or "
                "narrow the ranges.",
            )
        # Both figures are the share of runs in which the tuned version beat the original.
        gained_in_tuning = wins_in_tuning(tuned) > 0.5
        if gained_in_tuning and wins_in_study(study, runs, label) <= 0.5:
            no_gain.append(name_of(tuned.original))
    if no_gain:
        yield Caution(
            f"What {join_names(no_gain, MAX_NAMES)} gained in tuning did not hold on the study's "
            "runs.",
            "It was luck, or it belongs to the tuning's problems. Give the tuning more runs.",
        )


def _check_reference(study: Study) -> Iterator[Caution]:
    """Yield a caution if the reference is an untuned original whose tuned version differs."""
    name = study.names.algorithm
    for label, tuned in study.tunings.items():
        if tuned.original == study.comparison.reference and not is_duplicate(study, label):
            yield Caution(
                f"The reference is the untuned {name(tuned.original)}, so the rivals are not "
                f"tested against {name(label)} on each problem.",
                f'If the tuned one is what you propose, set the reference to "{label}".',
            )


def _check_one_sided(study: Study) -> Iterator[Caution]:
    """Yield a caution if only one algorithm was tuned, and its rivals were not.

    There is no caution if the reference is one of the rivals, since the tuning then favours an
    opponent of the proposed algorithm.
    """
    tuned_labels = {*study.tunings, *(tuned.original for tuned in study.tunings.values())}
    # Algorithms from the same entry in the study file, such as a grid's variants, count as one.
    tuned_entries = {a.entry for a in study.algorithms if a.label in tuned_labels}
    rivals = [
        study.names.algorithm(a.label) for a in study.algorithms if a.entry not in tuned_entries
    ]
    if len(tuned_entries) == 1 and rivals and study.comparison.reference in (None, *tuned_labels):
        name = study.names.algorithm(tuned_entries.pop())
        role = ", the reference," if study.comparison.reference else ""
        yield Caution(
            f"Only {name}{role} was tuned, and not {join_names(rivals, MAX_NAMES)}.",
            "Its lead may come from the tuning alone. Give the rivals ranges too.",
        )
