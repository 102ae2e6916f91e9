"""Compose the console messages that describe what a run, or a dry run, is going to do.

The functions only return or yield text, which their callers print. A run executes the study's
workflow, and a trial is one algorithm's search on one problem with one seed. A pack is the trials
that one job computes, and a tuning is a search for an algorithm's parameters.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path

from tabulate import tabulate

from swarmstudy.study.contestant import PREVIEW_PROBLEM_COUNT
from swarmstudy.study.model import Study
from swarmstudy.text.wording import MAX_NAMES, MAX_NAMES_IN_LIST, format_count, join_names
from swarmstudy.workflow.console.printing import format_duration
from swarmstudy.workflow.plan.forecast import Forecast
from swarmstudy.workflow.plan.packs import Pack
from swarmstudy.workflow.plan.planner import Plan

_MAX_TABLE_ROWS = 12  # so that a dry run fits a screen
# Rough times of the work around the trials, for a dry run's estimate.
_SECONDS_TO_START, _SECONDS_FOR_TABLES, _SECONDS_FOR_A_FIGURE = 2.0, 2.0, 0.4
# What each Snakemake rule makes, in the user's words.
_RULE_OUTPUTS = {"test": "tables", "draw": "figures", "publish": "report", "export": "exports"}


def opening_lines(plan: Plan, packs: Sequence[Pack]) -> Iterator[str]:
    """Yield the opening lines of a run that computes `packs`.

    They give the number of trials, what was imported, why any stored trials are computed again, and
    the notices about the study file.
    """
    trial_count = sum(len(pack.trials) for pack in packs)
    jobs = f", in {format_count(len(packs), 'job')}" if packs else ""
    if plan.study.algorithms_to_run:
        yield (
            f"{plan.study.name}: {trial_count:,} of {len(plan.trial_paths):,} trials to run{jobs}."
        )
    else:
        yield f"{plan.study.name}: all results are imported, so there are no trials to run."
    yield from _import_lines(plan)
    paths = {path for pack in packs for path in pack.paths}
    # A trial that the study asks for under several labels is run once, and stored at several paths.
    if duplicate_count := len(paths) - trial_count:
        yield (
            f"Their results also serve for {format_count(duplicate_count, 'trial')} of other "
            "entries with the same settings."
        )
    for (release, reason, _), all_locations in plan.wrong_trials.items():
        if wrong := [location for location in all_locations if location.path in paths]:
            algorithms = join_names((location.algorithm for location in wrong), MAX_NAMES)
            problems = join_names((location.problem_at_budget for location in wrong), MAX_NAMES)
            yield (
                f"Release {release} got {format_count(len(wrong), 'trial')} wrong, which will be "
                f"computed again ({algorithms} on {problems}): {reason}."
            )
    if redone := len(paths & plan.missing_interim):
        yield (
            f"{format_count(redone, 'stored trial')} will be computed again, to record the results "
            "at the shares of `comparison.at`."
        )
    notices = (
        notice for budget_study in plan.study.budget_studies for notice in budget_study.notices
    )
    yield from (f"Notice: {notice}" for notice in dict.fromkeys(notices))


def due_trials_table(plan: Plan, packs: Sequence[Pack]) -> str:
    """Return a dry run's table of how many trials `packs` compute for each algorithm.

    A line below the table names any algorithms that have no trials to run.
    """
    total_counts = Counter(
        location.algorithm
        for pack in plan.packs
        for trial in pack.trials
        for location in trial.locations
    )
    problems = defaultdict(list)  # by algorithm: the problem of each trial to run
    for location in (
        location for pack in packs for trial in pack.trials for location in trial.locations
    ):
        problems[location.algorithm].append(location.problem_at_budget)
    labels = [algorithm.label for algorithm in plan.study.algorithms_to_run]
    due_labels = [label for label in labels if label in problems]
    all_problems = plan.study.problems + plan.study.moved_problems

    def row(name: str, members: list[str]) -> list[str]:
        """Return the row, headed `name`, that sums up the algorithms labelled `members`."""
        to_run = [problem for label in members for problem in problems[label]]
        # Say "all" if the row has every problem at every budget, or else abridge to two names.
        covers_all = len(all_problems) > 1 and len(set(to_run)) == len(all_problems) * len(
            plan.study.budget_studies
        )
        problem_names = f"all {len(all_problems):,}" if covers_all else join_names(to_run, 2)
        return [
            name,
            f"{len(to_run):,} of {sum(total_counts[label] for label in members):,}",
            problem_names,
        ]

    named_labels = (
        due_labels if len(due_labels) <= _MAX_TABLE_ROWS else due_labels[: _MAX_TABLE_ROWS - 1]
    )
    rows = [row(label, [label]) for label in named_labels]
    if other_labels := due_labels[len(named_labels) :]:
        rows.append(row(f"{len(other_labels):,} more", other_labels))
    heading, alignment = ["Algorithm", "Trials to run", "Problems"], ["left", "right", "left"]
    table = tabulate(rows, heading, colalign=alignment, disable_numparse=True)
    up_to_date = join_names((label for label in labels if label not in due_labels), MAX_NAMES)
    return f"{table}\nUp to date: {up_to_date}." if up_to_date else table


def cost_summary(forecast: Forecast, cores: int, figure_count: int) -> str:
    """Return a dry run's sentences on the expected evaluations and time.

    If `figure_count` is not 0, the time includes making the tables and that many figures.
    """
    qualifier = "at most" if forecast.has_budgets else "about"
    evaluations = f"That is {qualifier} {format_count(round(forecast.evaluations), 'evaluation')}"
    if forecast.seconds is None:
        return f"{evaluations}. Their time is unknown, for lack of a sample."
    result_seconds = (  # at most 4 processes draw the figures
        _SECONDS_FOR_TABLES + figure_count * _SECONDS_FOR_A_FIGURE / min(cores, 4)
        if figure_count
        else 0
    )
    seconds = _SECONDS_TO_START + forecast.seconds + result_seconds
    basis = "a short sample" if forecast.is_sampled else "stored timings"
    hours = forecast.core_seconds / 3600
    core_hours_note = f" The trials need {hours:,.1f} core-hours." if hours >= 1 else ""
    return (
        f"{evaluations}. By {basis}, the run takes about {format_duration(seconds)} on "
        f"{format_count(cores, 'core')} of this machine.{core_hours_note}"
    )


def dry_run_conclusion(rules: Collection[str]) -> str:
    """Return a dry run's last line, given the names of the Snakemake rules that would run."""
    if not rules:
        return "Nothing to be done."
    outputs = join_names(output for rule, output in _RULE_OUTPUTS.items() if rule in rules)
    results = f"The {outputs} would be brought up to date. " if outputs else ""
    return f"{results}Nothing was run; --verbose lists each job."


