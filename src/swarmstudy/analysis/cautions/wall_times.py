"""Warn in the report when run times reflect the machine more than the algorithm."""

from collections.abc import Iterator

import numpy as np

from swarmstudy.analysis.cautions import Caution, Evidence
from swarmstudy.study.runs import Runs
from swarmstudy.text.wording import MAX_NAMES, format_count, join_names

# A run counts as delayed if its wait (wall time minus CPU time) reaches both this many seconds and
# this share of its wall time.
MIN_DELAY_SECONDS, MIN_DELAY_SHARE = 5.0, 0.25


def find(evidence: Evidence) -> Iterator[Caution]:
    """Yield one caution for delayed runs, and one if trials ran on different processors."""
    study, runs = evidence.study, evidence.runs
    pairs = [(a.label, p.label) for a in study.algorithms_to_run for p in study.problems]
    counts = {
        pair: _count_delayed_runs(runs[pair], study.settings[pair].has_own_code) for pair in pairs
    }
    if affected := [pair for pair in pairs if counts[pair]]:
        yield Caution(
            f"Wall times cannot be trusted: {format_count(sum(counts.values()), 'run')} spent "
            f"long off the processor ({evidence.pair_names(affected)}).",
            "The job may have been suspended, or the machine busy. Only the tables of seconds are "
            "affected. Use `cpu_seconds` in tables/trials.csv instead.",
        )
    if len(processors := {name for pair in pairs for name in runs[pair].processors}) > 1:
        yield Caution(
            f"Times cannot be compared, as the trials ran on {len(processors):,} kinds of "
            f"processor: {join_names(sorted(processors), MAX_NAMES)}.",
            "Only the tables of seconds are affected. To time all trials on one machine, use "
            "--forceall there.",
        )


def _count_delayed_runs(runs: Runs, may_wait: bool) -> int:
    """Return the number of delayed runs, among those whose CPU time is known.

    Set `may_wait` if the runs used the user's own code, which may wait on purpose, for example for
    a server. The runs' median wait per evaluation is then taken as normal, and only a run's wait
    beyond that rate counts.
    """
    is_timed = ~np.isnan(runs.cpu_seconds)
    seconds, evaluations = runs.seconds[is_timed], np.maximum(runs.evaluations[is_timed], 1)
    waited = seconds - runs.cpu_seconds[is_timed]
    if may_wait and is_timed.any():
        waited -= max(0.0, np.quantile(waited / evaluations, 0.5, method="lower")) * evaluations
    return int(((waited >= MIN_DELAY_SECONDS) & (waited >= MIN_DELAY_SHARE * seconds)).sum())
