"""Render the report as one HTML file, with its images and CSS embedded and no JavaScript.

A stage is a budget, or a share of one, at which the algorithms are compared; the main stage is the
end of the largest budget. A size is a number of dimensions.
"""

import base64
import io
import re
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape
from PIL import Image

from swarmstudy.analysis.findings import Findings, results_for_size
from swarmstudy.report import methods
from swarmstudy.report.answer import Answer, all_cautions, problem_verdict
from swarmstudy.report.methods import describe_problem
from swarmstudy.report.phrases import PARTIAL_PREFIX, stage_text
from swarmstudy.report.pictures import Picture
from swarmstudy.report.references import Citation
from swarmstudy.report.tables.model import Cell, Row, RowGroup, Table, TableSeries
from swarmstudy.report.tables.verdicts import comparisons_by_problem
from swarmstudy.study.contestant import PREVIEW_PROBLEM_COUNT
from swarmstudy.study.model import Study, reported_sizes, size_folder
from swarmstudy.study.stages import MAIN, at_stage, stages_of
from swarmstudy.text.wording import MAX_NAMES, MAX_NAMES_IN_LIST, format_count, join_names

_MAX_EXPANDED_PROBLEMS = 20  # with more problems, their sections start collapsed
_PROBLEM_TABLES = (
    "values",
    "intervals",
    "evaluations",
    "iterations",
    "seconds",
    "ert",
    "best_points",
)
_STAGE_FIGURES = ("overview", "effects", "ranks")  # shown for every stage, not just the main one
_MAX_IMAGE_BYTES = 3_000_000  # if the PNG files total more, the page gets smaller copies
_PALETTE_SIZE = 64  # the number of colours in a smaller copy


def render_page(
    study: Study,
    findings: Findings,
    answer: Answer,
    tables: Mapping[str, Table | TableSeries],
    pictures: list[Picture],
    image_urls: Mapping[str, str],
    references: list[Citation],
) -> str:
    """Return the HTML of the report. `image_urls` has each picture's data URL, by its name."""
    # The summary counts only the runs of the largest (last) budget, so add those of the others.
    run_count = int(findings.tables["summary"]["runs"].sum()) + sum(
        len(budget_study.algorithms_to_run) * len(problem.seeds)
        for budget_study in study.budget_studies[:-1]
        for problem in budget_study.problems
    )
    counts = (
        (len(study.algorithms), "algorithm"),
        (len(study.problems), "problem"),
        (run_count, "run"),
    )
    all_imported = "" if study.algorithms_to_run else ", all imported"
    environment = template_environment()
    environment.globals |= {
        "row_html": row_html,
        "split_to_page_width": split_to_page_width,
        "is_dense": is_dense,
    }
    environment.filters["backticks_to_code"] = backticks_to_code
    return environment.get_template("report.html").render(
        name=study.name,
        partial=study.partial_notes,
        mark=PARTIAL_PREFIX,
        size=" · ".join(format_count(*part) for part in counts) + all_imported,
        answer=answer,
        sources=image_urls,
        findings=findings,
        cautions=all_cautions(study, findings),
        stages=_stage_sections(study, pictures),
        imports=_import_sections(study),
        tables=tables,
        pictures=[
            picture for picture in pictures if picture.problem is None and picture.stage == MAIN
        ],
        folders={size: size_folder(size) for size in reported_sizes(study)},
        problems=_problem_sections(study, findings, tables, pictures),
        unfolded=len(study.problems) <= _MAX_EXPANDED_PROBLEMS,
        methods=methods.methods_paragraph(study, findings),
        references=[(join_names(paper.cited_for, MAX_NAMES), paper) for paper in references],
    )


def page_image_urls(study: Study, pictures: Sequence[Picture]) -> dict[str, str]:
    """Return the data URL of each picture that the page shows, by the picture's name."""
    return data_urls([picture for picture in pictures if _is_shown(study, picture)])


def _is_shown(study: Study, picture: Picture) -> bool:
    """Return whether the page shows the picture.

    The page shows all of the main stage's pictures, and `_STAGE_FIGURES` for the other stages.
    Stages that name the largest budget are skipped, since they repeat those that name no budget.
    """
    stage = picture.stage
    return stage == MAIN or (
        picture.kind in _STAGE_FIGURES and not stage.is_largest_budget_of(study)
    )


def _stage_sections(study: Study, pictures: list[Picture]) -> list[dict[str, Any]]:
    """Return the title, folder and pictures of each stage shown, other than the main stage."""
    return [
        {
            "title": stage_text(at_stage(study, stage)).capitalize(),
            "folder": stage.folder,
            "pictures": [p for p in pictures if p.stage == stage and _is_shown(study, p)],
        }
        for stage in stages_of(study)
        if stage != MAIN and not stage.is_largest_budget_of(study)
    ]


def _import_sections(study: Study) -> list[tuple[str, Table]]:
    """Return a description of each source of imported results, and a table of its first values.

    The table lets the user check that the files were read correctly.
    """
    sections = []
    for description, algorithms in study.imports_by_description.items():
        rows = [
            [Cell(algorithm.label), Cell(problem.label), Cell(algorithm.preview_on(problem))]
            for algorithm in algorithms[:MAX_NAMES_IN_LIST]
            for problem in study.problems[:PREVIEW_PROBLEM_COUNT]
        ]
        header = "Algorithm", "Problem", "First results, as they were understood"
        names = join_names((algorithm.label for algorithm in algorithms), MAX_NAMES)
        sections.append((f"Read for {names}: {description}", Table("", header, [RowGroup(rows)])))
    return sections