def _import_lines(plan: Plan) -> Iterator[str]:
    """Yield lines that say how imported results were read. Algorithms read alike share a line."""
    for description, contestants in plan.study.imports_by_description.items():
        yield (
            f"Read for {join_names(contestant.label for contestant in contestants)}: {description}"
        )


def import_preview(study: Study) -> Iterator[str]:
    """Yield a sample of the imported results, so that a dry run shows how they were read."""
    if contestants := study.imported_algorithms:
        yield "The first results, as they were understood:"
    for algorithm in contestants[:MAX_NAMES_IN_LIST]:
        for problem in study.problems[:PREVIEW_PROBLEM_COUNT]:
            yield f"  {algorithm.label} on {problem.label}: {algorithm.preview_on(problem)}"


def tuning_lines(runs_left: Mapping[str, int]) -> Iterator[str]:
    """Yield a line on the tunings, if any, given each algorithm's remaining tuning trials."""
    if runs_left:
        runs = format_count(sum(runs_left.values()), "run")
        yield f"First come {runs} to tune {join_names(runs_left, MAX_NAMES)}."


def wrong_tuning_lines(plan: Plan) -> Iterator[str]:
    """Yield a line for each tuning that is repeated because of an earlier release's bug."""
    for planned, (release, reason, _), _ in plan.wrong_tunings:
        yield (
            f"Release {release} got the tuning of {planned.algorithm} wrong, which will be done "
            f"again, with its trials: {reason}."
        )


def changed_data_lines(names: Sequence[str]) -> Iterator[str]:
    """Yield a line that names the changed data files, if there are any."""
    if names:
        yield (
            f"Data that is new, changed or gone since the last run: {join_names(names, MAX_NAMES)}."
        )


def changed_result_lines(paths: Sequence[str]) -> Iterator[str]:
    """Yield a line naming the files, if any, whose changes cause the results to be remade."""
    if paths:
        yield f"The results are made again, as these files changed: {join_names(paths, MAX_NAMES)}."


def copied_trials_line(plan: Plan) -> str:
    """Return the line that counts the trials which are copied from identical stored ones."""
    return (
        f"{format_count(len(plan.copies), 'trial')} taken from equal ones that are stored already."
    )


def retired_trials_line(number: int, folder: Path) -> str:
    """Return the line that counts the trials which --forceall moved to `folder`."""
    return (
        f"Moved to {folder}: {format_count(number, 'stored trial')} of seeds or labels that the "
        "study does not have now. --forceall did not renew them, so they will not be used again."
    )
