"""A study as all later code sees it: its problems, its contestants and their runs."""
