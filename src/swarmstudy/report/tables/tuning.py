"""Describe the cost, result and gain of parameter tuning, for the tables and the methods text.

A tuning is the search for one algorithm's best setting, which is a value for each tuned parameter.
"""

from collections.abc import Iterator
from dataclasses import replace

from swarmstudy.analysis.findings import Findings
from swarmstudy.analysis.tables.tuning import format_parameter, history_and_choice, parameter_value
from swarmstudy.report.numbers import MISSING, format_amount, format_percent
from swarmstudy.report.phrases import describe_problems, duplicate_tuning_notes
from swarmstudy.report.tables.model import Cell, RowGroup, Table, number_cell
from swarmstudy.study.model import DisplayNames, Study
from swarmstudy.text.wording import format_count, join_names
from swarmstudy.tuning.model import ParameterRange


def chosen_values(study: Study, findings: Findings) -> Table:
    """Return the table of each tuned parameter's range, untuned value and tuned value."""
    records = findings.rows_by("tuning", "algorithm", "parameter")
    rows = [
        [
            Cell(study.names.algorithm(setup.original)),
            Cell(name),
            Cell(range_text(allowed)),
            *(_value_cell(str(records[setup.original, name][key])) for key in ("default", "tuned")),
        ]
        for setup in study.tunings.values()
        for name, allowed in setup.tuning.ranges.items()
    ]
    header = ["Algorithm", "Parameter", "Range", "Untuned", "Tuned"]
    note = f"The tuning used {describe_tuning_problems(study)}."
    return Table("Tuned parameters", header, [RowGroup(rows)], key_columns=2, note=note)


def _value_cell(text: str) -> Cell:
    """Return the cell for a parameter's value, which is shown unrounded and need not be numeric."""
    try:
        return Cell(text, values=(float(text),))
    except ValueError:
        return Cell(text or MISSING)


def gains(study: Study, findings: Findings) -> Table:
    """Return the table of each tuning's cost, and how often the tuned setting beats the untuned."""
    rows = [
        [
            Cell(study.names.algorithm(row["algorithm"])),
            *(
                number_cell(row[key], format_amount)
                for key in ("settings", "failed", "runs", "evaluations")
            ),
            *(number_cell(row[key], format_percent) for key in ("wins_in_tuning", "wins_in_study")),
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
        f"{describe_tuning_problems(study)}.",
    )


def range_text(allowed: ParameterRange) -> str:
    """Return a parameter's search range as text, such as "{a, b}" or "[1, 100], logarithmic"."""
    if allowed.choices:
        return "{" + ", ".join(map(format_parameter, allowed.choices)) + "}"
    text = f"[{allowed.low:.12g}, {allowed.high:.12g}]"
    if allowed.whole:
        text += ", whole"
    return f"{text}, logarithmic" if allowed.log else text


def describe_tuning_problems(study: Study) -> str:
    """Return a phrase for the problems used in tuning, and whether the study also uses them."""
    problems = next(iter(study.tunings.values())).problems  # the same for all tunings
    shared = [p for p in study.problems if any(p.settings == q.settings for q in problems)]
    if len(shared) == len(problems) == len(study.problems):
        return "the study's own problems" if len(shared) > 1 else "the study's own problem"
    if len(shared) == len(problems):
        names = join_names((study.names.problem(problem.label) for problem in shared), limit=8)
        return f"{len(shared)} of the study's {len(study.problems)} problems ({names})"
    description = describe_problems(replace(study, problems=problems, names=DisplayNames()))
    overlap = f"{len(shared)} of them in the study too" if shared else "none of them in the study"
    return f"problems of its own ({description}; {overlap})"


def tuning_sentences(study: Study) -> Iterator[str]:
    """Yield sentences for the methods text on how algorithms were tuned, and what was chosen."""
    if not study.tunings:
        return
    setups, display_name = list(study.tunings.values()), study.names.algorithm
    tuning, each_suffix = setups[0].tuning, " each" if len(setups) > 1 else ""
    histories = [history for history, _ in map(history_and_choice, setups)]
    versions = sorted({version for history in histories for version in history.optuna_versions})
    yield (
        f"We tuned {join_names(display_name(setup.original) for setup in setups)} with a budget of "
        f"{format_count(tuning.runs, 'run')}{each_suffix}: "
        f"{format_count(tuning.settings_to_try, 'setting')}, with "
        f"{format_count(len(tuning.seeds), 'run')} of a setting on each problem. The tuning used "
        f"{describe_tuning_problems(study)}, and seeds that the study does not use. The first "
        "setting was the untuned one, and the others were drawn by the tree-structured Parzen "
        f"estimator of Optuna {'/'.join(versions)}. We kept the setting whose runs most often beat "
        "the other settings' on the same problem and seed, by feasibility and then by final "
        "value. Runs that reached the error target tied, and their evaluations decided only "
        "between equal scores."
    )
    for setup in setups:
        history, chosen_index = history_and_choice(setup)
        ranges = setup.tuning.ranges.items()
        if chosen_index > 0:  # setting 0 is the untuned one
            values = (
                f"{parameter} = {parameter_value(setup, chosen_index, parameter)} (from "
                f"{range_text(allowed)})"
                for parameter, allowed in ranges
            )
            result = f"it chose {join_names(values)}"
        else:
            searched = join_names(
                f"{parameter} ({range_text(allowed)})" for parameter, allowed in ranges
            )
            result = f"it varied {searched}, and kept the untuned setting"
        failed = len(history.failures)
        failures = f"; {format_count(failed, 'setting')} failed and scored worst" if failed else ""
        yield f"For {display_name(setup.original)} {result}{failures}."
    yield from duplicate_tuning_notes(study)
