"""Isolate every use of Snakemake's undocumented parts, which give speed and a tidier console.

Each public function here does nothing and returns None if Snakemake lacks what it needs, or if the
environment has SWARMSTUDY_PLAIN_SNAKEMAKE=1. The run is then slower or prints more, but has the
same results. `workflow` is always Snakemake's `Workflow` object.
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
from swarmstudy.workflow.scripts import NamedList
from swarmstudy.workflow.shipped import SCRIPTS
from swarmstudy.workflow.slurm import SlurmExecutorPatch

P = ParamSpec("P")
T = TypeVar("T")


def _optional(function: Callable[P, T]) -> Callable[P, T | None]:
    """Wrap a function so that it returns None if Snakemake's internals have changed.

    With SWARMSTUDY_PLAIN_SNAKEMAKE=1, the function is not called at all.
    """

    @wraps(function)
    def guarded(*arguments: P.args, **keywords: P.kwargs) -> T | None:
        with suppress(AttributeError, ImportError, LookupError, TypeError, ValueError):
            if os.environ.get("SWARMSTUDY_PLAIN_SNAKEMAKE", "0") in ("", "0"):
                return function(*arguments, **keywords)
        return None

    return guarded


@_optional
def defer_slow_imports() -> None:
    """Replace the module of SLURM's plug-in that imports pandas with a lazy proxy.

    Snakemake loads that plug-in for every run, even without a cluster.
    """
    name = "snakemake_executor_plugin_slurm.efficiency_report"
    proxy = ModuleType(name)

    def real_attribute(attribute: str) -> Any:
        """Import the real module in place of the proxy, and return the named attribute."""
        if attribute.startswith("__"):
            raise AttributeError(attribute)
        if sys.modules.get(name) is proxy:
            del sys.modules[name]
        return getattr(import_module(name), attribute)

    # The plug-in imports this function by name, which must not yet load the real module.
    def create_efficiency_report(*arguments: Any, **keywords: Any) -> Any:
        return real_attribute("create_efficiency_report")(*arguments, **keywords)

    vars(proxy).update(
        __getattr__=real_attribute, create_efficiency_report=create_efficiency_report
    )
    sys.modules.setdefault(name, proxy)


@_optional
def limits_cores(options: Sequence[str]) -> bool:
    """Return whether these Snakemake options, or a profile, set a number of cores or jobs."""
    from snakemake.cli import parse_args

    # Invalid options give False here, and Snakemake reports them when it runs.
    with redirect_stderr(io.StringIO()), suppress(Exception, SystemExit):
        _, parsed = parse_args(list(options))
        return not (parsed.cores is None and parsed.jobs is None)
    return False


@_optional
def config_files(workflow: Any) -> list[str]:
    """Return the files named by --configfile, by a profile, and by `configfile:` directives."""
    return list(map(str, workflow.configfiles))


@_optional
def forces_all(workflow: Any) -> bool:
    """Return whether --forceall was given, on the command line or by a profile."""
    return bool(workflow.dag_settings.forceall)


@_optional
def is_module(workflow: Any) -> bool:
    """Return whether the Snakefile is being read through Snakemake's `module` directive."""
    return len(workflow.modifier_stack) > 1


@_optional
def is_touch_run(workflow: Any) -> bool:
    """Return whether --touch was given."""
    return bool(workflow.touch)


@_optional
def is_dry_run(workflow: Any) -> bool:
    """Return whether --dry-run was given."""
    return bool(workflow.output_settings.dryrun)


@_optional
def cores(workflow: Any) -> int:
    """Return the value of --cores, or 0 if it is not set."""
    return int(workflow.resource_settings.cores or 0)


@_optional
def retries(workflow: Any) -> int:
    """Return how many times Snakemake retries a failed job."""
    return int(workflow.execution_settings.retries)


@_optional
def has_only_rules(workflow: Any, rules: Collection[str]) -> bool:
    """Return whether every rule of the workflow is named in `rules`."""
    return all(rule.name in rules for rule in workflow.rules)


