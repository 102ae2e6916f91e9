"""Run one pack of trials, described by the job file given as the only argument."""

import sys
from pathlib import Path

from swarmstudy.workflow.job import run_job

sys.exit(run_job(Path(sys.argv[1])))
