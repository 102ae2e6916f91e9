"""From an entry under `problems` to one problem for each of its functions and sizes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from swarmstudy import functions
from swarmstudy.functions import classic
from swarmstudy.functions.definition import Function
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study_file.named_code import Surroundings, check_outputs, find_function, find_own
from swarmstudy.study_file.schema import ProblemSection, StopSection
from swarmstudy.study_file.sections.data import read_data
from swarmstudy.study_file.sections.problems import space
from swarmstudy.study_file.validation import parse
from swarmstudy.text import limits
from swarmstudy.text.faults import Faults, Where
from swarmstudy.text.labels import folder_name
from swarmstudy.text.spelling import as_name
from swarmstudy.text.wording import comma_list
from swarmstudy.trial.settings import (
    TOLERANCE,
    Code,
    Coordinates,
    DataFile,
    ProblemSettings,
    Stop,
)

_PER_COORDINATE = ("bounds", "start", "shift", "offset", "optimum_x", "integer", "step")


@dataclass(frozen=True)
class Expanded:
    problem: StudyProblem
    entry: str  # the label that it was typed under
    location: Coordinates | None  # of the optimum, before any offset
    data: tuple[DataFile, ...] = ()
    notices: tuple[str, ...] = ()  # on its entry as a whole, which only its first problem carries


@dataclass
class ProblemReader:
    around: Surroundings
    seeds: tuple[int, ...]
    stop: StopSection
    faults: Faults
    needs_budget: bool = True  # not so if no trial is run
    timeout: float | None = None
    problems: int = 0
    coordinates: int = 0

    def expand(self, label: str, data: Any, where: Where) -> list[Expanded]:
        """The problems of one entry; none if it has a fault."""
        entry = parse(ProblemSection, data, where, self.faults)
        own_stop = parse(StopSection, entry.stop, (*where, "stop"), self.faults)
        seeds = tuple(entry.seeds or self.seeds)
        timeout = entry.timeout if "timeout" in entry.model_fields_set else self.timeout
        # A list of one size is named like a longer list, so that adding a size renames nothing.
        sized = isinstance(data, dict) and isinstance(data.get("dimensions"), list)
        data_files = read_data(entry.data, self.around.directory, (*where, "data"), self.faults)
        around = replace(self.around, data=self.around.data + data_files)
        expanded, notices = [], []
        for suffix, code in self._functions(entry, around, where).items():
            function = functions.lookup(code) if isinstance(code, str) else None
            self._check_keys_apply(entry, function, where)
            for size in self._sizes(entry, function, where):
                if function and size in function.gaps:
                    notices.append(
                        f"{function.name} is left out in {size}-D: {function.gaps[size]}."
                    )
                    continue
                self._count(size, where)
                if function and (message := functions.data_fault(function, size)):
                    self.faults.add((*where, "suite" if entry.suite else "function"), message)
                settings, known = self._settings(entry, code, size, around, where)
                if settings is None:
                    continue
                name = label + suffix + (f"_{size}d" if sized else "")
                stop = self._stop(own_stop, size, known, where)
                group = entry.group or (function.group if function else None)
                problem = StudyProblem(name, folder_name(name), settings, stop, seeds, known, group)
                problem = replace(problem, timeout=timeout)
                location = space.optimum_location(function, size)
                if entry.optimum_x:
                    location = space.for_each(entry.optimum_x, size)
                expanded.append(Expanded(problem, label, location, data_files))
        if self.faults.under(where) or not expanded:
            return []
        return [replace(expanded[0], notices=tuple(notices)), *expanded[1:]]

    def _functions(
        self, entry: ProblemSection, around: Surroundings, where: Where
    ) -> dict[str, Code]:
        """By the suffix that each adds to the label."""
        if entry.suite is not None:
            if entry.function is not None:
                self.faults.add((*where, "suite"), "found function too; allowed: one of them")
            return self._suite(entry.suite, entry.functions, where)
        place = (*where, "function")
        if entry.function is None:
            if not self.faults.under((*where, "suite")):
                self.faults.add(place, "missing; required: a function, or a suite")
            return {}
        if entry.functions:
            self.faults.add((*where, "functions"), "allowed only with suite")
        code = find_function(entry.function, around, place, self.faults)
        return {"": code} if code is not None else {}

    def _suite(self, given: str, numbers: list[int | str] | None, where: Where) -> dict[str, Code]:
        suite = as_name(given, functions.SUITES)
        if suite is None:
            self.faults.unknown((*where, "suite"), "suite", given, functions.SUITES)
            return {}
        # Such as f5, g05 or spring, by what `functions` calls each: 5, 5 or spring.
        members = {name.rpartition(".")[2]: name for name in functions.SUITES[suite]}
        short = {re.sub(r"^[fg]0*(?=\d+$)", "", member): member for member in members}
        # Only words may be spelled freely. Without its hyphen, the range 1-5 would be 15.
        words = [name for name in short if not name.isdecimal()]
        chosen = [short.get(as_name(str(n), words) or str(n)) for n in numbers or short]
        if absent := [n for n, found in zip(numbers or short, chosen, strict=True) if not found]:
            self.faults.refuse((*where, "functions"), absent, comma_list(list(short)))
            return {}
        return {f"_{member}": members[member] for member in chosen if member}

    def _check_keys_apply(
        self, entry: ProblemSection, function: Function | None, where: Where
    ) -> None:
        if function and (message := functions.missing_extra(function)):
            self.faults.add((*where, "suite" if entry.suite else "function"), message)
        for key in ("vectorized", "optimum_x", "constraints", "equalities", "data"):
            if function and getattr(entry, key):
                self.faults.add((*where, key), "allowed only for your own function")
        has_equalities = entry.equalities or (function and function.constraint_counts[1])
        if entry.tolerance is not None and not (has_equalities or entry.suite):
            self.faults.add((*where, "tolerance"), "allowed only for a problem with equalities")
        if entry.instance and not (function and function.instances):
            self.faults.add((*where, "instance"), "allowed only for BBOB functions")

    def _sizes(self, entry: ProblemSection, function: Function | None, where: Where) -> list[int]:
        place = (*where, "dimensions")
        defined = function.dimensions if function else range(1, limits.DIMENSIONS + 1)
        typed = {key: getattr(entry, key) for key in _PER_COORDINATE}
        lengths = {
            key: len(value) for key, value in typed.items() if isinstance(value, list | tuple)
        }
        lengths = {key: length for key, length in lengths.items() if length > 1}
        only = list(defined) if len(defined) == 1 else list(lengths.values())[:1]
        sizes = entry.dimensions or only
        if function in classic.MEMBERS:
            sizes = _classic_sizes(entry, sizes, defined)
        if not sizes and not self.faults.under((*where, "bounds")):
            self.faults.add(place, f"missing; required: {described_sizes(defined)}")
        for size in sizes:
            suite_goes_without = function and size in function.gaps and entry.suite
            if size not in defined and not (suite_goes_without and not entry.functions):
                self.faults.refuse(place, size, _allowed_sizes(entry, function, size, defined))
                return []
            for key, length in lengths.items():
                if length != size:
                    message = f"found {length} coordinates; allowed: one for all, or {size}"
                    self.faults.add((*where, key), message)
                    return []
        return sizes

    def _count(self, size: int, where: Where) -> None:
        self.problems += 1
        self.coordinates += size
        if self.coordinates > limits.COORDINATES or self.problems > limits.PAIRS:
            limit = f"{limits.PAIRS:,} problems with {limits.COORDINATES:,} dimensions in all"
            self.faults.add(where, f"over the limit of {limit}")
            raise self.faults.error()

    def _settings(
        self, entry: ProblemSection, code: Code, size: int, around: Surroundings, where: Where
    ) -> tuple[ProblemSettings | None, bool]:
        """The settings, and whether the optimum is known.

        A built-in's own optimum holds only while the entry cannot have changed the best value,
        by its bounds, offset, direction, steps or tolerance. A stated `optimum` always holds.
        """
        function = functions.lookup(code) if isinstance(code, str) else None
        boxes = space.boxes(entry, function, size, where, self.faults)
        if boxes is None:
            return None, False
        bounds, start = boxes
        offset = space.offset_of(entry, space.measuring_box(bounds, start), where, self.faults)
        step = space.steps_of(entry, function, bounds, where, self.faults)
        constraints, equalities = (
            find_own(getattr(entry, key), around, (*where, key), self.faults)
            for key in ("constraints", "equalities")
        )
        tolerance = TOLERANCE if entry.tolerance is None else float(entry.tolerance)
        usual = function.maximize if function else False
        maximize = usual if entry.maximize is None else entry.maximize
        optimum, known = entry.optimum, entry.optimum is not None
        intact = function and maximize == usual and space.keeps_optimum(function, bounds, offset)
        if function and step and step != function.step:
            intact = intact and space.is_allowed(space.optimum_location(function, size), step)
        if function and function.constraint_counts[1] and tolerance != TOLERANCE:
            intact = False
        if function and intact and not known:
            optimum = function.optimum(size) if function.optimum else None
            known = optimum is not None or function.instances
        settings = ProblemSettings(
            function=code,
            dimensions=size,
            lower=bounds.lower,
            upper=bounds.upper,
            start_lower=start.lower,
            start_upper=start.upper,
            offset=offset,
            maximize=maximize,
            optimum=None if optimum is None else float(optimum),
            optimum_of_instance=known and optimum is None,
            instance=entry.instance,
            vectorized=entry.vectorized,
            constraints=constraints,
            equalities=equalities,
            tolerance=tolerance,
            step=step,
        )
        check_outputs(settings, where, self.faults)
        return settings, known

    def _stop(self, own: StopSection, size: int, optimum_known: bool, where: Where) -> Stop:
        place = (*where, "stop")
        rules = self.stop.model_copy(update=own.model_dump(exclude_unset=True))
        budgets = [rules.evaluations, size * (rules.evaluations_per_dimension or 0)]
        evaluations = min(filter(None, budgets), default=None)
        if evaluations is not None and evaluations > limits.BUDGET:
            self.faults.refuse(place, evaluations, f"at most {limits.BUDGET:.0e} evaluations")
        if evaluations is None and rules.iterations is None and self.needs_budget:
            at_fault = place if own.model_fields_set else ("stop",)
            if not (self.faults.under(place) or self.faults.under(("stop",))):
                self.faults.add(
                    at_fault,
                    "found no rule that must end a trial; "
                    "required: iterations, evaluations or evaluations_per_dimension",
                )
        if not (own.error is None or optimum_known or self.faults.under((*where, "optimum"))):
            message = "needs the problem's optimum, which is not known here; give optimum"
            self.faults.add((*place, "error"), message)
        return Stop(evaluations, rules.iterations, rules.error if optimum_known else None)


def _classic_sizes(entry: ProblemSection, sizes: list[int], defined: Sequence[int]) -> list[int]:
    """A size given for the classic suite applies to f1 to f13. The rest keep their own sizes."""
    scales_others = entry.suite and min(map(int, entry.functions or [1])) <= classic.LAST_SCALABLE
    if len(defined) == 1 and scales_others:
        return list(defined)
    return sizes or [classic.USUAL_DIMENSIONS]


def _allowed_sizes(
    entry: ProblemSection, function: Function | None, size: int, defined: Sequence[int]
) -> str:
    if function is None:
        return described_sizes(defined)
    allowed = f"{described_sizes(defined)} for {function.name}"
    if size in function.gaps:
        return f"{allowed}, but not {size}: {function.gaps[size]}"
    if entry.suite and len(defined) == 1:
        return f"{allowed}. Leave `dimensions` out, and each function has its own size"
    return allowed


def described_sizes(sizes: Sequence[int]) -> str:
    if len(sizes) <= 12:
        return ", ".join(map(str, sizes))
    if sizes[-1] - sizes[0] == len(sizes) - 1:
        return f"{sizes[0]} to {sizes[-1]}"
    return f"{sizes[0]}, {sizes[1]}, {sizes[2]}, ..., {sizes[-1]}"


def unknown_problem(where: Where, typed: str, names: list[str], faults: Faults) -> None:
    """Report an unknown problem, unless it may belong to an entry that has a fault of its own."""
    unread = (name for name in names if typed.startswith(f"{name}_"))
    if names and not any(faults.under(("problems", name)) for name in unread):
        faults.unknown(where, "problem", typed, names)
