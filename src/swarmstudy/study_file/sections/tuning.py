"""Read a study file's `tuning` section: which algorithms get a tuned copy, and in what ranges.

A tuning is a search within those ranges for the best parameter values. A variant is one algorithm
to run: an entry under `algorithms`, or one point of the entry's parameter grid. A
`ParameterChecker` validates parameter values for one algorithm. Errors are added to `faults`, each
under its path of keys (`where`). `typed` is a name or value as the user wrote it.
"""

import itertools
import math
import random
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from importlib.util import find_spec
from typing import Any

from swarmstudy.functions.bbob import instance_of
from swarmstudy.study.model import TUNED_SUFFIX, TuningSetup
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study_file.schema import TuningSection, parse_section, report_unknown_key
from swarmstudy.study_file.sections.algorithms.parameters import GivenValue, ParameterChecker
from swarmstudy.study_file.sections.algorithms.variants import Variant
from swarmstudy.study_file.sections.problems.expansion import (
    ExpandedProblem,
    ProblemReader,
    report_unknown_problem,
)
from swarmstudy.text import limits
from swarmstudy.text.faults import Faults, KeyPath
from swarmstudy.text.labels import check_label, find_label
from swarmstudy.text.spelling import match_name, parse_number
from swarmstudy.text.wording import format_input
from swarmstudy.trial.kinds import kind_of
from swarmstudy.trial.settings import (
    FIT_BUDGET,
    AlgorithmSettings,
    Recording,
    TrialSettings,
    flattened,
    name_of,
)
from swarmstudy.tuning.model import ParameterRange, Tuning, TuningProblem, tuning_key

# A cell: a variant's trial settings on one problem, and the parameters that the file sets for it.
TuningCell = tuple[TrialSettings, Mapping[str, GivenValue]]
# A function that returns the cell of a variant and a problem.
CellBuilder = Callable[[Variant, ExpandedProblem], TuningCell]


