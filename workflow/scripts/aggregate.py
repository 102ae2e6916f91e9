"""Read every trial into tables/trials.csv, and into arrays for the statistics."""

import sys

from swarmstudy.analysis.aggregate import read_runs, trials_table
from swarmstudy.analysis.csv_files import write_table
from swarmstudy.analysis.findings import stash
from swarmstudy.study import snapshot

study_file, table_file, runs_file = sys.argv[1:]
study = snapshot.load(study_file)
runs = read_runs(study)
write_table(trials_table(study, runs), table_file)
stash(runs, runs_file)
