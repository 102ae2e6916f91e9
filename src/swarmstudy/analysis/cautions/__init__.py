"""Reasons to doubt a conclusion, as sentences.

Each file here whose name has no leading underscore is one reason. It has a function
`find(evidence)`, which yields a `Caution` for each thing that it has to say.
"""

from swarmstudy.analysis.cautions._evidence import Evidence
from swarmstudy.analysis.findings import Caution
from swarmstudy.storage.modules import modules_of

__all__ = ["Caution", "Evidence", "cautions"]

# The gravest come first. Any other file follows these, by its name.
_BY_GRAVITY = (
    *("dependent_runs", "other_cec_2019", "other_cec_2020", "notices", "true_or_false"),
    *("noisy_function", "unrepeatable_runs"),
    *("same_start", "infeasible_runs", "missing_values", "failed_evaluations", "beaten_optimum"),
    *("few_seeds", "few_problems", "plain_defaults"),
    *("unequal_budgets", "unspent_budget", "cut_off_schedule", "unknown_budget"),
    *("identical_runs", "limited_digits", "only_summaries", "tuning"),
    *("not_normal", "averages_disagree", "won_by_rounding", "clipped_points", "mixed_versions"),
)


def cautions(evidence: Evidence) -> tuple[Caution, ...]:
    modules = modules_of(__name__, first=_BY_GRAVITY).values()
    return tuple(caution for module in modules for caution in module.find(evidence))
