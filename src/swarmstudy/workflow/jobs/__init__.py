"""The code that the workflow's jobs run: trials, tunings and checks of the user's code."""
