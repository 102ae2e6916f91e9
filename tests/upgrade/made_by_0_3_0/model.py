from pathlib import Path

STEEPNESS = float((Path(__file__).parent / "inputs" / "steepness.txt").read_text())


def valley(x):
    return STEEPNESS * (x[1] - x[0] * x[0]) ** 2 + (1 - x[0]) ** 2
