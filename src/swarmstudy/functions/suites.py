"""BBOB and the CEC suites, from their reference code."""

from collections.abc import Callable
from typing import Any

from swarmstudy.functions.definition import Function
from swarmstudy.native.language import Matrix

# By extra: the module to import, and the distribution that brings it.
PACKAGES = {"bbob": ("cocoex", "coco-experiment"), "cec": ("minionpy", "minionpy")}

CEC_2022_OPTIMA = (300, 400, 600, 800, 900, 1800, 2000, 2200, 2300, 2400, 2600, 2700)
# Hybrid functions, and those composed of them, are not defined in the smaller sizes.
NOT_IN_2_D = {2014: {*range(17, 23), 29, 30}, 2017: {*range(11, 23), 29, 30}, 2022: {6, 7, 8}}
NOT_IN_20_D = {2017: {*range(11, 20), 29, 30}}
# COCO multiplies an instance by 10,000 in a C int.
BBOB_INSTANCES = 200_000


def _cec(year: int, number: int) -> Function:
    lacking = {2: NOT_IN_2_D[year], 20: NOT_IN_20_D.get(year, set())}
    sizes = (2, 10, 20) if year == 2022 else (2, 10, 20, 30, 50, 100)
    optimum = float(CEC_2022_OPTIMA[number - 1] if year == 2022 else 100 * number)
    return Function(
        f"cec{year}.f{number}",
        f"function {number} of CEC {year}",
        (-100, 100),
        dimensions=tuple(d for d in sizes if number not in lacking.get(d, ())),
        optimum=lambda _: optimum,
        better_outside=True,
        extra="cec",
    )


def _bbob(number: int) -> Function:
    name, formula = f"bbob.f{number}", f"function {number} of BBOB"
    return Function(name, formula, (-5, 5), dimensions=range(2, 41), instances=True, extra="bbob")


MEMBERS = {
    "bbob": [_bbob(number) for number in range(1, 25)],
    "cec2014": [_cec(2014, number) for number in range(1, 31)],
    "cec2017": [_cec(2017, number) for number in range(1, 31)],
    "cec2022": [_cec(2022, number) for number in range(1, 13)],
}


def instantiate(
    name: str, dimensions: int, instance: int
) -> tuple[Callable[[Matrix], Any], float | None]:
    """A function of a matrix of points, and its optimum if that depends on the instance."""
    suite, number = name.split(".f")
    if suite == "bbob":
        import cocoex

        wrapped = (instance - 1) % BBOB_INSTANCES + 1
        problem = cocoex.BareProblem("bbob", int(number), dimensions, wrapped)
        return problem, problem.best_value()

    import minionpy

    cec = getattr(minionpy, f"{suite.upper()}Functions")(int(number), dimensions)
    return lambda points: cec(points.tolist()), None  # it reads lists faster than arrays
