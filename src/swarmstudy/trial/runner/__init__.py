"""Run one trial. `run_trial` is the way in."""
