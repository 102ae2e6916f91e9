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
    summaries = {sample: sample.summary for sample in samples if sample.summary}
    for statistic in dict.fromkeys(name for each in summaries.values() for name in each.figures):
        name = _NAMES.get(statistic, statistic)
        lacks: dict[str, dict[str, bool]] = defaultdict(dict)  # by contestant and problem
        unmarked = set()  # the contestants with a gap whose cell does not say NA
        for sample, summary in summaries.items():
            lacks[sample.algorithm][str(problem_name(sample))] = statistic not in summary.figures
            if statistic not in (*summary.figures, *summary.marked_as_missing):
                unmarked.add(sample.algorithm)
        with_some = {who: gaps for who, gaps in lacks.items() if not all(gaps.values())}
        if not unmarked.isdisjoint(with_some):
            _refuse_regular_gaps(with_some, name, source)
        _name_gaps(lacks, name, source)


def _name_gaps(lacks: dict[str, dict[str, bool]], name: str, source: Source) -> None:
    """Add one doubt for all contestants that lack the statistic on the same problems."""
    by_problems: dict[str, list[str]] = defaultdict(list)
    for who, gaps in lacks.items():
        if missing := [problem for problem, is_missing in gaps.items() if is_missing]:
            by_problems["any problem" if all(gaps.values()) else few(missing)].append(who)
    for problems, contestants in by_problems.items():
        whose = f" of {listed(contestants, FEW_NAMES)}" if any(contestants) else ""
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
