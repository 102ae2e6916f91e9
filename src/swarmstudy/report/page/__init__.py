"""The report as one HTML file, with its pictures and style inside and no script."""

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

_MOST_UNFOLDED = 20  # with more problems, each starts folded
_PROBLEM_TABLES = (
    "values",
    "intervals",
    "evaluations",
    "iterations",
    "seconds",
    "ert",
    "best_points",
)
_STAGE_FIGURES = ("overview", "effects", "ranks")
_ROOM = 3_000_000  # bytes; if the PNG files take more, the page gets smaller copies
_COLOURS = 64


def render_page(
    study: Study,
    findings: Findings,
    answer: Answer,
    tables: Mapping[str, Table | Series],
    pictures: list[Picture],
    sources: Mapping[str, str],
    references: list[Reference],
) -> str:
    runs = int(findings.tables["summary"]["runs"].sum()) + sum(
        len(each.algorithms_to_run) * len(problem.seeds)
        for each in study.each_budget[:-1]
        for problem in each.problems
    )
    size = (len(study.algorithms), "algorithm"), (len(study.problems), "problem"), (runs, "run")
    all_imported = "" if study.algorithms_to_run else ", all imported"
    environment = environment_for()
    environment.globals |= {"row_html": row_html, "fitted": parts_that_fit, "is_dense": is_dense}
    environment.filters["with_code"] = with_code
    return environment.get_template("report.html").render(
        name=study.name,
        partial=study.partial,
        mark=PARTIAL,
        size=" · ".join(count(*part) for part in size) + all_imported,
        answer=answer,
        sources=sources,
        findings=findings,
        cautions=all_cautions(study, findings),
        stages=_stages(study, pictures),
        imports=_imports(study),
        tables=tables,
        pictures=[
            picture for picture in pictures if picture.problem is None and picture.stage == MAIN
        ],
        folders={size: folder_of(size) for size in sizes_of(study)},
        problems=_problems(study, findings, tables, pictures),
        unfolded=len(study.problems) <= _MOST_UNFOLDED,
        methods=paragraph.paragraph(study, findings),
        references=[(listed(each.behind, FEW_NAMES), each) for each in references],
    )


def page_sources(study: Study, pictures: Sequence[Picture]) -> dict[str, str]:
    """Return the `sources_of` those pictures that the page shows."""
    return sources_of([each for each in pictures if _is_shown(study, each)])


def _is_shown(study: Study, picture: Picture) -> bool:
    """Tell whether the page has the picture."""
    stage = picture.stage
    return stage == MAIN or (picture.kind in _STAGE_FIGURES and not stage.is_repeated_in(study))


def _stages(study: Study, pictures: list[Picture]) -> list[dict[str, Any]]:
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


def _imports(study: Study) -> list[tuple[str, Table]]:
    """Return each account of what was read, with a table of the first results."""
    sections = []
    for account, contestants in study.imports_by_account.items():
        rows = [
            [Cell(each.label), Cell(problem.label), Cell(each.as_understood_on(problem))]
            for each in contestants[:MOST_NAMES_SHOWN]
            for problem in study.problems[:PROBLEMS_TO_SHOW]
        ]
        header = "Algorithm", "Problem", "First results, as they were understood"
        names = listed((each.label for each in contestants), FEW_NAMES)
        sections.append((f"Read for {names}: {account}", Table("", header, [RowGroup(rows)])))
    return sections


def _problems(
    study: Study, findings: Findings, tables: Mapping[str, Any], pictures: list[Picture]
) -> list[dict[str, Any]]:
    """A problem's tests are those of its own size where sizes are analysed apart."""
    tested, sizes = {}, sizes_of(study)
    for size in (None, *sizes):
        part, found = in_size(study, findings, size)
        if places := [
            (index, problem.label)
            for index, problem in enumerate(part.problems)
            if size or problem.settings.dimensions not in sizes
        ]:
            tests = comparisons_by_problem(part, found)
            tests = replace(tests, caption=PARTIAL + tests.caption) if study.partial else tests
            for index, label in places:
                tested[label] = problem_verdict(part, found, index), tests.only(label)
    # Within a problem, a caption need not name the suite.
    details = [
        replace(tables[n], caption=tables[n].caption.partition(": ")[0]) for n in _PROBLEM_TABLES
    ]
    return [
        {
            "name": (name := study.names.problem(problem.label)),
            "folder": problem.folder,
            "facts": describe(problem),
            "verdict": tested[problem.label][0],
            "pictures": [picture for picture in pictures if picture.problem == problem.label],
            "tables": [tested[problem.label][1], *(table.only(name) for table in details)],
        }
        for problem in study.problems
    ]


def environment_for(*packages: str) -> Environment:
    """It has the templates of these packages, and of this one."""
    return Environment(
        loader=ChoiceLoader([PackageLoader(name, ".") for name in (*packages, __package__)]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def sources_of(pictures: Sequence[Picture]) -> dict[str, str]:
    """By name, the address that holds each picture."""
    if sum(picture.png.stat().st_size for picture in pictures) > _ROOM:
        with ThreadPoolExecutor(4) as pool:  # Pillow lets other threads run meanwhile
            contents = list(pool.map(_shrunk, pictures))
    else:
        contents = [picture.png.read_bytes() for picture in pictures]
    return {
        picture.name: address_of(content)
        for picture, content in zip(pictures, contents, strict=True)
    }


def address_of(png: bytes) -> str:
    return f"data:image/png;base64,{base64.b64encode(png).decode()}"


def _shrunk(picture: Picture) -> bytes:
    with Image.open(picture.png) as image:
        small = image.resize((picture.width, picture.height), Image.Resampling.HAMMING)
    few = small.quantize(_COLOURS, Image.Quantize.FASTOCTREE)
    # White must stay white, though its nearest neighbours share its entry in the palette.
    palette = few.getpalette() or []
    few.putpalette([255 if level > 250 else level for level in palette])
    copy = io.BytesIO()
    few.save(copy, "png")
    return copy.getvalue()
