# One rule for each pack of seeds, with every trial's file as a declared output.

import sys

for pack in this_run.plan.packs:

    rule:
        name:
            pack.name
        input:
            this_run.force_if(pack.due, pack.paths),
        output:
            # Flagged so that a second attempt keeps the trials that the first one finished.
            [update(path) for path in pack.paths],
        log:
            pack.log,
        priority: pack.priority
        conda:
            ENVIRONMENT
        resources:
            mem_mb=lambda _, attempt: study.resources.memory_mb * 2 ** (attempt - 1),
            runtime=lambda _, attempt: study.resources.minutes * 2 ** (attempt - 1),
        params:
            python=sys.executable,
            # Not `script:`, whose preamble would import Snakemake in every job.
            script=f"{workflow.basedir}/workflow/scripts/run_trials.py",
            job=str(this_run.job_file(pack)),
        shell:
            "{params.python:q} -P {params.script:q} {params.job:q} >{log:q} 2>&1"


# The trials alone, with no tables or figures.
rule trials:
    input:
        lambda _: TRIALS,
    localrule: True


rule snapshot:
    input:
        this_run.force_if(this_run.plan.snapshot_due, [STUDY_SNAPSHOT]),
    output:
        STUDY_SNAPSHOT,
    log:
        study.output / "logs" / "snapshot.log",
    localrule: True
    run:
        this_run.plan.save_snapshot()
