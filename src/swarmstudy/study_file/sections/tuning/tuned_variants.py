"""Read a study file's `tuning` section: which algorithms get a tuned copy, and how it is tuned.

A variant is one algorithm to run: an entry under `algorithms`, or one point of its parameter grid.
Errors are added to `faults`, each under its path of keys.
"""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from importlib.util import find_spec
from typing import Any

from swarmstudy.functions.bbob import instance_of
from swarmstudy.study.model import TUNED_SUFFIX, Tuned
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study_file.schema import TuningSection
from swarmstudy.study_file.sections.algorithms.parameters import Given
from swarmstudy.study_file.sections.algorithms.variants import Variant
from swarmstudy.study_file.sections.problems.expansion import (
    Expanded,
    ProblemReader,
    unknown_problem,
)
from swarmstudy.study_file.sections.tuning.ranges import check_corners, own_values, read_range
from swarmstudy.study_file.validation import parse
from swarmstudy.text.faults import Faults, Where
from swarmstudy.text.labels import find_label, is_label
from swarmstudy.text.wording import shown
from swarmstudy.trial.settings import FIT_BUDGET, Recording, TrialSettings, name_of
from swarmstudy.tuning.model import Range, Tunable, Tuning, tuning_key

# A cell: an algorithm's settings on one problem, and the parameters that its entry gives there.
TuningCell = tuple[TrialSettings, Mapping[str, Given]]
# A function that returns the cell of a variant and a problem.
CellOf = Callable[[Variant, Expanded], TuningCell]


class TuningReader:
    """Reads the `tuning` section in steps. `add_tuned_variants` must precede `read_tunings`."""

    def __init__(self, data: Any, faults: Faults) -> None:
        self._faults = faults
        self._section = None if data is None else parse(TuningSection, data, ("tuning",), faults)
        # Each tuned algorithm's key under `ranges`, by its label.
        self._range_keys: dict[str, str] = {}
        if self._section and not find_spec("optuna"):
            message = "needs the optional extra 'tune'; install it with: pip install optuna"
            faults.add(("tuning",), message)

    def with_tuned(self, variants: list[Variant], entries: Sequence[str]) -> list[Variant]:
        """Return the variants, with a tuned copy inserted after each one that has ranges.

        `entries` are the labels of all entries under `algorithms`, including imported results.
        """
        labels = [*dict.fromkeys([*entries, *(variant.label for variant in variants)])]
        for typed in (self._section and self._section.ranges) or ():
            where, label = ("tuning", "ranges", typed), find_label(typed, labels)
            # The label of an entry with a grid selects all of the grid's points.
            selected = [v for v in variants if label in (v.label, v.where[-1])]
            if label is None:
                self._faults.unknown(where, "algorithm", typed, labels)
            elif not selected and not self._faults.under(("algorithms", label)):
                self._faults.add(where, "its results are imported, so it cannot be tuned")
            for variant in selected:
                if self._range_keys.setdefault(variant.label, typed) != typed:
                    self._faults.add(where, f"{shown(variant.label)} has ranges already")
        with_copies = []
        for variant in variants:
            with_copies.append(variant)
            if variant.label in self._range_keys:
                label = variant.label + TUNED_SUFFIX
                with_copies.append(replace(variant, label=label, grid=(), tuned_from=variant))
        return with_copies

    def problems(self, study_problems: list[Expanded], reader: ProblemReader) -> list[Expanded]:
        """Return the problems to tune on.

        `tuning.problems` may select some of the study's problems or define others. By default, all
        of the study's problems are used.
        """
        given, defined = self._section and self._section.problems, []
        where: Where = ("tuning", "problems")
        if isinstance(given, dict):
            for label, entry in given.items():
                if isinstance(entry, dict) and "seeds" in entry:
                    self._faults.add((*where, label, "seeds"), "a tuning has seeds of its own")
                if is_label(label, (*where, label), self._faults):
                    defined += reader.expand(label, entry, (*where, label))
            return defined
        if not given:
            return study_problems
        names = [
            *dict.fromkeys(name for p in study_problems for name in (p.entry, p.problem.label))
        ]
        chosen = [find_label(typed, names) for typed in given]
        for index, typed in enumerate(given):
            if chosen[index] is None and not self._faults.under(("problems",)):
                unknown_problem((*where, index), typed, names, self._faults)
        return [p for p in study_problems if p.entry in chosen or p.problem.label in chosen]

    def tunings(
        self,
        variants: list[Variant],
        tuned_on: list[Expanded],
        run_on: list[Expanded],
        settings_for: CellOf,
    ) -> dict[str, Tuned]:
        """Return how each tuned variant is to be tuned, by label. It is incomplete after an error.

        `tuned_on` are the problems to tune on, and `run_on` those that the study then runs.
        """
        allowance, tunings = (self._section and self._section.runs) or 0, {}
        if 0 < allowance < (minimum := 2 * len(tuned_on)):
            allowed = f"at least {minimum:,}, to try two settings on each problem"
            self._faults.refuse(("tuning", "runs"), allowance, allowed)
        for tuned in variants:
            if (variant := tuned.tuned_from) is None or self._faults.under(variant.where):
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
                tuple(sorted(map(_tunable, tuning_cells), key=_sort_key)),
                allowance,
                {name: values[0] for name, values in untuned.items() if len(values) == 1},
            )
            tunings[tuned.label] = Tuned(
                original=variant.label,
                tuning=tuning,
                key=tuning_key(tuning),
                problems=tuple(problem.problem for problem in tuned_on),
                given={label: _tunable(cell).given for label, cell in study_cells.items()},
                defaults=_distinct_values(ranges, list(study_cells.values())),
            )
        return tunings

    def _read_ranges(self, variant: Variant, cells: list[TuningCell]) -> dict[str, Range]:
        """Return a variant's valid ranges by parameter, checked on each problem in `cells`."""
        assert self._section and self._section.ranges
        where, ranges = ("tuning", "ranges", self._range_keys[variant.label]), {}
        for key, typed in self._section.ranges[where[-1]].items():
            name = variant.signature.name(key, where)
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
                    name, typed, untuned, variant.signature, place, self._faults
                ):
                    ranges[name] = parameter_range
        distinct = {(settings.problem.dimensions, repr(given)): given for settings, given in cells}
        for (dimensions, _), given in distinct.items():
            if not self._faults.under(where):
                check_corners(ranges, given, variant.signature, dimensions, where)
        return ranges


