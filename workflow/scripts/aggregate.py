"""Read every trial into tables/trials.csv and into arrays, and check the user's own code."""

from contextlib import redirect_stdout
from pathlib import Path

from swarmstudy.analysis.aggregate import read_runs, trials_table
from swarmstudy.analysis.csv_files import write_table
from swarmstudy.storage import records
from swarmstudy.workflow import snapshot
from swarmstudy.workflow.jobs.own_code_checks import check_own_code
from swarmstudy.workflow.plan.tunings import check_tuned_trials, plan_tunings
from swarmstudy.workflow.scripts import making_results

with making_results(snakemake) as step:
    Path(snakemake.output.study).write_bytes(snakemake.params.study)
    study = snapshot.load(snakemake.output.study)
    step.note_files([*study.trial_files, *(each.path for each in plan_tunings(study).values())])
    check_tuned_trials(study)
    runs = read_runs(study)
    write_table(trials_table(study, runs), snakemake.output.table)
    with redirect_stdout(step.terminal):
        checks = check_own_code(study, runs, snakemake.threads)
    records.save([runs, checks], snakemake.output.runs)
