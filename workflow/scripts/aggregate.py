"""Run the rule `aggregate`: read all trials, and check the user's code for noise and seeding.

It saves the snapshot of the study for the later rules, writes tables/trials.csv, and saves the runs
with the results of the checks. A `Stage` is one budget at which the algorithms are compared.
"""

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
from swarmstudy.workflow.scripts import result_step

with result_step(snakemake) as step:
    Path(snakemake.output.study).write_bytes(snakemake.params.study)
    study = snapshot.load(snakemake.output.study)
    tuning_files = [tuning.path for tuning in plan_tunings(study).values()]
    step.add_to_manifest([*study.trial_files, *tuning_files])
    for budget_study in study.budget_studies:
        check_tuned_trials(budget_study)
    runs = read_stages(study)
    write_table(trials_table(study, runs[Stage(study.budget)]), snakemake.output.table)
    with redirect_stdout(step.terminal):
        checks = {
            budget_study.budget: check_own_code(
                budget_study, runs[Stage(budget_study.budget)], snakemake.threads
            )
            for budget_study in study.budget_studies
        }
    records.save([runs, checks], snakemake.output.runs)
