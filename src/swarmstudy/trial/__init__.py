"""Define, run and store a trial: one run of one algorithm on one problem with one seed."""
