"""Settings for every test."""

import os
import sys
from pathlib import Path

import pytest

# One cache of compiled code for all tests, their workers and the workflows that they start.
# It is keyed by the source, so it can stay from run to run; the user's own cache is left alone.
os.environ.setdefault("SWARMSTUDY_CACHE", str(Path(__file__).parents[1] / ".compiled_cache"))

# Tests run side by side, one to a core.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_runtest_setup(item):
    if item.get_closest_marker("posix") and sys.platform == "win32":
        pytest.skip("it needs signals, fork, links or a shell")
    if item.get_closest_marker("windows") and sys.platform != "win32":
        pytest.skip("it needs Windows; `make test-windows` runs it under Wine")
