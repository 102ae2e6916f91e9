"""Where a trace is exact: the best value at each checkpoint, and the first hit of each target.

A target is hit when `value - optimum <= target` (the other way round if maximised).
"""

# COCO's 51 errors, from 1e2 down to 1e-8.
TARGETS = tuple(float(f"{10 ** (2 - k / 5):.12g}") for k in range(51))

# Evaluation counts, twenty to a decade, up to 1e15.
CHECKPOINTS = tuple(sorted({round(float(f"{10 ** (k / 20):.3g}")) for k in range(301)}))
