"""Write the study's runs in the formats that its `export` names."""

from pathlib import Path

from swarmstudy.analysis.aggregate import as_found
from swarmstudy.export.folder import write_exports
from swarmstudy.storage import records
from swarmstudy.study.stages import Stage, for_each_budget
from swarmstudy.workflow import snapshot
from swarmstudy.workflow.scripts import making_results

with making_results(snakemake):
    runs, _ = records.load(snakemake.input.runs)
    study = snapshot.load(snakemake.input.study)
    study = for_each_budget(study, lambda each: as_found(each, runs[Stage(each.budget)]))
    write_exports(study, Path(snakemake.output.ledger))
