"""Read a study file's `algorithms` section: the algorithms to run, and the results to import."""
