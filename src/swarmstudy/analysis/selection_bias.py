"""Warn that the best of many versions of an algorithm looks better than it is.

When a user keeps editing an algorithm and testing it on the same seeds, the chosen version is
partly lucky. Both the report and the history commands give this warning.
"""

from swarmstudy.study.model import Study

MANY_VERSIONS = 5


def selection_caution(study: Study, label: str) -> tuple[str, str] | None:
    """Return (fact, advice) for this algorithm, or None if few versions of it were tried."""
    edits = study.version_summaries.get(label)
    if edits is None or edits.tried_count < MANY_VERSIONS:
        return None
    seed_count = max(len(problem.seeds) for problem in study.problems)
    return (
        f"{edits.tried_count:,} versions of {study.names.algorithm(label)} were tried on these "
        "seeds.",
        "The best of many is partly lucky. Make the final run on fresh seeds, with "
        f"`seeds: {{count: {seed_count}, first: {edits.fresh_seed}}}`.",
    )
