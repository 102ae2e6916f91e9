"""Run the rule `publish`: write the LaTeX tables, report.html, references.bib and answer.txt."""

from swarmstudy.report.publish import publish
from swarmstudy.storage import records
from swarmstudy.workflow import snapshot
from swarmstudy.workflow.scripts import result_step

with result_step(snakemake):
    study, findings = snapshot.load(snakemake.input.study), records.load(snakemake.input.findings)
    publish(study, findings, records.load(snakemake.input.captions))
