"""`export`: which problems each format can hold, and what their trials must record for it."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from swarmstudy.export.formats import FORMATS
from swarmstudy.study.contestant import Contestant
from swarmstudy.study.problem import StudyProblem
from swarmstudy.text.faults import Faults
from swarmstudy.text.wording import FEW_NAMES, comma_list


@dataclass
class Exports:
    problems: dict[str, tuple[str, ...]] = field(default_factory=dict)  # their labels
    notices: list[str] = field(default_factory=list)

    def checkpoints(self, problem: StudyProblem) -> tuple[int, ...]:
        holding = [FORMATS[name] for name, held in self.problems.items() if problem.label in held]
        return tuple(sorted({count for each in holding for count in each.checkpoints(problem)}))


def read_exports(
    formats: Sequence[str],
    algorithms: Sequence[Contestant],
    problems: Sequence[StudyProblem],
    faults: Faults,
) -> Exports:
    exports = Exports()
    if not formats or faults.under(("problems",)) or faults.under(("stop",)):
        return exports
    if imported := [algorithm.label for algorithm in algorithms if not algorithm.has_trials]:
        if len(imported) == len(algorithms):
            faults.add(("export",), "only runs made here are exported, and all are imported")
            return exports
        exports.notices.append(f"The export leaves out {comma_list(imported)}: imported results.")
    for index, name in enumerate(formats):
        if name in formats[:index]:
            continue
        held: list[StudyProblem] = []
        left_out: dict[str, list[str]] = {}
        for problem in problems:
            if reason := FORMATS[name].obstacle(problem, held):
                left_out.setdefault(reason, []).append(problem.label)
            else:
                held.append(problem)
        reasons = "; ".join(
            f"{comma_list(labels, FEW_NAMES)} ({why})" for why, labels in left_out.items()
        )
        if not held:
            faults.add(("export", index), f"{name} can hold none of the problems: {reasons}")
        elif left_out:
            exports.notices.append(f"The export to {name} leaves out {reasons}.")
        exports.problems[name] = tuple(problem.label for problem in held)
        exports.notices += FORMATS[name].notices(held)
    return exports
