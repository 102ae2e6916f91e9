"""Keys that might make an unclear table readable. They are only ever shown, and never applied."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby

import numpy as np

from swarmstudy.importing import cec_rules, headings, patterns
from swarmstudy.importing.formats.summaries.labels import label_in, printed_in
from swarmstudy.importing.headings import MOST_STATISTICS
from swarmstudy.importing.progress import look_like_progress
from swarmstudy.importing.sample import SAMPLE_KEYS
from swarmstudy.importing.source import Source
from swarmstudy.importing.sources import TABLE_ENDINGS
from swarmstudy.importing.table import Addition, FileTable, UnclearError
from swarmstudy.importing.table_finding import table_of
from swarmstudy.importing.table_runs.layout import COSTS, FEASIBILITY, FIGURES
from swarmstudy.importing.table_runs.margins import with_header
from swarmstudy.study.runs import Floats
from swarmstudy.tabular import numbers
from swarmstudy.tabular.file import Cells, FileRow
from swarmstudy.text.faults import StudyError
from swarmstudy.text.wording import few, shortened

_ENDINGS = (*TABLE_ENDINGS, ".npy", ".json")
_ROWS_SHOWN = 4
_ROWS_TO_JUDGE = 2000
_RESULTS_TO_TRY = 3
_MOST_PROBLEMS = 1000  # that a table numbers
_Columns = dict[str, str | int]
_ROLES = (*SAMPLE_KEYS, "run", *COSTS, *FEASIBILITY)


def with_proposals(error: UnclearError, cells: Cells, source: Source) -> UnclearError:
    rows = [row for row in cells.rows[:_ROWS_TO_JUDGE] if any(row.cells)]
    first = next((at for at, row in enumerate(rows) if any(map(printed_in, row.cells))), 0)
    rows = rows[max(first - 2, 0) :][:_ROWS_SHOWN]  # a long preamble would hide the header
    error.first_rows = [shortened(" | ".join(row.cells[:40])) for row in rows]
    if table := _plain_table(cells._replace(rows=cells.rows[:_ROWS_TO_JUDGE]), source):
        proposals = list(_proposals(table))
        if _has_only_unfamiliar_names(table):
            proposals[1:1] = map(_with_roles_swapped, proposals[:1])
        error.additions += proposals
    return error


def unclear_folder(source: Source) -> UnclearError:
    names = patterns.names_in(source.path)
    reason = source.error(
        "the folder is not that of a finished study, of COCO or of IOHprofiler, and has no files "
        f"named like jSO_5_10.txt. It has: {few(names)}. Name a file, or a pattern such as "
        '"runs/{algorithm}_F{function}.csv"'
    )
    folders = [name for name in names if (source.path / name).is_dir()]
    with_files = [
        name
        for name in folders
        if any(
            cec_rules.parts_of(file.rpartition(".")[0])
            for file in patterns.names_in(source.path / name)
        )
    ]
    endings = [end for end in _ENDINGS if any(name.lower().endswith(end) for name in names)]
    rests = ["*", "{algorithm}", *with_files[:2]] if with_files else []
    rests += [f"*{end}" for end in endings[:1]]
    results = source.keys.results.rstrip("/\\")
    return UnclearError(reason, *({"results": f"{results}/{rest}"} for rest in rests))


def _has_only_unfamiliar_names(table: FileTable) -> bool:
    """Return whether nothing tells which names are the problems, and which the algorithms."""
    source = table.source
    if {"problem", "algorithm"} & {*map(headings.role_of, " ".join(table.header).split())}:
        return False
    texts = {*table.header, *(cell for row in table.rows[:100] for cell in row.cells[:5])}
    return not any(source.is_a_problem(text) or source.is_an_algorithm(text) for text in texts)


def _with_roles_swapped(addition: Addition) -> Addition:
    other = {"problem": "algorithm", "algorithm": "problem"}
    other |= {f"{{{role}}}": f"{{{swapped}}}" for role, swapped in other.items()}
    columns = {
        other.get(role, role): other.get(name, name) if role in FIGURES else name
        for role, name in addition.get("columns", {}).items()
    }
    return {"columns": columns} if columns else addition


def _plain_table(cells: Cells, source: Source) -> FileTable | None:
    """With the first number in place of a pair such as "1.5 ± 0.2"."""
    quiet = source.with_own_remarks()
    rows = [
        FileRow(line, [(each.number or "0") if (each := printed_in(c)) else c for c in texts])
        for line, texts in cells.rows
    ]
    try:
        return with_header(table_of(cells._replace(rows=rows), quiet))
    except StudyError:
        return None


def _proposals(table: FileTable) -> Iterator[Addition]:
    """The likeliest first."""
    figures = [index for index in range(table.width) if _is_numeric(table.column(index))]
    roles = likely_roles(table, figures)
    keys: _Columns = {role: table.reference_to(index) for role, index in roles.items()}
    figures = [index for index in figures if index not in roles.values()]
    figures = [index for index in figures if len(set(table.column(index))) > 1] or figures
    settings = [index for index in figures if _is_a_setting(table, index)]
    settings = settings[:-1] if settings == figures else settings
    numbering = [0] if table.header[0] and headings.names_an_index(table.header[0]) else []
    figures = [index for index in figures if index not in (*settings, *numbering)]
    results = [
        i for i in figures if not table.source.is_another_measure(table.header[i])
    ] or figures
    if not results:
        return
    above = [table.header[index] for index in results]
    directions = ["rows", "columns"]
    if len(table.rows) < len(results) or fall_down(table, results):
        directions.reverse()
    if not (keys or any(above)):  # a bare matrix
        yield from ({"runs": each} for each in directions)
        if len(results) > 1:
            yield {"columns": {"result": "{algorithm}"}}
            yield {"columns": {"result": table.reference_to(results[0])}}
        return
    said = {label_in(table.header[index]).statistic: index for index in reversed(results)}
    if len(results) > 1 and not any(above):  # tables of statistics tend to end with these two
        said = {"mean": results[-2], "sd": results[-1]} if len(results) <= MOST_STATISTICS else {}
    elif said.get("sd", results[0]) != results[0]:  # the mean may be named in another language
        said.setdefault("mean", results[results.index(said["sd"]) - 1])
    if "mean" in said:
        spread = {"sd": table.reference_to(said["sd"])} if "sd" in said else {}
        yield from _of_means(keys, mean=table.reference_to(said["mean"]), **spread)
        is_log = "iterations" in keys or "evaluations" in keys
        if any(above) and not (is_log and fall_down(table, [said["mean"]])):
            results = [index for index in results if index not in (said["mean"], said.get("sd"))]
        if not results:
            return
        above = [table.header[index] for index in results]

    is_one_each = "run" not in keys and _is_one_row_each(table, roles)
    wide: list[Addition] = []
    for pattern in _patterns(table, keys, above) if len(results) > 1 else ():
        of_runs: list[Addition] = [{"columns": keys | {"result": pattern}}]
        of_means = [] if pattern == "*" else _of_means(keys, mean=pattern)
        says_means = is_one_each or label_in(table.source.sheet).statistic == "mean"
        wide += of_means + of_runs if says_means else of_runs + of_means
    source = table.source
    if len(results) > 1 and any(
        source.is_a_problem(h) or source.is_an_algorithm(h) or headings.names_a_run(h)
        for h in above
    ):
        if fall_down(table, results) and not {"evaluations", "iterations"} & {*keys}:
            yield {"runs": "columns"}
        yield from wide
        return
    single: list[Addition] = [
        {"columns": keys | {"result": table.reference_to(i)}}
        for i in _by_likelihood(table, results)
    ]
    if settings:  # each of their combinations may be a problem
        labels = [roles["problem"], *settings] if "problem" in roles else settings
        joined = {"problem": [table.reference_to(index) for index in labels]}
        single += [{"columns": each["columns"] | joined} for each in single]
    is_long = any(map(headings.hints_at_results, above)) or "algorithm" in keys
    is_long = is_long or ("run" in keys and all(map(str.isdecimal, above)))
    is_long = is_long or (not any(above) and len(results) <= _RESULTS_TO_TRY)
    yield from single + wide if is_long else wide[:1] + single[:1] + wide[1:] + single[1:]
    if len(results) == 1 and is_one_each:
        yield from _of_means(keys, mean=table.reference_to(results[0]))
    elif len(results) == 1 and list(keys) == ["run"]:  # its numbers may as well be the problems'
        yield from _of_means({"problem": keys["run"]}, mean=table.reference_to(results[0]))
    yield from ({"runs": each} for each in directions)


def _patterns(table: FileTable, keys: _Columns, above: list[str]) -> list[str]:
    """What the headings of several columns of results may stand for. A star is for runs."""
    source = table.source
    # Each name may have a column for each of several measures, as in GWO_gap and GWO_score.
    endings = Counter(found[0] for text in above if (found := re.search(r"[ _][^ _]+$", text)))
    role = "{problem}" if any(map(source.is_a_problem, above)) else "{algorithm}"
    shared = [ending for ending, times in endings.items() if 1 < times < len(above)]
    if shared and not all(map(source.is_a_problem, above)):
        return [role + ending for ending in shared]
    if any(source.is_a_problem(text) or source.is_an_algorithm(text) for text in above):
        return [role]
    if all(map(headings.names_a_run, above)):
        return ["*"]
    names = [] if "problem" in keys or source.problem else ["{problem}"]
    names += [] if "algorithm" in keys else ["{algorithm}"]
    if all(map(headings.names_nothing, above)):
        return ["*", *names]
    are_numbered = len({re.sub("[0-9]+", "", text) for text in above}) == 1  # such as Lauf1, Lauf2
    return [*names, "*"] if are_numbered and "run" not in keys else names


def _is_a_setting(table: FileTable, index: int) -> bool:
    """Return whether the column changes only from one block of rows to the next."""
    lengths = [len(list(block)) for _, block in groupby(table.column(index))]
    return min(lengths[:-1], default=0) > 2 and not fall_down(table, [index])


def _is_numeric(cells: list[str]) -> bool:
    filled = [cell for cell in cells if not numbers.is_blank(cell)]
    return 2 * sum(map(numbers.is_number, filled)) > len(filled)


def _of_means(keys: _Columns, **figures: str | int) -> list[Addition]:
    if "run" in keys:
        return []
    names = {role: keys[role] for role in SAMPLE_KEYS if role in keys}
    return [{"columns": names | figures}] if names or not keys else []


def _by_likelihood(table: FileTable, results: list[int]) -> list[int]:
    def unlikelihood(index: int) -> tuple[bool, bool]:
        return not headings.hints_at_results(table.header[index]), are_whole(table.column(index))

    are_counts = all(table.header[index].isdecimal() for index in results)  # of evaluations
    return sorted(results[::-1] if are_counts else results, key=unlikelihood)[:_RESULTS_TO_TRY]


def _is_one_row_each(table: FileTable, roles: dict[str, int]) -> bool:
    names = [tuple(row.cells[index] for index in roles.values()) for row in table.rows]
    return bool(roles) and len(set(names)) == len(names)


def likely_roles(table: FileTable, figures: list[int]) -> dict[str, int]:
    """What each column that does not hold results is likely to be."""
    source = table.source
    roles: dict[str, int] = {}
    for index, heading in enumerate(table.header):
        role = headings.role_of(heading)
        if role == "dimensions" and not are_whole(table.column(index)):
            continue  # an algorithm D
        if (
            role == "problem"
            and index in figures
            and _numbers(table, index).max(initial=0) > _MOST_PROBLEMS
        ):
            continue  # "Objective function" heads its values
        if role in _ROLES and label_in(heading).statistic is None:
            roles.setdefault(role, index)
        elif role == "instance":
            roles.setdefault("problem", index)
    taken = {*figures, *roles.values()}
    texts = [i for i in range(table.width) if i not in taken and _may_be_names(table, i)]
    for role, is_one in ("algorithm", source.is_an_algorithm), ("problem", source.is_a_problem):
        for index in texts:
            if index not in roles.values() and any(map(is_one, set(table.column(index)))):
                roles.setdefault(role, index)
    has_problems_above = any(map(source.is_a_problem, table.header))
    for index in texts:
        lacking = [r for r in ("problem", "algorithm") if r not in roles]
        lacking = [
            r for r in lacking if r != "problem" or not (source.problem or has_problems_above)
        ]
        repeats_the_problem = "problem" in roles and source.is_a_problem(table.column(index)[0])
        if lacking and index not in roles.values() and not repeats_the_problem:
            roles[lacking[0]] = index
    for index in (index for index in figures[:-1] if index not in roles.values()):
        if are_whole(table.column(index)) and (
            role := _role_of_counts(table, index, figures, roles)
        ):
            roles.setdefault(role, index)
    return dict(sorted(roles.items(), key=lambda pair: pair[1]))


def _may_be_names(table: FileTable, index: int) -> bool:
    """A column headed "Best" names each row's winner, and one with "Mean" in it, statistics."""
    cells = table.column(index)
    has_statistics = "mean" in {label_in(cell).statistic for cell in cells[:5]}
    return any(cells) and not (has_statistics or headings.names_a_winner(table.header[index]))


