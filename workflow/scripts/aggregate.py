"""Read every trial into tables/trials.csv and into arrays, and check the user's own code."""

import sys

from swarmstudy.analysis.aggregate import read_runs, trials_table
from swarmstudy.analysis.csv_files import write_table
from swarmstudy.storage import records
from swarmstudy.workflow import snapshot
from swarmstudy.workflow.jobs.own_code_checks import check_own_code
from swarmstudy.workflow.plan.tunings import check_tuned_trials

study_file, table_file, runs_file, threads = sys.argv[1:]
study = snapshot.load(study_file)
check_tuned_trials(study)
runs = read_runs(study)
write_table(trials_table(study, runs), table_file)
records.save([runs, check_own_code(study, runs, int(threads))], runs_file)
