"""All that we use of Snakemake beyond what it documents, for speed and for a tidier console.

Each function here does nothing if Snakemake lacks what it needs, or if the environment has
SWARMSTUDY_PLAIN_SNAKEMAKE=1. The run is then slower or more talkative, and has the same results.
"""

import heapq
import inspect
import io
import logging
import os
import sys
from collections.abc import Callable, Collection, Sequence
from contextlib import redirect_stderr, suppress
from functools import partial, wraps
from importlib import import_module
from pathlib import Path
from types import ModuleType, SimpleNamespace
from typing import Any, ParamSpec, TypeVar

from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.workflow.scripts import Items
from swarmstudy.workflow.shipped import SCRIPTS
from swarmstudy.workflow.slurm import PatientSlurm

P = ParamSpec("P")
T = TypeVar("T")


def _optional(function: Callable[P, T]) -> Callable[P, T | None]:
    @wraps(function)
    def guarded(*arguments: P.args, **keywords: P.kwargs) -> T | None:
        with suppress(AttributeError, ImportError, LookupError, TypeError, ValueError):
            if os.environ.get("SWARMSTUDY_PLAIN_SNAKEMAKE", "0") in ("", "0"):
                return function(*arguments, **keywords)
        return None

    return guarded


@_optional
def defer_slow_imports() -> None:
    """Keep SLURM's plug-in, which Snakemake loads for every run, from importing pandas at once."""
    name = "snakemake_executor_plugin_slurm.efficiency_report"
    stand_in = ModuleType(name)

    def real(attribute: str) -> Any:
        if attribute.startswith("__"):
            raise AttributeError(attribute)
        if sys.modules.get(name) is stand_in:
            del sys.modules[name]
        return getattr(import_module(name), attribute)

    def create_efficiency_report(*arguments: Any, **keywords: Any) -> Any:
        return real("create_efficiency_report")(*arguments, **keywords)

    vars(stand_in).update(__getattr__=real, create_efficiency_report=create_efficiency_report)
    sys.modules.setdefault(name, stand_in)


@_optional
def limits_cores(options: Sequence[str]) -> bool:
    """Tell whether these options, or a profile, set a number of cores or jobs."""
    from snakemake.cli import parse_args

    with redirect_stderr(io.StringIO()), suppress(Exception, SystemExit):  # the run will say why
        _, given = parse_args(list(options))
        return not (given.cores is None and given.jobs is None)
    return False


@_optional
def config_files(workflow: Any) -> list[str]:
    """Return the files of --configfile, also from a profile, and of `configfile:` directives."""
    return list(map(str, workflow.configfiles))


@_optional
def forces_all(workflow: Any) -> bool:
    """Tell whether --forceall was given, also by a profile."""
    return bool(workflow.dag_settings.forceall)


@_optional
def is_module(workflow: Any) -> bool:
    return len(workflow.modifier_stack) > 1


@_optional
def only_touches(workflow: Any) -> bool:
    return bool(workflow.touch)


@_optional
def is_dry_run(workflow: Any) -> bool:
    return bool(workflow.output_settings.dryrun)


@_optional
def cores(workflow: Any) -> int:
    return int(workflow.resource_settings.cores or 0)


@_optional
def retries(workflow: Any) -> int:
    return int(workflow.execution_settings.retries)


@_optional
def has_only(workflow: Any, rules: Collection[str]) -> bool:
    return all(rule.name in rules for rule in workflow.rules)


@_optional
def tell_jobs(workflow: Any, key: str, value: str) -> None:
    """Add to the --config of the jobs that read the Snakefile again, such as a cluster's."""
    settings = workflow.config_settings
    settings.config_args = [*(settings.config_args or ()), f"{key}={value}"]


@_optional
def run_scripts_with(workflow: Any, run: Callable[[Path, SimpleNamespace], None]) -> None:
    """Have `run` run the scripts of our rules, which Snakemake would each give a new Python."""
    from snakemake.exceptions import RuleException

    def items(named: Any) -> Items:
        copy = Items(named)
        vars(copy).update({k: list(v) if isinstance(v, list) else v for k, v in named.items()})
        return copy

    def replacement(rule: Any) -> Callable[..., None]:
        script = SCRIPTS / Path(rule.script).name
        names = list(inspect.signature(rule.run_func).parameters)
        lists = {name: names.index(name) for name in ("input", "output", "params", "log")}
        threads = names.index("threads")

        def run_job(*arguments: Any) -> None:
            job = {name: items(arguments[index]) for name, index in lists.items()}
            try:
                run(script, SimpleNamespace(**job, threads=arguments[threads], rule=rule.name))
            except SwarmstudyError as error:  # which Snakemake would show with its own traceback
                raise RuleException(str(error)) from None

        return run_job

    for rule in workflow.rules:
        if rule.script and Path(str(rule.basedir)).resolve() == SCRIPTS.with_name("rules"):
            rule.run_func = replacement(rule)


@_optional
def quicken_scheduler(workflow: Any) -> None:
    """Keep the scheduler's work from growing with the square of the number of jobs."""
    # With a limit on the rate of jobs, each finished job starts a timer that wakes the scheduler
    # every second from then on. No option turns the default limit off.
    scheduler = workflow.scheduler
    if (limit := scheduler.job_rate_limiter) and limit.max_jobs >= 100 * limit.timespan:
        scheduler.job_rate_limiter = None
    # It weighs every waiting job each time that it starts one. The first few will do.
    if workflow.local_exec:
        select = scheduler.job_selector
        first = partial(heapq.nlargest, 2 * workflow.cores, key=workflow.dag.priority)
        scheduler.job_selector = lambda jobs: select(set(first(jobs)))


@_optional
def make_slurm_patient(workflow: Any, on_preempted: Callable[[Any], None]) -> None:
    """Keep SLURM's plug-in, if it runs the jobs, from losing them or waiting for ever."""
    executor = workflow.scheduler._executor
    if (module := type(executor).__module__) == "snakemake_executor_plugin_slurm":
        PatientSlurm(sys.modules[module], executor, on_preempted)


@_optional
def filter_console(is_shown: Callable[[str, str, logging.LogRecord], bool]) -> None:
    """Show a record only if `is_shown` says so, given its event and text. The log file has all."""
    from snakemake.logging import logger

    def decide(record: logging.LogRecord) -> bool:
        event, text = str(getattr(record, "event", "")), str(record.msg).strip()
        return is_shown(event, text, record) or logger.isEnabledFor(logging.DEBUG)

    for handler in logger.handlers:
        if handler.name == "DefaultStreamHandler":
            handler.filters.insert(0, decide)  # ahead of the filter of --quiet, to see every event
