"""Settings for every test."""

import os
from pathlib import Path

# One cache of compiled code for all tests, their workers and the workflows that they start.
# It is keyed by the source, so it can stay from run to run; the user's own cache is left alone.
os.environ.setdefault("SWARMSTUDY_CACHE", str(Path(__file__).parents[1] / ".compiled_cache"))

# Tests run side by side, one to a core.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
