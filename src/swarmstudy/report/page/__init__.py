"""Render the report as one HTML file, with its images and CSS embedded and no JavaScript.

A stage is a budget, or a share of one, at which the algorithms are compared; the main stage is the
end of the largest budget. A size is a number of dimensions.
"""

import base64
import io
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined
from PIL import Image

from swarmstudy.analysis.findings import Findings, in_size
from swarmstudy.report.answer import Answer, all_cautions, problem_verdict
from swarmstudy.report.methods import paragraph
from swarmstudy.report.methods.problems import describe
from swarmstudy.report.page.tables import is_dense, parts_that_fit, row_html, with_code
from swarmstudy.report.phrases import PARTIAL, stage_text
from swarmstudy.report.pictures import Picture
from swarmstudy.report.references import Reference
from swarmstudy.report.tables.model import Cell, RowGroup, Series, Table
from swarmstudy.report.tables.verdicts import comparisons_by_problem
from swarmstudy.study.contestant import PROBLEMS_TO_SHOW
from swarmstudy.study.model import Study, folder_of, sizes_of
from swarmstudy.study.stages import MAIN, at_stage, stages_of
from swarmstudy.text.wording import FEW_NAMES, MOST_NAMES_SHOWN, count, listed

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
_STAGE_FIGURES = ("overview", "effects", "ranks")  # shown for the other stages too
_MAX_IMAGE_BYTES = 3_000_000  # if the PNG files take more, the page gets smaller copies
_PALETTE_SIZE = 64  # the number of colours in a smaller copy


def render_page(
    study: Study,
    findings: Findings,
    answer: Answer,
    tables: Mapping[str, Table | Series],
    pictures: list[Picture],
    image_urls: Mapping[str, str],
    references: list[Reference],
) -> str:
    """Return the HTML of the report. `image_urls` has each picture's data URL, by its name."""
    # The summary counts the runs of the largest budget, so add those of the smaller budgets.
    run_count = int(findings.tables["summary"]["runs"].sum()) + sum(
        len(budget_study.algorithms_to_run) * len(problem.seeds)
        for budget_study in study.each_budget[:-1]
        for problem in budget_study.problems
    )
    counts = (
        (len(study.algorithms), "algorithm"),
        (len(study.problems), "problem"),
        (run_count, "run"),
    )
    all_imported = "" if study.algorithms_to_run else ", all imported"
    environment = environment_for()
    environment.globals |= {
        "row_html": row_html,
        "split_to_page_width": parts_that_fit,
        "is_dense": is_dense,
    }
    environment.filters["backticks_to_code"] = with_code
    return environment.get_template("report.html").render(
        name=study.name,
        partial=study.partial,
        mark=PARTIAL,
        size=" · ".join(count(*part) for part in counts) + all_imported,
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
        folders={size: folder_of(size) for size in sizes_of(study)},
        problems=_problem_sections(study, findings, tables, pictures),
        unfolded=len(study.problems) <= _MAX_EXPANDED_PROBLEMS,
        methods=paragraph.paragraph(study, findings),
        references=[(listed(paper.behind, FEW_NAMES), paper) for paper in references],
    )


def page_sources(study: Study, pictures: Sequence[Picture]) -> dict[str, str]:
    """Return the data URL of each picture that the page shows, by the picture's name."""
    return sources_of([picture for picture in pictures if _is_shown(study, picture)])


def _is_shown(study: Study, picture: Picture) -> bool:
    """Return whether the page shows the picture. Stages other than the main one show only a few."""
    stage = picture.stage
    return stage == MAIN or (picture.kind in _STAGE_FIGURES and not stage.is_repeated_in(study))


def _stage_sections(study: Study, pictures: list[Picture]) -> list[dict[str, Any]]:
    """Return the title, folder and pictures of each stage that the main results do not show."""
    return [
        {
            "title": stage_text(at_stage(study, stage)).capitalize(),
            "folder": stage.folder,
            "pictures": [p for p in pictures if p.stage == stage and _is_shown(study, p)],
        }
        for stage in stages_of(study)
        if stage != MAIN and not stage.is_repeated_in(study)
    ]


