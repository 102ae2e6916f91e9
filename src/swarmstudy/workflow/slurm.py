"""Make Snakemake's SLURM plug-in cope with the ordinary events of a shared cluster.

As of version 2.8, the plug-in waits for ever for a job that was pre-empted, was cancelled by
someone else, or is not listed by `squeue`. It loses track of all jobs if one query fails, and
treats a limit on submitted jobs as a failure of the job. No setting changes this, so three of its
functions are wrapped here.
"""

import re
import shlex
import subprocess
import threading
from collections import Counter, deque
from collections.abc import AsyncIterator, Callable
from contextlib import suppress
from typing import Any

from swarmstudy.workflow.console.printing import print_message

# Matches sbatch's error for a temporary limit, such as QOSMaxSubmitJobPerUserLimit. The limit's
# name must be matched, since sbatch gives the same explanation for permanent limits.
_QUEUE_FULL = re.compile(r"\w*(?:Max|Grp)Submit\w*|Resource temporarily unavailable")
# A job counts as lost once this many checks have missed it. A new job may take a while to appear.
CHECKS_BEFORE_LOST = 3


class SlurmExecutorPatch:
    """The wrappers around a running executor of the plug-in, and the state that they share."""

    def __init__(self, plugin: Any, executor: Any, on_preempted: Callable[[Any], None]) -> None:
        """Install the wrappers, and turn off job arrays.

        `on_preempted` is called with each job that is pre-empted. All the attributes needed from
        the plug-in are read first, so nothing is patched if one is missing.
        """
        self._executor, self._on_preempted = executor, on_preempted
        self._clusters = executor._submitted_job_clusters
        self._pool = executor._job_submission_executor
        self._query, self._check = plugin.query_job_status, executor.check_active_jobs
        self._sacct_command, self._job_name = plugin.query_job_status_sacct, executor.run_uuid
        self._report_error = executor.report_job_error
        self._active_ids: set[str] = set()  # the SLURM IDs of the jobs that are being checked
        self._states: dict[str, str] = {}  # by job ID
        self._unlisted_counts: Counter[str] = Counter()  # by job ID: how many checks missed it
        self._waiting_jobs: deque[Any] = deque()  # Snakemake's jobs that are to be submitted
        self._was_refused = threading.Event()  # set when SLURM refuses a job for a full queue
        self._printed: set[str] = set()
        # The plug-in's job arrays would run the first job in every task, and report success.
        if executor.array_jobs:
            print_message("--slurm-array-jobs is ignored, since the plug-in's arrays lose jobs.")
            executor.array_jobs = set()
        plugin.query_job_status = self._query_states
        executor.check_active_jobs = self._check_jobs
        executor.report_job_error = self._report_or_requeue

    async def _query_states(self, command: str, logger: Any) -> tuple[dict[str, str], float]:
        """Run a status command, and return the states by SLURM job ID and the seconds it took.

        Jobs that `squeue` omits are looked up with `sacct`, and count as failed once they have been
        missing from several checks. Pre-empted jobs are left out, since `_check_jobs` handles them.
        The plug-in goes on waiting for any job that is not in the result, so a failed query returns
        no states.
        """
        is_squeue = command.startswith("squeue")
        if is_squeue:  # `sacct` covers all partitions and clusters already
            command = shlex.join([*shlex.split(command), "--all", *self._cluster_option()])
        listed, seconds = await self._query(command, logger)
        if listed is None:
            self._print_once("SLURM does not answer about the jobs, and will be asked again.")
            return {}, 0.0
        if is_squeue and self._active_ids - listed.keys():
            recorded, _ = await self._query(self._sacct_command(self._job_name), logger)
            listed = (recorded or {}) | listed
            self._unlisted_counts.update(self._active_ids - listed.keys())
        # Keep the first word, since `sacct` writes states such as "CANCELLED by 1000".
        self._states = {job_id: state.partition(" ")[0] for job_id, state in listed.items()}
        lost = {
            n: "FAILED" for n in self._active_ids if self._unlisted_counts[n] >= CHECKS_BEFORE_LOST
        }
        if lost.keys() - listed.keys():
            self._print_once("SLURM no longer knows some jobs, so they count as failed attempts.")
        return lost | {n: s for n, s in self._states.items() if s != "PREEMPTED"}, seconds

    async def _check_jobs(self, active_jobs: list[Any]) -> AsyncIterator[Any]:
        """Yield the jobs that are still active, and start submitting any that are waiting.

        A pre-empted job is cancelled and submitted again, without using up one of its attempts.
        """
        self._active_ids, self._states = {info.external_jobid for info in active_jobs}, {}
        async for info in self._check(active_jobs):
            if self._states.get(info.external_jobid) == "PREEMPTED":
                self._cancel(info.external_jobid)
                self._on_preempted(info.job)
                self._waiting_jobs.appendleft(info.job)
                print_message(
                    f"SLURM's job {info.external_jobid} was pre-empted, and is submitted again."
                )
            else:
                yield info
        if self._waiting_jobs:
            self._pool.submit(self._submit_waiting)

    def _report_or_requeue(self, job_info: Any, msg: str | None = None, **keywords: Any) -> None:
        """Report a job's error, or queue the job again if SLURM refused it for a full queue."""
        # Leave out the quoted command, where a user's label might match `_QUEUE_FULL`.
        refusal = (msg or "").partition("sbatch call:")[0]
        if job_info.external_jobid is None and (limit := _QUEUE_FULL.search(refusal)):
            self._waiting_jobs.append(job_info.job)
            self._was_refused.set()
            self._print_once(
                f"SLURM takes no more jobs now ({limit[0]}), so they wait for a place."
            )
        else:
            self._report_error(job_info, msg, **keywords)

    def _submit_waiting(self) -> None:
        """Submit the waiting jobs one by one, until none is left or SLURM refuses one."""
        self._was_refused.clear()
        with suppress(IndexError):  # none is left
            while not self._was_refused.is_set():
                self._executor.run_job(self._waiting_jobs.popleft())

    def _cancel(self, job_id: str) -> None:
        """Cancel a SLURM job, so that it cannot run beside the job that replaces it."""
        with suppress(OSError, subprocess.TimeoutExpired):
            command = ["scancel", f"--name={self._job_name}", *self._cluster_option(), job_id]
            subprocess.run(command, capture_output=True, timeout=60, check=False)

    def _cluster_option(self) -> list[str]:
        """Return ["--clusters=..."] for the clusters in use, or [] if none was named."""
        names = sorted(map(str, self._clusters.copy()))
        return [f"--clusters={','.join(names)}"] if names else []

    def _print_once(self, text: str) -> None:
        if text not in self._printed:
            self._printed.add(text)
            print_message(text)
