"""The cache of compiled code, and the same bits from any CPU."""

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from swarmstudy import algorithms, functions

TRIALS = """
import json, sys
from swarmstudy import functions, optimize
from swarmstudy.native.library import cpu

found = {}
for algorithm, function in json.loads(sys.argv[1]):
    d = max(d for d in range(1, 20) if d in functions.lookup(function).dimensions)
    budget = 100 if function == "line_follower" else 3000
    trial = optimize(algorithm, function, dimensions=d, stop={"evaluations": budget})
    found[f"{algorithm} {function}"] = [trial.best_x, trial.trace, trial.key]
print(json.dumps({"cpu": cpu(), "found": found, "numba": "numba" in sys.modules}))
"""


def trials(pairs, **environment):
    command = [sys.executable, "-c", TRIALS, json.dumps(pairs)]
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.parametrize("algorithm", algorithms.names())
def test_trials_have_the_same_bits_without_vector_instructions(algorithm):
    pairs = [(algorithm, function) for function in functions.names()]
    native, generic = trials(pairs), trials(pairs, NUMBA_CPU_NAME="generic")
    assert generic["cpu"] == ["generic", ""] != native["cpu"]
    assert generic["found"] == native["found"]
    assert not native["numba"]


def test_jobs_can_share_a_cold_or_damaged_cache(tmp_path):
    def job(_=None):
        return trials([("random_search", "line_follower")], SWARMSTUDY_CACHE=str(tmp_path))

    with ThreadPoolExecutor() as pool:
        first, *others = pool.map(job, range(3))
    assert others == [first, first]

    (stored,) = tmp_path.glob("*line_follower*.o")
    whole = stored.read_bytes()
    stored.write_bytes(whole[: len(whole) // 2])
    assert job() == first
    assert len(stored.read_bytes()) > len(whole) // 2
