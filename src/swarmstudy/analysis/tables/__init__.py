"""The result tables, as DataFrames that are written as CSV."""
