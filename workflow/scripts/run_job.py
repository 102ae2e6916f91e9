"""Run one job of the rule `run_trials` or `tune`, from the file that `prepare` wrote for it."""

from swarmstudy.workflow.jobs.job import run_job
from swarmstudy.workflow.scripts import errors_logged

with errors_logged(snakemake.log[0]):
    run_job(snakemake.params.job, snakemake.log[0])
