"""The runs in a table: what its columns are, and which of its cells make one run."""
