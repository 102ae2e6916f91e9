"""Read, check and expand a study file."""
