"""`swarmstudy report`, during a run and after one that failed."""

import numpy as np
import pytest
from PIL import Image
from support.project import STALLING_ALGORITHM, SWARMSTUDY, Project, wait_until
from support.results import read_table

REPORT = (SWARMSTUDY, "report", "study.yaml")
ALGORITHMS = {"DE": {"type": "de", "population": 10}, "Own": {"type": "own.py:optimize"}}


def files_outside_partial(project):
    files = (file for file in project.results.rglob("*") if file.is_file())
    return {
        file: (file.stat().st_mtime_ns, file.read_bytes())
        for file in files
        if "partial" not in file.relative_to(project.results).parts
    }


def test_a_report_during_a_run_has_the_seeds_that_all_finished_and_is_marked(tmp_path):
    problems = {name: {"function": name, "dimensions": 3} for name in ("sphere", "ackley")}
    project = Project(tmp_path, algorithms=ALGORITHMS, problems=problems, seeds=5)
    project.write("own.py", STALLING_ALGORITHM)
    project.write("hold", "")
    with project.started(SWARMSTUDY, "run", "study.yaml", "--cores=1") as process:
        wait_until((tmp_path / "stalled").exists, process)
        before = files_outside_partial(project)
        output = project.call(*REPORT).output
        assert files_outside_partial(project) == before
        assert (tmp_path / "begun").read_text() == "xxx"
        (tmp_path / "hold").unlink()
        assert process.wait(timeout=240) == 0

    assert "it uses 4 of the study's 20 trials" in output
    assert "Not run yet: 8 of Own and 5 of DE" in output
    assert "leaves out 3 finished trials" in output and "finished by all: ackley" in output
    partial = project.results / "partial"
    final = read_table(project.results / "tables/trials.csv").query(
        "problem == 'sphere' and seed < 2"
    )
    summary = read_table(partial / "tables/summary.csv")
    assert summary["mean"].tolist() == pytest.approx(
        final.groupby("algorithm")["best_value"].mean().tolist()
    )
    assert len(read_table(partial / "tables/missing.csv")) == 13

    tables, floats = list(partial.rglob("*.csv")), list(partial.glob("*/*.tex"))
    assert len(tables) > 10 and len(floats) > 10
    for table in tables:
        assert read_table(table).columns[-1] == "partial"
    for file in floats:
        text = file.read_text()
        assert text.count(r"\caption{(Partial)") == text.count(r"\caption{") > 0
    page = (partial / "report.html").read_text()
    assert page.count('class="caption">(Partial)') > 10
    assert (
        "partial"
        not in (project.results / "report.html").read_text().lower().split("</style>")[1][:2000]
    )


@pytest.mark.slow
def test_a_report_uses_no_outdated_trial_and_says_why_others_are_missing(tmp_path):
    project = Project(tmp_path, algorithms=ALGORITHMS)
    project.write("own.py", STALLING_ALGORITHM)
    project.run()
    before = files_outside_partial(project)
    project.call(*REPORT)
    assert files_outside_partial(project) == before
    for figure in project.results.glob("figures/*.png"):  # the same data, so only the mark differs
        marked = np.asarray(Image.open(project.results / "partial/figures" / figure.name), int)
        assert (marked != np.asarray(Image.open(figure), int)).any(axis=2).mean() > 0.005

    fault = "    assert rng.bit_generator.seed_seq.entropy != 1, 'unlucky'\n    while True:"
    project.edit("own.py", "    while True:", fault)
    output = project.call(*REPORT, succeeds=False).output
    assert "nothing to report yet" in output and "Outdated by a change: 3 of Own" in output

    project.run(succeeds=False)
    assert "seed 1: AssertionError: unlucky" in project.call(*REPORT).output
    assert read_table(project.results / "partial/tables/trials.csv")["seed"].tolist() == [0, 2] * 2


@pytest.mark.slow
def test_a_report_during_a_forced_run_uses_only_the_new_trials(tmp_path):
    project = Project(tmp_path, algorithms=ALGORITHMS)
    project.write("own.py", STALLING_ALGORITHM)
    project.run_trials()
    project.write("begun", "")
    project.write("hold", "")
    command = SWARMSTUDY, "run", "study.yaml", "--forceall", "--cores=1"
    with project.started(*command) as process:
        wait_until((tmp_path / "stalled").exists, process)
        output = project.call(*REPORT).output
    assert "it uses 4 of the study's 6 trials" in output and "--forceall: 1 of Own" in output
