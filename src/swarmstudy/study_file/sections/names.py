"""Work out the display names of algorithms and problems, for tables and figures.

An *entry* is one item of the study file's `algorithms` or `problems`. It may expand into several
algorithms (the points of a parameter grid) or problems (a suite's functions, or several sizes),
each identified by its own *label*. The `names` section gives display names to entries or labels,
and the rest get default names. A problem's *size* is its number of dimensions.
"""

import re
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence

from swarmstudy import functions
from swarmstudy.study.contestant import Contestant
from swarmstudy.study.model import TUNED_SUFFIX, DisplayNames, TuningSetup
from swarmstudy.study.problem import suite_title
from swarmstudy.study_file.sections.problems.expansion import ExpandedProblem
from swarmstudy.text.faults import Faults
from swarmstudy.text.labels import check_label, find_label
from swarmstudy.text.wording import format_input

# The default names of those engineering problems that need a hyphen.
_HYPHENATED = {"three_bar_truss": "Three-bar truss", "i_beam": "I-beam"}
# The sign that is shown before a boolean parameter's name.
_BOOLEAN_SIGNS = {"true": "+", "false": "−"}


def read_names(
    section: Mapping[str, str],
    algorithms: Sequence[Contestant],
    problems: Sequence[ExpandedProblem],
    faults: Faults,
    tunings: Mapping[str, TuningSetup],
) -> DisplayNames:
    """Return the display name of every algorithm and problem.

    `section` is the `names` section, and errors in it are added to `faults`. `tunings` is keyed by
    the labels of the tuned copies of algorithms, which are named after their originals.
    """
    nameable = [text for a in algorithms for text in (a.entry, a.label)]
    nameable += [
        text for p in problems for text in (p.entry, _label_without_size(p), p.problem.label)
    ]
    user_names = _read_user_names(section, [*dict.fromkeys(filter(None, nameable))], faults)

    algorithm_names = {
        a.label: user_names.get(a.label) or _algorithm_name(a, user_names) for a in algorithms
    }
    # A suffix such as "(imported)" is added only if it sets some algorithms apart from others.
    if len({algorithm.name_suffix for algorithm in algorithms}) > 1:
        suffixed = [a for a in algorithms if a.name_suffix and a.label not in user_names]
        algorithm_names |= {a.label: f"{a.label} ({a.name_suffix})" for a in suffixed}
    for label, tuned in tunings.items():
        algorithm_names[label] = (
            user_names.get(label) or algorithm_names[tuned.original] + TUNED_SUFFIX
        )
    _resolve_clashes(algorithm_names, dict.fromkeys(algorithm_names), user_names, faults)
    # An entry with a grid can have a name too, for the grid as a whole.
    algorithm_names |= {
        a.entry: user_names[a.entry] for a in algorithms if a.grid_point and a.entry in user_names
    }

    suite_members = [p for p in problems if _label_without_size(p) != p.entry]
    suites = {suite_title(p.problem) for p in suite_members} - {None}
    unsized_names = {
        p.problem.label: _problem_name(p, user_names, len(suites) > 1) for p in problems
    }
    sizes = {p.problem.label: p.problem.settings.dimensions for p in problems}
    _resolve_clashes(unsized_names, sizes, user_names, faults)
    name_counts = Counter(unsized_names.values())
    # Add the size to names that would otherwise repeat. If one function of a suite gets its size
    # added, so do all the suite's functions of that size.
    families = {p.problem.label: suite_title(p.problem) or p.problem.label for p in problems}
    groups = {label: (families[label], size) for label, size in sizes.items()}
    needs_size = {groups[label] for label, name in unsized_names.items() if name_counts[name] > 1}
    problem_names = {
        label: f"{name} ({sizes[label]}-D)" if groups[label] in needs_size else name
        for label, name in unsized_names.items()
    }
    return DisplayNames(algorithm_names, problem_names, unsized_names)


def _read_user_names(
    section: Mapping[str, str], labels: list[str], faults: Faults
) -> dict[str, str]:
    """Return the valid items of the `names` section, keyed by the label that each key matches.

    Invalid items are reported to `faults`.
    """
    user_names: dict[str, str] = {}
    for key, name in section.items():
        where = ("names", key)
        label = find_label(key, labels)
        if label is None:
            # An entry with an error is missing from `labels`, so the key may be right after all.
            if not (faults.any_within(("algorithms",)) or faults.any_within(("problems",))):
                faults.add_unknown_name(where, "label", key, labels)
        elif label in user_names:
            faults.add(where, f"{format_input(label)} has a name already; give it only one")
        elif check_label(name, where, faults):
            user_names[label] = name
    return user_names


def _algorithm_name(algorithm: Contestant, user_names: Mapping[str, str]) -> str:
    """Return an algorithm's default name, which is its label unless it is a point of a grid.

    A grid's points are named like "DE (F=0.5)", "DE (0.5, 0.9)" or, for booleans, "DE (+archive)".
    """
    if not algorithm.grid_point:
        return algorithm.label
    values = []
    for parameter, value in algorithm.grid_point:
        if value.lower() in _BOOLEAN_SIGNS:
            values.append(_BOOLEAN_SIGNS[value.lower()] + parameter)
        else:
            values.append(value if len(algorithm.grid_point) > 1 else f"{parameter}={value}")
    return f"{user_names.get(algorithm.entry, algorithm.entry)} ({', '.join(values)})"


def _problem_name(
    expanded: ExpandedProblem, user_names: Mapping[str, str], several_suites: bool
) -> str:
    """Return a problem's name without its size: the user's, or else a default.

    The default is the label without the size or, for a suite's function, a name such as "F1". The
    suite's name is put in front if the user named the suite, or if the study has several suites.
    Engineering problems, such as "Spring", never get that prefix.
    """
    stem = _label_without_size(expanded)
    if name := user_names.get(expanded.problem.label) or user_names.get(stem):
        return name
    if stem == expanded.entry:
        return stem
    member = stem.removeprefix(f"{expanded.entry}_")
    member = member.upper() if re.fullmatch(r"f\d+", member) else member
    if expanded.problem.settings.function in functions.SUITES["engineering"]:
        return _HYPHENATED.get(member) or member.replace("_", " ").capitalize()
    suite = user_names.get(expanded.entry) or (
        suite_title(expanded.problem) if several_suites else None
    )
    return f"{suite} {member}" if suite else member


def _label_without_size(expanded: ExpandedProblem) -> str:
    """Return a problem's label without the size suffix, such as `_10d`, that expansion added."""
    problem = expanded.problem
    return problem.label if problem.label == expanded.entry else problem.label_without_size


def _resolve_clashes(
    names: dict[str, str],
    scopes: Mapping[str, Hashable],
    user_names: Mapping[str, str],
    faults: Faults,
) -> None:
    """Replace each name in `names` that several labels share by those labels themselves.

    Labels may share a name if their values in `scopes` (such as their sizes) differ. If the user
    gave a clashing name, an error is also added to `faults`.
    """
    labels_by_name: dict[tuple[Hashable, str], list[str]] = {}
    for label, name in names.items():
        labels_by_name.setdefault((scopes[label], name), []).append(label)
    for (_, name), labels in labels_by_name.items():
        if len(labels) > 1:
            names.update({label: label for label in labels})
            if keys := [key for key in user_names if user_names[key] == name]:
                both = f"{format_input(labels[0])} and {format_input(labels[1])}"
                faults.add(
                    ("names", keys[-1]), f"{both} would both be shown as {format_input(name)}"
                )
