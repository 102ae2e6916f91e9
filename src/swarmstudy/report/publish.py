"""Write what is made for reading: the LaTeX tables, the page, the references and the answer."""

import re
from collections.abc import Mapping
from contextlib import suppress

from swarmstudy.analysis.disproved_optima import as_found
from swarmstudy.analysis.findings import Findings
from swarmstudy.report import contents, latex
from swarmstudy.report.answer import answer
from swarmstudy.report.page import render_page
from swarmstudy.report.references import references_of
from swarmstudy.report.references_file import HEADER
from swarmstudy.report.tables import shown_tables
from swarmstudy.storage.files import write_atomically
from swarmstudy.study.model import Study


def publish(study: Study, findings: Findings, captions: Mapping[str, str]) -> None:
    study = as_found(study, findings.runs)
    tables = shown_tables(study, findings)
    lines = [*answer(study, findings), *(f"Caution: {fact}" for fact, _ in findings.cautions)]
    references = references_of(study, findings)
    files = {
        **{f"tables/{n}.tex": latex.render(n, table, study.name) for n, table in tables.items()},
        "tables.tex": latex.document(study.name, (n for n, table in tables.items() if table.rows)),
        "report.html": render_page(study, findings, tables, captions, references),
        "references.bib": "\n".join([f"{HEADER}\n", *(each.bibtex for each in references)]),
        "answer.txt": "".join(f"{line}\n" for line in lines),
    }
    for name, text in files.items():
        write_atomically(study.output / name, text.encode())
    _remove_old_tables(study)


def _remove_old_tables(study: Study) -> None:
    """Remove the tables that the study no longer has, which a reader would take for current."""
    root = study.output / "tables"
    sizes = [f"{path.name}/" for path in root.glob("*d") if re.fullmatch(r"\d+d", path.name)]
    for extension, by_size, once, current in (
        ("csv", contents.CSV_BY_SIZE, contents.CSV_ONCE, contents.csv_tables(study)),
        ("tex", contents.LATEX_BY_SIZE, contents.LATEX_ONCE, contents.latex_tables(study)),
    ):
        ours = {*once, *(folder + name for folder in ("", *sizes) for name in by_size)}
        for name in ours.difference(current):
            with suppress(FileNotFoundError, NotADirectoryError):
                (root / f"{name}.{extension}").unlink()
    for folder in sizes:
        with suppress(OSError):  # it is still in use, or holds files of the user's
            (root / folder).rmdir()
