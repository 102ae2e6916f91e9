"""A probe for `swarmstudy check`: does the algorithm do worse on a rotated ellipsoid?"""

from functools import partial

from swarmstudy.probes.probe import ellipsoid
from swarmstudy.probes.traits._performance import performance_probe

PROBE = performance_probe(
    "an ellipsoid",
    {
        "along the axes": partial(ellipsoid, is_rotated=False),
        "when it was rotated": partial(ellipsoid, is_rotated=True),
    },
    title="It does worse on rotated functions",
    meaning="Separable functions flatter it. That is often by design; include rotated ones, "
    "such as CEC's or BBOB's.",
    cause="Changing one coordinate at a time, crossover, or a step size for each coordinate.",
)