def _problem_sections(
    study: Study, findings: Findings, tables: Mapping[str, Any], pictures: list[Picture]
) -> list[dict[str, Any]]:
    """Return the template's variables for each problem's section of the page.

    The `verdict` says which algorithm is best on the problem. If the problem's size is analysed
    separately, the verdict and the significance tests come from that analysis.
    """
    verdicts, test_tables, sizes = {}, {}, reported_sizes(study)
    for size in (None, *sizes):  # None is the whole study, for problems of the remaining sizes
        size_study, size_findings = results_for_size(study, findings, size)
        if indexed_labels := [
            (index, problem.label)
            for index, problem in enumerate(size_study.problems)
            if size or problem.settings.dimensions not in sizes
        ]:
            tests = comparisons_by_problem(size_study, size_findings)
            tests = (
                replace(tests, caption=PARTIAL_PREFIX + tests.caption)
                if study.partial_notes
                else tests
            )
            for index, label in indexed_labels:
                verdicts[label] = problem_verdict(size_study, size_findings, index)
                test_tables[label] = tests.select_section(label)
    # In a problem's own section, drop the part of a caption that lists the study's problems.
    detail_tables = [
        replace(tables[n], caption=tables[n].caption.partition(": ")[0]) for n in _PROBLEM_TABLES
    ]
    return [
        {
            "name": (name := study.names.problem(problem.label)),
            "folder": problem.folder,
            "facts": describe_problem(problem),
            "verdict": verdicts[problem.label],
            "pictures": [picture for picture in pictures if picture.problem == problem.label],
            "tables": [
                test_tables[problem.label],
                *(table.select_section(name) for table in detail_tables),
            ],
        }
        for problem in study.problems
    ]


def template_environment(*packages: str) -> Environment:
    """Return a Jinja environment that loads templates from these packages and from this one."""
    return Environment(
        loader=ChoiceLoader([PackageLoader(name, ".") for name in (*packages, __package__)]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def data_urls(pictures: Sequence[Picture]) -> dict[str, str]:
    """Return each picture's data URL by name, of a smaller copy if the files total too much."""
    if sum(picture.png.stat().st_size for picture in pictures) > _MAX_IMAGE_BYTES:
        with ThreadPoolExecutor(4) as pool:  # Pillow releases the GIL
            contents = list(pool.map(_shrunken_png, pictures))
    else:
        contents = [picture.png.read_bytes() for picture in pictures]
    return {
        picture.name: png_data_url(content)
        for picture, content in zip(pictures, contents, strict=True)
    }


def png_data_url(png: bytes) -> str:
    return f"data:image/png;base64,{base64.b64encode(png).decode()}"


def _shrunken_png(picture: Picture) -> bytes:
    """Return the picture as a PNG at its size on the screen, with a reduced palette."""
    with Image.open(picture.png) as image:
        small = image.resize((picture.width, picture.height), Image.Resampling.HAMMING)
    quantised = small.quantize(_PALETTE_SIZE, Image.Quantize.FASTOCTREE)
    # Quantising blends white with similar colours, so restore nearly full colour levels to 255.
    palette = quantised.getpalette() or []
    quantised.putpalette([255 if level > 250 else level for level in palette])
    copy = io.BytesIO()
    quantised.save(copy, "png")
    return copy.getvalue()


_MAX_COLUMNS_AT_FULL_SIZE = 8  # a table with more columns is set in smaller type
# The widths in pixels of the page, a character, a cell's padding and a significance mark. They hold
# for the class `dense` of report.css, in the widest of the usual fonts and a 1,280-pixel window.
_PAGE_WIDTH, _CHARACTER_WIDTH, _PADDING, _MARK_WIDTH = 1184, 7.5, 12, 10


def row_html(row: Row, numeric: Sequence[bool], marked: Sequence[bool]) -> Markup:
    """Return a table row as HTML, without the optional end tags of the row and its cells.

    `numeric` and `marked` say for each column whether it has numbers and significance marks. In
    report.css, the class `m` leaves room for a mark, and `t` aligns text to the left.
    """
    html = "<tr>"
    for cell, is_numeric, is_marked in zip(row, numeric, marked, strict=True):
        html += "<td class=m>" if is_marked else "<td>" if is_numeric else "<td class=t>"
        html += f"<strong>{escape(cell.text)}</strong>" if cell.bold else f"{escape(cell.text)}"
        for tag, text in (("span", cell.mark), ("small", cell.below), ("small", cell.aside)):
            if text:
                html += f"<{tag}>{escape(text)}</{tag}>"
    return Markup(html)


def backticks_to_code(text: str) -> Markup:
    """Return the text as HTML, with anything in backticks set as code."""
    # An opening backtick after a word character, or a closing one before one, is in a user's label.
    return Markup(re.sub(r"(?<!\w)`([^`]+)`(?!\w)", r"<code>\1</code>", str(escape(text))))


def is_dense(table: Table) -> bool:
    """Return whether the table has so many columns that it is set in smaller type."""
    return len(table.header) > _MAX_COLUMNS_AT_FULL_SIZE


def split_to_page_width(table: Table) -> list[Table]:
    """Split a dense table by columns into tables that fit the page. Return any other whole.

    Each part repeats the columns that identify a row, and the column of the study's reference
    algorithm, against which the other algorithms are tested.
    """
    if not is_dense(table):
        return [table]
    # A column is as wide as its longest `Cell.text`, and at least 6 characters. Headings wrap, and
    # a cell's other lines are in smaller type, so neither is counted.
    widths = [
        _PADDING
        + _MARK_WIDTH * marked
        + _CHARACTER_WIDTH * max(6, *(len(cell.text) for cell in column))
        for column, marked in zip(zip(*table.rows, strict=True), table.marked, strict=True)
    ]
    groups = table.column_groups(lambda group: sum(widths[index] for index in group) <= _PAGE_WIDTH)
    return [table.with_columns(sorted(group)) for group in groups]
