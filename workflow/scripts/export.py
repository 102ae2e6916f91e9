"""Run the rule `export`: write the runs and tables in the formats that the study asks for.

The manifest lists the files exported earlier, so that one that the user edited is not lost.
"""

from pathlib import Path

from swarmstudy.analysis.aggregate import as_found
from swarmstudy.export.folder import keep_edited_documents, write_exports
from swarmstudy.report.office import make_documents
from swarmstudy.storage import records
from swarmstudy.study.stages import Stage, for_each_budget
from swarmstudy.workflow import snapshot
from swarmstudy.workflow.scripts import making_results

with making_results(snakemake) as step:
    runs, _ = records.load(snakemake.input.runs)
    study = snapshot.load(snakemake.input.study)
    manifest, documents = Path(snakemake.output.manifest), {}
    if study.documents:
        captions = records.load(snakemake.input.captions) if snakemake.input.captions else {}
        documents = make_documents(study, records.load(snakemake.input.findings), captions)
    for copy in keep_edited_documents(study, manifest):
        print(f"Your edited tables{copy.suffix} is kept as {copy}.", file=step.terminal)
    # Treat a problem's optimum as unknown if some run found a better value.
    study = for_each_budget(study, lambda each: as_found(each, runs[Stage(each.budget)]))
    write_exports(study, manifest, documents)
