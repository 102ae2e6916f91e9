"""Read the individual runs in an imported table. The readers in `formats/` share this code.

`margins` removes what is not a result, `layout` describes the columns, `grouping` groups the result
cells into runs, and `reading` turns the runs into samples (the runs of one algorithm on one
problem).
"""
