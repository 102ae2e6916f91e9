"""The ordinary events of a shared cluster, and a large study whose trials fail at random.

SLURM itself pre-empts and hides jobs. What needs its accounting database is played by a wrapper
round the real command.
"""

import shutil

import numpy as np
import pytest
from support.project import STALLING_ALGORITHM, SWARMSTUDY, Project, grid, wait_until
from support.results import read_table

pytestmark = pytest.mark.slurm

ON_SLURM = ("--profile", "slurm", "--slurm-init-seconds-before-status-checks=2")
NO_RETRY = (*ON_SLURM, "--retries=0")


def project_on(cluster, folder, wrappers=None, **study):
    """Each wrapper is a shell script in place of a command, which it finds in $real."""
    project = Project(folder, **study)
    project.environment |= cluster.environment
    project.environment["PATH"] = f"{folder}/bin:{project.environment['PATH']}"
    (folder / "bin").mkdir()
    for name, script in (wrappers or {}).items():
        project.write(f"bin/{name}", f"#!/bin/bash\nreal={shutil.which(name)}\n{script}\n")
        (folder / "bin" / name).chmod(0o755)
    return project


def test_a_preempted_job_goes_on_and_stores_no_failure(cluster, tmp_path):
    algorithms = {"Own": {"type": "own.py:optimize"}}
    project = project_on(cluster, tmp_path, algorithms=algorithms, seeds=4, on_failure="worst")
    project.write("own.py", STALLING_ALGORITHM)
    project.write("hold", "")
    before = cluster.last_job()
    with project.started(SWARMSTUDY, "run", "study.yaml", "trials", *NO_RETRY) as process:
        wait_until((tmp_path / "stalled").exists, process)
        cluster.call("sbatch", "-p", "urgent", "-c", "2", "-o", "/dev/null", "--wrap", "true")
        output, _ = process.communicate(timeout=240)
    assert process.returncode == 0, output
    ours = [(j["state"], j["memory"]) for j in cluster.jobs(before) if j["partition"] == "usual"]
    assert ours == [("PREEMPTED", "1000M"), ("COMPLETED", "1000M")]
    assert [trial["stop_reason"] for trial in project.trials().values()] == ["evaluations"] * 4


def test_jobs_in_a_hidden_partition_are_seen_to_end(cluster, tmp_path):
    # Nothing is hidden from root.
    wrappers = {"squeue": 'exec setpriv --reuid=65534 --regid=65534 --clear-groups $real "$@"'}
    project = project_on(cluster, tmp_path, wrappers, algorithms={"DE": {"type": "de"}})
    project.run_trials(*NO_RETRY, "--default-resources", "slurm_partition=hidden")
    shown = [project.call("bin/squeue", "-t", "all", *more).output for more in ([], ["--all"])]
    assert ["hidden" in each for each in shown] == [False, True]


SECOND_CLUSTER = {
    "sbatch": 'words=("${@/#--clusters/--comment}"); echo "$($real "${words[@]}");second"',
    "squeue": """
        [[ "$*" == *--clusters=second* ]] || { touch asked_the_wrong_one; exit 0; }
        [ -e failed_once ] || { touch failed_once; exit 1; }
        echo "CLUSTER: second"; $real "${@/#--clusters=second/--all}"
    """,
}


def test_jobs_on_a_second_cluster_are_seen_to_end_though_a_query_fails(cluster, tmp_path):
    project = project_on(cluster, tmp_path, SECOND_CLUSTER)
    options = ("--slurm-status-attempts=1", "--default-resources", "clusters=second")
    outcome = project.run_trials(*NO_RETRY, *options)
    assert outcome.written == grid("DE PSO", "sphere")
    assert "SLURM does not answer" in outcome.output
    assert not (tmp_path / "asked_the_wrong_one").exists()


ONE_JOB_AT_A_TIME = """
exec 9>lock; flock 9
if [ -n "$(squeue -h)" ]; then
    echo "sbatch: error: AssocMaxSubmitJobLimit" >&2; exit 1
fi
$real "$@" 9>&-
"""


def test_jobs_over_the_limit_wait_for_a_place(cluster, tmp_path):
    project = project_on(cluster, tmp_path, {"sbatch": ONE_JOB_AT_A_TIME})
    outcome = project.run_trials(*NO_RETRY)
    assert outcome.written == grid("DE PSO", "sphere")
    assert "wait for a place" in outcome.output


# It fails in about 2% of its trials, by a draw that the test can repeat.
FLAKY = """
import ctypes, time, numpy as np

def optimize(problem, rng, step):
    seed = rng.bit_generator.seed_seq.entropy
    draw = np.random.default_rng([seed, problem.dimensions, step]).random()
    best = rng.uniform(problem.lower, problem.upper)
    value = problem(best)
    while True:
        if problem.evaluations > 50 and draw < 0.02:
            [lambda: 1 / 0, lambda: ctypes.string_at(0), lambda: time.sleep(999)][int(draw * 150)]()
        if (found := problem(x := best + step * rng.normal(size=best.size))) < value:
            best, value = x, found
"""


def test_a_thousand_trials_with_random_failures_give_the_local_tables(cluster, tmp_path):
    steps, sizes = [1, 2], [2, 3, 4, 5]
    study = {
        "algorithms": {f"S{step}": {"type": "own.py:optimize", "step": step} for step in steps},
        "problems": {f"D{size}": {"function": "sphere", "dimensions": size} for size in sizes},
        **{"seeds": 125, "seeds_per_job": 125, "timeout": 2, "on_failure": "worst"},
    }
    local, remote = Project(tmp_path / "local", **study), project_on(cluster, tmp_path, **study)
    for project, options in ((local, ()), (remote, NO_RETRY)):
        project.write("own.py", FLAKY)
        assert len(project.run(*options).written) == 1000

    expected = [
        [f"S{step}", f"D{size}", seed, ["exception", "crash", "timeout"][int(draw * 150)]]
        for step in steps
        for size in sizes
        for seed in range(125)
        if (draw := np.random.default_rng([seed, size, step]).random()) < 0.02
    ]
    assert len({row[-1] for row in expected}) == 3
    failures = read_table(remote.results / "tables/failures.csv")
    assert failures.drop(columns="detail").to_numpy().tolist() == expected

    def tables(project):
        found = {
            f.relative_to(project.results): read_table(f) for f in project.results.rglob("*.csv")
        }
        return {
            name: t.loc[:, ~t.columns.str.contains("seconds")].to_csv() for name, t in found.items()
        }

    assert tables(remote) == tables(local)


def test_a_job_that_slurm_has_forgotten_is_not_awaited_or_taken_as_done(cluster, tmp_path):
    wrappers = {"sbatch": '[ -e once ] && exec $real "$@"; touch once; echo 999999'}
    project = project_on(cluster, tmp_path, wrappers, algorithms={"DE": {"type": "de"}})
    outcome = project.run_trials(*ON_SLURM, "--slurm-array-jobs=all")
    assert outcome.written == grid("DE", "sphere")
    assert "no longer knows" in outcome.output and "--slurm-array-jobs is ignored" in outcome.output
