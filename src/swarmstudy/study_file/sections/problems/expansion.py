"""Expand an entry under a study file's `problems` into one problem for each function and size.

A size is a number of dimensions. Errors are added to `faults` under the key path `where`. A
`function` argument is a built-in function's definition, or None for the user's own function.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from swarmstudy import functions
from swarmstudy.functions import classic
from swarmstudy.functions.definition import Function
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study_file.named_code import (
    CodeContext,
    check_matlab_outputs,
    find_function,
    find_user_function,
)
from swarmstudy.study_file.schema import ProblemSection, StopSection, parse_section
from swarmstudy.study_file.sections.data import read_data
from swarmstudy.study_file.sections.problems import space
from swarmstudy.text import limits
from swarmstudy.text.faults import Faults, KeyPath
from swarmstudy.text.labels import folder_name
from swarmstudy.text.spelling import match_name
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
class ExpandedProblem:
    """One problem, with what later checks need to know about the entry that it came from."""

    problem: StudyProblem
    entry: str  # the label of the entry that it was expanded from
    optimum_x: Coordinates | None  # the optimum's position before any offset, if known
    data: tuple[DataFile, ...] = ()
    notices: tuple[str, ...] = ()  # warnings about the whole entry, kept on its first problem


@dataclass
class ProblemReader:
    """Expands problem entries, with the study's seeds, stop rules and timeout as their defaults."""

    context: CodeContext
    seeds: tuple[int, ...]
    stop: StopSection
    faults: Faults
    needs_budget: bool = True  # false if the study runs no trials
    timeout: float | None = None
    # Running totals over all entries, for the size limits.
    problem_count: int = 0
    coordinate_count: int = 0

    def expand(self, label: str, data: Any, where: KeyPath) -> list[ExpandedProblem]:
        """Return the problems of one entry, or an empty list if it has an error."""
        entry = parse_section(ProblemSection, data, where, self.faults)
        entry_stop = parse_section(StopSection, entry.stop, (*where, "stop"), self.faults)
        seeds = tuple(entry.seeds or self.seeds)
        timeout = entry.timeout if "timeout" in entry.model_fields_set else self.timeout
        # Any list of sizes, even of one, puts the size in the label, so adding one renames nothing.
        label_has_size = isinstance(data, dict) and isinstance(data.get("dimensions"), list)
        data_files = read_data(entry.data, self.context.directory, (*where, "data"), self.faults)
        context = replace(self.context, data=self.context.data + data_files)
        expanded, notices = [], []
        for suffix, code in self._read_functions(entry, context, where).items():
            function = functions.lookup(code) if isinstance(code, str) else None
            self._check_keys_apply(entry, function, where)
            for size in self._read_sizes(entry, function, where):
                if function and size in function.missing_sizes:
                    notices.append(
                        f"{function.name} is left out in {size}-D: {function.missing_sizes[size]}."
                    )
                    continue
                self._count_problem(size, where)
                if function and (message := functions.data_fault(function, size)):
                    self.faults.add((*where, "suite" if entry.suite else "function"), message)
                settings, optimum_known = self._read_settings(entry, code, size, context, where)
                if settings is None:
                    continue
                name = label + suffix + (f"_{size}d" if label_has_size else "")
                stop = self._read_stop(entry_stop, size, optimum_known, where)
                group = entry.group or (function.group if function else None)
                problem = StudyProblem(
                    name, folder_name(name), settings, stop, seeds, optimum_known, group
                )
                problem = replace(problem, timeout=timeout)
                location = space.optimum_location(function, size)
                if entry.optimum_x:
                    location = space.per_coordinate(entry.optimum_x, size)
                expanded.append(ExpandedProblem(problem, label, location, data_files))
        if self.faults.any_within(where) or not expanded:
            return []
        return [replace(expanded[0], notices=tuple(notices)), *expanded[1:]]

    def _read_functions(
        self, entry: ProblemSection, context: CodeContext, where: KeyPath
    ) -> dict[str, Code]:
        """Return the entry's functions, keyed by the suffix that each adds to its label."""
        if entry.suite is not None:
            if entry.function is not None:
                self.faults.add((*where, "suite"), "found function too; allowed: one of them")
            return self._read_suite(entry.suite, entry.functions, where)
        place = (*where, "function")
        if entry.function is None:
            if not self.faults.any_within((*where, "suite")):
                self.faults.add(place, "missing; required: a function, or a suite")
            return {}
        if entry.functions:
            self.faults.add((*where, "functions"), "allowed only with suite")
        code = find_function(entry.function, context, place, self.faults)
        return {"": code} if code is not None else {}

    def _read_suite(
        self, typed_suite: str, selection: list[int | str] | None, where: KeyPath
    ) -> dict[str, Code]:
        """Return a suite's functions, or those selected by `selection`, keyed by label suffix."""
        suite = match_name(typed_suite, functions.SUITES)
        if suite is None:
            self.faults.add_unknown_name((*where, "suite"), "suite", typed_suite, functions.SUITES)
            return {}
        # The `functions` key selects a member such as f5 or g05 by its number, and others by name.
        members = {name.rpartition(".")[2]: name for name in functions.SUITES[suite]}
        by_short_name = {re.sub(r"^[fg]0*(?=\d+$)", "", member): member for member in members}
        # Numbers must match exactly: `match_name` ignores hyphens, so it would take 1-5 for 15.
        words = [name for name in by_short_name if not name.isdecimal()]
        chosen = [
            by_short_name.get(match_name(str(n), words) or str(n))
            for n in selection or by_short_name
        ]
        if absent := [
            n for n, match in zip(selection or by_short_name, chosen, strict=True) if not match
        ]:
            self.faults.refuse((*where, "functions"), absent, comma_list(list(by_short_name)))
            return {}
        return {f"_{member}": members[member] for member in chosen if member}

    def _check_keys_apply(
        self, entry: ProblemSection, function: Function | None, where: KeyPath
    ) -> None:
        """Report keys that do not apply to this function, and any missing optional package."""
        if function and (message := functions.missing_extra(function)):
            self.faults.add((*where, "suite" if entry.suite else "function"), message)
        for key in ("vectorized", "optimum_x", "constraints", "equalities", "data"):
            if function and getattr(entry, key):
                self.faults.add((*where, key), "allowed only for your own function")
        has_equalities = entry.equalities or (function and function.constraint_counts[1])
        if entry.tolerance is not None and not (has_equalities or entry.suite):
            self.faults.add((*where, "tolerance"), "allowed only for a problem with equalities")
        if entry.instance and not (function and function.has_instances):
            self.faults.add((*where, "instance"), "allowed only for BBOB functions")

    def _read_sizes(
        self, entry: ProblemSection, function: Function | None, where: KeyPath
    ) -> list[int]:
        """Return the sizes that the entry gives for this function, or an empty list after an error.

        Without `dimensions`, that is the function's only size, or the length of a per-coordinate
        list such as `bounds`.
        """
        place = (*where, "dimensions")
        possible = function.dimensions if function else range(1, limits.DIMENSIONS + 1)
        typed = {key: getattr(entry, key) for key in _PER_COORDINATE}
        lengths = {
            key: len(value) for key, value in typed.items() if isinstance(value, list | tuple)
        }
        lengths = {key: length for key, length in lengths.items() if length > 1}
        implied = list(possible) if len(possible) == 1 else list(lengths.values())[:1]
        sizes = entry.dimensions or implied
        if function in classic.MEMBERS:
            sizes = _classic_sizes(entry, sizes, possible)
        if not sizes and not self.faults.any_within((*where, "bounds")):
            self.faults.add(place, f"missing; required: {describe_sizes(possible)}")
        for size in sizes:
            # If a whole suite is asked for, `expand` skips a member that lacks this size.
            suite_skips_size = function and size in function.missing_sizes and entry.suite
            if size not in possible and not (suite_skips_size and not entry.functions):
                self.faults.refuse(place, size, _allowed_sizes(entry, function, size, possible))
                return []
            for key, length in lengths.items():
                if length != size:
                    message = f"found {length} coordinates; allowed: one for all, or {size}"
                    self.faults.add((*where, key), message)
                    return []
        return sizes

    def _count_problem(self, size: int, where: KeyPath) -> None:
        """Add one problem to the running totals, and raise StudyError if over the limits."""
        self.problem_count += 1
        self.coordinate_count += size
        if self.coordinate_count > limits.COORDINATES or self.problem_count > limits.PAIRS:
            limit = f"{limits.PAIRS:,} problems with {limits.COORDINATES:,} dimensions in all"
            self.faults.add(where, f"over the limit of {limit}")
            raise self.faults.error()

    def _read_settings(
        self, entry: ProblemSection, code: Code, size: int, context: CodeContext, where: KeyPath
    ) -> tuple[ProblemSettings | None, bool]:
        """Return a problem's settings (None for invalid bounds), and whether its optimum is known.

        An `optimum` in the entry is always used. Otherwise a built-in function's own is used,
        unless the entry's bounds, offset, direction, steps or tolerance may have changed the best
        value.
        """
        function = functions.lookup(code) if isinstance(code, str) else None
        boxes = space.read_boxes(entry, function, size, where, self.faults)
        if boxes is None:
            return None, False
        bounds, start = boxes
        offset = space.read_offset(entry, space.reference_box(bounds, start), where, self.faults)
        step = space.read_steps(entry, function, bounds, where, self.faults)
        constraints, equalities = (
            find_user_function(getattr(entry, key), context, (*where, key), self.faults)
            for key in ("constraints", "equalities")
        )
        tolerance = TOLERANCE if entry.tolerance is None else float(entry.tolerance)
        maximize_by_default = function.maximize if function else False
        maximize = maximize_by_default if entry.maximize is None else entry.maximize
        optimum, optimum_known = entry.optimum, entry.optimum is not None
        optimum_holds = (
            function
            and maximize == maximize_by_default
            and space.keeps_optimum(function, bounds, offset)
        )
        if function and step and step != function.step:
            optimum_holds = optimum_holds and space.lies_on_steps(
                space.optimum_location(function, size), step
            )
        if function and function.constraint_counts[1] and tolerance != TOLERANCE:
            optimum_holds = False  # it has equality constraints, whose tolerance moves the optimum
        if function and optimum_holds and not optimum_known:
            optimum = function.optimum(size) if function.optimum else None
            # Each instance of a BBOB function has its own known optimum.
            optimum_known = optimum is not None or function.has_instances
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
            optimum_of_instance=optimum_known and optimum is None,
            instance=entry.instance,
            vectorized=entry.vectorized,
            constraints=constraints,
            equalities=equalities,
            tolerance=tolerance,
            step=step,
        )
        check_matlab_outputs(settings, where, self.faults)
        return settings, optimum_known

    def _read_stop(
        self, entry_stop: StopSection, size: int, optimum_known: bool, where: KeyPath
    ) -> Stop:
        """Return a problem's stop rules: the study's, overridden by those in the entry."""
        place = (*where, "stop")
        rules = self.stop.model_copy(update=entry_stop.model_dump(exclude_unset=True))
        budgets = [rules.evaluations, size * (rules.evaluations_per_dimension or 0)]
        evaluations = min(filter(None, budgets), default=None)
        if evaluations is not None and evaluations > limits.BUDGET:
            self.faults.refuse(place, evaluations, f"at most {limits.BUDGET:.0e} evaluations")
        if evaluations is None and rules.iterations is None and self.needs_budget:
            error_place = place if entry_stop.model_fields_set else ("stop",)
            if not (self.faults.any_within(place) or self.faults.any_within(("stop",))):
                self.faults.add(
                    error_place,
                    "found no rule that must end a trial; "
                    "required: iterations, evaluations or evaluations_per_dimension",
                )
        if not (
            entry_stop.error is None or optimum_known or self.faults.any_within((*where, "optimum"))
        ):
            message = "needs the problem's optimum, which is not known here; give optimum"
            self.faults.add((*place, "error"), message)
        return Stop(evaluations, rules.iterations, rules.error if optimum_known else None)


