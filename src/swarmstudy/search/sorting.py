"""Stable ranking without allocation. `space` is twice as long as the values, which hold no NaN."""

from swarmstudy.native.language import Integers, Vector, compiled, disjoint

# Up to here, comparing all pairs in vector registers beats a sort's mispredicted branches.
FEW = 128


@disjoint
def argsort(values: Vector, space: Integers) -> Integers:
    """The indices from the smallest value to the largest, as a view of `space`."""
    n = len(values)
    order, spare = space[:n], space[n : 2 * n]
    if n > FEW:
        return _merge_sort(values, order, spare)
    for i in range(n):
        spare[i] = 0
    for first in range(0, n, 4):  # four at once, which share each load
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
def smallest(values: Vector, k: int, space: Integers) -> Integers:
    """The first k of `argsort`, in linear time if k is small."""
    if k > FEW or len(values) <= FEW:
        return argsort(values, space)[:k]
    for i in range(len(values)):
        place = min(i, k)
        while place > 0 and values[i] < values[space[place - 1]]:
            space[place] = space[place - 1]
            place -= 1
        space[place] = i
    return space[:k]
