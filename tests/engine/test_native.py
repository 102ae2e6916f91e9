"""The cache of compiled code, and the same bits from any CPU."""

import json
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from swarmstudy import algorithms, functions
from swarmstudy.fingerprints.python_files import PACKAGE

TRIALS = """
import json, sys
from swarmstudy import functions, optimize
from swarmstudy.functions.kernels import source_of
from swarmstudy.native.library import compile_all, target_cpu

found, pairs = {}, json.loads(sys.argv[1])
compile_all({source_of(functions.lookup(function)) for _, function in pairs}, 1)
for algorithm, function in pairs:
    d = max(d for d in range(1, 20) if d in functions.lookup(function).dimensions)
    budget = 100 if function == "line_follower" else 3000
    trial = optimize(algorithm, function, dimensions=d, stop={"evaluations": budget})
    found[f"{algorithm} {function}"] = [trial.best_x, trial.trace, trial.key]
print(json.dumps({"cpu": target_cpu(), "found": found, "numba": "numba" in sys.modules}))
"""


def trials(pairs, **environment):
    command = [sys.executable, "-c", TRIALS, json.dumps(pairs)]
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", algorithms.names())
def test_trials_have_the_same_bits_with_fewer_vector_instructions_or_none(algorithm):
    pairs = [(algorithm, function) for function in functions.names()]
    native = trials(pairs)
    assert not native["numba"]
    # With AVX2 alone, the ends of loops are compiled in another way than with AVX-512.
    for name in ["generic", *(["haswell"] if "+avx512f" in native["cpu"][1] else [])]:
        other = trials(pairs, NUMBA_CPU_NAME=name, NUMBA_CPU_FEATURES="")
        assert other["cpu"] == [name, ""] != native["cpu"]
        assert other["found"] == native["found"]


@pytest.mark.slow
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


KEYS = """
import json
from swarmstudy.trial.keys.trial_keys import code_fingerprint
from swarmstudy.trial.settings import *

def of(function):
    problem = ProblemSettings(function, 1, (0,), (1,), (0,), (1,))
    return code_fingerprint(TrialSettings(AlgorithmSettings("de"), problem, Stop(1)))

print(json.dumps({name: of(name) for name in ("sphere", "rastrigin", "schwefel", "griewank")}))
"""
NEW_FUNCTION = """
@function("0", (0, 1))
def nothing(points, values, work):
    pass
"""


def test_editing_or_adding_a_function_leaves_the_rest_of_its_family_current(tmp_path):
    shutil.copytree(PACKAGE, tmp_path / "swarmstudy")
    family = tmp_path / "swarmstudy/functions/multimodal.py"

    def fingerprints():
        command = [sys.executable, "-B", "-c", KEYS]
        return json.loads(subprocess.check_output(command, cwd=tmp_path))

    before = fingerprints()
    source = family.read_text(encoding="utf-8")
    family.write_text(source.replace("] / 4000", "] / 400") + NEW_FUNCTION, encoding="utf-8")
    assert [name for name, code in fingerprints().items() if code != before[name]] == ["griewank"]


@pytest.mark.slow
def test_the_compiler_names_a_line_that_needs_memory(tmp_path):
    shutil.copytree(PACKAGE, tmp_path / "swarmstudy")
    file = tmp_path / "swarmstudy/algorithms/random_search.py"
    file.write_text(file.read_text() + "        x[0] = x[1]\n")
    code = "import swarmstudy as s; s.optimize('random_search', 'shekel', stop={'evaluations': 9})"
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True
    )
    assert f"{file}, line {len(file.read_text().splitlines())}: x[0] = x[1]" in done.stderr