class TuningReader:
    """Reads the `tuning` section in steps. `add_tuned_variants` must precede `read_tunings`."""

    def __init__(self, data: Any, faults: Faults) -> None:
        self._faults = faults
        self._section = (
            None if data is None else parse_section(TuningSection, data, ("tuning",), faults)
        )
        # By the label of each variant to be tuned: the key under `tuning.ranges` that selects it.
        self._range_keys: dict[str, str] = {}
        if self._section and not find_spec("optuna"):
            message = "needs the optional extra 'tune'; install it with: pip install optuna"
            faults.add(("tuning",), message)

    def add_tuned_variants(self, variants: list[Variant], entries: Sequence[str]) -> list[Variant]:
        """Return the variants, with a tuned copy inserted after each one that has ranges.

        `entries` are the labels of all entries under `algorithms`, including imported results.
        Report each key under `tuning.ranges` that is unknown, names imported results, or selects a
        variant again.
        """
        labels = [*dict.fromkeys([*entries, *(variant.label for variant in variants)])]
        for typed in (self._section and self._section.ranges) or ():
            where, label = ("tuning", "ranges", typed), find_label(typed, labels)
            # `v.where[-1]` is the label of the variant's entry. That label selects a whole grid.
            selected = [v for v in variants if label in (v.label, v.where[-1])]
            if label is None:
                self._faults.add_unknown_name(where, "algorithm", typed, labels)
            elif not selected and not self._faults.any_within(("algorithms", label)):
                self._faults.add(where, "its results are imported, so it cannot be tuned")
            for variant in selected:
                if self._range_keys.setdefault(variant.label, typed) != typed:
                    self._faults.add(
                        where,
                        f"{format_input(variant.label)} has ranges already; give them in one place",
                    )
        with_copies = []
        for variant in variants:
            with_copies.append(variant)
            if variant.label in self._range_keys:
                label = variant.label + TUNED_SUFFIX
                with_copies.append(replace(variant, label=label, grid=(), tuned_from=variant))
        return with_copies

    def read_problems(
        self, study_problems: list[ExpandedProblem], reader: ProblemReader
    ) -> list[ExpandedProblem]:
        """Return the problems to tune on: by default, all of the study's problems.

        `tuning.problems` may be a list that selects some of those, or a mapping that defines
        others.
        """
        given, defined = self._section and self._section.problems, []
        where: KeyPath = ("tuning", "problems")
        if isinstance(given, dict):
            for label, entry in given.items():
                if isinstance(entry, dict) and "seeds" in entry:
                    self._faults.add((*where, label, "seeds"), "a tuning has seeds of its own")
                if check_label(label, (*where, label), self._faults):
                    defined += reader.expand(label, entry, (*where, label))
            return defined
        if not given:
            return study_problems
        names = [
            *dict.fromkeys(name for p in study_problems for name in (p.entry, p.problem.label))
        ]
        chosen = [find_label(typed, names) for typed in given]
        for index, typed in enumerate(given):
            if chosen[index] is None and not self._faults.any_within(("problems",)):
                report_unknown_problem((*where, index), typed, names, self._faults)
        return [p for p in study_problems if p.entry in chosen or p.problem.label in chosen]

    def read_tunings(
        self,
        variants: list[Variant],
        tuned_on: list[ExpandedProblem],
        run_on: list[ExpandedProblem],
        settings_for: CellBuilder,
    ) -> dict[str, TuningSetup]:
        """Return how each tuned copy is to be tuned, by its label. Errors may leave some out.

        `tuned_on` are the problems to tune on, and `run_on` those that the study then runs.
        """
        max_runs, tunings = (self._section and self._section.runs) or 0, {}
        if 0 < max_runs < (minimum := 2 * len(tuned_on)):
            allowed = f"at least {minimum:,}, to try two settings on each problem"
            self._faults.refuse(("tuning", "runs"), max_runs, allowed)
        for tuned in variants:
            if (variant := tuned.tuned_from) is None or self._faults.any_within(variant.where):
                continue
            tuning_cells = [settings_for(variant, problem) for problem in tuned_on]
            study_cells = {
                problem.problem.label: settings_for(variant, problem) for problem in run_on
            }
            ranges = self._read_ranges(variant, [*tuning_cells, *study_cells.values()])
            if self._faults:
                continue
            untuned = _distinct_values(ranges, tuning_cells)
            tuning = Tuning(
                ranges,
                tuple(sorted(map(_tuning_problem, tuning_cells), key=_sort_key)),
                max_runs,
                {name: values[0] for name, values in untuned.items() if len(values) == 1},
            )
            tunings[tuned.label] = TuningSetup(
                original=variant.label,
                tuning=tuning,
                key=tuning_key(tuning),
                problems=tuple(problem.problem for problem in tuned_on),
                given={label: _tuning_problem(cell).given for label, cell in study_cells.items()},
                defaults=_distinct_values(ranges, list(study_cells.values())),
            )
        return tunings

    def _read_ranges(self, variant: Variant, cells: list[TuningCell]) -> dict[str, ParameterRange]:
        """Return a variant's ranges by parameter name, reporting and omitting any invalid one.

        Also report combinations of values that are invalid on any problem in `cells`.
        """
        assert self._section and self._section.ranges
        where, ranges = ("tuning", "ranges", self._range_keys[variant.label]), {}
        for key, typed in self._section.ranges[where[-1]].items():
            name = variant.checker.check_name(key, where)
            if name in dict(variant.grid):
                self._faults.add(
                    (*where, key), "is in the grid too; allowed: one place or the other"
                )
            elif name:
                untuned = _distinct_values([name], cells)[name]
                place = (*where, key)
                if FIT_BUDGET in untuned:
                    self._faults.add(place, f"is {FIT_BUDGET}; to tune it, give the entry a number")
                elif parameter_range := read_range(
                    name, typed, untuned, variant.checker, place, self._faults
                ):
                    ranges[name] = parameter_range
        # Problems with the same dimensions and the same given values need only one check.
        distinct = {(settings.problem.dimensions, repr(given)): given for settings, given in cells}
        for (dimensions, _), given in distinct.items():
            if not self._faults.any_within(where):
                check_corners(ranges, given, variant.checker, dimensions, where)
        return ranges


