"""A file or folder for each top-level key of a study file that takes more than a value."""
