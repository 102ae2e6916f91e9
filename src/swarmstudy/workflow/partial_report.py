"""Implement `swarmstudy report`, which reports on the trials that have finished so far.

A trial is one run of an algorithm on a problem, with one seed. The study is cut down to finished
trials, and gets `partial/` as its output folder. The tables, figures and page are then made by the
same code as the final results. The command runs none of the user's code, and never blocks a
`swarmstudy run` that is in progress.
"""

import shutil
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from swarmstudy.analysis.aggregate import read_stages
from swarmstudy.analysis.analyse import analyse_stages, write_tables
from swarmstudy.analysis.csv_files import write_table
from swarmstudy.analysis.tables.trials import trials_table
from swarmstudy.report.drawing import draw_figures
from swarmstudy.report.our_files import check_replaceable
from swarmstudy.report.publish import publish
from swarmstudy.storage import records
from swarmstudy.storage.files import checksum, read_bytes
from swarmstudy.study.model import Study, name_with_budget
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.stages import Stage, combine_budgets, map_budgets, with_output
from swarmstudy.study_file.reader import load_study
from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.system.portable import usable_cores
from swarmstudy.system.processes import supervise
from swarmstudy.text.wording import (
    MAX_NAMES,
    format_count,
    format_count_range,
    format_tally,
    join_names,
)
from swarmstudy.trial.errors import POINT_NOTE
from swarmstudy.trial.store import parse_trial, write_trial
from swarmstudy.workflow.console.printing import waiting_for
from swarmstudy.workflow.folder import OutputFolder, check_not_held_open, check_writable
from swarmstudy.workflow.jobs.pack_job import FailedTrial, PackJob, read_failed_trials
from swarmstudy.workflow.plan.packs import Pack, PlannedTrial, TrialLocation
from swarmstudy.workflow.plan.planner import Plan, make_plan
from swarmstudy.workflow.plan.tunings import with_histories

_MAX_PROCESSES = 4  # for drawing figures, as in the Snakemake rule `draw`


class MissingTrial(NamedTuple):
    """A trial without a usable result: one row of tables/missing.csv."""

    algorithm: str
    problem: str
    seed: int
    reason: str
    detail: str = ""
    budget: int | None = None  # a column only if the study lists budgets


def report(file: Path, output: Path | None = None) -> None:
    """Write the partial results of the study in `file`, and print their conclusion.

    `output` overrides the study's output folder.
    """
    with waiting_for("the study and its stored trials to be read"):
        study = load_study(file)
        study = with_output(study, output) if output else study
        OutputFolder(study.output).check_owner(study.file)
        study = with_histories(study)
        plan, _ = make_plan(study)
        missing = list(_missing_trials(plan))
    part = _finished_part(study, missing)
    check_writable(part.output)
    check_replaceable(part.output / "references.bib")
    check_not_held_open(
        file for name in ("tables", "figures") for file in part.output.glob(f"{name}/**/*.*")
    )
    with OutputFolder(part.output).lock():
        with waiting_for("the finished trials to be read"):
            _copy_trials(plan, part)
            runs = read_stages(part)
            table = trials_table(part, runs[Stage(part.budget)])
            write_table(table, part.output / "tables/trials.csv", is_partial=True)
            table = pd.DataFrame(missing, columns=list(MissingTrial._fields))
            table = table if study.studies_by_budget else table.drop(columns="budget")
            write_table(table, part.output / "tables/missing.csv", is_partial=True)
        with waiting_for("the statistics"):
            findings = analyse_stages(part, runs, {})  # {}: the user's code is not checked
            write_tables(part, findings)
        with waiting_for("the figures"):
            captions = supervise(draw_figures, part, findings, min(usable_cores(), _MAX_PROCESSES))
        with waiting_for("the tables and the page"):
            publish(part, findings, captions)
    print((part.output / "answer.txt").read_text(encoding="utf-8"))
    print(f"The partial results are in {part.output}; start with {part.output / 'report.html'}")


