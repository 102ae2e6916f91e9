"""Run one job of the rule `run_trials` or `tune`, from the file that `prepare` wrote for it."""

from swarmstudy.workflow.jobs.job import run_job
from swarmstudy.workflow.scripts import log_errors

with log_errors(snakemake.log[0]):
    run_job(snakemake.params.job, snakemake.log[0])