def _distinct_values(names: Collection[str], cells: list[TuningCell]) -> dict[str, list[Any]]:
    """Return, for each parameter in `names`, its distinct values in `cells` before tuning.

    The list is empty for a parameter whose value is unknown.
    """
    distinct = {repr(settings.algorithm): settings.algorithm for settings, _ in cells}
    untuned = [untuned_values(algorithm, names) for algorithm in distinct.values()]
    return {
        name: [*{repr(values[name]): values[name] for values in untuned if name in values}.values()]
        for name in names
    }


def _tuning_problem(cell: TuningCell) -> TuningProblem:
    """Return a cell as a problem to tune on, whose trials record nothing for figures or exports."""
    settings, given = cell
    values = {name: parameter.value for name, parameter in sorted(given.items())}
    return TuningProblem(replace(settings, recording=Recording()), values)


def _sort_key(problem: TuningProblem) -> str:
    """Return a sort key without absolute paths, so that moving a project keeps the order."""
    settings = problem.settings
    without_paths = replace(settings.problem, function="", constraints=None, equalities=None)
    return repr([*map(name_of, settings.codes), without_paths, settings.stop, problem.given])


def shared_instance_notices(
    problems: Sequence[StudyProblem], tunings: Mapping[str, TuningSetup]
) -> Iterator[str]:
    """Yield one warning if the tunings use a BBOB instance that the study also runs on."""
    if not tunings:
        return
    setup = next(iter(tunings.values()))  # all tunings have the same seeds and problems
    tuned_on = {instance for p in setup.problems for instance in _instances(p, setup.tuning.seeds)}
    for problem in problems:
        if not tuned_on.isdisjoint(_instances(problem, problem.seeds)):
            yield f"The tuning sees an instance of {problem.label} that the study is run on."
            return


def _instances(problem: StudyProblem, seeds: Sequence[int]) -> set[tuple[str, int, int]]:
    """Return each seed's (function, dimensions, instance), or an empty set if not BBOB."""
    settings, name = problem.settings, name_of(problem.settings.function)
    if not name.startswith("bbob."):
        return set()
    return {(name, settings.dimensions, instance_of(seed, settings.instance)) for seed in seeds}


FORMS = "[low, high], {log: [low, high]} or {choices: [a, b, c]}"
MAX_CORNERS = 256  # the most combinations of the ranges' ends and choices that are checked


def read_range(
    name: str,
    typed: Any,
    untuned: list[Any],
    checker: ParameterChecker,
    where: KeyPath,
    faults: Faults,
) -> ParameterRange | None:
    """Return the range that `typed` gives for the parameter `name`, or None if it is invalid.

    See `FORMS` for the syntax. A plain list with no numbers in it is also a list of choices.
    `untuned` has the parameter's values without tuning, as far as they are known.
    """
    form, items = "", typed
    if isinstance(typed, dict) and len(typed) == 1:
        ((key, items),) = typed.items()
        if not (form := match_name(str(key), ("log", "choices")) or ""):
            report_unknown_key("key", str(key), ("log", "choices"), where, faults)
            return None
        where = (*where, key)
    if not isinstance(items, list) or len(items) < 2:
        faults.refuse(where, typed, f"{FORMS}, with two values or more")
        return None
    is_number = [type(parse_number(item)) in (int, float) for item in items]
    are_choices = form == "choices" or not (form or any(is_number))
    if not are_choices and is_number != [True, True]:
        allowed = "two numbers, the ends of a range"
        faults.refuse(
            where,
            items,
            f"{allowed}. To try only these values, write {{choices: {format_input(items)}}}",
        )
        return None
    # Convert a quoted number at a range's end, but not a choice: an algorithm may want the text.
    items = items if are_choices else [parse_number(item) for item in items]
    checked = [checker.check_value(name, item, where) for item in items]
    values = [given.value for given in checked if given]
    if len(values) < len(items):
        return None
    if not are_choices:
        return _interval(values, form == "log", untuned, checker.is_real(name), where, faults)
    allowed_choices = ParameterRange(choices=tuple(values))
    for index, value in enumerate(values):
        if allowed_choices.encode(value) != index:  # `encode` finds the first equal choice
            faults.add(
                where, f"found the duplicate {format_input(value)}; allowed: each value once"
            )
            return None
    return allowed_choices


