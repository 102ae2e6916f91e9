"""A probe for `swarmstudy check`: does the algorithm's search depend on the variables' units?

It stretches the search box and the function together, and checks whether the points scale too.
"""

from dataclasses import replace

from swarmstudy.probes.probe import RASTRIGIN
from swarmstudy.probes.traits._same_search import Change, invariance_probe

_STRETCHED = replace(RASTRIGIN, stretched_by=1024.0)

PROBE = invariance_probe(
    Change(RASTRIGIN, _STRETCHED, "box and function were 1,024 times as wide"),
    title="It depends on the units of the variables",
    meaning="It suits boxes of one size. Compare on problems with boxes of several sizes.",
    cause="A step, speed or distance that is a fixed number, and not a share of upper - lower.",
)
