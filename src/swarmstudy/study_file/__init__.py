"""Read, check and expand a study file. `reader.load_study` is the way in."""
