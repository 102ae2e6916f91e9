"""Check that every contestant has the same statistics on every problem, and name any gap."""

from collections import defaultdict
from itertools import pairwise

from swarmstudy.importing.problem_names import problem_name
from swarmstudy.importing.sample import Sample
from swarmstudy.importing.source import Source
from swarmstudy.importing.table import UnclearError
from swarmstudy.text.wording import FEW_NAMES, few, listed

_NAMES = {"sd": "deviation", "best": "best result", "worst": "worst result"}


def check_same_statistics(samples: list[Sample], source: Source) -> None:
    """Add a doubt for each gap. Refuse a regular pattern, which rows out of place would cause."""
    summaries = [(sample, sample.summary) for sample in samples if sample.summary]
    for statistic in dict.fromkeys(name for _, each in summaries for name in each.figures):
        name = _NAMES.get(statistic, statistic)
        lacks: dict[str, dict[str, bool]] = defaultdict(dict)  # by contestant and problem
        is_marked = True
        for sample, summary in summaries:
            is_missing = statistic not in summary.figures
            lacks[sample.algorithm][str(problem_name(sample))] = is_missing
        partial = {who: gaps for who, gaps in lacks.items() if not all(gaps.values())}
        for sample, summary in summaries:
            if sample.algorithm in partial:
                is_marked &= statistic in (*summary.figures, *summary.marked_as_missing)
        if not is_marked:
            _refuse_regular_gaps(partial, name, source)
        by_problems: dict[str, list[str]] = defaultdict(list)
        for who, gaps in lacks.items():
            if missing := [problem for problem, is_missing in gaps.items() if is_missing]:
                by_problems[few(missing) if who in partial else "any problem"].append(who)
        for problems, names in by_problems.items():
            whose = f" of {listed(names, FEW_NAMES)}" if any(names) else ""
            source.doubt(f"there is no {name}{whose} on {problems}")


def _refuse_regular_gaps(lacks: dict[str, dict[str, bool]], name: str, source: Source) -> None:
    """Refuse gaps that all contestants share, or that come at every second problem."""
    patterns = [list(gaps.values()) for gaps in lacks.values()]
    is_shared = len(patterns) > 1 and all(gaps == patterns[0] for gaps in patterns)
    alternates = any(len(gaps) >= 4 and all(a != b for a, b in pairwise(gaps)) for gaps in patterns)
    if not (is_shared or alternates):
        return
    missing = dict.fromkeys(p for gaps in lacks.values() for p, is_gap in gaps.items() if is_gap)
    whole = [problem for problem in next(iter(lacks.values())) if problem not in missing]
    # If all figures have slipped by one problem, the gap is at an end, and no problem is sound.
    may_have_slipped = is_shared and not alternates and (patterns[0][0] or patterns[0][-1])
    choices = [] if may_have_slipped else [{"only": {"problem": whole}}]
    message = (
        f"the {name} is missing on {few(missing)}, in a pattern that rows out of place would "
        "cause. Check that each stands with its problem, and write NA where there is none"
    )
    raise UnclearError(source.error(message), *choices)
