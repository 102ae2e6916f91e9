"""No result outlives a change to what it was made from."""

import pytest
from support.project import Project

from swarmstudy.study_file.sections.data import read_data
from swarmstudy.text.faults import Faults

DE = {"DE": {"type": "de", "population": 5}}


def own(function, **keys):
    return {"function": function, "dimensions": 2, "bounds": [-1, 1]} | keys


def values(project, *options):
    project.run_trials(*options)
    return {trial["problem"]: trial["best_value"] for trial in project.trials().values()}


PRICES = """
import enum, numba
from numba.experimental import jitclass

LEVEL = 1.0
Price = enum.IntEnum("Price", {"STEEL": int(LEVEL)})

@jitclass([])
class Part:
    def __init__(self): pass
    @property
    def price(self): return LEVEL

@numba.vectorize
def marked_up(x): return LEVEL
"""
MODEL = """
import numba
from prices import LEVEL, Part, Price, marked_up

@numba.njit
def by_enum(x): return Price.STEEL.value
@numba.njit
def by_property(x): return Part().price
@numba.njit
def by_ufunc(x): return marked_up(x[0])
@numba.njit("f8(f8[::1])", cache=True)
def at_import(x): return LEVEL
@numba.njit(cache=True)
def helper(x): return LEVEL
def from_python(x): return helper(x)
"""


@pytest.mark.slow
def test_compiled_code_follows_an_edit_in_another_file(tmp_path):
    names = "by_enum", "by_property", "by_ufunc", "at_import", "from_python"
    problems = {name: own(f"model.py:{name}") for name in names}
    project = Project(tmp_path, algorithms=DE, problems=problems, seeds=1)
    project.write("model.py", MODEL)
    project.write("prices.py", PRICES)
    assert values(project) == dict.fromkeys(names, 1)
    project.edit("prices.py", "1.0", "100.0")
    assert values(project) == dict.fromkeys(names, 100)


@pytest.mark.slow
def test_forceall_compiles_again_and_once(tmp_path):
    project = Project(tmp_path, algorithms=DE, problems={"p": own("m.py:cost")}, seeds_per_job=1)
    project.environment["NUMBA_DEBUG_CACHE"] = "1"
    project.write("m.py", "import numba\n@numba.njit\ndef cost(x): return 7.0\n")
    project.run_trials()
    project.run_trials("--forceall")
    lines = "".join(log.read_text() for log in project.results.glob("logs/trials_*")).splitlines()
    assert sum("data saved" in line and "m.cost" in line for line in lines) == 1


READS_A_FILE = """
from pathlib import Path
def run(problem, rng, a=0.0):
    problem([a - float(Path("best.txt").read_text())] * problem.dimensions)
"""


@pytest.mark.slow
def test_forceall_runs_the_trials_with_what_the_new_tuning_chose(tmp_path):
    tuning = {"runs": 5, "ranges": {"Mine": {"a": [1.0, 3.0]}}}
    keys = {"algorithms": {"Mine": {"type": "m.py:run"}}, "stop": {"evaluations": 1}}
    project = Project(tmp_path, tuning=tuning, **keys)
    project.write("m.py", READS_A_FILE)

    def chosen(best, *options):
        project.write("best.txt", best)
        project.run(*options)
        tuned = [t for t in project.trials().values() if t["algorithm"] == "Mine (tuned)"]
        return {trial["parameters"].get("a", 0.0) for trial in tuned}

    assert 1 <= chosen("2").pop() <= 3
    assert chosen("0", "--forceall") == {0.0}
    assert 1 <= chosen("2", "--forceall").pop() <= 3


def test_data_follows_links_and_survives_loops(tmp_path):
    for name in ("inputs/scale", "store/site/target", "store/site/.hidden", "results/table"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text("1")
    links = {
        "inputs/site": "../store/site",
        "inputs/itself": "itself",
        "inputs/here": ".",
        "inputs/up": "..",
        "inputs/gone": "nowhere",
        "store/site/back": "../../inputs",
    }
    for link, target in links.items():
        (tmp_path / link).symlink_to(target)

    def digests():
        return {file.name: file.digest for file in read_data(["inputs"], tmp_path, (), Faults())}

    before = digests()
    assert list(before) == ["inputs/scale", "inputs/site/target"]
    (tmp_path / "store/site/target").write_text("2")
    assert [name for name, now in digests().items() if now != before[name]] == [
        "inputs/site/target"
    ]
