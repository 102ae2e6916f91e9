"""The console output of a run: its plan, its progress and its failures."""
