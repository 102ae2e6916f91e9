"""`swarmstudy report`: the tables, figures and page of the trials that are finished.

The study is cut down to those trials, and gets `partial/` as its output folder. From there on, the
code is that of the final results. It runs none of the user's code, and never holds up a run.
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
from swarmstudy.study.model import Study, with_budget
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.stages import Stage, for_each_budget, joined, with_output
from swarmstudy.study_file.reader import load_study
from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.system.portable import usable_cores
from swarmstudy.system.processes import supervise
from swarmstudy.text.wording import FEW_NAMES, count, count_range, listed, tallied
from swarmstudy.trial.errors import POINT_NOTE
from swarmstudy.trial.store import parse_trial, write_trial
from swarmstudy.workflow.console.speech import waiting_for
from swarmstudy.workflow.folder import OutputFolder, check_not_held_open, check_writable
from swarmstudy.workflow.jobs.pack_job import FailedTrial, PackJob, read_failed_trials
from swarmstudy.workflow.plan.packs import Pack, Place, Trial
from swarmstudy.workflow.plan.planner import Plan, make_plan
from swarmstudy.workflow.plan.tunings import with_histories

_MOST_PROCESSES = 4  # that draw, as in the rule `draw`


class Missing(NamedTuple):
    """A row of tables/missing.csv."""

    algorithm: str
    problem: str
    seed: int
    reason: str
    detail: str = ""
    budget: int | None = None  # a column only if the study lists budgets


def report(file: Path, output: Path | None = None) -> None:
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
            _take_trials(plan, part)
            runs = read_stages(part)
            table = trials_table(part, runs[Stage(part.budget)])
            write_table(table, part.output / "tables/trials.csv", is_partial=True)
            table = pd.DataFrame(missing, columns=list(Missing._fields))
            table = table if study.budgets else table.drop(columns="budget")
            write_table(table, part.output / "tables/missing.csv", is_partial=True)
        with waiting_for("the statistics"):
            findings = analyse_stages(part, runs, {})
            write_tables(part, findings)
        with waiting_for("the figures"):
            captions = supervise(draw_figures, part, findings, min(usable_cores(), _MOST_PROCESSES))
        with waiting_for("the tables and the page"):
            publish(part, findings, captions)
    print((part.output / "answer.txt").read_text(encoding="utf-8"))
    print(f"The partial results are in {part.output}; start with {part.output / 'report.html'}")


def _missing_trials(plan: Plan) -> Iterator[Missing]:
    folder = OutputFolder(plan.study.output)
    notes = {note.trial: note for note in read_failed_trials(folder)}
    for pack in plan.packs:
        due_seeds, to_replace = {trial.seed for trial in pack.due}, _to_replace(pack, folder)
        for trial in pack.trials:
            note = notes.get((pack.algorithm, pack.problem, trial.seed))
            for place in trial.places:
                if trial.seed in due_seeds:
                    reason = _why_due(pack, trial, place, plan, note)
                elif place.path in to_replace and to_replace[place.path] == plan.checksums.get(
                    place.path
                ):
                    reason = "to be computed again by --forceall", ""
                elif plan.needs_review and pack.plugins:
                    reason = "awaiting a check", "an earlier release may have got it wrong"
                else:
                    continue
                yield Missing(place.algorithm, place.problem, trial.seed, *reason, place.budget)


def _to_replace(pack: Pack, folder: OutputFolder) -> dict[str, str]:
    """Return the digests of the trials that an unfinished job was forced to compute again."""
    with suppress(OSError, ValueError):  # the job is done, or an earlier release wrote it
        job: PackJob = records.load(folder.job_file(pack.name))
        return job.to_replace
    return {}


def _why_due(
    pack: Pack, trial: Trial, place: Place, plan: Plan, note: FailedTrial | None
) -> tuple[str, str]:
    if pack.tuned_by and pack.tuned_by.planned.due:
        return "awaiting a tuning", ""
    if note and (note.key == trial.key or pack.tuned_by):
        return "failed", note.failure.one_line
    if (stored := plan.failed.get(place.path)) and stored["key"] == trial.key:
        return "failed", stored["failure"]["detail"]
    with suppress(OSError):
        if text := OutputFolder(plan.study.output).failure_file(pack.name).read_bytes():
            return "in a job that failed", text.decode(errors="replace").partition("\n")[0]
    if place.path in plan.lacking_shares:
        return "to be computed again for `comparison.at`", ""
    return ("outdated by a change" if place.path in plan.checksums else "not run yet"), ""


def _finished_part(study: Study, missing: list[Missing]) -> Study:
    """Return the part of the study that can be reported.

    Mean ranks over different problems cannot be compared. So it has only the budgets with the same
    problems as the one that has most.
    """
    parts = [_finished_seeds(each, missing) for each in study.each_budget]
    most = max(([p.label for p in part.problems] for part in reversed(parts)), key=len)
    if not most:
        raise SwarmstudyError(
            "There is nothing to report yet: on no problem has every algorithm finished the same "
            f"seed.\n{' '.join(_what_is_missing(study, missing))}\n"
            "Wait for the run, or take the algorithms that are behind out of the study for now."
        )
    part = joined([part for part in parts if [p.label for p in part.problems] == most])
    account = tuple(_account(study, part, missing))
    return for_each_budget(part, lambda each: replace(each, partial=account))


def _finished_seeds(study: Study, missing: list[Missing]) -> Study:
    """Return one budget's study with only the seeds that every algorithm has finished.

    Quick and lucky runs finish first, so any others would favour the algorithm that is behind.
    """
    lacking = {(each.problem, each.seed) for each in missing if each.budget == study.budget}

    def cut(problems: tuple[StudyProblem, ...]) -> tuple[StudyProblem, ...]:
        kept = (
            replace(p, seeds=tuple(seed for seed in p.seeds if (p.label, seed) not in lacking))
            for p in problems
        )
        return tuple(p for p in kept if p.seeds or not study.algorithms_to_run)

    problems = cut(study.problems)
    labels = {problem.label for problem in problems}
    wanted = tuple(moved for moved in study.moved_problems if moved.moved_from in labels)
    has_audit = bool(wanted) and len(cut(wanted)) == len(wanted)
    figures = study.figures
    if not all(problem.settings.built_in for problem in problems):  # these call the function
        figures = replace(figures, surfaces=False, samples=False)
    return replace(
        study,
        output=study.output / "partial",
        problems=problems,
        moved_problems=cut(wanted) if has_audit else (),
        audits=study.audits if has_audit else (),
        figures=figures,
        exports={},
    )


def _account(study: Study, part: Study, missing: list[Missing]) -> Iterator[str]:
    total, used = len(study.trial_files), len(part.trial_files)
    yield (
        f"Partial report of {time.strftime('%Y-%m-%d %H:%M')}: it uses {used:,} of the study's "
        f"{count(total, 'trial')}."
    )
    yield from _what_is_missing(study, missing)
    if unused := total - used - len(missing):
        counts = (len(problem.seeds) for each in part.each_budget for problem in each.problems)
        seeds = count_range(counts, "seed")
        yield (
            "Quick and lucky runs finish first, so it uses only seeds that every algorithm has "
            f"finished: {seeds} on each problem. That leaves out {count(unused, 'finished trial')}."
        )
    kept = {problem.label for problem in part.problems}
    if left_out := [study.names.problem(p.label) for p in study.problems if p.label not in kept]:
        yield f"Left out, since no seed is finished by all: {listed(left_out, FEW_NAMES)}."
    if budgets := [f"{budget:,}" for budget in study.budgets if budget not in part.budgets]:
        yield f"Budgets that are left out, since they are further behind: {listed(budgets)}."
    if any(study.audits != each.audits for each in part.each_budget):
        yield "The audit of centre bias is left out, since its trials are not finished."
    if study.figures != part.figures:
        yield "Figures that call your function are left out."
    if any(settings.has_own_code for settings in study.settings.values()):
        yield "Your code has not been checked for noise or seeding."
    if missing:
        yield "tables/missing.csv lists the missing trials. The verdicts may yet change."


def _what_is_missing(study: Study, missing: list[Missing]) -> Iterator[str]:
    by_reason: dict[str, list[Missing]] = {}
    for each in missing:
        by_reason.setdefault(each.reason, []).append(each)
    for reason, alike in by_reason.items():
        whose = tallied(study.names.algorithm(each.algorithm) for each in alike)
        first = alike[0]
        problem = with_budget(first.problem, first.budget)
        example = f"{first.algorithm} on {problem}, seed {first.seed}: {first.detail}"
        such_as = f", such as {example.partition(f'. {POINT_NOTE}')[0]}" if first.detail else ""
        yield f"{reason.capitalize()}: {whose}{such_as.rstrip('.')}."


def _take_trials(plan: Plan, part: Study) -> None:
    """Put the trials into the partial folder, so that a run which starts now cannot move them."""
    shutil.rmtree(part.output / "trials", ignore_errors=True)
    copies = {place.path: source for place, source in plan.copies.items()}
    kept = set(with_output(part, plan.study.output).trial_files)
    for place in (place for pack in plan.packs for trial in pack.trials for place in trial.places):
        if (path := place.path) in kept:
            content = read_bytes(source := copies.get(path, path))
            if path not in copies and checksum(content) != plan.checksums[path]:
                raise SwarmstudyError(f"{path} has just been replaced. Try again.")
            target = part.output / Path(path).relative_to(plan.study.output)
            write_trial(target, parse_trial(content, source), place.algorithm, place.problem)
