"""A .dat file: a header before each run, and then lines with evaluations and results."""

import math
import re
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from swarmstudy.importing.logs.bundle import Bundle
from swarmstudy.importing.progress import only_improves
from swarmstudy.study.runs import Floats
from swarmstudy.tabular import numbers
from swarmstudy.text import limits
from swarmstudy.text.wording import shown

_OPTIMUM = re.compile(r"fopt \(([-+.0-9e]+)\)")
# By how its header begins: the format, and the column with the result.
_COCO, _IOH, _OLDER_IOH = "%", "evaluations", '"function evaluation"'
_COLUMNS = {_COCO: 2, _IOH: 1, _OLDER_IOH: 2}


@dataclass
class LoggedRun:
    optimum: float = math.nan
    evaluations: int = 0
    steps: list[tuple[int, float]] = field(default_factory=list)  # evaluations and result
    texts: list[str] = field(default_factory=list)  # its first and last result, as written

    def add(self, again: "LoggedRun") -> None:
        """The steps of another log of this run."""
        self.steps += again.steps
        self.evaluations = max(self.evaluations, again.evaluations)

    def has_gaps(self, maximize: bool) -> bool:
        """Whether its lines are neither all its evaluations nor only its improvements."""
        counts, results = np.array(self.steps[:-1]).reshape(-1, 2).T
        return bool((np.diff(counts) > 1).any()) and not only_improves(results, maximize)

    def trace(self, sign: int, budget: int | None) -> Floats:
        """Only the improvements, since a log may have other evaluations too.

        Cut off at the budget, it ends with the last result that was logged by then, which may be
        worse than the run's true best. COCO logs five targets a decade, so by a factor below 1.6.
        """
        steps = np.array(self.steps).reshape(-1, 2)
        steps = steps[(steps[:, 0] <= (budget or np.inf)) & ~np.isnan(steps[:, 1])]
        steps = steps[np.lexsort((sign * steps[:, 1], steps[:, 0]))]
        best = np.minimum.accumulate(sign * steps[:, 1])
        return np.asarray(steps[np.diff(best, prepend=np.inf) < 0])


@dataclass(frozen=True)
class Log:
    format: str
    runs: list[LoggedRun]
    has_errors: bool
    is_raw: bool  # it has IOHprofiler's raw_y
    maximize: bool


def read_dat(bundle: Bundle, name: str, maximize: bool | None) -> Log:
    """If the direction is not given, results that only rise are taken as maximised."""
    file, kind = bundle.file(name), ""
    runs: list[LoggedRun] = []
    for line, text in enumerate(bundle.readers[name]().lower().split("\n"), 1):
        if not (cells := text.split(None, 3)):
            continue
        if not cells[0][0].isdigit():
            kind = next((each for each in _COLUMNS if text.lstrip().startswith(each)), "")
            if not kind or (kind == _IOH and cells[1:2] != ["raw_y"]):
                raise file.error(f"found {shown(text)}, which is no header of a run", line)
            optimum = _OPTIMUM.search(text)
            runs.append(LoggedRun(float(optimum[1]) if optimum else math.nan))
            continue
        if not runs or len(cells) <= _COLUMNS[kind]:
            raise file.error(f"found {shown(text)}; required: a whole line, under a header", line)
        run, written = runs[-1], cells[_COLUMNS[kind]]
        try:
            count, result = numbers.number(cells[0], "."), numbers.number(written, ".")
        except ValueError as error:
            raise file.error(str(error), line) from None
        if not count <= limits.BUDGET:
            raise file.error(f"found {cells[0]} evaluations; allowed: {limits.BUDGET:.0e}", line)
        run.steps.append((int(count), result))
        run.evaluations = max(run.evaluations, int(count))
        run.texts = [run.texts[0] if run.texts else written, written]
    if kind == _COCO:
        return Log("COCO's logs", runs, has_errors=True, is_raw=False, maximize=False)
    maximize = _only_rise(runs) if maximize is None else maximize
    return Log("IOHprofiler's logs", runs, has_errors=False, is_raw=kind == _IOH, maximize=maximize)


def _only_rise(runs: list[LoggedRun]) -> bool:
    """A run's last line is its last evaluation, which need not be an improvement."""
    steps = [b - a for run in runs for (_, a), (_, b) in pairwise(run.steps[:-1])]
    return any(step > 0 for step in steps) and not any(step < 0 for step in steps)
