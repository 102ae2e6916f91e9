"""Write what is made for reading: the LaTeX tables, the page, and the answer."""

from collections.abc import Mapping

from swarmstudy.analysis.findings import Findings
from swarmstudy.native.files import write_atomically
from swarmstudy.report import latex
from swarmstudy.report.answer import answer
from swarmstudy.report.contents import OPTIONAL_TABLES, latex_tables
from swarmstudy.report.page import render_page
from swarmstudy.report.tables import TABLES
from swarmstudy.study.model import Study


def publish(study: Study, findings: Findings, captions: Mapping[str, str]) -> None:
    tables = {name: TABLES[name](study, findings) for name in latex_tables(study)}
    lines = [*answer(study, findings), *(f"Caution: {fact}" for fact, _ in findings.cautions)]
    files = {
        **{f"tables/{name}.tex": latex.render(name, table) for name, table in tables.items()},
        "tables.tex": latex.document(study.name, (n for n, table in tables.items() if table.rows)),
        "report.html": render_page(study, findings, tables, captions),
        "answer.txt": "".join(f"{line}\n" for line in lines),
    }
    for name, text in files.items():
        write_atomically(study.output / name, text.encode())
    for name in OPTIONAL_TABLES.keys() - tables.keys():
        for extension in ("csv", "tex"):
            (study.output / "tables" / f"{name}.{extension}").unlink(missing_ok=True)
