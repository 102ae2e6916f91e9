"""Compute the statistics, and write each table as CSV."""

from swarmstudy.analysis.analyse import analyse
from swarmstudy.analysis.clones import with_clones
from swarmstudy.analysis.csv_files import write_table
from swarmstudy.storage import records
from swarmstudy.workflow import snapshot
from swarmstudy.workflow.scripts import making_results

with making_results(snakemake):
    study = snapshot.load(snakemake.input.study)
    findings = analyse(study, *records.load(snakemake.input.runs))
    for name, table in findings.tables.items():
        write_table(with_clones(study, name, table), study.output / "tables" / f"{name}.csv")
    records.save(findings, snakemake.output.findings)
