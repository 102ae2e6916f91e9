"""Resolve the algorithm names given to a command such as `swarmstudy check` or `diff`."""

from collections.abc import Sequence

from swarmstudy.study.model import Study
from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.text.faults import unknown_name_message
from swarmstudy.text.labels import find_label


def select_labels(study: Study, names: Sequence[str]) -> list[str]:
    """Return the labels of the algorithms that `names` selects, without duplicates.

    A name is an algorithm's label or a key under `algorithms` in the study file (`entry`). The key
    of a parameter grid selects all the grid's variants. With no names, select the untuned
    algorithms that the user wrote or, if there are none, all untuned ones whose results are not
    imported. Raise SwarmstudyError for an unknown name or an imported algorithm.
    """
    if not study.algorithms_to_run:
        raise SwarmstudyError(
            "All results of this study are imported, so it has no code to examine."
        )
    if not names:
        untuned = [a for a in study.algorithms_to_run if a.label not in study.tunings]
        kinds = {a.label: study.kind_on(a, study.problems[0]) for a in untuned}
        # `calls_problem` is true of every algorithm that is not built in.
        user_labels = [
            label
            for label, kind in kinds.items()
            if kind.calls_problem and not kind.is_from_library
        ]
        return user_labels or list(kinds)
    valid_names = [*dict.fromkeys(text for a in study.algorithms for text in (a.label, a.entry))]
    labels: list[str] = []
    for typed_name in names:
        if (name := find_label(typed_name, valid_names)) is None:
            raise SwarmstudyError(
                f"{study.file.name}: {unknown_name_message('algorithm', typed_name, valid_names)}"
            )
        matches = [a for a in study.algorithms if a.label == name]
        matches = matches or [a for a in study.algorithms if a.entry == name]
        if not all(algorithm.has_trials for algorithm in matches):
            raise SwarmstudyError(
                f"The results of {name} are imported, so it has no code to examine."
            )
        labels += [algorithm.label for algorithm in matches]
    return list(dict.fromkeys(labels))
