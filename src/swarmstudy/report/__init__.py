"""Turn the results of the analysis into tables, figures, an HTML page and Office documents.

Only `contents`, `subjects` and `our_files` import quickly enough for the Snakefile to use them.
"""
