"""Check, before any trial, that the user's own algorithms can be called, and find out how.

Unless its source shows that it takes our standard `problem` object, an algorithm gets a *dummy
run*: a short run on a cheap dummy objective, in another process. The run finds the calling
convention (what each argument gets, and the form of the bounds and points), which is then described
to the user. The Snakemake rule `prepare` and --dry-run both use this module.
"""

import json
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.system.output import redirect_output
from swarmstudy.system.processes import CallError, call_in_process, supervise
from swarmstudy.text.wording import MAX_NAMES, join_names
from swarmstudy.trial.by_name.arguments import START, placeholders_in, takes_bounds
from swarmstudy.trial.by_name.definitions import describe_overrides
from swarmstudy.trial.by_name.dummy_run import with_calling_convention
from swarmstudy.trial.child.matlab import function as matlab_function
from swarmstudy.trial.child.matlab import interpreter
from swarmstudy.trial.kinds import kind_of
from swarmstudy.trial.own import dummy_objective, loading
from swarmstudy.trial.own.fit_budget import with_fitted_count
from swarmstudy.trial.settings import AlgorithmSettings, Code, TrialSettings
from swarmstudy.workflow.console.printing import TIMEOUT_ADVICE, waiting_for
from swarmstudy.workflow.jobs.trial_process import TrialFailedError, TrialProcess
from swarmstudy.workflow.plan.packs import Pack
from swarmstudy.workflow.plan.tunings import PlannedTuning

# The time limit for an algorithm's dummy runs if the study sets no timeout. If it is exceeded, the
# dummy runs are left to the algorithm's jobs.
MAX_SECONDS = 300
_DUMMY_RUN_NOTE = "This was a short run on a bowl-shaped function, to find how to call the code."
# Completes the sentence "It takes its bounds as ..." for each form of the bounds.
_BOUNDS_DESCRIPTIONS = {
    "array": "NumPy arrays",
    "list": "lists",
    "row": "rows",
    "column": "columns",
    "two rows": "two rows",
    "number": "one number each",
    "scaled": "one number each, so its variables are scaled to lie between 0 and 1",
}


class DuePair(NamedTuple):
    """An algorithm and a problem on which it is about to run, with the settings."""

    algorithm: str
    problem: str
    settings: TrialSettings


class DummyRunOutcome(NamedTuple):
    """The outcome of the dummy run for one algorithm and problem."""

    algorithm: str
    problem: str
    call: str | None  # the result of `_describe_call`; None if the run failed
    failure: str | None


def make_dummy_runs(due: list[DuePair], folder: Path, tries_other_seeds: bool) -> list[str]:
    """Make the dummy runs, and return the lines to print on how each algorithm is called.

    Raise an error if a dummy run fails, or if a problem's MATLAB code or an interpreter cannot
    start. Code that crashes, cannot be loaded or exceeds `MAX_SECONDS` is skipped. With
    `tries_other_seeds`, a failed run is first retried with other seeds. The results are cached in
    `folder`, for the jobs to reuse.
    """
    _check_matlab_code(due)
    by_code: dict[Code, list[DuePair]] = {}
    for pair in due:
        kind, parameters = kind_of(pair.settings.algorithm.type), pair.settings.algorithm.parameters
        if kind.needs_dummy_run(parameters):
            by_code.setdefault(kind.code, []).append(pair)
    outcomes: list[DummyRunOutcome] = []
    for pairs in by_code.values():
        has_timeout = all(pair.settings.timeout for pair in pairs)
        names = join_names((pair.algorithm for pair in pairs), MAX_NAMES)
        advice = "" if has_timeout else TIMEOUT_ADVICE
        with suppress(CallError), waiting_for(f"the dummy run of {names}", advice):
            work = partial(supervise, _dummy_runs_of_code, pairs, folder, tries_other_seeds)
            outcomes += call_in_process(work, seconds=None if has_timeout else MAX_SECONDS)
    if failed := [outcome for outcome in outcomes if outcome.failure]:
        lines = (f"{run.algorithm} cannot run on {run.problem}: {run.failure}" for run in failed)
        raise SwarmstudyError("\n\n".join(lines))
    return list(_call_lines(outcomes))


def _check_matlab_code(due: list[DuePair]) -> None:
    """Raise an error unless each MATLAB or Octave in use starts and reads the problems' files."""
    problems = {tuple(pair.settings.problem.codes): pair.settings.problem for pair in due}
    try:
        for name in {name for pair in due for name in pair.settings.interpreters}:
            with waiting_for(f"{interpreter.NAMES[name]}, which has not answered yet"):
                interpreter.acquire(name).release()
        for problem in filter(matlab_function.roles_by_file, problems.values()):
            with waiting_for(f"the interpreter of {problem.function}"), ExitStack() as sessions:
                matlab_function.start_functions(problem, seed=0, cleanup=sessions)
    finally:
        interpreter.close_idle()