def _classic_sizes(entry: ProblemSection, sizes: list[int], possible: Sequence[int]) -> list[int]:
    """Return the sizes for a function of the classic suite, given those that the entry asks for.

    f1 to f13 are scalable, and get `sizes` or else the usual size. The others have one `possible`
    size, which replaces `sizes` if the entry also selects scalable functions.
    """
    includes_scalable = (
        entry.suite and min(map(int, entry.functions or [1])) <= classic.LAST_SCALABLE
    )
    if len(possible) == 1 and includes_scalable:
        return list(possible)
    return sizes or [classic.USUAL_DIMENSIONS]


def _allowed_sizes(
    entry: ProblemSection, function: Function | None, size: int, possible: Sequence[int]
) -> str:
    """Return the text that says which sizes are allowed, for the error about an invalid `size`."""
    if function is None:
        return describe_sizes(possible)
    allowed = f"{describe_sizes(possible)} for {function.name}"
    if size in function.missing_sizes:
        return f"{allowed}, but not {size}: {function.missing_sizes[size]}"
    if entry.suite and len(possible) == 1:
        return f"{allowed}. Leave `dimensions` out, and each function has its own size"
    return allowed


def describe_sizes(sizes: Sequence[int]) -> str:
    """Return a sorted sequence of sizes as short text, such as "2, 10" or "1 to 100"."""
    if len(sizes) <= 12:
        return ", ".join(map(str, sizes))
    if sizes[-1] - sizes[0] == len(sizes) - 1:
        return f"{sizes[0]} to {sizes[-1]}"
    return f"{sizes[0]}, {sizes[1]}, {sizes[2]}, ..., {sizes[-1]}"


def report_unknown_problem(where: KeyPath, typed: str, names: list[str], faults: Faults) -> None:
    """Report an unknown problem label, unless it may come from an entry that has its own error."""
    possible_entries = (name for name in names if typed.startswith(f"{name}_"))
    if names and not any(faults.any_within(("problems", name)) for name in possible_entries):
        faults.add_unknown_name(where, "problem", typed, names)
