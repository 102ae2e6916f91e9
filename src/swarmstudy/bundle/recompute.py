"""Choose trials of a bundle, and compute them again with the workflow's own jobs."""

import random
from collections import defaultdict
from collections.abc import Sequence, Set
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import replace
from itertools import chain, zip_longest
from pathlib import Path
from types import SimpleNamespace

from tqdm import tqdm

from swarmstudy.study.stages import for_each_budget, with_output
from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.system.portable import kill_own_descendants, usable_cores
from swarmstudy.trial.settings import TrialSettings
from swarmstudy.workflow import scripts, shipped
from swarmstudy.workflow.console.speech import waiting_for
from swarmstudy.workflow.jobs.job import uses_numba
from swarmstudy.workflow.plan.packs import Pack, Place, priorities
from swarmstudy.workflow.plan.planner import Plan
from swarmstudy.workflow.plan.tunings import PlannedTuning
from swarmstudy.workflow.preparation import Preparation

# For each algorithm. Beyond the fewest, a sample stays within so many of the author's seconds.
FEWEST_SAMPLED, MOST_SAMPLED, SECONDS_FOR_A_SAMPLE = 3, 20, 60
TIMEOUT_FACTOR = 10  # so that a slower machine is no cause of a difference


def seconds_of(plan: Plan, place: Place) -> float:
    """Return how long the trial took the author, or 0 if it failed."""
    timing = plan.found[place.path].timing
    return timing.seconds if timing else 0.0


def random_sample(plan: Plan, places: Sequence[Place]) -> list[Place]:
    """Return some of one algorithm's trials, from as many different problems as possible."""
    by_problem = defaultdict(list)
    for place in random.SystemRandom().sample(places, len(places)):
        by_problem[place.problem_at_budget].append(place)
    sample, seconds = list[Place](), 0.0
    for place in filter(None, chain.from_iterable(zip_longest(*by_problem.values()))):
        seconds += seconds_of(plan, place)
        is_too_slow = seconds > SECONDS_FOR_A_SAMPLE and len(sample) >= FEWEST_SAMPLED
        if is_too_slow or len(sample) == MOST_SAMPLED:
            break
        sample.append(place)
    return sample


def _with_more_time(settings: TrialSettings) -> TrialSettings:
    return replace(settings, timeout=settings.timeout and TIMEOUT_FACTOR * settings.timeout)


class Recomputation:
    """Writes new trials and tunings to a folder of its own, at the same paths within it."""

    def __init__(self, plan: Plan, folder: Path) -> None:
        self._plan, self._folder = plan, folder
        self._errors: dict[str, str] = {}  # why a job failed, by the paths of its files

    def new_file(self, stored: str) -> Path:
        """Return the file that has the new result, for the path of the author's."""
        return self._folder / Path(stored).relative_to(self._plan.study.output)

    def timed_out(self, place: Place) -> bool:
        """Tell whether the author's trial is stored as one that ran past its timeout."""
        failed = self._plan.failed.get(place.path)
        return failed is not None and failed["failure"]["cause"] == "timeout"

    def run(self, places: Set[Place], tunings: Sequence[PlannedTuning]) -> None:
        """Compute these trials and tunings, on all cores."""
        # A trial that hung for the author keeps its limit, and so needs a job of its own.
        hung = set(filter(self.timed_out, places))
        others, packs = places - hung, []
        for pack in self._plan.packs:
            packs.append(
                self._part_of(replace(pack, settings=_with_more_time(pack.settings)), others)
            )
            packs.append(self._part_of(replace(pack, name=f"{pack.name}+timed_out"), hung))
        packs = [pack for pack in packs if pack.trials]
        order = priorities(packs)
        packs.sort(key=lambda pack: -order[pack.name])
        again = list(map(self._tuning_anew, tunings))
        # So that a trial which fails is stored too, and can be compared.
        study = for_each_budget(self._plan.study, lambda each: replace(each, on_failure="worst"))
        jobs: list[Pack | PlannedTuning] = [*again, *packs]
        plan = Plan(with_output(study, self._folder), packs, tunings=again)
        preparation = Preparation(plan, wanted={job.name for job in jobs})
        preparation.write_jobs()
        preparation.compile(usable_cores())
        preparation.folder.logs.mkdir(exist_ok=True)
        pool = ThreadPoolExecutor(usable_cores())  # each only waits for a worker
        try:
            running = [pool.submit(self._run_job, preparation, job) for job in jobs]
            with waiting_for("the trials to be computed again"):
                for done in tqdm(as_completed(running), total=len(jobs), leave=False, disable=None):
                    done.result()
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            kill_own_descendants(wait=False)

    def _part_of(self, pack: Pack, places: Set[Place]) -> Pack:
        """Return the pack with only these trials. A tuned one has the values that were chosen."""
        trials = []
        for trial in pack.trials:
            wanted = (place for place in trial.places if place in places)
            if moved := [each._replace(path=str(self.new_file(each.path))) for each in wanted]:
                trials.append(trial._replace(places=moved))
        return replace(pack, trials=(*trials,), due=(*trials,), tuned_by=None)

    def _tuning_anew(self, planned: PlannedTuning) -> PlannedTuning:
        problems = (
            replace(p, settings=_with_more_time(p.settings)) for p in planned.tuning.problems
        )
        tuning = replace(planned.tuning, problems=tuple(problems))
        return replace(planned, tuning=tuning, path=str(self.new_file(planned.path)), due=True)

    def _run_job(self, preparation: Preparation, job: Pack | PlannedTuning) -> None:
        folder = preparation.folder
        arguments = SimpleNamespace(
            params=SimpleNamespace(job=str(folder.job_file(job.name))),
            log=[str(folder.logs / f"{job.name}.log")],
        )
        kind = "numba" if uses_numba(job.plugins) else "trials"
        try:
            scripts.run_script(shipped.SCRIPTS / "run_job.py", arguments, kind)
        except SwarmstudyError as error:
            paths = job.paths if isinstance(job, Pack) else [job.path]
            self._errors |= dict.fromkeys(paths, str(error).partition("\n")[0])

    def error_of(self, stored: str) -> str:
        """Return why there is no new file for this one of the author's."""
        return self._errors.get(str(self.new_file(stored)), "it gave no result")
