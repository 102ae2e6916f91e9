"""One trial: its settings, its run and its file."""
