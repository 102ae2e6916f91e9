"""What each tuning cost, chose and gained."""

from swarmstudy.analysis.findings import Findings
from swarmstudy.report.methods.tuning import range_text, tuned_on
from swarmstudy.report.numbers import MISSING, amount, percent
from swarmstudy.report.tables.model import Cell, RowGroup, Table, numeral
from swarmstudy.study.model import Study


def chosen_values(study: Study, findings: Findings) -> Table:
    found = findings.indexed("tuning", "algorithm", "parameter")
    rows = [
        [
            Cell(study.names.algorithm(tuned.original)),
            Cell(name),
            Cell(range_text(allowed)),
            *(
                Cell(str(found[tuned.original, name][key]) or MISSING)
                for key in ("default", "tuned")
            ),
        ]
        for tuned in study.tunings.values()
        for name, allowed in tuned.tuning.ranges.items()
    ]
    header = ["Algorithm", "Parameter", "Range", "Untuned", "Tuned"]
    note = f"The tuning used {tuned_on(study)}."
    return Table("Tuned parameters", header, [RowGroup(rows)], keys=2, note=note)


def gains(study: Study, findings: Findings) -> Table:
    rows = [
        [
            Cell(study.names.algorithm(row["algorithm"])),
            *(numeral(row[key], amount) for key in ("settings", "failed", "runs", "evaluations")),
            *(numeral(row[key], percent) for key in ("wins_in_tuning", "wins_in_study")),
        ]
        for row in findings.tables["tuning_gains"].to_dict("records")
    ]
    cost = ["Settings", "Failed", "Runs", "Evaluations"]
    return Table(
        "Cost and gain of tuning",
        ["Algorithm", *cost, "Wins in tuning", "Wins in the study"],
        [RowGroup(rows)],
        note="Wins are the share of runs in which the tuned setting beats the untuned one on the "
        "same problem and seed; a tie counts half, so 50% is no gain. The setting was chosen for "
        "its runs in tuning, so only the share in the study is free of that luck. The tuning used "
        f"{tuned_on(study)}.",
    )
