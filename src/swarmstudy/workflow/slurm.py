"""Makes Snakemake's SLURM plug-in survive the ordinary events of a shared cluster.

As of its version 2.8, it waits for ever for a job that was pre-empted or cancelled by someone, or
that `squeue` does not list. It forgets all jobs if one query fails, and takes a limit on submitted
jobs for a job's failure. None of that has a setting, so this wraps three of its functions.
"""

import re
import shlex
import subprocess
import threading
from collections import Counter, deque
from collections.abc import AsyncIterator, Callable
from contextlib import suppress
from typing import Any

from swarmstudy.workflow.console.speech import say

# Such as QOSMaxSubmitJobPerUserLimit. The sentence after it also stands for limits that last.
_NO_PLACE = re.compile(r"\w*(?:Max|Grp)Submit\w*|Resource temporarily unavailable")
CHECKS_BEFORE_LOST = 3  # a new job may take a while to be listed


class PatientSlurm:
    """Wraps a running executor of the plug-in."""

    def __init__(self, plugin: Any, executor: Any, on_preempted: Callable[[Any], None]) -> None:
        """Read all that is needed first, so that nothing is changed if a part is missing."""
        self._executor, self._on_preempted = executor, on_preempted
        self._clusters = executor._submitted_job_clusters
        self._pool = executor._job_submission_executor
        self._query, self._check = plugin.query_job_status, executor.check_active_jobs
        self._sacct_command, self._job_name = plugin.query_job_status_sacct, executor.run_uuid
        self._report_error = executor.report_job_error
        self._active: set[str] = set()  # SLURM's numbers of the jobs that are being checked
        self._states: dict[str, str] = {}  # by those numbers
        self._unlisted: Counter[str] = Counter()  # in how many answers
        self._waiting: deque[Any] = deque()  # Snakemake's jobs that are to be submitted
        self._was_refused = threading.Event()
        self._said: set[str] = set()
        if executor.array_jobs:  # it would run the first job in every task, and report all as done
            say("--slurm-array-jobs is ignored, since the plug-in's arrays lose jobs.")
            executor.array_jobs = set()
        plugin.query_job_status = self._query_states
        executor.check_active_jobs = self._check_jobs
        executor.report_job_error = self._report_unless_no_place

    async def _query_states(self, command: str, logger: Any) -> tuple[dict[str, str], float]:
        """Return the states that the plug-in is to act on. It goes on waiting for any other job."""
        is_squeue = command.startswith("squeue")
        if is_squeue:  # `sacct` covers all partitions and clusters already
            command = shlex.join([*shlex.split(command), "--all", *self._cluster_option()])
        listed, seconds = await self._query(command, logger)
        if listed is None:
            self._say_once("SLURM does not answer about the jobs, and will be asked again.")
            return {}, 0.0
        if is_squeue and self._active - listed.keys():
            recorded, _ = await self._query(self._sacct_command(self._job_name), logger)
            listed = (recorded or {}) | listed
            self._unlisted.update(self._active - listed.keys())
        # `sacct` writes "CANCELLED by 1000".
        self._states = {number: state.partition(" ")[0] for number, state in listed.items()}
        lost = {n: "FAILED" for n in self._active if self._unlisted[n] >= CHECKS_BEFORE_LOST}
        if lost.keys() - listed.keys():
            self._say_once("SLURM no longer knows some jobs, so they count as failed attempts.")
        return lost | {n: s for n, s in self._states.items() if s != "PREEMPTED"}, seconds

    async def _check_jobs(self, active_jobs: list[Any]) -> AsyncIterator[Any]:
        """Yield the jobs that are still active. A pre-empted one does not use up an attempt."""
        self._active, self._states = {each.external_jobid for each in active_jobs}, {}
        async for each in self._check(active_jobs):
            if self._states.get(each.external_jobid) == "PREEMPTED":
                self._cancel(each.external_jobid)
                self._on_preempted(each.job)
                self._waiting.appendleft(each.job)
                say(f"SLURM's job {each.external_jobid} was pre-empted, and is submitted again.")
            else:
                yield each
        if self._waiting:
            self._pool.submit(self._submit_waiting)

    def _report_unless_no_place(self, job_info: Any, msg: str | None = None, **more: Any) -> None:
        refusal = (msg or "").partition("sbatch call:")[0]  # what follows has the user's labels
        if job_info.external_jobid is None and (limit := _NO_PLACE.search(refusal)):
            self._waiting.append(job_info.job)
            self._was_refused.set()
            self._say_once(f"SLURM takes no more jobs now ({limit[0]}), so they wait for a place.")
        else:
            self._report_error(job_info, msg, **more)

    def _submit_waiting(self) -> None:
        """Submit one job after another, until SLURM refuses one."""
        self._was_refused.clear()
        with suppress(IndexError):  # none is left
            while not self._was_refused.is_set():
                self._executor.run_job(self._waiting.popleft())

    def _cancel(self, number: str) -> None:
        """Make sure that SLURM does not run this job beside the one that replaces it."""
        with suppress(OSError, subprocess.TimeoutExpired):
            command = ["scancel", f"--name={self._job_name}", *self._cluster_option(), number]
            subprocess.run(command, capture_output=True, timeout=60, check=False)

    def _cluster_option(self) -> list[str]:
        names = sorted(map(str, self._clusters.copy()))
        return [f"--clusters={','.join(names)}"] if names else []

    def _say_once(self, text: str) -> None:
        if text not in self._said:
            self._said.add(text)
            say(text)
