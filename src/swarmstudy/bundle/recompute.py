"""Choose trials of a bundle and compute them again, for `swarmstudy verify`.

A bundle is a finished study packed as a zip file. Its trials are recomputed by the workflow's own
jobs, without Snakemake. A job runs either a pack (some seeds of one algorithm on one problem) or a
tuning (a search for an algorithm's parameters).
"""

import random
from collections import defaultdict
from collections.abc import Sequence, Set
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import replace
from itertools import chain, zip_longest
from pathlib import Path
from types import SimpleNamespace

from tqdm import tqdm

from swarmstudy.study.stages import map_budgets, with_output
from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.system.portable import kill_descendants, usable_cores
from swarmstudy.trial.settings import TrialSettings
from swarmstudy.workflow import scripts, shipped
from swarmstudy.workflow.console.printing import waiting_for
from swarmstudy.workflow.jobs.job import uses_numba
from swarmstudy.workflow.plan.packs import Pack, TrialLocation, priorities
from swarmstudy.workflow.plan.planner import Plan
from swarmstudy.workflow.plan.tunings import PlannedTuning
from swarmstudy.workflow.preparation import Preparation

# The limits on one algorithm's sample of trials. It grows beyond the minimum size only while the
# author's total time for its trials stays within `MAX_SAMPLE_SECONDS`.
MIN_SAMPLE_SIZE, MAX_SAMPLE_SIZE, MAX_SAMPLE_SECONDS = 3, 20, 60
TIMEOUT_FACTOR = 10  # so that trials do not time out merely because this machine is slower


def stored_seconds(plan: Plan, location: TrialLocation) -> float:
    """Return how long the trial took the author, or 0 if it failed."""
    timing = plan.summaries[location.path].timing
    return timing.seconds if timing else 0.0


def random_sample(plan: Plan, locations: Sequence[TrialLocation]) -> list[TrialLocation]:
    """Return a random sample of one algorithm's trials, from as many problems as possible."""
    by_problem = defaultdict(list)
    for location in random.SystemRandom().sample(locations, len(locations)):
        by_problem[location.problem_at_budget].append(location)
    sample, seconds = list[TrialLocation](), 0.0
    for location in filter(None, chain.from_iterable(zip_longest(*by_problem.values()))):
        seconds += stored_seconds(plan, location)
        is_too_slow = seconds > MAX_SAMPLE_SECONDS and len(sample) >= MIN_SAMPLE_SIZE
        if is_too_slow or len(sample) == MAX_SAMPLE_SIZE:
            break
        sample.append(location)
    return sample


def _with_more_time(settings: TrialSettings) -> TrialSettings:
    """Return the settings with any timeout multiplied by `TIMEOUT_FACTOR`."""
    return replace(settings, timeout=settings.timeout and TIMEOUT_FACTOR * settings.timeout)


class Recomputation:
    """A repeat of some of a plan's trials and tunings, in a separate output folder."""

    def __init__(self, plan: Plan, folder: Path) -> None:
        self._plan, self._folder = plan, folder
        self._errors: dict[str, str] = {}  # why a job failed, by the paths of its files

    def new_file(self, stored_path: str) -> Path:
        """Return the path of the recomputed file, given the path of the author's."""
        return self._folder / Path(stored_path).relative_to(self._plan.study.output)

    def timed_out(self, location: TrialLocation) -> bool:
        """Return whether the author's trial is stored as having exceeded its timeout."""
        failed = self._plan.failed_trials.get(location.path)
        return failed is not None and failed["failure"]["cause"] == "timeout"

    def run(self, locations: Set[TrialLocation], tunings: Sequence[PlannedTuning]) -> None:
        """Compute these trials and tunings, on all cores."""
        # Trials that timed out for the author keep their timeout, and so need separate jobs.
        timed_out = set(filter(self.timed_out, locations))
        others, packs = locations - timed_out, []
        for pack in self._plan.packs:
            packs.append(
                self._partial_pack(replace(pack, settings=_with_more_time(pack.settings)), others)
            )
            packs.append(
                self._partial_pack(replace(pack, name=f"{pack.name}+timed_out"), timed_out)
            )
        packs = [pack for pack in packs if pack.trials]
        priority = priorities(packs)
        packs.sort(key=lambda pack: -priority[pack.name])
        new_tunings = list(map(self._repeated_tuning, tunings))
        # With `on_failure="worst"`, a trial that fails is stored too, and so can be compared.
        study = map_budgets(self._plan.study, lambda each: replace(each, on_failure="worst"))
        jobs: list[Pack | PlannedTuning] = [*new_tunings, *packs]
        plan = Plan(with_output(study, self._folder), packs, tunings=new_tunings)
        preparation = Preparation(plan, wanted_jobs={job.name for job in jobs})
        preparation.write_jobs()
        preparation.compile(usable_cores())
        preparation.folder.logs.mkdir(exist_ok=True)
        pool = ThreadPoolExecutor(usable_cores())  # each thread only waits for a worker
        try:
            futures = [pool.submit(self._run_job, preparation, job) for job in jobs]
            with waiting_for("the trials to be computed again"):
                for future in tqdm(
                    as_completed(futures), total=len(jobs), leave=False, disable=None
                ):
                    future.result()
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            kill_descendants(wait=False)

    def _partial_pack(self, pack: Pack, locations: Set[TrialLocation]) -> Pack:
        """Return the pack with only the trials at `locations`, redirected to the new folder.

        Its link to any tuning is removed, so a tuned algorithm runs with the values that the
        author's tuning chose.
        """
        trials = []
        for trial in pack.trials:
            wanted = (location for location in trial.locations if location in locations)
            if moved := [each._replace(path=str(self.new_file(each.path))) for each in wanted]:
                trials.append(trial._replace(locations=moved))
        return replace(pack, trials=(*trials,), due=(*trials,), tuned_by=None)

    def _repeated_tuning(self, planned: PlannedTuning) -> PlannedTuning:
        """Return the tuning set up to run again in the new folder, with longer timeouts."""
        problems = (
            replace(p, settings=_with_more_time(p.settings)) for p in planned.tuning.problems
        )
        tuning = replace(planned.tuning, problems=tuple(problems))
        return replace(planned, tuning=tuning, path=str(self.new_file(planned.path)), due=True)

    def _run_job(self, preparation: Preparation, job: Pack | PlannedTuning) -> None:
        """Run one job in a worker process, and record the error message if it fails."""
        folder = preparation.folder
        arguments = SimpleNamespace(
            params=SimpleNamespace(job=str(folder.job_file(job.name))),
            log=[str(folder.logs / f"{job.name}.log")],
        )
        pool = "numba" if uses_numba(job.plugins) else "trials"
        try:
            scripts.run_script(shipped.SCRIPTS / "run_job.py", arguments, pool)
        except SwarmstudyError as error:
            paths = job.paths if isinstance(job, Pack) else [job.path]
            self._errors |= dict.fromkeys(paths, str(error).partition("\n")[0])

    def error_message(self, stored_path: str) -> str:
        """Return why the author's file at this path has no recomputed counterpart."""
        return self._errors.get(str(self.new_file(stored_path)), "it gave no result")
