"""The `tuning` block: which algorithms get a tuned variant, and how each is to be tuned."""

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

# An algorithm's settings on a problem, and the parameters that its entry gives there.
TuningCell = tuple[TrialSettings, Mapping[str, Given]]
CellOf = Callable[[Variant, Expanded], TuningCell]


class TuningReader:
    def __init__(self, data: Any, faults: Faults) -> None:
        self._faults = faults
        self._section = None if data is None else parse(TuningSection, data, ("tuning",), faults)
        self._typed: dict[str, str] = {}  # each tuned algorithm's key under `ranges`, by its label
        if self._section and not find_spec("optuna"):
            message = "needs the optional extra 'tune'; install it with: pip install optuna"
            faults.add(("tuning",), message)

    def with_tuned(self, variants: list[Variant], entries: Sequence[str]) -> list[Variant]:
        """Each algorithm that has ranges is followed by its tuned variant."""
        known = [*dict.fromkeys([*entries, *(variant.label for variant in variants)])]
        for typed in (self._section and self._section.ranges) or ():
            where, label = ("tuning", "ranges", typed), find_label(typed, known)
            # A grid's entry stands for all of its points.
            named = [v for v in variants if label in (v.label, v.where[-1])]
            if label is None:
                self._faults.unknown(where, "algorithm", typed, known)
            elif not named and not self._faults.under(("algorithms", label)):
                self._faults.add(where, "its results are imported, so it cannot be tuned")
            for variant in named:
                if self._typed.setdefault(variant.label, typed) != typed:
                    self._faults.add(where, f"{shown(variant.label)} has ranges already")
        both = []
        for variant in variants:
            both.append(variant)
            if variant.label in self._typed:
                label = variant.label + TUNED_SUFFIX
                both.append(replace(variant, label=label, grid=(), tuned_from=variant))
        return both

    def problems(self, of_study: list[Expanded], reader: ProblemReader) -> list[Expanded]:
        """The study's, or those of them that are listed, or others that are written out."""
        given, found = self._section and self._section.problems, []
        where: Where = ("tuning", "problems")
        if isinstance(given, dict):
            for label, entry in given.items():
                if isinstance(entry, dict) and "seeds" in entry:
                    self._faults.add((*where, label, "seeds"), "a tuning has seeds of its own")
                if is_label(label, (*where, label), self._faults):
                    found += reader.expand(label, entry, (*where, label))
            return found
        if not given:
            return of_study
        names = [*dict.fromkeys(name for p in of_study for name in (p.entry, p.problem.label))]
        chosen = [find_label(typed, names) for typed in given]
        for index, typed in enumerate(given):
            if chosen[index] is None and not self._faults.under(("problems",)):
                unknown_problem((*where, index), typed, names, self._faults)
        return [p for p in of_study if p.entry in chosen or p.problem.label in chosen]

    def tunings(
        self,
        variants: list[Variant],
        tuned_on: list[Expanded],
        run_on: list[Expanded],
        cell_of: CellOf,
    ) -> dict[str, Tuned]:
        """By the tuned variant's label. Empty if the study has any fault."""
        allowance, tunings = (self._section and self._section.runs) or 0, {}
        if 0 < allowance < (least := 2 * len(tuned_on)):
            allowed = f"at least {least:,}, to try two settings on each problem"
            self._faults.refuse(("tuning", "runs"), allowance, allowed)
        for tuned in variants:
            if (variant := tuned.tuned_from) is None or self._faults.under(variant.where):
                continue
            trained = [cell_of(variant, problem) for problem in tuned_on]
            tested = {problem.problem.label: cell_of(variant, problem) for problem in run_on}
            ranges = self._ranges(variant, [*trained, *tested.values()])
            if self._faults:
                continue
            own = _values_met(ranges, trained)
            tuning = Tuning(
                ranges,
                tuple(sorted(map(_tunable, trained), key=_order)),
                allowance,
                {name: met[0] for name, met in own.items() if len(met) == 1},
            )
            tunings[tuned.label] = Tuned(
                original=variant.label,
                tuning=tuning,
                key=tuning_key(tuning),
                problems=tuple(problem.problem for problem in tuned_on),
                given={label: _tunable(cell).given for label, cell in tested.items()},
                defaults=_values_met(ranges, list(tested.values())),
            )
        return tunings

    def _ranges(self, variant: Variant, cells: list[TuningCell]) -> dict[str, Range]:
        assert self._section and self._section.ranges
        where, ranges = ("tuning", "ranges", self._typed[variant.label]), {}
        for key, typed in self._section.ranges[where[-1]].items():
            name = variant.signature.name(key, where)
            if name in dict(variant.grid):
                self._faults.add(
                    (*where, key), "is in the grid too; allowed: one place or the other"
                )
            elif name:
                own = _values_met([name], cells)[name]
                place = (*where, key)
                if FIT_BUDGET in own:
                    self._faults.add(place, f"is {FIT_BUDGET}; to tune it, give the entry a number")
                elif allowed := read_range(
                    name, typed, own, variant.signature, place, self._faults
                ):
                    ranges[name] = allowed
        unlike = {(s.problem.dimensions, repr(given)): given for s, given in cells}
        for (dimensions, _), given in unlike.items():
            if not self._faults.under(where):
                check_corners(ranges, given, variant.signature, dimensions, where)
        return ranges


def _values_met(names: Collection[str], cells: list[TuningCell]) -> dict[str, list[Any]]:
    """For each of these parameters, its distinct values on these problems."""
    unlike = {repr(settings.algorithm): settings.algorithm for settings, _ in cells}
    found = [own_values(algorithm, names) for algorithm in unlike.values()]
    return {
        name: [*{repr(own[name]): own[name] for own in found if name in own}.values()]
        for name in names
    }


def _tunable(cell: TuningCell) -> Tunable:
    settings, given = cell
    values = {name: parameter.value for name, parameter in sorted(given.items())}
    return Tunable(replace(settings, recording=Recording()), values)


def _order(tunable: Tunable) -> str:
    """A key for sorting. It has no absolute paths, so that moving a project keeps the order."""
    settings = tunable.settings
    bare = replace(settings.problem, function="", constraints=None, equalities=None)
    return repr([*map(name_of, settings.codes), bare, settings.stop, tunable.given])


def shared_instances(
    problems: Sequence[StudyProblem], tunings: Mapping[str, Tuned]
) -> Iterator[str]:
    """A notice if the study's seeds reach the instances of BBOB that the tuning's seeds give."""
    if not tunings:
        return
    tuned = next(iter(tunings.values()))  # all have the same seeds and problems
    seen = {case for p in tuned.problems for case in _instances(p, tuned.tuning.seeds)}
    for problem in problems:
        if not seen.isdisjoint(_instances(problem, problem.seeds)):
            yield f"The tuning sees an instance of {problem.label} that the study is run on."
            return


def _instances(problem: StudyProblem, seeds: Sequence[int]) -> set[tuple[str, int, int]]:
    settings, name = problem.settings, name_of(problem.settings.function)
    if not name.startswith("bbob."):
        return set()
    return {(name, settings.dimensions, instance_of(seed, settings.instance)) for seed in seeds}
