"""What the methods say of contestants that were not run here."""

from collections.abc import Iterator

from swarmstudy.analysis.findings import Findings
from swarmstudy.report.phrases import scope
from swarmstudy.study.model import Study
from swarmstudy.text.wording import count_range, listed


def imported_design(study: Study, findings: Findings) -> Iterator[str]:
    groups: dict[tuple[str, str], list[str]] = {}
    notes: dict[str, list[str]] = {}
    for algorithm in study.algorithms_from_elsewhere:
        cells = [findings.runs[algorithm.label, problem.label] for problem in study.problems]
        counts = [cell.count for cell in cells if cell.count]
        budgets = [int(cell.budget) for cell in cells if cell.budget]
        runs, budget = "an unknown number of runs", "an unknown budget"
        if len(counts) == len(cells):
            runs = count_range(counts, "run")
        if len(budgets) == len(cells):
            budget = f"a budget of {count_range(budgets, 'evaluation')}"
        name = study.names.algorithm(algorithm.label).removesuffix(f" ({algorithm.mark})")
        groups.setdefault((runs, budget), []).append(name)
        notes.setdefault(algorithm.methods_note, []).append(name)
    where = "" if study.algorithms_to_run else f" on {scope(study)}"
    for (runs, budget), names in groups.items():
        yield (
            f"The results of {listed(names)}{where} were made elsewhere and imported: {runs} on "
            f"each problem, with {budget}."
        )
        where = ""
    yield from (note.format(names=listed(names)) for note, names in notes.items() if note)
    if len(study.algorithms) > 1:
        yield (
            "Before each test and ranking of a pair with imported results, both sides were rounded "
            "to the digits of the coarser."
        )
    if any(cell.trace != "whole" for cell in findings.runs.values()):
        yield "Imported results are left out of the measures of speed that they cannot support."
