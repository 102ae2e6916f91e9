"""Find the algorithms that a command such as `check` or `diff` is to work on."""

from collections.abc import Sequence

from swarmstudy.study.model import Study
from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.text.faults import unknown_name
from swarmstudy.text.labels import find_label


def chosen_labels(study: Study, names: Sequence[str]) -> list[str]:
    """Return those named, where a grid's entry stands for its points, or else the user's own."""
    if not study.algorithms_to_run:
        raise SwarmstudyError(
            "All results of this study are imported, so it has no code to examine."
        )
    if not names:
        untuned = [each for each in study.algorithms_to_run if each.label not in study.tunings]
        kinds = {each.label: study.kind_on(each, study.problems[0]) for each in untuned}
        own = [
            label
            for label, kind in kinds.items()
            if kind.calls_problem and not kind.is_from_library
        ]
        return own or list(kinds)
    known = [*dict.fromkeys(text for each in study.algorithms for text in (each.label, each.entry))]
    labels: list[str] = []
    for typed in names:
        if (name := find_label(typed, known)) is None:
            raise SwarmstudyError(f"{study.file.name}: {unknown_name('algorithm', typed, known)}")
        named = [each for each in study.algorithms if each.label == name]
        named = named or [each for each in study.algorithms if each.entry == name]
        if not all(each.has_trials for each in named):
            raise SwarmstudyError(
                f"The results of {name} are imported, so it has no code to examine."
            )
        labels += [each.label for each in named]
    return list(dict.fromkeys(labels))
