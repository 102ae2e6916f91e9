"""Run the rule `test`: compute the statistics, write each table as CSV, and save the findings.

The findings also say how each version of an edited algorithm compares with its first version.
"""

from dataclasses import replace

from swarmstudy.analysis.analyse import analyse_stages, write_tables
from swarmstudy.storage import records
from swarmstudy.workflow import snapshot
from swarmstudy.workflow.history.comparison import stored_comparers
from swarmstudy.workflow.scripts import result_step

with result_step(snakemake):
    study = snapshot.load(snakemake.input.study)
    findings = analyse_stages(study, *records.load(snakemake.input.runs))
    write_tables(study, findings)
    history = {
        label: comparer.effects_against_first()
        for label, comparer in stored_comparers(study).items()
    }
    records.save(replace(findings, history=history), snakemake.output.findings)
