# ruff: noqa
# fmt: off
from swarmstudy.importing.contestant import _corrected_for_missing_traces as _corrected_for_missing_traces, _longest_unsolved_run as _longest_unsolved_run, _loss_rounding as _loss_rounding, _rounded_counts as _rounded_counts, _run_as_trial as _run_as_trial, _stopped_at_target as _stopped_at_target, _timed_targets as _timed_targets, imported_runs as imported_runs, summary_as_runs as summary_as_runs  # MOVED
