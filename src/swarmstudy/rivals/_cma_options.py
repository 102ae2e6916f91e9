"""Options for the package cma, which pymoo's CMA-ES runs on too."""

import math
from typing import Any

# These stop rules are absolute, so a function in small units would end every search at once. Those
# that stay on, such as for equal values or for steps too small to have an effect, know no units.
NO_TOLERANCES = {"tolfun": 0.0, "tolfunhist": 0.0, "tolx": 0.0, "tolxstagnation": False}


def usual_options(dimensions: int) -> dict[str, Any]:
    # With one coordinate, it crashes when it limits its step to a third of the box.
    return NO_TOLERANCES | ({"maxstd": math.inf} if dimensions == 1 else {})
