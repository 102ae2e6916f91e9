"""Warn that the best of many versions, chosen on the same seeds, looks better than it is."""

from swarmstudy.study.model import Study

MANY_VERSIONS = 5


def selection_caution(study: Study, label: str) -> tuple[str, str] | None:
    """Return the fact and the advice, or None if few versions ran on the study's seeds."""
    edits = study.edits.get(label)
    if edits is None or edits.tried < MANY_VERSIONS:
        return None
    seeds = max(len(problem.seeds) for problem in study.problems)
    return (
        f"{edits.tried:,} versions of {study.names.algorithm(label)} were tried on these seeds.",
        "The best of many is partly lucky. Make the final run on fresh seeds, with "
        f"`seeds: {{count: {seeds}, first: {edits.fresh_seed}}}`.",
    )
