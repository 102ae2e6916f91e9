"""Define each function of the CEC suites as a built-in `Function`, listed by suite in MEMBERS.

The suites are the benchmarks of the competitions at the Congress on Evolutionary Computation (CEC).
A *size* is a number of dimensions.
"""

from functools import partial

from swarmstudy.functions.cec import files, kernel, tables
from swarmstudy.functions.cec.recipes import Composition, Hybrid
from swarmstudy.functions.definition import Function, all_coordinates

# By year: the number of the last unimodal function.
LAST_UNIMODAL = {2014: 3, 2017: 3, 2020: 1, 2022: 1}
# By function number: (size, bound) of the functions of CEC 2019 that have no data files. Each
# coordinate lies within ±bound. All other functions have the bound 100.
SIZE_AND_BOUND_2019 = {1: (9, 8192), 2: (16, 16384), 3: (18, 4)}
# By (year, number): the sizes that a function lacks, with the reason. In 5-D, one term of
# CEC 2020's F7 gets n = 1 of the coordinates, and that term divides by n − 1.
MISSING_SIZES = {
    (2020, 7): {5: "its official code gives NaN there, and the competition left it out"}
}


def _load(year: int, number: int, dimensions: int) -> object:
    """Return the compiled kernel for one function in one size."""
    # Imported late, since it loads LLVM, which reading a study or drawing a figure does not need.
    from swarmstudy.functions.cec.loading import load

    return load(year, number, dimensions)


def _group(year: int, number: int) -> str | None:
    """Return the function's category in the competition's report, such as "hybrid", or None."""
    if year == 2019:
        return None  # the report of 2019 has no categories
    recipe = tables.RECIPES[year][number]
    if isinstance(recipe, Composition):
        return "composition"
    if isinstance(recipe, Hybrid):
        return "hybrid"
    return "unimodal" if number <= LAST_UNIMODAL[year] else "simple multimodal"


def _member(year: int, number: int) -> Function:
    """Return the definition of one CEC function."""
    has_files = files.has_files(year, number)
    size, bound = (None, 100) if has_files else SIZE_AND_BOUND_2019[number]
    # The optimal point is declared only for CEC 2019's F1, where it is the origin. That favours
    # algorithms that drift towards the centre, so the check for this bias must know of it.
    has_optimum_at_origin = (year, number) == (2019, 1)
    return Function(
        f"cec{year}.f{number}",
        f"function {number} of CEC {year}",
        (-bound, bound),
        dimensions=(size,) if size else files.sizes(year, number),
        missing_sizes=MISSING_SIZES.get((year, number), {}),
        optimum=lambda _: tables.optimum(year, number),
        optimum_x=all_coordinates(0.0) if has_optimum_at_origin else None,
        better_outside=not has_optimum_at_origin,
        extra="cec" if has_files else None,
        group=_group(year, number),
        kernel=kernel.evaluate,
        sources=(__name__,),
        load=partial(_load, year, number),
        check_data=partial(files.read, year, number),
    )


MEMBERS = {
    f"cec{year}": [_member(year, number) for number in recipes]
    for year, recipes in tables.RECIPES.items()
}
