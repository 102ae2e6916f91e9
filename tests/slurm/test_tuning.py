"""A tuning on a real SLURM."""

import pytest
from support.project import SWARMSTUDY, Project, wait_until
from support.tunings import PLANTED, PLANTED_STUDY

pytestmark = pytest.mark.slurm


def test_a_cancelled_tuning_goes_on_and_gives_the_local_trials(cluster, tmp_path):
    local, project = (Project(tmp_path / name, **PLANTED_STUDY) for name in ("local", "cluster"))
    for each in local, project:
        each.write("own.py", PLANTED)
    local.run_trials()
    project.environment |= cluster.environment
    project.write("hold", "")

    before = cluster.last_job()
    # One job at a time, so that the run which stalls is the tuning's.
    options = "--profile", "slurm", "--slurm-init-seconds-before-status-checks=2", "--jobs=1"
    with project.started(SWARMSTUDY, "run", "study.yaml", "trials", *options) as process:
        wait_until((project.folder / "stalled").exists, process)
        cluster.call("scancel", str(cluster.last_job()))
        output, _ = process.communicate(timeout=600)

    assert process.returncode == 0, output
    tunings = [job for job in cluster.jobs(after=before) if "rule_tune_" in job["rule"]]
    assert [job["state"] for job in tunings] == ["CANCELLED", "COMPLETED"]
    assert project.trials() == local.trials()
    assert len((project.folder / "begun").read_text()) == 12 + 1 + 6  # the stalled run began twice
    assert "12 of 12 tuning runs" in output