def _import_sections(study: Study) -> list[tuple[str, Table]]:
    """Return a description of each import, with a table of its first results for checking."""
    sections = []
    for description, algorithms in study.imports_by_account.items():
        rows = [
            [Cell(algorithm.label), Cell(problem.label), Cell(algorithm.as_understood_on(problem))]
            for algorithm in algorithms[:MOST_NAMES_SHOWN]
            for problem in study.problems[:PROBLEMS_TO_SHOW]
        ]
        header = "Algorithm", "Problem", "First results, as they were understood"
        names = listed((algorithm.label for algorithm in algorithms), FEW_NAMES)
        sections.append((f"Read for {names}: {description}", Table("", header, [RowGroup(rows)])))
    return sections


def _problem_sections(
    study: Study, findings: Findings, tables: Mapping[str, Any], pictures: list[Picture]
) -> list[dict[str, Any]]:
    """Return the template's variables for each problem: its facts, verdict, pictures and tables.

    If sizes are analysed separately, a problem's tests come from the analysis of its own size.
    """
    verdicts, test_tables, sizes = {}, {}, sizes_of(study)
    for size in (None, *sizes):
        size_study, size_findings = in_size(study, findings, size)
        if indexed_labels := [
            (index, problem.label)
            for index, problem in enumerate(size_study.problems)
            if size or problem.settings.dimensions not in sizes
        ]:
            tests = comparisons_by_problem(size_study, size_findings)
            tests = replace(tests, caption=PARTIAL + tests.caption) if study.partial else tests
            for index, label in indexed_labels:
                verdicts[label] = problem_verdict(size_study, size_findings, index)
                test_tables[label] = tests.only(label)
    # In a problem's own section, drop the part of a caption that lists the study's problems.
    details = [
        replace(tables[n], caption=tables[n].caption.partition(": ")[0]) for n in _PROBLEM_TABLES
    ]
    return [
        {
            "name": (name := study.names.problem(problem.label)),
            "folder": problem.folder,
            "facts": describe(problem),
            "verdict": verdicts[problem.label],
            "pictures": [picture for picture in pictures if picture.problem == problem.label],
            "tables": [test_tables[problem.label], *(table.only(name) for table in details)],
        }
        for problem in study.problems
    ]


def environment_for(*packages: str) -> Environment:
    """Return a Jinja environment that loads templates from these packages and from this one."""
    return Environment(
        loader=ChoiceLoader([PackageLoader(name, ".") for name in (*packages, __package__)]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def sources_of(pictures: Sequence[Picture]) -> dict[str, str]:
    """Return each picture's data URL by its name. If the files are too large, they are shrunk."""
    if sum(picture.png.stat().st_size for picture in pictures) > _MAX_IMAGE_BYTES:
        with ThreadPoolExecutor(4) as pool:  # Pillow releases the GIL
            contents = list(pool.map(_shrunken_png, pictures))
    else:
        contents = [picture.png.read_bytes() for picture in pictures]
    return {
        picture.name: address_of(content)
        for picture, content in zip(pictures, contents, strict=True)
    }


def address_of(png: bytes) -> str:
    return f"data:image/png;base64,{base64.b64encode(png).decode()}"


def _shrunken_png(picture: Picture) -> bytes:
    """Return the picture as a PNG at its size on the screen, with a reduced palette."""
    with Image.open(picture.png) as image:
        small = image.resize((picture.width, picture.height), Image.Resampling.HAMMING)
    quantised = small.quantize(_PALETTE_SIZE, Image.Quantize.FASTOCTREE)
    # White shares a palette entry with similar colours, so reset that entry to pure white.
    palette = quantised.getpalette() or []
    quantised.putpalette([255 if level > 250 else level for level in palette])
    copy = io.BytesIO()
    quantised.save(copy, "png")
    return copy.getvalue()
