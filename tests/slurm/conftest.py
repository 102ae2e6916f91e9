"""A real one-node SLURM. `isolated.sh` provides the namespaces that it runs in."""

import os
import shutil
import socket
import subprocess
import tempfile
import time
from pathlib import Path

import pytest

CONFIGURATION = """
ClusterName=test
SlurmctldHost=localhost
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
MailProg=/bin/true

# No cgroups, which containers seldom allow.
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none

SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SchedulerParameters=batch_sched_delay=0
# There is no accounting database, so squeue has to remember finished jobs.
MinJobAge=3600

SlurmdParameters=config_overrides
NodeName=localhost CPUs=2 RealMemory=8000
PartitionName=usual Nodes=ALL Default=YES
PartitionName=chosen Nodes=ALL
PartitionName=hidden Nodes=ALL Hidden=YES

PreemptType=preempt/partition_prio
PreemptMode=CANCEL
PartitionName=urgent Nodes=ALL PriorityTier=9
PartitionName=requeued Nodes=ALL PreemptMode=REQUEUE
"""


class Cluster:
    def __init__(self, folder: Path) -> None:
        self.environment = {
            "SLURM_CONF": f"{folder}/slurm.conf",
            "PATH": f"{folder}/bin:{os.environ['PATH']}",
        }

    def call(self, *command: str) -> str:
        environment = os.environ | self.environment
        return subprocess.run(command, env=environment, capture_output=True, text=True).stdout

    def jobs(self, after: int = 0) -> list[dict[str, str]]:
        """Every job ever submitted with a number above `after`, as the controller recalls it."""
        fields = {
            "id": "%i",
            "state": "%T",
            "memory": "%m",
            "time": "%l",
            "partition": "%P",
            "account": "%a",
            "rule": "%k",
        }
        table = self.call("squeue", "-h", "-t", "all", "-S", "i", "-o", "|".join(fields.values()))
        jobs = [dict(zip(fields, row.split("|"), strict=True)) for row in table.splitlines()]
        return [job for job in jobs if int(job["id"]) > after]

    def last_job(self) -> int:
        return max((int(job["id"]) for job in self.jobs()), default=0)


@pytest.fixture(scope="session")
def cluster():
    interfaces = [name for _, name in socket.if_nameindex()]
    if socket.gethostname() != "localhost" or "lo" not in interfaces or os.getppid() != 1:
        pytest.fail("These tests start daemons, so run them in isolation: make test-slurm")
    # Not under pytest's folder, because munged wants a path that everyone can search.
    with tempfile.TemporaryDirectory(prefix="slurm") as name:
        folder = Path(name)
        _configure(folder)
        cluster = Cluster(folder)
        daemons = []
        try:
            for command in _daemon_commands(folder):
                with (folder / f"{command[0]}.log").open("w") as log:
                    environment = os.environ | cluster.environment
                    daemons.append(
                        subprocess.Popen(command, env=environment, stdout=log, stderr=log)
                    )
                _wait_for((folder / "munge.socket").exists, folder)
            _wait_for(lambda: "idle" in cluster.call("sinfo", "-h", "-o", "%T"), folder)
            yield cluster
        finally:
            for daemon in reversed(daemons):
                daemon.kill()
                daemon.wait()


def _configure(folder: Path) -> None:
    folder.chmod(0o755)
    for name in ("state", "spool", "bin"):
        (folder / name).mkdir()
    (folder / "slurm.conf").write_text(CONFIGURATION.format(folder=folder))
    (folder / "munge.key").touch(0o600)
    (folder / "munge.key").write_bytes(os.urandom(128))
    # Snakemake's job-step plug-in drops SLURM_CONF, which only a throw-away cluster depends on.
    srun = folder / "bin" / "srun"
    srun.write_text(f'#!/bin/sh\nSLURM_CONF={folder}/slurm.conf exec {shutil.which("srun")} "$@"\n')
    srun.chmod(0o755)


def _daemon_commands(folder: Path) -> list[list[str]]:
    files = {"key-file": "key", "socket": "socket", "pid-file": "pid", "seed-file": "seed"}
    munged = [f"--{option}={folder}/munge.{suffix}" for option, suffix in files.items()]
    return [["munged", "--foreground", *munged], ["slurmctld", "-D"], ["slurmd", "-D"]]


def _wait_for(condition, folder: Path) -> None:
    deadline = time.monotonic() + 60
    while not condition():
        if time.monotonic() > deadline:
            logs = "\n".join(log.read_text() for log in folder.glob("*.log"))
            pytest.fail(f"SLURM did not start:\n{logs}")
        time.sleep(0.1)
