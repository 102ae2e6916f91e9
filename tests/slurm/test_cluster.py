"""The workflow on a real SLURM, judged by what the controller says was submitted."""

import signal
import sys

import pytest
from support.project import (
    CHECKOUT,
    STALLING_ALGORITHM,
    SWARMSTUDY,
    Project,
    grid,
    wait_until,
)

pytestmark = pytest.mark.slurm

SOON = "--slurm-init-seconds-before-status-checks=2"
ON_SLURM = ("--profile", "slurm", SOON)
STALLING = {"Own": {"type": "own.py:optimize"}}


def project_on(cluster, folder, **study):
    project = Project(folder, **study)
    project.environment |= cluster.environment
    project.write("own.py", STALLING_ALGORITHM)
    return project


def test_packs_are_submitted_once_and_give_the_local_trials(cluster, tmp_path):
    study = {"seeds": 5, "seeds_per_job": 3, "resources": {"memory_mb": 700, "minutes": 7}}
    local = Project(tmp_path / "local", **study)
    local.run_trials()
    project = project_on(cluster, tmp_path / "my étude", output="the results", **study)

    before = cluster.last_job()
    site = ("--default-resources", "slurm_partition=chosen", "slurm_account=lab")
    outcome = project.run(*ON_SLURM, *site)
    jobs = cluster.jobs(after=before)
    assert project.trials() == local.trials()
    assert len(jobs) == 4  # two packs for each algorithm; tables and figures are made locally
    asked = {(job["state"], job["memory"], job["time"]) for job in jobs}
    assert asked == {("COMPLETED", "700M", "7:00")}
    assert {(job["partition"], job["account"]) for job in jobs} == {("chosen", "lab")}
    assert (project.results / "answer.txt").read_text().strip() in outcome.output

    before = cluster.last_job()
    project.study["algorithms"]["DE"]["population"] = 12
    project.save()
    outcome = project.call(
        *(sys.executable, "-m", "snakemake", "trials", SOON),
        *("--snakefile", f"{CHECKOUT}/Snakefile", "--configfile", "study.yaml"),
        *("--profile", f"{CHECKOUT}/workflow/profiles/slurm"),
    )
    assert outcome.written == grid("DE", "sphere", range(5))
    assert ["DE_sphere" in job["rule"] for job in cluster.jobs(after=before)] == [True, True]


def test_a_cancelled_job_is_retried_with_more_and_keeps_its_trials(cluster, tmp_path):
    resources = {"memory_mb": 600, "minutes": 5}
    project = project_on(cluster, tmp_path, algorithms=STALLING, seeds=4, resources=resources)
    project.write("hold", "")
    before = cluster.last_job()
    with project.started(SWARMSTUDY, "run", "study.yaml", "trials", *ON_SLURM) as process:
        wait_until((tmp_path / "stalled").exists, process)
        cluster.call("scancel", str(cluster.last_job()))
        output, _ = process.communicate(timeout=240)

    assert process.returncode == 0, output
    attempts = [(job["state"], job["memory"], job["time"]) for job in cluster.jobs(after=before)]
    assert "'CANCELLED'" in output
    assert attempts == [("CANCELLED", "600M", "5:00"), ("COMPLETED", "1200M", "10:00")]
    assert set(project.trials()) == grid("Own", "sphere", range(4))
    assert len((tmp_path / "begun").read_text()) == 5  # only the stalled trial began twice


def test_ctrl_c_cancels_the_jobs(cluster, tmp_path):
    project = project_on(cluster, tmp_path, algorithms=STALLING)
    project.write("hold", "")
    before = cluster.last_job()
    with project.started(SWARMSTUDY, "run", "study.yaml", "--profile", "slurm") as process:
        wait_until((tmp_path / "stalled").exists, process)
        process.send_signal(signal.SIGINT)
        assert process.wait(timeout=5) != 0
    assert [job["state"] for job in cluster.jobs(after=before)] in (["CANCELLED"], ["COMPLETING"])


def test_an_exception_on_a_node_reaches_the_terminal(cluster, tmp_path):
    project = project_on(cluster, tmp_path, algorithms=STALLING)
    project.write("own.py", "def optimize(problem, rng):\n    return 1 / 0\n")
    outcome = project.run_trials(*ON_SLURM, "--retries=0", succeeds=False)
    assert "Own on sphere, seed 0" in outcome.output
    assert "return 1 / 0" in outcome.output


def test_a_refused_submission_is_explained(cluster, tmp_path):
    project = project_on(cluster, tmp_path)
    options = ("--retries=0", "--default-resources", "slurm_partition=nowhere")
    outcome = project.run_trials(*ON_SLURM, *options, succeeds=False)
    assert "invalid partition" in outcome.output.lower()


def test_matlab_code_gives_the_local_trials(cluster, tmp_path):
    study = {
        "algorithms": {"Cloud": {"type": "ShrinkingCloud.m", "N": 10, "T": "fit_budget"}},
        "problems": {"fence": {"function": "fence.m", "dimensions": 2, "bounds": [1, 50]}},
    }
    local, project = Project(tmp_path / "local", **study), project_on(cluster, tmp_path, **study)
    for file in (CHECKOUT / "examples/matlab_algorithm").glob("*.m"):
        for each in (local, project):
            each.write(file.name, file.read_text())
    local.run_trials()
    before = cluster.last_job()
    project.run_trials(*ON_SLURM)
    assert [job["state"] for job in cluster.jobs(after=before)] == ["COMPLETED"]
    assert project.trials() == local.trials()


def test_diff_submits_only_the_edited_algorithms_trials(cluster, tmp_path):
    project = project_on(cluster, tmp_path)
    project.run_trials()
    project.study["algorithms"]["DE"]["population"] = 12
    project.study["algorithms"]["PSO"]["population"] = 12
    project.save()
    before = cluster.last_job()
    outcome = project.call(SWARMSTUDY, "diff", "study.yaml", "DE", *ON_SLURM)
    assert outcome.written == grid("DE", "sphere") and len(cluster.jobs(after=before)) == 1
    assert "DE, version 2 against 1" in outcome.output
