"""A probe for `swarmstudy check`: does multiplying all values by a constant alter the search?"""

from dataclasses import replace

from swarmstudy.probes.probe import RASTRIGIN
from swarmstudy.probes.traits._same_search import Change, invariance_probe

_STEEPER = replace(RASTRIGIN, value_scale=2.0**20)

PROBE = invariance_probe(
    Change(RASTRIGIN, _STEEPER, "the values were 2²⁰ times as large"),
    title="It depends on the units of the values",
    meaning="It suits functions of one steepness. That may be by design; say so, and compare "
    "on functions of several scales.",
    cause="A temperature, threshold or 1 + f, which sets a value against a fixed number.",
)
