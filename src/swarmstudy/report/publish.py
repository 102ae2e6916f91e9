"""Write what is made for reading: LaTeX files, the page, the references and the answer."""

import re
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from swarmstudy.analysis.clones import as_analysed
from swarmstudy.analysis.findings import Findings
from swarmstudy.report import contents, latex
from swarmstudy.report.answer import all_cautions, answer, as_text
from swarmstudy.report.contents import planned_figures
from swarmstudy.report.our_files import MARK
from swarmstudy.report.page import page_sources, render_page
from swarmstudy.report.pictures import float_of, pictures_of
from swarmstudy.report.references import references_of
from swarmstudy.report.tables import distinct_names, shown_tables
from swarmstudy.report.tables.model import Series, Table
from swarmstudy.storage.files import write_atomically
from swarmstudy.study.model import Study
from swarmstudy.study.stages import ANY_FOLDER

_OF_REFERENCES = f"{MARK} Keep your own entries elsewhere.\n"


def publish(study: Study, findings: Findings, captions: Mapping[str, str]) -> None:
    figures = planned_figures(study)  # as they were drawn, before any clone was left out
    study = as_analysed(study, findings.runs)
    pictures = pictures_of(study, figures, captions)
    with ThreadPoolExecutor(1) as beside:  # most of its work is Pillow's, on another core
        sources = beside.submit(page_sources, study, pictures)
        tables = shown_tables(study, findings)
        found, references = answer(study, findings), references_of(study, findings)
        of_tables = latex_files(study, tables)
    page = render_page(study, findings, found, tables, pictures, sources.result(), references)
    files = {
        **of_tables,
        **{f"figures/{p.name}.tex": float_of(study, p) for p in pictures},
        "report.html": page,
        "references.bib": "\n".join([_OF_REFERENCES, *(each.bibtex for each in references)]),
        "answer.txt": as_text(found, all_cautions(study, findings), study.partial),
    }
    for name, text in files.items():
        write_atomically(study.output / name, text.encode())
    _remove_old_tables(study)


def latex_files(study: Study, tables: Mapping[str, Table | Series]) -> dict[str, str]:
    """Return the text of each LaTeX table, and of the document with them all, by their paths."""
    files = {f"tables/{n}.tex": latex.render(n, table, study.name) for n, table in tables.items()}
    return files | {"tables.tex": latex.document(study.name, distinct_names(study, tables))}


def _remove_old_tables(study: Study) -> None:
    """Remove the tables that the study no longer has, which a reader would take for current."""
    root = study.output / "tables"
    folders = ("".join(f"{part}/" for part in p.relative_to(root).parts) for p in root.glob("**/"))
    # The deepest first, so that a folder is empty when its turn comes.
    ours = sorted(filter(ANY_FOLDER.fullmatch, folders), reverse=True)
    for extension, by_size, once, current in (
        ("csv", contents.CSV_BY_SIZE, contents.CSV_ONCE, contents.csv_tables(study)),
        ("tex", contents.LATEX_BY_SIZE, contents.LATEX_ONCE, contents.latex_tables(study)),
    ):
        names = {folder + kind for folder in ours for kind in by_size}
        of_budgets = (folder for folder in ours if re.fullmatch(r"(budget_\d+/)?", folder))
        names |= {folder + kind for folder in of_budgets for kind in once}
        for name in names.difference(current, ["trials"]):
            (root / f"{name}.{extension}").unlink(missing_ok=True)
    for folder in ours:
        with suppress(OSError):  # it is still in use, or holds files of the user's
            (root / folder).rmdir()