def _role_of_counts(
    table: FileTable, index: int, figures: list[int], roles: dict[str, int]
) -> str | None:
    """Guess whether a column of whole numbers counts iterations, evaluations or runs."""
    counts, words = _numbers(table, index), headings.words_of(table.header[index])
    steps = np.diff(counts)
    if not steps.any() or headings.hints_at_results(table.header[index]):
        return None
    of_evaluations = any(w.startswith(("eval", "call", "budget", "fe", "nf")) for w in words)
    later = [each for each in figures if each > index]
    if (steps > 0).mean() >= 0.5 and (fall_down(table, later) or "run" in roles or of_evaluations):
        is_dense = (steps[steps > 0] == 1).all()
        return "iterations" if is_dense and not of_evaluations else "evaluations"
    return "run" if counts.min() <= 1 and counts.max() <= len(set(counts.tolist())) else None


def are_whole(cells: list[str]) -> bool:
    written = (cell.removesuffix(".0") for cell in cells if numbers.is_number(cell))
    return all(cell.isdecimal() and len(cell) < 16 for cell in written)


def _numbers(table: FileTable, index: int) -> Floats:
    found = []
    for cell in table.column(index):
        with suppress(ValueError):
            found.append(numbers.number(cell, table.mark))
    return np.array(found)


def fall_down(table: FileTable, columns: list[int]) -> bool:
    return look_like_progress([_numbers(table, i) for i in columns], table.source.may_maximise)
