# The rules that compute a study's trials. A job's only declared output is an empty marker file,
# because Snakemake would delete finished trials if they were outputs of a job that fails.

from swarmstudy.workflow.plan.packs import PACK_NAME
from swarmstudy.workflow.plan.tunings import TUNING_NAME


rule prepare:
    """Try the user's code, move outdated trials aside, compile, and write a file for each job."""
    input:
        trigger=study_run.trigger("prepare"),
    output:
        touch(study_run.prepare_marker),
    log:
        study_run.folder.logs / "prepare.log",
    localrule: True
    conda:
        study_run.conda_environment
    threads: 8
    params:
        preparation=study_run.preparation_param,
    script:
        "../scripts/prepare.py"


rule tune:
    """Search one algorithm's parameters, appending each run to a file in .swarmstudy/tunings."""
    input:
        study_run.tuning_inputs,
    output:
        touch(study_run.markers.marker(TUNING_NAME)),
    log:
        study_run.folder.logs / f"{TUNING_NAME}.log",
    priority: 1e15  # first, since the tuned algorithm's trials wait for it
    conda:
        study_run.conda_environment
    resources:
        mem_mb=study_run.memory_mb,
        runtime=study_run.minutes,
    params:
        job=str(study_run.folder.job_file(TUNING_NAME)),
    script:
        "../scripts/run_job.py"


rule run_trials:
    """Run a pack: up to `seeds_per_job` seeds of one algorithm on one problem.

    Each trial is written to trials/ as it ends, and trials that are already stored are skipped.
    """
    input:
        study_run.pack_inputs,
    output:
        touch(study_run.markers.marker(PACK_NAME)),
    log:
        study_run.folder.logs / f"{PACK_NAME}.log",
    priority: study_run.priority
    conda:
        study_run.conda_environment
    resources:
        mem_mb=study_run.memory_mb,
        runtime=study_run.minutes,
    params:
        job=str(study_run.folder.job_file(PACK_NAME)),
    script:
        "../scripts/run_job.py"


rule trials:
    """Compute only the trials, with no tables or figures."""
    input:
        study_run.all_trials,
    localrule: True


rule trial_file:
    """Let a trial's file be a target or an input, by depending on the job that writes it."""
    input:
        study_run.trial_file_inputs,
    output:
        study_run.folder.path / "trials/{algorithm}/{problem}/{seed,[0-9]+}.json",
    localrule: True


rule tuning_file:
    """Let a tuning's file be a target or an input, by depending on the job that writes it."""
    input:
        study_run.tuning_file_inputs,
    output:
        study_run.folder.state / "tunings/{key}.jsonl",
    localrule: True
