"""After each kind of edit, exactly the trials that it affects are computed again."""

import shutil
import sys

import pandas as pd
import pytest
from support.project import CHECKOUT, Project, grid

OWN_ALGORITHM = """
from steps import propose

def optimize(problem, rng, step=0.1):
    while True:
        problem(propose(problem, rng) * step)
"""
STEPS = "def propose(problem, rng):\n    return rng.uniform(problem.lower, problem.upper)\n"
OWN_FUNCTION = "def cost(x):\n    return float(x @ x)\n"


@pytest.mark.slow
def test_edits_to_the_study(tmp_path):
    project = Project(tmp_path)
    assert project.run_trials().written == grid("DE PSO", "sphere")
    first = {name: project.path(name).read_bytes() for name in grid("DE", "sphere")}

    project.edit("study.yaml", "{", "# a comment\n{")
    assert project.run_trials().written == set()

    project.study["algorithms"]["DE"]["population"] = 12
    project.save()
    assert project.run_trials().written == grid("DE", "sphere")
    assert project.trials()["DE/sphere/0"]["parameters"]["population"] == 12

    project.study["algorithms"]["DE"]["population"] = 10
    project.save()
    assert project.run_trials().written == grid("DE", "sphere")
    # The same timing too: these are the earlier trials, brought back.
    assert {name: project.path(name).read_bytes() for name in first} == first

    project.study["algorithms"]["ABC"] = {"type": "abc"}
    project.save(seeds_per_job=2)
    assert project.run_trials().written == grid("ABC", "sphere")

    project.study["problems"]["ackley"] = {"function": "ackley", "dimensions": 2}
    project.save(seeds_per_job=32)
    assert project.run_trials().written == grid("DE PSO ABC", "ackley")

    project.save(seeds=5)
    assert project.run_trials().written == grid("DE PSO ABC", "sphere ackley", [3, 4])


@pytest.mark.slow
def test_forceall_brings_back_no_earlier_trial(tmp_path):
    model = {"function": "model.py:cost", "dimensions": 1, "bounds": [0, 1]}
    project = Project(tmp_path, problems={"model": model}, seeds=1)
    project.write("model.py", "DATA = float(open('data').read())\ncost = lambda x: DATA\n")
    project.write("data", "1")
    project.run_trials()
    project.save(stop={"evaluations": 100})
    project.run_trials()

    project.write("data", "2")
    project.save(stop={"evaluations": 300})
    project.run_trials("--forceall")
    assert [trial["best_value"] for trial in project.trials().values()] == [2, 2]

    # Nor does one come back whose label was missing from the study during a forced run.
    both = project.study["algorithms"]
    project.write("data", "3")
    project.save(algorithms={"DE": both["DE"]})
    assert "1 stored trial of seeds or labels" in project.run_trials("--forceall").output
    assert (project.results / ".swarmstudy/retired/trials/PSO/model/0.json").is_file()
    project.save(algorithms=both)
    assert project.run_trials().written == {"PSO/model/0"}
    assert [trial["best_value"] for trial in project.trials().values()] == [3, 3]

    # Nor one that the user has moved to a deeper folder, where a run would find it too.
    (project.results / "trials/old").mkdir()
    (project.results / "trials/PSO").rename(project.results / "trials/old/PSO")
    project.write("data", "4")
    project.save(algorithms={"DE": both["DE"]})
    (notes := project.results / "trials/old/notes.json").write_text("{}")
    project.run_trials("--forceall")
    assert notes.is_file()
    project.save(algorithms=both)
    project.run_trials()
    assert [trial["best_value"] for trial in project.trials().values()] == [4, 4]


@pytest.mark.slow
def test_a_new_grid_value_runs_only_its_variant(tmp_path):
    project = Project(tmp_path, algorithms={"DE": {"type": "de", "grid": {"F": [0.4, 0.9]}}})
    assert len(project.run_trials().written) == 6
    project.study["algorithms"]["DE"]["grid"]["F"] = [0.4, 0.6, 0.9]
    project.save()
    written = project.run_trials().written
    assert [project.trials()[name]["parameters"]["F"] for name in written] == [0.6] * 3