def _missing_trials(plan: Plan) -> Iterator[MissingTrial]:
    """Yield each trial of the plan that has no usable result, with the reason.

    A trial that the study has under several labels is yielded once for each of them.
    """
    folder = OutputFolder(plan.study.output)
    failed_trials = {
        failed_trial.identity: failed_trial for failed_trial in read_failed_trials(folder)
    }
    for pack in plan.packs:
        due_seeds, old_checksums = (
            {trial.seed for trial in pack.due},
            _checksums_to_replace(pack, folder),
        )
        for trial in pack.trials:
            failed_trial = failed_trials.get((pack.algorithm, pack.problem, trial.seed))
            for location in trial.locations:
                old_checksum = old_checksums.get(location.path)
                if trial.seed in due_seeds:
                    reason = _missing_reason(pack, trial, location, plan, failed_trial)
                elif old_checksum is not None and old_checksum == plan.checksums.get(location.path):
                    reason = "to be computed again by --forceall", ""
                elif plan.needs_review and pack.plugins:
                    reason = "awaiting a check", "an earlier release may have got it wrong"
                else:
                    continue
                yield MissingTrial(
                    location.algorithm, location.problem, trial.seed, *reason, location.budget
                )


def _checksums_to_replace(pack: Pack, folder: OutputFolder) -> dict[str, str]:
    """Return the checksums, by path, of the stored trials that the pack's job is forced to redo.

    A pack is the trials that one job runs. Return {} if the file that describes the job is gone or
    unreadable.
    """
    with suppress(OSError, ValueError):  # the job is done, or an earlier release wrote the file
        job: PackJob = records.load(folder.job_file(pack.name))
        return job.old_checksums
    return {}


def _missing_reason(
    pack: Pack,
    trial: PlannedTrial,
    location: TrialLocation,
    plan: Plan,
    failed_trial: FailedTrial | None,
) -> tuple[str, str]:
    """Return why the trial has no current result, and any details of its failure.

    `failed_trial` is the record of its failure in the latest `swarmstudy run`, if there is one.
    """
    if pack.tuned_by and pack.tuned_by.planned.due:
        return "awaiting a tuning", ""
    # A failure counts only if its key (a hash of settings, code and seed) is the planned one. A
    # tuned trial is exempt, since its key depends on the values that the tuning chose.
    if failed_trial and (failed_trial.key == trial.key or pack.tuned_by):
        return "failed", failed_trial.failure.one_line
    if (stored := plan.failed_trials.get(location.path)) and stored["key"] == trial.key:
        return "failed", stored["failure"]["detail"]
    with suppress(OSError):
        if text := OutputFolder(plan.study.output).failure_file(pack.name).read_bytes():
            return "in a job that failed", text.decode(errors="replace").partition("\n")[0]
    if location.path in plan.missing_interim:
        return "to be computed again for `comparison.at`", ""
    return ("outdated by a change" if location.path in plan.checksums else "not run yet"), ""


def _finished_part(study: Study, missing: list[MissingTrial]) -> Study:
    """Return the part of the study that can be reported, or raise an error if there is none.

    The result's `partial_notes` say what it leaves out. Of several budgets, find the one with
    finished seeds on the most problems (the largest budget in a tie), and keep only the budgets
    with exactly those problems. Mean ranks over different problems cannot be compared.
    """
    parts = [_finished_seeds(each, missing) for each in study.budget_studies]
    kept_labels = max(([p.label for p in part.problems] for part in reversed(parts)), key=len)
    if not kept_labels:
        raise SwarmstudyError(
            "There is nothing to report yet: on no problem has every algorithm finished the same "
            f"seed.\n{' '.join(_describe_missing(study, missing))}\n"
            "Wait for the run, or take the algorithms that are behind out of the study for now."
        )
    part = combine_budgets(
        [part for part in parts if [p.label for p in part.problems] == kept_labels]
    )
    description = tuple(_describe_part(study, part, missing))
    return map_budgets(part, lambda each: replace(each, partial_notes=description))


def _finished_seeds(study: Study, missing: list[MissingTrial]) -> Study:
    """Return the study of one budget, with only the seeds that every algorithm has finished.

    Runs that reach the error target stop early, so they tend to finish first. With all finished
    seeds, an algorithm that still has trials to run would be judged on its best runs alone.

    The audit of centre bias, which repeats problems with their optimum moved, stays only if the
    moved copy of each remaining problem has a finished seed. The returned study writes to partial/,
    and has no exports and no figures that would call the user's code.
    """
    unfinished = {(trial.problem, trial.seed) for trial in missing if trial.budget == study.budget}

    def only_finished(problems: tuple[StudyProblem, ...]) -> tuple[StudyProblem, ...]:
        """Return the problems with only their finished seeds.

        A problem without seeds is omitted, unless the study has no algorithm to run.
        """
        reduced = (
            replace(p, seeds=tuple(seed for seed in p.seeds if (p.label, seed) not in unfinished))
            for p in problems
        )
        return tuple(p for p in reduced if p.seeds or not study.algorithms_to_run)

    problems = only_finished(study.problems)
    labels = {problem.label for problem in problems}
    moved_problems = tuple(moved for moved in study.moved_problems if moved.moved_from in labels)
    has_audit = bool(moved_problems) and len(only_finished(moved_problems)) == len(moved_problems)
    figures = study.figures
    if not all(problem.settings.built_in for problem in problems):  # drawing would call user code
        figures = replace(figures, surfaces=False, samples=False)
    return replace(
        study,
        output=study.output / "partial",
        problems=problems,
        moved_problems=only_finished(moved_problems) if has_audit else (),
        audits=study.audits if has_audit else (),
        figures=figures,
        exports={},
    )


