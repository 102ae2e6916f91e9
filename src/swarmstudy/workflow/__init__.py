"""What the Snakefile needs at run time: the plan, the jobs, the lock and the console."""
