"""Warn that the best of many versions of an algorithm looks better than it is.

When a user keeps editing an algorithm and testing it on the same seeds, the chosen version's
results are partly luck. The report and the commands that show past versions give this warning.
"""

from swarmstudy.study.model import Study

MANY_VERSIONS = 5


def selection_caution(study: Study, label: str) -> tuple[str, str] | None:
    """Return the warning and its advice, or None if few versions of this algorithm were tried."""
    summary = study.version_summaries.get(label)
    if summary is None or summary.tried_count < MANY_VERSIONS:
        return None
    seed_count = max(len(problem.seeds) for problem in study.problems)
    return (
        f"{summary.tried_count:,} versions of {study.names.algorithm(label)} were tried on these "
        "seeds.",
        "The best of many is partly lucky. Make the final run on fresh seeds, with "
        f"`seeds: {{count: {seed_count}, first: {summary.fresh_seed}}}`.",
    )
