import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent / "lib"))

from centre import CENTRE


def cost(x):
    return float(abs(x[0] - CENTRE) + abs(x[1] - CENTRE))
