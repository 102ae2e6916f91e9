# The rules that turn the trials into tables, figures and a report. Each writes a manifest with the
# checksums of its files. If one of them differs later, `study_run` dates the rule's `trigger` input
# in the future, which makes Snakemake run the rule again.


rule aggregate:
    """Read every trial into one table, and check the user's own code."""
    input:
        study_run.all_trials,
        trigger=study_run.trigger("aggregate"),
    output:
        study=study_run.folder.snapshot,
        runs=study_run.folder.state / "runs.json",
        table=report(study_run.folder.path / "tables/trials.csv", category="Tables"),
    log:
        study_run.folder.logs / "aggregate.log",
    localrule: True
    conda:
        study_run.conda_environment
    threads: 4
    params:
        folder=study_run.folder_param,
        study=study_run.snapshot_param,
    script:
        "../scripts/aggregate.py"


rule test:
    """Compute the statistics, and write them as CSV."""
    input:
        trigger=study_run.trigger("test"),
        study=rules.aggregate.output.study,
        runs=rules.aggregate.output.runs,
    output:
        findings=study_run.folder.state / "findings.json",
        tables=[report(path, category="Tables") for path in study_run.files.tables("csv")],
    log:
        study_run.folder.logs / "test.log",
    localrule: True
    conda:
        study_run.conda_environment
    params:
        folder=study_run.folder_param,
    script:
        "../scripts/analyse.py"


rule draw:
    """Draw the outdated figures. `update` stops Snakemake from deleting the others first."""
    input:
        trigger=study_run.trigger("draw"),
        study=rules.aggregate.output.study,
        findings=rules.test.output.findings,
    output:
        captions=study_run.folder.state / "captions.json",
        figures=[
            *(update(report(path, category="Figures")) for path in study_run.files.figures("png")),
            *(update(path) for path in study_run.files.figures("pdf")),
        ],
    log:
        study_run.folder.logs / "draw.log",
    localrule: True
    conda:
        study_run.conda_environment
    threads: 4
    params:
        folder=study_run.folder_param,
    script:
        "../scripts/draw.py"


rule publish:
    """Write the LaTeX files, the page, the references and the answer."""
    input:
        trigger=study_run.trigger("publish"),
        study=rules.aggregate.output.study,
        findings=rules.test.output.findings,
        captions=rules.draw.output.captions,
    output:
        study_run.files.tables("tex"),
        study_run.files.figures("tex"),
        study_run.folder.path / "tables.tex",
        report(study_run.folder.path / "references.bib", category="Report"),
        report(study_run.folder.path / "report.html", category="Report"),
        report(study_run.folder.path / "answer.txt", category="Report"),
    log:
        study_run.folder.logs / "publish.log",
    localrule: True
    conda:
        study_run.conda_environment
    params:
        folder=study_run.folder_param,
    script:
        "../scripts/publish.py"


rule export:
    """Write the runs and tables in other tools' formats, and remove those no longer asked for."""
    input:
        trigger=study_run.trigger("export"),
        study=rules.aggregate.output.study,
        runs=rules.aggregate.output.runs,
        findings=rules.test.output.findings if study_run.study.documents else [],
        captions=rules.draw.output.captions if "docx" in study_run.study.documents else [],
    output:
        study_run.files.exports(),
        [update(path) for path in study_run.files.documents()],  # the user may have edited them
        manifest=update(study_run.folder.export_manifest),
    log:
        study_run.folder.logs / "export.log",
    localrule: True
    conda:
        study_run.conda_environment
    params:
        folder=study_run.folder_param,
    script:
        "../scripts/export.py"
