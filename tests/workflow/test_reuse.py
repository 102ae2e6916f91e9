"""No stored trial is lost or computed twice, and no stale one is kept."""

import os
import shutil

import pytest
from support.project import Project, grid

# Each trial leaves a mark, and fails while the file `broken` exists.
COUNTING = """
from pathlib import Path

def optimize(problem, rng, step=1):
    with open("begun", "a") as marks:
        marks.write("x")
    if Path("broken").exists() and len(Path("begun").read_text()) > 1:
        raise ValueError("broken")
    problem(step * rng.random(problem.dimensions))
"""
OWN = {"type": "own.py:optimize"}


def counting_project(folder, **study):
    project = Project(folder, **({"algorithms": {"A": OWN}} | study))
    project.write("own.py", COUNTING)
    return project


def computed(project):
    """Since this was last asked."""
    marks = project.folder / "begun"
    count = len(marks.read_text()) if marks.exists() else 0
    marks.unlink(missing_ok=True)
    return count


@pytest.mark.slow
def test_labels_and_equal_entries_compute_nothing(tmp_path):
    project = counting_project(tmp_path, algorithms={"A": OWN, "Twin": OWN, "B": OWN | {"step": 2}})
    assert project.run_trials().written == grid("A Twin B", "sphere")
    assert computed(project) == 6
    before = project.trials()
    assert before["Twin/sphere/1"] == before["A/sphere/1"] | {"algorithm": "Twin"}

    project.save(algorithms={"A": OWN | {"step": 2}, "B": OWN, "New": OWN})
    assert "0 of 9 trials to run" in project.run_trials("--dry-run").output
    assert project.trials() == before
    assert project.run_trials().written == grid("A B New", "sphere")
    assert project.trials()["A/sphere/1"] == before["B/sphere/1"] | {"algorithm": "A"}

    project.save(problems={"sphere": {"function": "sphere", "dimensions": [3]}})
    assert project.run_trials().written == grid("A B New", "sphere_3d")
    assert computed(project) == 0


@pytest.mark.slow
def test_forceall_replaces_a_trial_only_with_a_finished_one(tmp_path):
    project = counting_project(tmp_path)
    project.run_trials()
    before = project.trials()
    assert computed(project) == 3
    assert "3 of 3 trials to run" in project.run_trials("--forceall", "--dry-run").output

    project.write("broken", "")
    outcome = project.run_trials("--forceall", succeeds=False)
    assert "2 trials failed" in outcome.output
    assert (outcome.written, project.trials()) == ({"A/sphere/0"}, before)


MODEL = """
import sys
from pathlib import Path
sys.path.append(str(Path(__file__).parents[1] / "lib"))

def cost(x):
    import level
    return level.LEVEL + float(Path("table.csv").read_text())
"""


@pytest.mark.slow
def test_helpers_on_the_path_and_data_go_by_content(tmp_path):
    model = {"function": "model.py:cost", "dimensions": 1, "bounds": [0, 1], "data": "table.csv"}
    problems = {"model": model, "sphere": {"function": "sphere", "dimensions": 1}}
    project = counting_project(tmp_path / "first/study", problems=problems, seeds=1)
    project.save(algorithms={"A": OWN, "DE": {"type": "de"}}, data=["weights"])
    (tmp_path / "first/lib").mkdir()
    for name, text in {"model.py": MODEL, "table.csv": "10", "weights": "a"}.items():
        project.write(name, text)

    def after(name, text):
        """Same size and date, as a restored backup might have."""
        project.write(name, text)
        os.utime(project.folder / name, (1e9, 1e9))
        written = {name.removesuffix("/0") for name in project.run_trials().written}
        return written, project.trials()["A/model/0"]["best_value"]

    assert after("../lib/level.py", "LEVEL = 1")[1] == 11
    assert after("../lib/level.py", "LEVEL = 2") == ({"A/model", "DE/model"}, 12)
    computed(project)
    assert after("../lib/level.py", "LEVEL = 1 # again") == ({"A/model", "DE/model"}, 11)
    assert computed(project) == 0
    assert after("table.csv", "20") == ({"A/model", "DE/model"}, 21)
    assert after("weights", "b") == ({"A/model", "DE/model", "A/sphere"}, 21)

    shutil.move(tmp_path / "first", tmp_path / "moved")
    project.folder = tmp_path / "moved/study"
    assert project.run_trials().written == set()
    (project.folder / "table.csv").unlink()
    assert "data: found no file at" in project.run_trials(succeeds=False).output


@pytest.mark.slow
def test_published_figures_go_by_content_and_copies_of_figures_stay(tmp_path):
    sphere, step = ({name: {"function": name, "dimensions": 2}} for name in ("sphere", "step"))
    project = Project(tmp_path, problems=sphere | step, published="paper.csv")
    project.write("paper.csv", "algorithm,problem,runs,mean\nDE,sphere,9,111\n")
    project.run()
    figures = project.results / "figures"
    shutil.copy(figures / "boxes_step.png", figures / "mine.png")
    (figures / "mine.pdf").write_text("my own")
    (figures / "convergence_step.pdf").write_text("retouched")

    project.write("paper.csv", "algorithm,problem,runs,mean\nDE,sphere,9,222\n")
    os.utime(tmp_path / "paper.csv", (1e9, 1e9))
    assert not project.run().written
    assert ",222" in (project.results / "tables/replication.csv").read_text()

    (figures / "convergence_step.pdf").write_text("retouched")
    project.save(problems=sphere)
    project.run()
    assert [path.name for path in figures.glob("*step*")] == ["convergence_step.pdf"]

    project.run("--delete-all-output")
    left = {path.name for path in figures.iterdir()}
    assert left == {"mine.png", "mine.pdf", "convergence_step.pdf"}
    assert not project.trials().keys() & grid("DE PSO", "sphere")
