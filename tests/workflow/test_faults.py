"""Nothing finished is lost, and nothing half written is read."""

import json
import os
import shutil
import signal
import subprocess
import time

import psutil
import pytest
from support.project import (
    STALLING_ALGORITHM,
    SWARMSTUDY,
    Project,
    grid,
    is_alive,
    kill,
    press_ctrl_c,
    wait_until,
)

RUN_TRIALS = (SWARMSTUDY, "run", "study.yaml", "trials")


def stalling_project(folder):
    project = Project(folder, algorithms={"Own": {"type": "own.py:optimize"}}, seeds=4)
    project.write("own.py", STALLING_ALGORITHM)
    return project


@pytest.mark.slow
def test_damaged_trials_are_recomputed_and_no_others(tmp_path):
    project = Project(tmp_path)
    project.run_trials()
    intact = project.trials()
    project.path("DE/sphere/0").unlink()
    project.path("DE/sphere/2").write_text("")
    os.truncate(project.path("PSO/sphere/1"), 200)
    project.path("PSO/sphere/2").write_text('{"format": 1}')

    damaged = {"DE/sphere/0", "DE/sphere/2", "PSO/sphere/1", "PSO/sphere/2"}
    assert project.run_trials().written == damaged
    assert project.trials() == intact


@pytest.mark.slow
def test_a_killed_run_is_finished_by_the_same_command(tmp_path):
    unbroken = stalling_project(tmp_path / "unbroken")
    unbroken.run_trials()
    project = stalling_project(tmp_path / "killed")
    project.write("hold", "")

    with project.started(*RUN_TRIALS) as process:
        wait_until((project.folder / "stalled").exists, process)
        second = project.run_trials(succeeds=False)
        assert "Another run is writing to results" in second.output
        assert set(project.trials()) == grid("Own", "sphere", [0, 1])
        kill(process)

    assert project.run_trials().written == grid("Own", "sphere", [2, 3])
    assert project.trials() == unbroken.trials()


@pytest.mark.slow
def test_a_table_cut_short_by_a_kill_is_made_again(tmp_path):
    project = Project(tmp_path)
    target = "results/tables/trials.csv"
    table = tmp_path / target
    with project.started(SWARMSTUDY, "run", "study.yaml") as process:
        wait_until(table.exists, process)
    table.write_text("algorithm,prob")

    assert project.run(target).written == set()
    assert len(table.read_text().splitlines()) == 1 + 6


def endless_project(folder):
    problems = {
        "brief": {"function": "sphere", "dimensions": 2},
        "endless": {"function": "rastrigin", "dimensions": 30, "stop": {"evaluations": 10**11}},
    }
    return Project(folder, algorithms={"DE": {"type": "de"}}, problems=problems, seeds=1)


def interrupt_only_the_main_process(process):
    process.send_signal(signal.SIGINT)


@pytest.mark.parametrize(
    "send", [press_ctrl_c, pytest.param(interrupt_only_the_main_process, marks=pytest.mark.posix)]
)
def test_ctrl_c_ends_compiled_code_within_five_seconds(tmp_path, send):
    project = endless_project(tmp_path)
    with project.started(*RUN_TRIALS, "--cores=2") as process:
        wait_until(project.path("DE/brief/0").exists, process)
        time.sleep(2)
        jobs = psutil.Process(process.pid).children(recursive=True)
        assert jobs
        send(process)
        output, _ = process.communicate(timeout=5)
        assert process.returncode != 0
        assert not [job for job in jobs if is_alive(job)]
    assert "Stopped." in output
    assert "Traceback" not in output
    assert set(project.trials()) == {"DE/brief/0"}


@pytest.mark.slow
def test_compiled_code_does_not_outlive_a_killed_run(tmp_path):
    project = endless_project(tmp_path)
    with project.started(*RUN_TRIALS, "--cores=2") as process:
        wait_until(project.path("DE/brief/0").exists, process)
        time.sleep(2)
        jobs = psutil.Process(process.pid).children(recursive=True)
        assert jobs
        process.kill()
        process.communicate(timeout=30)  # until the workers, which share its output, are gone
        psutil.wait_procs(jobs, timeout=2)
        assert not [job for job in jobs if is_alive(job)]


SIMULATOR = """
import subprocess, pathlib, sys
def cost(x):
    program = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(200)"])
    pathlib.Path(f"simulating {program.pid}").touch()
    return program.wait()
"""


def hang_up(process):
    process.send_signal(signal.SIGHUP)


