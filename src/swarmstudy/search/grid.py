"""The fixed targets and checkpoints at which the progress of every optimisation run is recorded.

A run's trace holds its best value at each checkpoint, and the evaluation at which it first hit each
target. A target is hit when `value - optimum <= target` (`optimum - value` if maximising).
"""

# The 51 target errors of the COCO benchmarking platform, from 1e2 down to 1e-8.
TARGETS = tuple(float(f"{10 ** (2 - k / 5):.12g}") for k in range(51))

# Evaluation counts, twenty to a decade, up to 1e15.
CHECKPOINTS = tuple(sorted({round(float(f"{10 ** (k / 20):.3g}")) for k in range(301)}))