@_optional
def add_job_config(workflow: Any, key: str, value: str) -> None:
    """Add `key=value` to the --config of jobs that read the Snakefile again, as on a cluster."""
    settings = workflow.config_settings
    settings.config_args = [*(settings.config_args or ()), f"{key}={value}"]


@_optional
def run_scripts_with(workflow: Any, run: Callable[[Path, SimpleNamespace], None]) -> None:
    """Make our rules call `run` instead of starting a new Python for each script.

    `run` gets the script's path and an object that serves as the script's `snakemake` variable.
    """
    from snakemake.exceptions import RuleException

    def copy_named_list(named: Any) -> NamedList:
        """Return a copy of Snakemake's named list that can be used without Snakemake."""
        copy = NamedList(named)
        vars(copy).update({k: list(v) if isinstance(v, list) else v for k, v in named.items()})
        return copy

    def make_run_func(rule: Any) -> Callable[..., None]:
        """Return a function that Snakemake can call in place of the rule's `run_func`."""
        script = SCRIPTS / Path(rule.script).name
        names = list(inspect.signature(rule.run_func).parameters)
        list_positions = {name: names.index(name) for name in ("input", "output", "params", "log")}
        threads_position = names.index("threads")

        def run_job(*arguments: Any) -> None:
            """Build the script's `snakemake` object from `run_func`'s arguments, and call `run`."""
            named_lists = {
                name: copy_named_list(arguments[index]) for name, index in list_positions.items()
            }
            try:
                run(
                    script,
                    SimpleNamespace(
                        **named_lists, threads=arguments[threads_position], rule=rule.name
                    ),
                )
            except SwarmstudyError as error:  # Snakemake would print it with a traceback
                raise RuleException(str(error)) from None

        return run_job

    for rule in workflow.rules:
        if rule.script and Path(str(rule.basedir)).resolve() == SCRIPTS.with_name("rules"):
            rule.run_func = make_run_func(rule)


@_optional
def speed_up_scheduler(workflow: Any) -> None:
    """Keep the scheduler's work from growing with the square of the number of jobs."""
    # With a limit on the rate of jobs, each finished job starts a timer that wakes the scheduler
    # every second from then on. No option turns off the default limit of 100 jobs a second, so
    # remove the limit here unless the user has set a stricter one.
    scheduler = workflow.scheduler
    if (limit := scheduler.job_rate_limiter) and limit.max_jobs >= 100 * limit.timespan:
        scheduler.job_rate_limiter = None
    # `job_selector` examines every waiting job whenever a job is to start. Give it only the jobs
    # with the highest priority, two for each core.
    if workflow.local_exec:
        select = scheduler.job_selector
        most_urgent = partial(heapq.nlargest, 2 * workflow.cores, key=workflow.dag.priority)
        scheduler.job_selector = lambda jobs: select(set(most_urgent(jobs)))


@_optional
def patch_slurm_executor(workflow: Any, on_preempted: Callable[[Any], None]) -> None:
    """Patch SLURM's plug-in, if in use, so that it never loses a job or waits for one for ever.

    `on_preempted` is called with each job that is pre-empted.
    """
    executor = workflow.scheduler._executor
    if (module := type(executor).__module__) == "snakemake_executor_plugin_slurm":
        SlurmExecutorPatch(sys.modules[module], executor, on_preempted)


@_optional
def filter_console(is_shown: Callable[[str, str, logging.LogRecord], bool]) -> None:
    """Hide Snakemake's console messages for which `is_shown(event, text, record)` is false.

    With --verbose nothing is hidden, and the log file always has every message.
    """
    from snakemake.logging import logger

    def record_filter(record: logging.LogRecord) -> bool:
        event, text = str(getattr(record, "event", "")), str(record.msg).strip()
        return is_shown(event, text, record) or logger.isEnabledFor(logging.DEBUG)

    for handler in logger.handlers:
        if handler.name == "DefaultStreamHandler":
            # To see every event, our filter must come before Snakemake's filter for --quiet.
            handler.filters.insert(0, record_filter)
