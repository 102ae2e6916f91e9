"""A probe for `swarmstudy check`: does the algorithm favour optima with equal coordinates?

It compares the final errors with the optimum at (a, a, a, …) and at (a, −a, a, …).
"""

from functools import partial

from swarmstudy.probes.probe import diagonal_rastrigin
from swarmstudy.probes.traits._performance import performance_probe

PROBE = performance_probe(
    "Rastrigin's function",
    {
        "with the optimum on the diagonal": partial(diagonal_rastrigin, is_on=True),
        "with it off the diagonal": partial(diagonal_rastrigin, is_on=False),
    },
    title="It favours the diagonal",
    meaning="Functions whose optimum has equal coordinates flatter it, even with `shift: 0.1`. "
    "Compare with `shift: scattered`, or on CEC's or BBOB's functions.",
    cause="One random number that serves all coordinates, as in lower + rand() * (upper - "
    "lower), or coordinates that are copied or averaged into one another.",
)
