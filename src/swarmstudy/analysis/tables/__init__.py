"""Compute the CSV tables, as DataFrames. `study/output_tables.py` lists them all."""