@pytest.mark.slow
@pytest.mark.parametrize(
    "end",
    [
        subprocess.Popen.kill,
        pytest.param(hang_up, marks=pytest.mark.posix),
        press_ctrl_c,
    ],
)
def test_a_program_that_the_objective_started_ends_with_the_run(tmp_path, end):
    problems = {"p": {"function": "m.py:cost", "dimensions": 2, "bounds": [-5, 5]}}
    project = Project(tmp_path, algorithms={"DE": {"type": "de"}}, problems=problems)
    project.write("m.py", SIMULATOR)
    with project.started(*RUN_TRIALS) as process:
        wait_until(lambda: any(tmp_path.glob("simulating *")), process)
        jobs = psutil.Process(process.pid).children(recursive=True)
        assert any((tmp_path / f"simulating {job.pid}").exists() for job in jobs)
        end(process)
        psutil.wait_procs(jobs, timeout=2)
        process.kill()  # in case the tests run with SIGHUP ignored
        process.communicate(timeout=30)
        psutil.wait_procs(jobs, timeout=2)
        assert not [job for job in jobs if is_alive(job)]


@pytest.mark.slow
def test_code_edited_during_a_run_is_not_mixed_in(tmp_path):
    project = stalling_project(tmp_path)
    project.save(seeds_per_job=1)
    project.write("hold", "")
    with project.started(*RUN_TRIALS, "--cores=1") as process:
        wait_until((tmp_path / "stalled").exists, process)
        project.edit("own.py", "problem(rng", "problem(0.5 * rng")
        (tmp_path / "hold").unlink()
        output, _ = process.communicate(timeout=60)
    assert process.returncode != 0
    assert "edited after this run began" in output
    assert len({trial["fingerprint"] for trial in project.trials().values()}) == 1


def test_a_newer_format_is_refused_by_name_and_left_alone(tmp_path):
    project = Project(tmp_path)
    future = project.path("PSO/sphere/1")
    future.parent.mkdir(parents=True)
    future.write_text(json.dumps({"format": 99}))
    outcome = project.run(succeeds=False)
    assert "results/trials/PSO/sphere/1.json has format 99" in outcome.output
    assert "Traceback" not in outcome.output
    assert outcome.written == set()


@pytest.mark.slow
def test_a_folder_belongs_to_one_study_wherever_the_project_goes(tmp_path):
    project = Project(tmp_path / "first")
    project.run_trials()
    other = project.study | {"stop": {"evaluations": 50}}
    project.write("other.yaml", json.dumps(other))
    refused = project.call(SWARMSTUDY, "run", "other.yaml", succeeds=False)
    assert "holds the results of another study" in refused.output
    assert refused.written == set()

    shutil.copytree(project.folder, tmp_path / "copy", copy_function=shutil.copy)
    copy = Project(tmp_path / "copy")
    assert copy.run_trials().written == set()

    (copy.folder / "study.yaml").rename(copy.folder / "renamed.yaml")
    assert copy.call(SWARMSTUDY, "run", "renamed.yaml", "trials").written == set()


def on_own_disk(project, mount_options, mount_point="disk"):
    """Run with a small disk that exists for this one command, or skip if none can be had."""
    unshare = ["unshare", "--map-root-user", "--mount"]
    if not shutil.which("unshare") or subprocess.run([*unshare, "true"]).returncode:
        pytest.skip("needs a mount namespace")
    (project.folder / "disk").mkdir()
    script = f'mount -t tmpfs -o {mount_options} disk "$0" && cd "$PWD" && exec "$@"'
    disk = str(project.folder / mount_point)
    command = [SWARMSTUDY, "run", str(project.folder / "study.yaml"), "trials"]
    return project.call(*unshare, "sh", "-c", script, disk, *command, succeeds=False)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("mount_options", "cause"),
    [("ro", "Read-only file system"), ("size=200k", "No space left on device")],
)
def test_a_disk_that_takes_no_more_gives_a_clear_message(tmp_path, mount_options, cause):
    project = Project(tmp_path, output="disk/results", seeds=100, seeds_per_job=50)
    output = on_own_disk(project, mount_options).output
    assert f"Cannot write to {tmp_path}/disk/results: {cause}" in output
    assert "Traceback" not in output


@pytest.mark.slow
def test_a_home_folder_that_cannot_be_written_does_not_stop_a_run(tmp_path):
    project = Project(tmp_path)
    project.write("home", "a file, in which not even root can make a folder")
    project.environment["HOME"] = str(tmp_path / "home")
    project.environment.pop("XDG_CACHE_HOME", None)
    assert project.run_trials().written == grid("DE PSO", "sphere")


def test_a_bibliography_of_the_users_is_not_replaced(tmp_path):
    project = Project(tmp_path / "project")
    project.results.mkdir(exist_ok=True)
    (own := project.results / "references.bib").write_text("@misc{mine}")
    refused = project.call(SWARMSTUDY, "run", "study.yaml", succeeds=False)
    assert "references.bib was not written by swarmstudy" in refused.output
    assert own.read_text() == "@misc{mine}"
    assert refused.written == set()