def _dummy_runs_of_code(
    pairs: list[DuePair], folder: Path, tries_other_seeds: bool
) -> list[DummyRunOutcome]:
    """Make the dummy runs of pairs that share one algorithm's code, and return the outcomes.

    At the first failure, return only that outcome. If the code cannot be loaded or crashes, return
    an empty list, since code that cannot run on this machine may yet run on a cluster.
    """
    folder.mkdir(parents=True, exist_ok=True)
    log, outcomes = folder.absolute() / "rehearsal.log", list[DummyRunOutcome]()
    load = partial(load_for_dummy_runs, pairs[0].settings.algorithm, folder.absolute())
    with redirect_output(log), TrialProcess(load, pairs[0].settings, log) as process:
        try:
            process.start()
        except TrialFailedError:
            return []
        for algorithm, problem, settings in pairs:
            is_first_problem = all(outcome.algorithm != algorithm for outcome in outcomes)
            try:
                work = partial(_dummy_run, settings, is_first_problem)
                call = process.call_dummy_run(settings, work, tries_other_seeds)
            except TrialFailedError as error:
                failure = error.failure
                if failure.cause == "crash":
                    return []
                # A timeout's message gives the point being evaluated, which would mislead here.
                if failure.cause == "timeout":
                    failure = replace(failure, point=_DUMMY_RUN_NOTE)
                return [DummyRunOutcome(algorithm, problem, None, str(failure))]
            outcomes.append(DummyRunOutcome(algorithm, problem, call, None))
    return outcomes


def load_for_dummy_runs(algorithm: AlgorithmSettings, folder: Path) -> None:
    """Import the algorithm's code, and have the results of its dummy runs cached in `folder`."""
    loading.watch_imports()
    with suppress(SwarmstudyError):  # the dummy run meets the same error, and reports it
        kind_of(algorithm.type).import_code(algorithm.parameters)
    dummy_objective.enable_dummy_cache(folder)


def _dummy_run(settings: TrialSettings, checks_fit_budget: bool, _: None) -> str | None:
    """Find the algorithm's calling convention, and return its description from `_describe_call`.

    With `checks_fit_budget`, also raise an error if a parameter is set to `fit_budget` but cannot
    be fitted to the budget. One problem per algorithm is enough for this check. The last argument
    is what `load_for_dummy_runs` returned, which `TrialProcess.call` always passes.
    """
    resolved = with_calling_convention(settings)
    if checks_fit_budget:
        with_fitted_count(resolved)
    return _describe_call(resolved.algorithm)


def due_pairs(packs: Sequence[Pack], tunings: Sequence[PlannedTuning]) -> list[DuePair]:
    """Return the algorithm-problem pairs that these jobs run.

    A pack is a job that runs trials, and a tuning is a search for an algorithm's parameters. Packs
    of a tuned algorithm are skipped, since their parameters may not be known yet.
    """
    return [
        *(
            DuePair(pack.algorithm, pack.problem, pack.settings)
            for pack in packs
            if not pack.tuned_by
        ),
        *(
            DuePair(planned.algorithm, "the problems of its tuning", problem.settings)
            for planned in tunings
            for problem in planned.tuning.problems
        ),
    ]


def _describe_call(algorithm: AlgorithmSettings) -> str | None:
    """Return sentences on how the code is called, and which of its variables the study overrides.

    Return None if there are no overrides and the code takes our standard `problem` object, which is
    shown by `algorithm.form` (the form of its bounds and points) being None.
    """
    kind = kind_of(algorithm.type)
    overrides = kind.overrides(algorithm.parameters)
    if algorithm.form is None and not overrides:
        return None
    arguments = ", ".join(
        f"{name}={value if isinstance(value, str) else json.dumps(value)}"
        for name, value in algorithm.parameters.items()
    )
    sentences = [f"{kind.called_name()}({arguments})."]
    if overrides:
        sentences.append(describe_overrides(overrides))
        sentences += [
            f"The code gives {assignment.name} another value at {assignment.place}, which is not "
            "overridden."
            for assignment in kind.code_names().reassignments(overrides)
        ]
    if algorithm.form and takes_bounds(algorithm.parameters):
        sentences.append(f"It takes its bounds as {_BOUNDS_DESCRIPTIONS[algorithm.form.bounds]}.")
    elif algorithm.form and START not in placeholders_in(algorithm.parameters):
        sentences.append("No argument gets the problem's bounds.")
    if algorithm.form and algorithm.form.misses_box:
        sentences.append("Its first points do not move with the bounds, and do not cover them.")
    if algorithm.form and algorithm.form.points == "columns":
        sentences.append("It gives its points as columns.")
    if seeding := kind.ignored_seeding(algorithm.parameters):
        sentences.append(f"Its own seeding is ignored ({'; '.join(seeding)}).")
    return " ".join(sentences + kind.remarks(algorithm.parameters))


def _call_lines(outcomes: list[DummyRunOutcome]) -> Iterator[str]:
    """Yield a line for each described way of calling each algorithm.

    If an algorithm is called in several ways, each line names the problems to which it applies.
    """
    by_algorithm: dict[str, dict[str | None, list[str]]] = {}
    for algorithm, problem, call, _ in outcomes:
        by_algorithm.setdefault(algorithm, {}).setdefault(call, []).append(problem)
    for algorithm, problems_by_call in by_algorithm.items():
        for call in filter(None, problems_by_call):
            where = (
                f" on {join_names(problems_by_call[call], MAX_NAMES)}"
                if len(problems_by_call) > 1
                else ""
            )
            yield f"{algorithm} is called{where} as {call}"
