"""Read, check and expand a study file (YAML) into a `Study`. Start at `reader.load_study`."""