def _describe_part(study: Study, part: Study, missing: list[MissingTrial]) -> Iterator[str]:
    """Yield the sentences that say what the partial report uses and what it leaves out."""
    total, used = len(study.trial_files), len(part.trial_files)
    yield (
        f"Partial report of {time.strftime('%Y-%m-%d %H:%M')}: it uses {used:,} of the study's "
        f"{format_count(total, 'trial')}."
    )
    yield from _describe_missing(study, missing)
    if unused := total - used - len(missing):
        counts = (len(problem.seeds) for each in part.budget_studies for problem in each.problems)
        seeds = format_count_range(counts, "seed")
        yield (
            "Quick and lucky runs finish first, so it uses only seeds that every algorithm has "
            f"finished: {seeds} on each problem. That leaves out "
            f"{format_count(unused, 'finished trial')}."
        )
    reported_labels = {problem.label for problem in part.problems}
    if left_out := [
        study.names.problem(p.label) for p in study.problems if p.label not in reported_labels
    ]:
        yield f"Left out, since no seed is finished by all: {join_names(left_out, MAX_NAMES)}."
    if budgets := [
        f"{budget:,}" for budget in study.studies_by_budget if budget not in part.studies_by_budget
    ]:
        yield f"Budgets that are left out, since they are further behind: {join_names(budgets)}."
    if any(study.audits != each.audits for each in part.budget_studies):
        yield "The audit of centre bias is left out, since its trials are not finished."
    if study.figures != part.figures:
        yield "Figures that call your function are left out."
    if any(settings.has_own_code for settings in study.settings.values()):
        yield "Your code has not been checked for noise or seeding."
    if missing:
        yield "tables/missing.csv lists the missing trials. The verdicts may yet change."


def _describe_missing(study: Study, missing: list[MissingTrial]) -> Iterator[str]:
    """Yield a sentence for each reason why trials are missing, with counts and an example."""
    by_reason: dict[str, list[MissingTrial]] = {}
    for trial in missing:
        by_reason.setdefault(trial.reason, []).append(trial)
    for reason, trials in by_reason.items():
        counts = format_tally(study.names.algorithm(trial.algorithm) for trial in trials)
        first = trials[0]
        problem = name_with_budget(first.problem, first.budget)
        example = f"{first.algorithm} on {problem}, seed {first.seed}: {first.detail}"
        example_clause = (  # without the coordinates of the point that failed
            f", such as {example.partition(f'. {POINT_NOTE}')[0]}" if first.detail else ""
        )
        yield f"{reason.capitalize()}: {counts}{example_clause.rstrip('.')}."


def _copy_trials(plan: Plan, part: Study) -> None:
    """Copy the trials of `part` into its folder, where `swarmstudy run` cannot change them.

    Earlier copies are deleted first. Raise an error if a trial has changed since the plan was made.
    """
    shutil.rmtree(part.output / "trials", ignore_errors=True)
    # The files to read instead, for trials whose current result is stored under another path.
    sources = {location.path: source for location, source in plan.copies.items()}
    reported_paths = set(with_output(part, plan.study.output).trial_files)
    for location in (
        location for pack in plan.packs for trial in pack.trials for location in trial.locations
    ):
        if (path := location.path) in reported_paths:
            content = read_bytes(source := sources.get(path, path))
            if path not in sources and checksum(content) != plan.checksums[path]:
                raise SwarmstudyError(
                    f"{path} was replaced while the report was being made. Give the same command "
                    "again."
                )
            target = part.output / Path(path).relative_to(plan.study.output)
            write_trial(target, parse_trial(content, source), location.algorithm, location.problem)
