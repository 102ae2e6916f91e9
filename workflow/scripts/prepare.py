"""Run the rule `prepare`: make the output folder ready for the jobs of this run.

Resetting the date of the trigger file then shows Snakemake that the rule is up to date.
"""

from swarmstudy.workflow.markers import reset_trigger
from swarmstudy.workflow.scripts import log_errors

with log_errors(snakemake.log[0]):
    snakemake.params.preparation.run(snakemake.threads)
    reset_trigger(snakemake.input.trigger)
