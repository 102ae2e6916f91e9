"""Read every trial into tables/trials.csv and into arrays, and check the user's own code."""

from contextlib import redirect_stdout
from pathlib import Path

from swarmstudy.analysis.aggregate import read_stages
from swarmstudy.analysis.csv_files import write_table
from swarmstudy.analysis.tables.trials import trials_table
from swarmstudy.storage import records
from swarmstudy.study.stages import Stage
from swarmstudy.workflow import snapshot
from swarmstudy.workflow.jobs.own_code_checks import check_own_code
from swarmstudy.workflow.plan.tunings import check_tuned_trials, plan_tunings
from swarmstudy.workflow.scripts import making_results

with making_results(snakemake) as step:
    Path(snakemake.output.study).write_bytes(snakemake.params.study)
    study = snapshot.load(snakemake.output.study)
    step.note_files([*study.trial_files, *(each.path for each in plan_tunings(study).values())])
    for each in study.each_budget:
        check_tuned_trials(each)
    runs = read_stages(study)
    write_table(trials_table(study, runs[Stage(study.budget)]), snakemake.output.table)
    with redirect_stdout(step.terminal):
        checks = {
            each.budget: check_own_code(each, runs[Stage(each.budget)], snakemake.threads)
            for each in study.each_budget
        }
    records.save([runs, checks], snakemake.output.runs)
