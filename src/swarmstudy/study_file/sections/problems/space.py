"""Read a problem's search space from its entry in the study file: bounds, start, offset, steps.

The start range is where the first points are drawn, and the offset translates the function. A
coordinate with a step takes only multiples of that step. A box is a `SearchBox`. Throughout,
`function` is a built-in function's definition, or None for the user's own function, and errors are
added to `faults` under `where`, the entry's path of keys in the study file.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from swarmstudy.functions.definition import Function
from swarmstudy.study_file.schema import ProblemSection
from swarmstudy.text.faults import Faults, KeyPath
from swarmstudy.text.wording import comma_list
from swarmstudy.trial.runner.steps import outermost_multiples
from swarmstudy.trial.settings import Coordinates

T = TypeVar("T")


@dataclass(frozen=True)
class SearchBox:
    """A lower and an upper bound for each coordinate."""

    lower: Coordinates
    upper: Coordinates

    @classmethod
    def from_pairs(cls, pairs: Sequence[Sequence[float]], dimensions: int) -> "SearchBox":
        """Build a box from a [lower, upper] pair for each coordinate, or one pair for all."""
        lower, upper = ([float(pair[side]) for pair in pairs] for side in (0, 1))
        return cls(per_coordinate(lower, dimensions), per_coordinate(upper, dimensions))

    @property
    def is_finite(self) -> bool:
        return all(map(math.isfinite, self.lower + self.upper))

    def contains(self, other: "SearchBox") -> bool:
        """Return whether `other` lies entirely within this box."""
        sides = zip(self.lower, other.lower, other.upper, self.upper, strict=True)
        return all(low <= its_low and its_high <= high for low, its_low, its_high, high in sides)

    def translated(self, offset: Coordinates | None) -> "SearchBox":
        """Return the box translated by `offset`."""
        return SearchBox(add_offset(self.lower, offset), add_offset(self.upper, offset))

    def fractions_of_width(self, fractions: Coordinates) -> Coordinates:
        """Return each coordinate's width multiplied by the corresponding fraction."""
        sides = zip(fractions, self.lower, self.upper, strict=True)
        return tuple(fraction * (upper - lower) for fraction, lower, upper in sides)


def per_coordinate(values: Sequence[T], dimensions: int) -> tuple[T, ...]:
    """Return a value for each coordinate, repeating the value if only one is given."""
    return tuple(values) * dimensions if len(values) == 1 else tuple(values)


def add_offset(point: Coordinates, offset: Coordinates | None) -> Coordinates:
    """Return `point + offset`, or the point itself if the offset is None."""
    return point if offset is None else tuple(a + b for a, b in zip(point, offset, strict=True))


def default_box(function: Function, dimensions: int) -> SearchBox:
    """Return a built-in function's default bounds."""
    bounds: Any = function.bounds
    return SearchBox.from_pairs(bounds if isinstance(bounds[0], Sequence) else [bounds], dimensions)


def reference_box(bounds: SearchBox, start: SearchBox) -> SearchBox:
    """Return the box that gives a problem's width and centre: `bounds` if finite, else `start`."""
    return bounds if bounds.is_finite else start


def read_boxes(
    entry: ProblemSection,
    function: Function | None,
    dimensions: int,
    where: KeyPath,
    faults: Faults,
) -> tuple[SearchBox, SearchBox] | None:
    """Return an entry's bounds and start range, or None after reporting an error.

    The start range defaults to the bounds or, if those are infinite, the function's default bounds.
    """
    default = default_box(function, dimensions) if function else None
    bounds = SearchBox.from_pairs(entry.bounds, dimensions) if entry.bounds else default
    if bounds is None:
        faults.add(
            (*where, "bounds"),
            "missing; your own function needs [lower, upper], or `none` if it has no bounds",
        )
        return None
    place = (*where, "start")
    if entry.start:
        start = SearchBox.from_pairs(entry.start, dimensions)
        if start.is_finite and bounds.contains(start):
            return bounds, start
        as_written = entry.start[0] if len(entry.start) == 1 else entry.start
        faults.refuse(place, as_written, "a finite range within the bounds")
    elif bounds.is_finite:
        return bounds, bounds
    elif default and bounds.contains(default):
        return bounds, default
    else:
        faults.add(place, "missing; without finite bounds, give the [lower, upper] to start in")
    return None


def scattered_shift(dimensions: int) -> Coordinates:
    """Return a shift for each coordinate, as a fraction of the width, with no pattern to exploit.

    Each is from 0.05 to 0.2 in magnitude. Magnitudes and signs come from the fractional parts of
    multiples of irrational numbers. These parts spread evenly, and are the same on every machine.
    """
    golden, root_two = (1 + math.sqrt(5)) / 2, math.sqrt(2)
    return tuple(
        (0.05 + 0.15 * (j * golden % 1)) * (1 if j * root_two % 1 < 0.5 else -1)
        for j in range(1, dimensions + 1)
    )


