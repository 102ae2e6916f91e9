"""Before any trial: see that code from elsewhere can be called, and say how it will be."""

import json
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.system.output import output_to
from swarmstudy.system.processes import CallError, call_in_process, supervise
from swarmstudy.text.wording import FEW_NAMES, listed
from swarmstudy.trial.by_name.arguments import START, asks_in, takes_bounds
from swarmstudy.trial.by_name.definitions import where_set
from swarmstudy.trial.by_name.rehearsal import as_called
from swarmstudy.trial.child.matlab import function as matlab_function
from swarmstudy.trial.child.matlab import interpreter
from swarmstudy.trial.kinds import kind_of
from swarmstudy.trial.own import dummy_objective, loading
from swarmstudy.trial.own.fit_budget import with_fitted_count
from swarmstudy.trial.settings import AlgorithmSettings, Code, TrialSettings
from swarmstudy.workflow.console.speech import TIMEOUT_ADVICE, waiting_for
from swarmstudy.workflow.jobs.trial_process import TrialFailedError, TrialProcess
from swarmstudy.workflow.plan.packs import Pack
from swarmstudy.workflow.plan.tunings import PlannedTuning

SECONDS = 300  # for one algorithm without a timeout. After that, its jobs try for themselves.
_IN_REHEARSAL = "This was a short run on a bowl-shaped function, to find how to call the code."
_BOUNDS = {
    "array": "NumPy arrays",
    "list": "lists",
    "row": "rows",
    "column": "columns",
    "two rows": "two rows",
    "number": "one number each",
    "scaled": "one number each, so its variables are scaled to lie between 0 and 1",
}


class Due(NamedTuple):
    algorithm: str
    problem: str
    settings: TrialSettings


class Rehearsed(NamedTuple):
    algorithm: str
    problem: str
    call: str | None  # None if it is called as the manual's own are, or has failed
    failure: str | None


def rehearse(due: list[Due], folder: Path, is_patient: bool) -> list[str]:
    """Returns the lines to say. What is found stays in the folder, for the jobs.

    If `is_patient`, code that fails is tried with other seeds before it is refused.
    """
    _check_matlab_code(due)
    by_code: dict[Code, list[Due]] = {}
    for each in due:
        kind, given = kind_of(each.settings.algorithm.type), each.settings.algorithm.parameters
        if kind.needs_rehearsal(given):
            by_code.setdefault(kind.code, []).append(each)
    found: list[Rehearsed] = []
    for cells in by_code.values():
        has_timeout = all(each.settings.timeout for each in cells)
        names = listed((each.algorithm for each in cells), FEW_NAMES)
        advice = "" if has_timeout else TIMEOUT_ADVICE
        with suppress(CallError), waiting_for(f"the dummy run of {names}", advice):
            work = partial(supervise, _rehearse_one_code, cells, folder, is_patient)
            found += call_in_process(work, seconds=None if has_timeout else SECONDS)
    if failed := [each for each in found if each.failure]:
        lines = (
            f"{each.algorithm} cannot run on {each.problem}: {each.failure}" for each in failed
        )
        raise SwarmstudyError("\n\n".join(lines))
    return list(_calls(found))


def _check_matlab_code(due: list[Due]) -> None:
    """Check that the interpreter answers, and can read each problem's files."""
    problems = {tuple(each.settings.problem.codes): each.settings.problem for each in due}
    try:
        for name in {name for each in due for name in each.settings.interpreters}:
            with waiting_for(f"{interpreter.NAMES[name]}, which has not answered yet"):
                interpreter.take(name).keep()
        for problem in filter(matlab_function.keys_by_file, problems.values()):
            with waiting_for(f"the interpreter of {problem.function}"), ExitStack() as sessions:
                matlab_function.started(problem, 0, sessions)
    finally:
        interpreter.close_idle()


