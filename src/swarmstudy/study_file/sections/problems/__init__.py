"""Read a study file's `problems` section: the functions, with their bounds and stop rules."""
