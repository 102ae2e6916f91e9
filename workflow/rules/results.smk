# From the trials to the results: aggregate, test, draw, publish.
# Each rule has the code that it runs among its inputs, so an edit redoes that rule and no trial.

import sys
from pathlib import Path

from swarmstudy.report import contents
from swarmstudy.workflow.folder import OutputFolder

SCRIPTS = Path(workflow.basedir, "workflow", "scripts")
OUTPUT = OutputFolder(study.output)

CSV_TABLES = [f"{study.output}/tables/{name}.csv" for name in contents.csv_tables(study)]
LATEX_TABLES = [f"{study.output}/tables/{name}.tex" for name in contents.latex_tables(study)]
PNG_FIGURES, PDF_FIGURES = (
    [
        f"{study.output}/figures/{figure.name}.{extension}"
        for figure in contents.planned_figures(study)
    ]
    for extension in ("png", "pdf")
)


rule aggregate:
    """Read every trial into one table."""
    input:
        TRIALS,
        contents.source_files("analysis/aggregate.py", "analysis/runs.py", "analysis/csv_files.py"),
        study=STUDY_SNAPSHOT,
        script=SCRIPTS / "aggregate.py",
    output:
        table=report(study.output / "tables" / "trials.csv", category="Tables"),
        runs=OUTPUT.state / "runs.pickle",
    log:
        OUTPUT.logs / "aggregate.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        python=sys.executable,
    shell:
        "{params.python:q} -P {input.script:q} {input.study:q} {output:q} >{log:q} 2>&1"


rule test:
    """Compute the statistics, and write them as CSV."""
    input:
        contents.source_files("analysis/*.py", "study/published.py"),
        study.published.files if study.published else [],
        study=STUDY_SNAPSHOT,
        script=SCRIPTS / "analyse.py",
        runs=rules.aggregate.output.runs,
    output:
        [report(path, category="Tables") for path in CSV_TABLES],
        findings=OUTPUT.state / "findings.pickle",
    log:
        OUTPUT.logs / "test.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        python=sys.executable,
    shell:
        "{params.python:q} -P {input.script:q} {input.study:q} {input.runs:q}"
        " {output.findings:q} >{log:q} 2>&1"


rule draw:
    """Draw the figures whose data or code have changed."""
    input:
        contents.source_files("report/*.py", "report/figures/*.py"),
        study=STUDY_SNAPSHOT,
        script=SCRIPTS / "draw.py",
        findings=rules.test.output.findings,
    output:
        # Only the missing ones: Snakemake deletes or touches every output that is declared.
        [path for path in PNG_FIGURES + PDF_FIGURES if not Path(path).exists()],
        captions=OUTPUT.state / "captions.pickle",
    log:
        OUTPUT.logs / "draw.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 4
    params:
        python=sys.executable,
    shell:
        "{params.python:q} -P {input.script:q} {input.study:q} {input.findings:q}"
        " {output.captions:q} {threads} >{log:q} 2>&1"


rule publish:
    """Write the LaTeX tables, the page and the answer."""
    input:
        contents.source_files("report/*.py", "report/tables/*.py", "report/page/*.*"),
        [report(path, category="Figures") for path in PNG_FIGURES],
        study=STUDY_SNAPSHOT,
        script=SCRIPTS / "publish.py",
        findings=rules.test.output.findings,
        captions=rules.draw.output.captions,
    output:
        LATEX_TABLES,
        study.output / "tables.tex",
        report(study.output / "report.html", category="Report"),
        report(study.output / "answer.txt", category="Report"),
    log:
        OUTPUT.logs / "publish.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        python=sys.executable,
    shell:
        "{params.python:q} -P {input.script:q} {input.study:q} {input.findings:q}"
        " {input.captions:q} >{log:q} 2>&1"


RESULTS = [
    str(rules.aggregate.output.table),
    *CSV_TABLES,
    *PNG_FIGURES,
    *PDF_FIGURES,
    *map(str, rules.publish.output),
]