def read_offset(
    entry: ProblemSection, box: SearchBox, where: KeyPath, faults: Faults
) -> Coordinates | None:
    """Return the offset that the entry's `offset` or `shift` gives, or None if it is zero.

    The key `offset` is a distance, and `shift` is a fraction of the width of `box`, or "scattered"
    for `scattered_shift`. Report an error if both are given, or if a fraction is outside [-1, 1].
    """
    dimensions = len(box.lower)
    if entry.shift and entry.offset:
        faults.add((*where, "offset"), "found both shift and offset; allowed: one of them")
    if entry.shift == "scattered":
        offset = box.fractions_of_width(scattered_shift(dimensions))
    elif entry.shift:
        if max(map(abs, entry.shift)) > 1:
            allowed = "a fraction of the box's width, from -1 to 1; use offset for a distance"
            faults.refuse((*where, "shift"), max(entry.shift, key=abs), allowed)
        offset = box.fractions_of_width(per_coordinate(entry.shift, dimensions))
    else:
        offset = per_coordinate(entry.offset or [0.0], dimensions)
    return offset if any(offset) else None


def optimum_location(function: Function | None, dimensions: int) -> Coordinates | None:
    """Return the position of a built-in function's optimum, or None if it is unknown."""
    location = function.optimum_x(dimensions) if function and function.optimum_x else None
    return None if location is None else tuple(map(float, location))


def keeps_optimum(function: Function, bounds: SearchBox, offset: Coordinates | None) -> bool:
    """Return whether the function's known optimum, after `offset`, surely holds in these bounds."""
    dimensions = len(bounds.lower)
    default = default_box(function, dimensions).translated(offset)
    if function.better_outside and not default.contains(bounds):
        return False  # outside its default bounds, the function has values better than its optimum
    # The bounds must contain the optimum or, if its position is unknown, all the default bounds.
    location = optimum_location(function, dimensions)
    return bounds.contains(
        SearchBox(location, location).translated(offset) if location else default
    )


def read_steps(
    entry: ProblemSection,
    function: Function | None,
    bounds: SearchBox,
    where: KeyPath,
    faults: Faults,
) -> Coordinates | None:
    """Return each coordinate's step (0 if continuous, 1 for integers), or None if all are 0.

    Report steps that conflict with other keys, or that leave no allowed value within the bounds.
    """
    dimensions = len(bounds.lower)
    built_in_steps = function.step if function else None
    place = (*where, "step" if entry.step else "integer" if entry.integer else "bounds")
    # For each coordinate that takes only listed values, by index: those within the bounds.
    choices = function.choices(bounds.lower, bounds.upper) if function else {}
    if function and (built_in_steps or choices) and (entry.step or entry.integer):
        faults.add(place, f"not allowed for {function.name}, whose steps are part of the problem")
    integer_flags = per_coordinate(entry.integer or [False], dimensions)
    given = per_coordinate(built_in_steps or entry.step or [0.0], dimensions)
    steps = tuple(
        float(step or is_integer) for step, is_integer in zip(given, integer_flags, strict=True)
    )
    for j, (step, lower, upper) in enumerate(zip(steps, bounds.lower, bounds.upper, strict=True)):
        span = f"[{lower:.12g}, {upper:.12g}]"
        if integer_flags[j] and not step.is_integer():
            faults.add(place, f"found {step:g} for coordinate {j + 1}, which is also `integer`")
        elif function and choices.get(j) == []:
            wanted = comma_list([f"{value:g}" for value in function.variables[j].choices], 12)
            faults.add(
                place,
                f"found none of {wanted} within {span}, the bounds of coordinate {j + 1}",
            )
        # If the bounds contain no multiple of the step, the ends come out in reverse order.
        elif step and (ends := outermost_multiples(lower, upper, step))[0] > ends[1]:
            wanted = "whole number" if step == 1 else f"multiple of {step:g}"
            faults.add(place, f"found no {wanted} within {span}, the bounds of coordinate {j + 1}")
    if (any(steps) or choices) and (entry.shift or entry.offset):
        key = "shift" if entry.shift else "offset"
        faults.add(
            (*where, key),
            "not allowed with discrete coordinates, since it would move them off their allowed "
            "values",
        )
    return steps if any(steps) else None


def lies_on_steps(point: Coordinates | None, steps: Coordinates) -> bool:
    """Return whether the point is known, and each discrete coordinate is a multiple of its step."""
    pairs = zip(point or (), steps, strict=False)
    return point is not None and all(
        not step or outermost_multiples(x, x, step) == (x, x) for x, step in pairs
    )
