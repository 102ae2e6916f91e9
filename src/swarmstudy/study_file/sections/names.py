"""The names that readers see: those under `names`, and defaults for suites and grids."""

import re
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence

from swarmstudy import functions
from swarmstudy.study.contestant import Contestant
from swarmstudy.study.model import TUNED_SUFFIX, Names, Tuned
from swarmstudy.study.problem import suite_of
from swarmstudy.study_file.sections.problems.expansion import Expanded
from swarmstudy.text.faults import Faults
from swarmstudy.text.labels import find_label, is_label
from swarmstudy.text.wording import shown

_HYPHENATED = {"three_bar_truss": "Three-bar truss", "i_beam": "I-beam"}
_SWITCHES = {"true": "+", "false": "−"}


def read_names(
    typed: Mapping[str, str],
    algorithms: Sequence[Contestant],
    problems: Sequence[Expanded],
    faults: Faults,
    tunings: Mapping[str, Tuned],
) -> Names:
    keys = [text for a in algorithms for text in (a.entry, a.label)]
    keys += [text for p in problems for text in (p.entry, _without_size(p), p.problem.label)]
    given = _given(typed, [*dict.fromkeys(filter(None, keys))], faults)

    of_algorithms = {a.label: given.get(a.label) or _algorithm_name(a, given) for a in algorithms}
    # A mark such as "(imported)" is added only if it sets some algorithms apart from others.
    if len({algorithm.mark for algorithm in algorithms}) > 1:
        marked = [a for a in algorithms if a.mark and a.label not in given]
        of_algorithms |= {a.label: f"{a.label} ({a.mark})" for a in marked}
    for label, tuned in tunings.items():
        of_algorithms[label] = given.get(label) or of_algorithms[tuned.original] + TUNED_SUFFIX
    _keep_apart(of_algorithms, dict.fromkeys(of_algorithms), given, faults)
    of_algorithms |= {a.entry: given[a.entry] for a in algorithms if a.grid and a.entry in given}

    suites = {suite_of(p.problem) for p in problems if _without_size(p) != p.entry} - {None}
    within_size = {p.problem.label: _problem_name(p, given, len(suites) > 1) for p in problems}
    sizes = {p.problem.label: p.problem.settings.dimensions for p in problems}
    _keep_apart(within_size, sizes, given, faults)
    uses = Counter(within_size.values())
    # A function that its suite lacks in one size still needs its size, as the others have theirs.
    families = {p.problem.label: suite_of(p.problem) or p.problem.label for p in problems}
    places = {label: (families[label], size) for label, size in sizes.items()}
    sized = {places[label] for label, name in within_size.items() if uses[name] > 1}
    of_problems = {
        label: f"{name} ({sizes[label]}-D)" if places[label] in sized else name
        for label, name in within_size.items()
    }
    return Names(of_algorithms, of_problems, within_size)


def _given(typed: Mapping[str, str], known: list[str], faults: Faults) -> dict[str, str]:
    given: dict[str, str] = {}
    for key, name in typed.items():
        where = ("names", key)
        label = find_label(key, known)
        if label is None:
            if not (faults.under(("algorithms",)) or faults.under(("problems",))):
                faults.unknown(where, "label", key, known)
        elif label in given:
            faults.add(where, f"{shown(label)} has a name already")
        elif is_label(name, where, faults):
            given[label] = name
    return given


def _algorithm_name(algorithm: Contestant, given: Mapping[str, str]) -> str:
    """A point of a grid is "DE (F=0.5)", "DE (0.5, 0.9)" or, for switches, "DE (+archive)"."""
    if not algorithm.grid:
        return algorithm.label
    values = []
    for parameter, value in algorithm.grid:
        if value.lower() in _SWITCHES:
            values.append(_SWITCHES[value.lower()] + parameter)
        else:
            values.append(value if len(algorithm.grid) > 1 else f"{parameter}={value}")
    return f"{given.get(algorithm.entry, algorithm.entry)} ({', '.join(values)})"


def _problem_name(expanded: Expanded, given: Mapping[str, str], several_suites: bool) -> str:
    stem = _without_size(expanded)
    if name := given.get(expanded.problem.label) or given.get(stem):
        return name
    if stem == expanded.entry:
        return stem
    member = stem.removeprefix(f"{expanded.entry}_")
    member = member.upper() if re.fullmatch(r"f\d+", member) else member
    if expanded.problem.settings.function in functions.SUITES["engineering"]:
        return _HYPHENATED.get(member) or member.replace("_", " ").capitalize()
    suite = given.get(expanded.entry) or (suite_of(expanded.problem) if several_suites else None)
    return f"{suite} {member}" if suite else member


def _without_size(expanded: Expanded) -> str:
    problem = expanded.problem
    return problem.label if problem.label == expanded.entry else problem.label_without_size


def _keep_apart(
    names: dict[str, str], scopes: Mapping[str, Hashable], given: Mapping[str, str], faults: Faults
) -> None:
    """See that no two labels of one scope are shown under the same name.

    If the user gave that name, it is a fault. If it is a default, the labels themselves are shown.
    """
    sharing: dict[tuple[Hashable, str], list[str]] = {}
    for label, name in names.items():
        sharing.setdefault((scopes[label], name), []).append(label)
    for (_, name), labels in sharing.items():
        if len(labels) > 1:
            names.update({label: label for label in labels})
            if keys := [key for key in given if given[key] == name]:
                both = f"{shown(labels[0])} and {shown(labels[1])}"
                faults.add(("names", keys[-1]), f"{both} would both be shown as {shown(name)}")
