"""The CEC functions as the rest of the package sees them."""

from functools import partial

from swarmstudy.functions.cec import files, kernel, tables
from swarmstudy.functions.cec.recipes import Composition, Hybrid
from swarmstudy.functions.definition import Function

# Hybrid functions, and those composed of them, are not defined in the smaller sizes.
NOT_IN_2_D = {2014: {*range(17, 23), 29, 30}, 2017: {*range(11, 23), 29, 30}, 2022: {6, 7, 8}}
NOT_IN_20_D = {2017: {*range(11, 20), 29, 30}}
LAST_UNIMODAL = {2014: 3, 2017: 3, 2022: 1}


def _load(year: int, number: int, dimensions: int) -> object:
    # Imported late, since it loads LLVM, which reading a study or drawing a figure does not need.
    from swarmstudy.functions.cec.loading import load

    return load(year, number, dimensions)


def _group(year: int, number: int) -> str:
    recipe = tables.RECIPES[year][number]
    if isinstance(recipe, Composition):
        return "composition"
    if isinstance(recipe, Hybrid):
        return "hybrid"
    return "unimodal" if number <= LAST_UNIMODAL[year] else "simple multimodal"


def _member(year: int, number: int) -> Function:
    lacking = {2: NOT_IN_2_D[year], 20: NOT_IN_20_D.get(year, set())}
    sizes = (2, 10, 20) if year == 2022 else (2, 10, 20, 30, 50, 100)
    return Function(
        f"cec{year}.f{number}",
        f"function {number} of CEC {year}",
        (-100, 100),
        dimensions=tuple(d for d in sizes if number not in lacking.get(d, ())),
        optimum=lambda _: tables.optimum(year, number),
        better_outside=True,
        extra="cec",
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
