"""Read a study file's `tuning` section, which says whose parameters to tune, and in what ranges."""