def _distinct_values(names: Collection[str], cells: list[TuningCell]) -> dict[str, list[Any]]:
    """Return each named parameter's distinct untuned values, over the settings in `cells`."""
    distinct = {repr(settings.algorithm): settings.algorithm for settings, _ in cells}
    untuned = [own_values(algorithm, names) for algorithm in distinct.values()]
    return {
        name: [*{repr(values[name]): values[name] for values in untuned if name in values}.values()]
        for name in names
    }


def _tunable(cell: TuningCell) -> Tunable:
    """Return the settings without any extra recording, and the values that the entry sets."""
    settings, given = cell
    values = {name: parameter.value for name, parameter in sorted(given.items())}
    return Tunable(replace(settings, recording=Recording()), values)


def _sort_key(tunable: Tunable) -> str:
    """Return a sort key. It has no absolute paths, so that moving a project keeps the order."""
    settings = tunable.settings
    without_paths = replace(settings.problem, function="", constraints=None, equalities=None)
    return repr([*map(name_of, settings.codes), without_paths, settings.stop, tunable.given])


def shared_instances(
    problems: Sequence[StudyProblem], tunings: Mapping[str, Tuned]
) -> Iterator[str]:
    """Yield a warning if the tuning uses a BBOB instance that the study also runs on."""
    if not tunings:
        return
    tuned = next(iter(tunings.values()))  # all have the same seeds and problems
    seen = {case for p in tuned.problems for case in _instances(p, tuned.tuning.seeds)}
    for problem in problems:
        if not seen.isdisjoint(_instances(problem, problem.seeds)):
            yield f"The tuning sees an instance of {problem.label} that the study is run on."
            return


def _instances(problem: StudyProblem, seeds: Sequence[int]) -> set[tuple[str, int, int]]:
    """Return the (function, dimensions, instance) of each seed, if it is a BBOB problem."""
    settings, name = problem.settings, name_of(problem.settings.function)
    if not name.startswith("bbob."):
        return set()
    return {(name, settings.dimensions, instance_of(seed, settings.instance)) for seed in seeds}
