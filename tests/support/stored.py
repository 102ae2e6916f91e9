"""A study's trial files, made in this process and without the workflow."""

from itertools import product

from swarmstudy.trial.runner.run_trial import run_trial
from swarmstudy.trial.store import write_trial


def store_all_trials(study):
    for each in study.budget_studies:
        for algorithm, problem in product(
            each.algorithms_to_run, each.problems + each.moved_problems
        ):
            for seed in problem.seeds:
                trial = run_trial(each.settings[algorithm.label, problem.label], seed)
                path = each.trial_path(algorithm, problem, seed)
                write_trial(path, trial, algorithm.label, problem.label)
