"""Keep Snakemake's account of every job off the screen. Its log file still has all of it."""

import logging
import re
from collections.abc import Callable
from typing import Any

from snakemake.common import NOTHING_TO_BE_DONE_MSG
from snakemake.logging import logger
from snakemake_interface_logger_plugins.common import LogEvent

from swarmstudy.workflow.progress import say

# What Snakemake says about a failed job beside the event itself.
ECHOES_OF_FAILURE = (
    "Cannot restore",
    "Restored previous version",
    "Exiting because a job execution failed",
    "--keep-incomplete mode is set",
    "RuleException:\nCalledProcessError",
    "WorkflowError:\nAt least one job did not complete",
)
# Whatever the command. Our profile keeps no metadata, on purpose.
NOISE = re.compile(
    r"Missing metadata for file|\d+ jobs have missing provenance|Assuming unrestricted shared"
)
DISK_ERRORS = ("OSError", "PermissionError")


class Console(logging.Filter):
    """Passes two events on to the run, and leaves only warnings and errors on the screen."""

    def __init__(
        self,
        dry_run: bool,
        on_idle: Callable[[], None],
        on_job_error: Callable[[dict[str, Any]], None],
    ) -> None:
        super().__init__()
        self._dry_run = dry_run
        self._on_idle = on_idle
        self._on_job_error = on_job_error
        self._executing = False  # as opposed to --list-rules, --report and the like
        self._verbose = logger.isEnabledFor(logging.DEBUG)

    def attach(self) -> None:
        for handler in logger.handlers:
            if handler.name == "DefaultStreamHandler":
                # Ahead of the filter of --quiet, so as to see every event.
                handler.filters.insert(0, self)

    def filter(self, record: logging.LogRecord) -> bool:
        return self._handle(record) or self._verbose

    def _handle(self, record: logging.LogRecord) -> bool:
        event = getattr(record, "event", None)
        message = str(record.msg).strip()
        self._executing |= event == LogEvent.WORKFLOW_STARTED
        if self._dry_run or not self._executing:
            return not NOISE.match(message)
        if message == NOTHING_TO_BE_DONE_MSG:  # Snakemake calls no handler in this case
            self._on_idle()
        elif event == LogEvent.JOB_ERROR:
            self._on_job_error(vars(record))
        elif getattr(record, "exception", None) in DISK_ERRORS:
            say(f"The run cannot go on: {message.splitlines()[-1]}")
        elif record.levelno >= logging.WARNING:
            return not message.startswith(ECHOES_OF_FAILURE)
        return event == LogEvent.SHELLCMD
