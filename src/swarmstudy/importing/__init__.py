"""Import results that were produced elsewhere, so that a study can compare them with its own.

`entry.read_entry` is the starting point. It finds the files that the study file names, reads them
with the readers in `formats/` and `logs/`, and verifies what they read with `check/`. If a table is
ambiguous, `advice/` suggests study-file entries that would read it.
"""
