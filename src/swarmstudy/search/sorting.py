"""Stable sorting of indices for compiled code, without allocating memory.

The values must contain no NaN. The caller provides `space`, a scratch array twice as long as the
values. Results are views of `space`, so the next call with that array overwrites them.
"""

from swarmstudy.native.language import Integers, Vector, compiled, disjoint

# Up to this length, comparing all pairs in vector registers is faster than a sort, whose branches
# the CPU mispredicts.
SHORT_LENGTH = 128


@disjoint
def argsort(values: Vector, space: Integers) -> Integers:
    """Return the indices that sort the values from smallest to largest, as a view of `space`."""
    n = len(values)
    order, spare = space[:n], space[n : 2 * n]
    if n > SHORT_LENGTH:
        return _merge_sort(values, order, spare)
    # A value's position is the number of smaller values, plus the number of equal values that are
    # already placed. `spare[m]` counts the placed values that have m smaller values.
    for i in range(n):
        spare[i] = 0
    for first in range(0, n, 4):  # four values at once, so that `values[j]` is read once for all
        a, b = values[first], values[min(first + 1, n - 1)]
        c, d = values[min(first + 2, n - 1)], values[min(first + 3, n - 1)]
        below_a = below_b = below_c = below_d = 0
        for j in range(n):
            below_a += values[j] < a
            below_b += values[j] < b
            below_c += values[j] < c
            below_d += values[j] < d
        for k, smaller in enumerate((below_a, below_b, below_c, below_d)):
            if first + k < n:
                order[smaller + spare[smaller]] = first + k
                spare[smaller] += 1
    return order


@compiled
def _merge_sort(values: Vector, order: Integers, merged: Integers) -> Integers:
    """Return the indices that sort the values, by a bottom-up merge sort.

    `order` and `merged` are buffers that swap roles at each pass, so the result is one or the
    other.
    """
    n = len(values)
    for i in range(n):
        order[i] = i
    width = 1
    while width < n:
        start = 0
        while start < n:
            middle, end = min(start + width, n), min(start + 2 * width, n)
            a, b = start, middle
            for k in range(start, end):
                take_b = a == middle or (b < end and values[order[b]] < values[order[a]])
                merged[k] = order[b if take_b else a]
                a, b = a + 1 - take_b, b + take_b
            start = end
        order, merged, width = merged, order, 2 * width
    return order


@compiled
def argsort_smallest(values: Vector, k: int, space: Integers) -> Integers:
    """Return the indices of the k smallest values in order, in linear time if k is small."""
    if k > SHORT_LENGTH or len(values) <= SHORT_LENGTH:
        return argsort(values, space)[:k]
    # An insertion sort that keeps only the k smallest. `space[k]` takes whichever index drops out.
    for i in range(len(values)):
        position = min(i, k)
        while position > 0 and values[i] < values[space[position - 1]]:
            space[position] = space[position - 1]
            position -= 1
        space[position] = i
    return space[:k]