def _interval(
    ends: list[Any],
    log: bool,
    untuned: list[Any],
    is_real: bool | None,
    where: KeyPath,
    faults: Faults,
) -> ParameterRange | None:
    """Return the range between two ends, or report an error and return None.

    It is a range of integers if both ends are integers, unless the parameter is known to be real or
    one of its untuned values is a float. `is_real` is None if the parameter's type is unknown. An
    integer range such as [0, 1] is then refused, since it may mean two choices or a real interval.
    """
    low, high = ends
    is_integer = not is_real and type(low) is type(high) is int and float not in map(type, untuned)
    if low >= high:
        faults.refuse(where, ends, "[low, high] with low below high, or {choices: [a, b]}")
    elif log and low <= 0:
        faults.refuse(where, ends, "ends above 0 for a logarithmic range")
    elif max(-low, high) > (limit := limits.BUDGET if is_integer else limits.MAGNITUDE):
        faults.refuse(where, ends, f"ends within ±{limit:.0e}")
    elif is_integer and high - low == 1 and is_real is None:
        faults.add(
            where,
            f"found {format_input(ends)}, which is ambiguous; write [{low}.0, {high}.0] for real "
            f"numbers, or {{choices: {format_input(ends)}}}",
        )
    else:
        return (
            ParameterRange(low, high, True, log)
            if is_integer
            else ParameterRange(float(low), float(high), False, log)
        )
    return None


def untuned_values(algorithm: AlgorithmSettings, names: Iterable[str]) -> dict[str, Any]:
    """Return all the algorithm's known parameter values before tuning, including defaults.

    The result is by name, and also has nested values under names such as `options.size`. Any of
    `names` that is a variable in the user's code, and not an argument, defaults to the number that
    the code assigns to it.
    """
    kind = kind_of(algorithm.type)
    defaults = {n: v for n, v in kind.defaults().items() if isinstance(v, int | float | str | None)}
    arguments = kind.accepted_parameters()
    variables = [name for name in names if arguments is not None and name not in arguments]
    numbers = {name: kind.code_names().number_in_code(name) for name in variables}
    in_code = {name: number for name, number in numbers.items() if number is not None}
    return in_code | defaults | flattened(algorithm.parameters) | dict(algorithm.parameters)


def check_corners(
    ranges: Mapping[str, ParameterRange],
    given: Mapping[str, GivenValue],
    checker: ParameterChecker,
    dimensions: int,
    where: KeyPath,
) -> None:
    """Report each corner of the ranges that is invalid together with the fixed values `given`.

    A corner has one end or choice from every range. Values that are allowed alone may not go
    together, such as more parents than the population has.
    """
    # Give the fixed values the ranges' key path, so that every error is reported there.
    fixed = {name: replace(value, where=where) for name, value in given.items()}
    for corner in _corners(ranges):
        varied = {name: GivenValue(value, str(value), where) for name, value in corner.items()}
        checker.resolve(fixed | varied, dimensions, where)


def _corners(ranges: Mapping[str, ParameterRange]) -> Iterator[dict[str, Any]]:
    """Return an iterator over the combinations of the ranges' ends and choices.

    If there are more than `MAX_CORNERS`, it gives a random sample, which is the same on every call.
    """
    options = [allowed.choices or (allowed.low, allowed.high) for allowed in ranges.values()]
    corners: Iterator[Any] = itertools.product(*options)
    if math.prod(map(len, options)) > MAX_CORNERS:
        rng = random.Random(0)
        corners = ([rng.choice(values) for values in options] for _ in range(MAX_CORNERS))
    return (dict(zip(ranges, corner, strict=True)) for corner in corners)
