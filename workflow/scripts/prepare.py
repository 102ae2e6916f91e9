"""Run the rule `prepare`: make the output folder ready for the jobs of this run.

Snakemake runs the rule because its input `trigger`, a small file, was dated in the future. The date
is reset at the end, so that the rule counts as up to date.
"""

from swarmstudy.workflow.markers import reset_trigger
from swarmstudy.workflow.scripts import log_errors

with log_errors(snakemake.log[0]):
    snakemake.params.preparation.run(snakemake.threads)
    reset_trigger(snakemake.input.trigger)
