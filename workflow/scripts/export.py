"""Run the rule `export`: write the runs and tables in the formats that the study asks for.

The manifest has the checksums of the files exported earlier. They show whether the user has edited
a Word or Excel file, which is then backed up before it is replaced.
"""

from pathlib import Path

from swarmstudy.analysis.aggregate import without_disproved_optima
from swarmstudy.export.folder import back_up_edited_documents, write_exports
from swarmstudy.report.office import make_documents
from swarmstudy.storage import records
from swarmstudy.study.stages import Stage, map_budgets
from swarmstudy.workflow import snapshot
from swarmstudy.workflow.scripts import result_step

with result_step(snakemake) as step:
    runs, _ = records.load(snakemake.input.runs)
    study = snapshot.load(snakemake.input.study)
    manifest, documents = Path(snakemake.output.manifest), {}
    if study.documents:
        captions = records.load(snakemake.input.captions) if snakemake.input.captions else {}
        documents = make_documents(study, records.load(snakemake.input.findings), captions)
    for copy in back_up_edited_documents(study, manifest):
        print(f"Your edited tables{copy.suffix} is kept as {copy}.", file=step.terminal)
    # Treat a problem's optimum as unknown if some run found a better value.
    study = map_budgets(
        study, lambda each: without_disproved_optima(each, runs[Stage(each.budget)])
    )
    write_exports(study, manifest, documents)
