"""Warn in the report when an algorithm's runs are not independent of each other."""

from collections.abc import Iterator

from swarmstudy.analysis.cautions import Caution, Evidence
from swarmstudy.analysis.independence import pairs_with_duplicate_runs
from swarmstudy.text.wording import join_names
from swarmstudy.trial.checks import LabelPair


def find(evidence: Evidence) -> Iterator[Caution]:
    """Yield a caution for each of three signs that runs are not independent.

    The signs are that an algorithm ignores its seed, that some runs duplicate others, and that the
    objective function reseeds a generator from which the algorithm draws.
    """
    study, runs, checks = evidence.study, evidence.runs, evidence.checks
    # `ignores_seed`, `pairs` and `reseeded` are lists of (algorithm label, problem label).
    if checks.ignores_seed:
        yield _dependence_caution(evidence, checks.ignores_seed, "every seed gives the same search")
    already_reported = {algorithm for algorithm, _ in checks.ignores_seed}
    if pairs := [
        (a, p) for a, p in pairs_with_duplicate_runs(study, runs) if a not in already_reported
    ]:
        run_count = sum(runs[pair].seed.size for pair in pairs)
        duplicate_count = sum(runs[pair].duplicate_run_count for pair in pairs)
        yield _dependence_caution(
            evidence, pairs, f"{duplicate_count:,} of the {run_count:,} only repeat another"
        )
    if checks.reseeded:
        generator_names = (name for _, p in checks.reseeded for name in checks.noise[p].reseeds)
        yield Caution(
            f"The runs of {evidence.pair_names(checks.reseeded)} are not independent: the "
            f"function seeds {join_names(generator_names)}, which the algorithm draws from.",
            "After each evaluation the algorithm gets the same numbers again, which cripples it. "
            "Give the function a generator of its own, such as np.random.default_rng(0).",
        )


def _dependence_caution(evidence: Evidence, pairs: list[LabelPair], symptom: str) -> Caution:
    """Return a caution that the runs of these pairs are not independent, as `symptom` shows."""
    return Caution(
        f"The runs of {evidence.pair_names(pairs)} are not independent: {symptom}. "
        "Do not trust their wins or losses.",
        "The tests take each run for new evidence, so their p-values claim far too much. Look for "
        "a fixed seed, such as np.random.seed(2) or default_rng(42), and draw from `rng` instead. "
        "An algorithm that uses no chance has only one run to give on a function.",
    )
