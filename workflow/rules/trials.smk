# From the study to its trials.

from swarmstudy.workflow.plan.packs import PACK_NAME
from swarmstudy.workflow.plan.tunings import TUNING_NAME


rule prepare:
    """Try the user's code, move outdated trials aside, compile, and write a file for each job."""
    input:
        trigger=study_run.trigger("prepare"),
    output:
        touch(study_run.prepared),
    log:
        study_run.folder.logs / "prepare.log",
    localrule: True
    conda:
        study_run.environment
    threads: 8
    params:
        preparation=study_run.for_prepare,
    script:
        "../scripts/prepare.py"


rule tune:
    """Search one algorithm's parameters. Its file in .swarmstudy/tunings grows with each run."""
    input:
        study_run.before_tuning,
    output:
        touch(study_run.markers.marker(TUNING_NAME)),
    log:
        study_run.folder.logs / f"{TUNING_NAME}.log",
    priority: 1e15  # trials wait for it
    conda:
        study_run.environment
    resources:
        mem_mb=study_run.memory,
        runtime=study_run.minutes,
    params:
        job=str(study_run.folder.job_file(TUNING_NAME)),
    script:
        "../scripts/run_job.py"


rule run_trials:
    """Run a pack: up to `seeds_per_job` seeds of one algorithm on one problem.

    Each trial is written to trials/ as it ends, and one that is stored already is passed over.
    """
    input:
        study_run.before_pack,
    output:
        touch(study_run.markers.marker(PACK_NAME)),
    log:
        study_run.folder.logs / f"{PACK_NAME}.log",
    priority: study_run.priority
    conda:
        study_run.environment
    resources:
        mem_mb=study_run.memory,
        runtime=study_run.minutes,
    params:
        job=str(study_run.folder.job_file(PACK_NAME)),
    script:
        "../scripts/run_job.py"


rule trials:
    """The trials alone, with no tables or figures."""
    input:
        study_run.all_trials,
    localrule: True


rule trial_file:
    """Lead from a trial's file to the job that writes it, for whoever asks for the file."""
    input:
        study_run.pack_of_trial,
    output:
        study_run.folder.path / "trials/{algorithm}/{problem}/{seed,[0-9]+}.json",
    localrule: True


rule tuning_file:
    """Lead from a tuning's file to the job that writes it."""
    input:
        study_run.tuning_of_file,
    output:
        study_run.folder.state / "tunings/{key}.jsonl",
    localrule: True
