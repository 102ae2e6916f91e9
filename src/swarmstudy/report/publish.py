"""Write the report's text files: LaTeX tables and figures, report.html, references and answer.txt.

answer.txt holds the study's conclusions and cautions as plain text. Writing these files is the last
step of the workflow, after the figures have been drawn.
"""

import re
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from swarmstudy.analysis.duplicates import analysed_study
from swarmstudy.analysis.findings import Findings
from swarmstudy.report import contents, latex
from swarmstudy.report.answer import all_cautions, answer_as_text, build_answer
from swarmstudy.report.contents import planned_figures
from swarmstudy.report.our_files import GENERATED_COMMENT
from swarmstudy.report.page import page_image_urls, render_page
from swarmstudy.report.pictures import latex_figure, load_pictures
from swarmstudy.report.references import cited_references
from swarmstudy.report.tables import formatted_tables, names_to_print
from swarmstudy.report.tables.model import Table, TableSeries
from swarmstudy.storage.files import write_atomically
from swarmstudy.study.model import Study
from swarmstudy.study.output_tables import tables_with_extension
from swarmstudy.study.stages import STAGE_FOLDER_PATTERN

_BIBLIOGRAPHY_HEADER = f"{GENERATED_COMMENT} Keep your own entries elsewhere.\n"


def publish(study: Study, findings: Findings, captions: Mapping[str, str]) -> None:
    """Write the files to the study's output folder, and delete obsolete tables.

    `captions` has the caption of each drawn figure, by the figure's name.
    """
    figures = planned_figures(study)  # before duplicates are dropped, to match the drawn figures
    study = analysed_study(study, findings.runs)  # drops algorithms that duplicate another
    pictures = load_pictures(study, figures, captions)
    with ThreadPoolExecutor(1) as pool:  # Pillow's image work releases the GIL, so a thread helps
        image_urls = pool.submit(page_image_urls, study, pictures)
        tables = formatted_tables(study, findings)
        study_answer, references = build_answer(study, findings), cited_references(study, findings)
        table_files = latex_files(study, tables)
    page = render_page(
        study, findings, study_answer, tables, pictures, image_urls.result(), references
    )
    files = {
        **table_files,
        **{f"figures/{p.name}.tex": latex_figure(study, p) for p in pictures},
        "report.html": page,
        "references.bib": "\n".join(
            [_BIBLIOGRAPHY_HEADER, *(reference.bibtex for reference in references)]
        ),
        "answer.txt": answer_as_text(
            study_answer, all_cautions(study, findings), study.partial_notes
        ),
    }
    for name, text in files.items():
        write_atomically(study.output / name, text.encode())
    _remove_old_tables(study)


def latex_files(study: Study, tables: Mapping[str, Table | TableSeries]) -> dict[str, str]:
    """Return the LaTeX of each table, and of a document with all of them, by relative path."""
    files = {
        f"tables/{name}.tex": latex.render(name, table, study.name)
        for name, table in tables.items()
    }
    return files | {"tables.tex": latex.document(study.name, names_to_print(study, tables))}


def _remove_old_tables(study: Study) -> None:
    """Delete the tables that the study no longer has, and then any empty table folders.

    Old tables would be mistaken for current ones. Only folders and files with names that the report
    can generate are touched.
    """
    root = study.output / "tables"
    # Paths such as "" (the root itself), "10d/" and "budget_5000/10d/".
    folders = ("".join(f"{part}/" for part in p.relative_to(root).parts) for p in root.glob("**/"))
    # Sort subfolders before their parents, so that a parent can be empty when it is removed.
    table_folders = sorted(filter(STAGE_FOLDER_PATTERN.fullmatch, folders), reverse=True)
    # A table that is not written per size (number of dimensions) can only be in these folders.
    budget_folders = [folder for folder in table_folders if re.fullmatch(r"(budget_\d+/)?", folder)]
    for extension, current_names in (
        ("csv", contents.csv_tables(study)),
        ("tex", contents.latex_tables(study)),
    ):
        possible_names = {
            folder + table.name
            for table in tables_with_extension(extension)
            for folder in (table_folders if table.per_size else budget_folders)
        }
        # trials.csv is always current, but `csv_tables` does not list it.
        for name in possible_names.difference(current_names, ["trials"]):
            (root / f"{name}.{extension}").unlink(missing_ok=True)
    for folder in table_folders:
        with suppress(OSError):  # the folder holds current tables or the user's files
            (root / folder).rmdir()