@pytest.mark.slow
def test_edits_to_the_users_code(tmp_path):
    project = Project(tmp_path, seeds=2)
    project.study["algorithms"] = {"DE": {"type": "de"}, "Own": {"type": "own.py:optimize"}}
    project.study["problems"]["cost"] = {
        "function": "model.py:cost",
        "dimensions": 2,
        "bounds": [-1, 1],
    }
    project.save()
    for name, text in {
        "own.py": OWN_ALGORITHM,
        "steps.py": STEPS,
        "model.py": OWN_FUNCTION,
    }.items():
        project.write(name, text)
    project.run_trials()

    project.edit("own.py", "def optimize", "# a comment\ndef optimize")
    assert project.run_trials().written == set()

    for name, old, new, affected in [
        ("own.py", "* step", "* step * 2", grid("Own", "sphere cost", [0, 1])),
        ("steps.py", "return rng", "return 0.5 * rng", grid("Own", "sphere cost", [0, 1])),
        ("model.py", "x @ x", "x @ x + 1", grid("DE Own", "cost", [0, 1])),
    ]:
        before = project.trials()
        project.edit(name, old, new)
        assert project.run_trials().written == affected
        after = project.trials()
        assert all(after[trial]["best_value"] != before[trial]["best_value"] for trial in affected)


@pytest.fixture
def checkout(tmp_path):
    """A copy of the checkout whose source can be edited, with a small study as its config.yaml."""
    for name in ("src", "workflow", "envs"):
        shutil.copytree(CHECKOUT / name, tmp_path / name)
    shutil.copy(CHECKOUT / "Snakefile", tmp_path)
    project = Project(tmp_path)
    project.environment["PYTHONPATH"] = str(tmp_path / "src")
    (tmp_path / "config.yaml").symlink_to("study.yaml")
    return project


@pytest.mark.slow
def test_edits_to_our_source_rerun_on_the_new_code(checkout):
    shade = {name: {"type": name} for name in ("lshade", "jso")}
    checkout.save(algorithms={"DE": {"type": "de"}} | shade, seeds=1, stop={"evaluations": 1000})
    folder = "src/swarmstudy/algorithms"

    def run():
        return checkout.snakemake("trials", "--cores", "all").written

    run()
    checkout.edit(f"{folder}/de.py", "@compiled", "# a comment\n@compiled")
    assert run() == set()

    for name, old, new, affected in [
        ("de.py", "p.CR", "(p.CR / 2)", {"DE/sphere/0"}),
        ("_shade.py", "cauchy(rng)", "cauchy(rng) * 3", {"lshade/sphere/0", "jso/sphere/0"}),
    ]:
        before = checkout.trials()
        checkout.edit(f"{folder}/{name}", old, new)
        assert run() == affected
        after = checkout.trials()
        assert all(after[trial]["trace"] != before[trial]["trace"] for trial in affected)


def test_a_relative_import_of_ours_is_followed(checkout):
    folder = "src/swarmstudy/algorithms"
    checkout.write(f"{folder}/_size.py", "SIZE = 1\n")
    checkout.edit(f"{folder}/de.py", "@compiled", "from . import _size\n@compiled")

    def key():
        code = "import swarmstudy.trial.keys.released as r; print(r.identity('algorithm', 'de'))"
        return checkout.call(sys.executable, "-c", code).output

    before = key()
    checkout.write(f"{folder}/_size.py", "SIZE = 2\n")
    assert key() != before


@pytest.mark.slow
def test_edits_that_concern_only_the_results(checkout):
    def table(name):
        return pd.read_csv(checkout.results / "tables" / f"{name}.csv")

    def redrawn():
        return (checkout.results / "report.html").stat().st_mtime_ns

    checkout.study["algorithms"]["ABC"] = {"type": "abc"}
    checkout.save()
    outcome = checkout.snakemake("--cores", "all")
    answer = (checkout.results / "answer.txt").read_text().strip()
    assert answer in outcome.output
    assert "9 of 9 trials done" in outcome.output
    assert ".json" not in outcome.output

    drawn = redrawn()
    outcome = checkout.snakemake("--cores", "all")
    assert "Nothing to be done" in outcome.output
    assert answer in outcome.output
    assert "results/report.html" in outcome.output
    assert (outcome.written, redrawn()) == (set(), drawn)

    del checkout.study["algorithms"]["ABC"]
    checkout.save(comparison={"alpha": 0.01, "test": "mann_whitney"})
    assert checkout.snakemake("--cores", "all").written == set()
    assert set(table("trials").algorithm) == {"DE", "PSO"}
    assert table("comparisons").p.min() >= 0.05  # the least that ranks of three seeds can give
    assert checkout.path("ABC/sphere/0").exists()

    drawn = redrawn()
    for file in (checkout.folder / "src/swarmstudy/report").rglob("*.py"):
        file.write_text(f"{file.read_text()}\nEDITED = True\n")
    assert checkout.snakemake("--cores", "all").written == set()
    assert redrawn() > drawn
