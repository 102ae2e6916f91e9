"""Wall times that tell more about the machine than about the algorithm."""

from collections.abc import Iterator

import numpy as np

from swarmstudy.analysis.cautions import Caution, Evidence
from swarmstudy.study.runs import Runs
from swarmstudy.text.wording import FEW_NAMES, count, listed

# A run was held up if it lost at least so many seconds, and this share of its wall time.
LEAST_SECONDS, LEAST_SHARE = 5.0, 0.25


def find(evidence: Evidence) -> Iterator[Caution]:
    study, runs = evidence.study, evidence.runs
    cells = [(a.label, p.label) for a in study.algorithms_to_run for p in study.problems]
    held_up = {cell: _held_up(runs[cell], study.settings[cell].has_own_code) for cell in cells}
    if affected := [cell for cell in cells if held_up[cell]]:
        yield Caution(
            f"Wall times cannot be trusted: {count(sum(held_up.values()), 'run')} spent long off "
            f"the processor ({evidence.named_cells(affected)}).",
            "The job may have been suspended, or the machine busy. Only the tables of seconds are "
            "affected. Use `cpu_seconds` in tables/trials.csv instead.",
        )
    if len(processors := {name for cell in cells for name in runs[cell].processors}) > 1:
        yield Caution(
            f"Times cannot be compared, as the trials ran on {len(processors):,} kinds of "
            f"processor: {listed(sorted(processors), FEW_NAMES)}.",
            "Only the tables of seconds are affected. To time all trials on one machine, use "
            "--forceall there.",
        )


def _held_up(runs: Runs, may_wait: bool) -> int:
    """Count the runs that were held up.

    The user's code may wait by design, as for a server. Then the usual wait for each evaluation,
    among these runs, is allowed for.
    """
    known = ~np.isnan(runs.cpu_seconds)
    seconds, evaluations = runs.seconds[known], np.maximum(runs.evaluations[known], 1)
    lost = seconds - runs.cpu_seconds[known]
    if may_wait and known.any():
        lost -= max(0.0, np.quantile(lost / evaluations, 0.5, method="lower")) * evaluations
    return int(((lost >= LEAST_SECONDS) & (lost >= LEAST_SHARE * seconds)).sum())
