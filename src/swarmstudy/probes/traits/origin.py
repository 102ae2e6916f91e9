"""A probe for `swarmstudy check`: does the algorithm's search depend on where the origin is?

It moves the search box and the function together, and checks whether the points move with them.
"""

from dataclasses import replace

from swarmstudy.probes.probe import RASTRIGIN
from swarmstudy.probes.traits._same_search import Change, invariance_probe

PROBE = invariance_probe(
    Change(RASTRIGIN, replace(RASTRIGIN, moved_by=256.0), "box and function were moved together"),
    title="It depends on where 0 is",
    meaning="Many such searches drift to 0, and then an optimum there flatters them. Compare "
    "on functions with `shift: scattered`.",
    cause="A position that is multiplied by a number, as in C * best - x, where only "
    "differences of positions should be.",
)
