"""Export the report's tables to Word and Excel, from the same table objects as the LaTeX files.

The Word document also has the figures, the paragraph on methods, and the references.
"""

import io
import re
import zipfile
from collections.abc import Mapping

from swarmstudy.analysis.duplicates import analysed_study
from swarmstudy.analysis.findings import Findings
from swarmstudy.report.contents import planned_figures
from swarmstudy.report.methods import methods_paragraph
from swarmstudy.report.pictures import load_pictures, paper_caption
from swarmstudy.report.references import cited_references
from swarmstudy.report.tables import formatted_tables, tables_to_print
from swarmstudy.storage.files import zip_archive
from swarmstudy.study.model import Study

_DATES = re.compile(rb"<dcterms:(created|modified)\b.*?</dcterms:\1>")


def make_documents(
    study: Study, findings: Findings, captions: Mapping[str, str]
) -> dict[str, bytes]:
    """Return the content of each file that the study asks for, by its extension (docx or xlsx).

    `captions` has the figures' captions by name. A figure without a caption is left out.
    """
    from swarmstudy.report.office import excel, word  # lazy: most studies need neither format

    # If the study lists several budgets, skip the largest one's figures: they repeat the main ones.
    figures = [
        figure
        for figure in planned_figures(study)
        if figure.name in captions and not figure.stage.is_largest_budget_of(study)
    ]
    study = analysed_study(study, findings.runs)
    tables, files = tables_to_print(study, formatted_tables(study, findings)), {}
    if "docx" in study.documents:
        pictures = [(p, paper_caption(study, p)) for p in load_pictures(study, figures, captions)]
        methods = methods_paragraph(study, findings)
        references = [reference.text for reference in cited_references(study, findings)]
        files["docx"] = word.build_document(
            study.name, tables.values(), pictures, methods, references
        )
    if "xlsx" in study.documents:
        files["xlsx"] = excel.build_workbook(study.name, tables)
    return {kind: _without_dates(content) for kind, content in files.items()}


def _without_dates(content: bytes) -> bytes:
    """Return the Office file without the time of writing, so equal content gives equal bytes."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    parts["docProps/core.xml"] = _DATES.sub(b"", parts["docProps/core.xml"])
    return zip_archive(parts)