def _rehearse_one_code(cells: list[Due], folder: Path, is_patient: bool) -> list[Rehearsed]:
    """Rehearse up to the first failure. Code that cannot run here may yet run on a cluster."""
    folder.mkdir(parents=True, exist_ok=True)
    log, found = folder.absolute() / "rehearsal.log", list[Rehearsed]()
    load = partial(load_for_trying, cells[0].settings.algorithm, folder.absolute())
    with output_to(log), TrialProcess(load, cells[0].settings, log) as process:
        try:
            process.start()
        except TrialFailedError:
            return []
        for algorithm, problem, settings in cells:
            is_first = all(each.algorithm != algorithm for each in found)
            try:
                work = partial(_rehearse_one, settings, is_first)
                call = process.rehearse(settings, work, is_patient)
            except TrialFailedError as error:
                failure = error.failure
                if failure.cause == "crash":
                    return []
                if failure.cause == "timeout":  # its point is one of the dummy objective
                    failure = replace(failure, point=_IN_REHEARSAL)
                return [Rehearsed(algorithm, problem, None, str(failure))]
            found.append(Rehearsed(algorithm, problem, call, None))
    return found


def load_for_trying(algorithm: AlgorithmSettings, folder: Path) -> None:
    """Load the algorithm. What its rehearsals find is kept in the folder."""
    loading.watch_imports()
    with suppress(SwarmstudyError):  # the rehearsal meets this fault again, and reports it
        kind_of(algorithm.type).import_code(algorithm.parameters)
    dummy_objective.share_between_jobs(folder)


def _rehearse_one(settings: TrialSettings, fits_count: bool, _: None) -> str | None:
    """Return how the code is called. One problem is enough to refuse a wrong `fit_budget`."""
    called = as_called(settings)
    if fits_count:
        with_fitted_count(called)
    return _described(called.algorithm)


def due_in(packs: Sequence[Pack], tunings: Sequence[PlannedTuning]) -> list[Due]:
    """A tuned algorithm's values are not known yet, so its tuning stands for it."""
    return [
        *(Due(p.algorithm, p.problem, p.settings) for p in packs if not p.tuned_by),
        *(
            Due(planned.algorithm, "the problems of its tuning", problem.settings)
            for planned in tunings
            for problem in planned.tuning.problems
        ),
    ]


def _described(way: AlgorithmSettings) -> str | None:
    """Return how the code is called, unless that is just as the manual's own algorithms are."""
    kind = kind_of(way.type)
    overrides = kind.overrides(way.parameters)
    if way.form is None and not overrides:
        return None
    arguments = ", ".join(
        f"{name}={value if isinstance(value, str) else json.dumps(value)}"
        for name, value in way.parameters.items()
    )
    facts = [f"{kind.called_name()}({arguments})."]
    if overrides:
        facts.append(where_set(overrides))
        facts += [
            f"The code gives {each.name} another value at {each.place}, which stays."
            for each in kind.code_names().assigned_again(overrides)
        ]
    if way.form and takes_bounds(way.parameters):
        facts.append(f"It takes its bounds as {_BOUNDS[way.form.bounds]}.")
    elif way.form and START not in asks_in(way.parameters):
        facts.append("No argument gets the problem's bounds.")
    if way.form and way.form.misses_box:
        facts.append("Its first points neither follow the bounds nor fill them.")
    if way.form and way.form.points == "columns":
        facts.append("It gives its points as columns.")
    if seeding := kind.ignored_seeding(way.parameters):
        facts.append(f"Its own seeding is ignored ({'; '.join(seeding)}).")
    return " ".join(facts + kind.remarks(way.parameters))


def _calls(found: list[Rehearsed]) -> Iterator[str]:
    by_algorithm: dict[str, dict[str | None, list[str]]] = {}
    for algorithm, problem, call, _ in found:
        by_algorithm.setdefault(algorithm, {}).setdefault(call, []).append(problem)
    for algorithm, calls in by_algorithm.items():
        for call in filter(None, calls):
            where = f" on {listed(calls[call], FEW_NAMES)}" if len(calls) > 1 else ""
            yield f"{algorithm} is called{where} as {call}"
