"""Run one trial: one algorithm on one problem with one seed. The entry point is `run_trial`."""
