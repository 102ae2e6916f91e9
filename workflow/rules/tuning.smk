# One rule for each tuned algorithm. Its file grows by a line for each run.

for planned in this_run.plan.tunings:

    rule:
        name:
            planned.name
        input:
            this_run.force_if(planned.due, [planned.path]),
        output:
            # Flagged so that Snakemake does not delete it before the job, which goes on from it.
            update(planned.path),
        log:
            planned.log,
        priority: this_run.plan.highest_priority
        resources:
            mem_mb=lambda _, attempt: study.resources.memory_mb * 2 ** (attempt - 1),
            runtime=lambda _, attempt: study.resources.minutes * 2 ** (attempt - 1),
        run:
            this_run.run_job(rule)


def tuning_of(pack):
    """The file that a tuned algorithm's pack waits for."""
    if not pack.tuned_by:
        return []
    # The plan goes by the file's content, so its date must not count. But if the tuning may run,
    # the file cannot be `ancient`: Snakemake would then skip the pack, even a forced one.
    planned = pack.tuned_by.planned
    return lambda _: planned.path if planned.due or this_run.forces_any else ancient(planned.path)
