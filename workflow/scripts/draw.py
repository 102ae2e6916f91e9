"""Run the rule `draw`: draw the figures that are missing or outdated, and save their captions."""

from swarmstudy.report.drawing import draw_figures
from swarmstudy.storage import records
from swarmstudy.trial.own.loading import call_users_code
from swarmstudy.workflow import snapshot
from swarmstudy.workflow.scripts import result_step

with result_step(snakemake):
    study, findings = snapshot.load(snakemake.input.study), records.load(snakemake.input.findings)
    # Draw in another process, because a surface plot calls the user's function.
    captions = call_users_code(draw_figures, study, findings, snakemake.threads)
    records.save(captions, snakemake.output.captions)
