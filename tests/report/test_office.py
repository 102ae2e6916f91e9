"""The tables for Word and Excel, held against the CSV and LaTeX files."""

import io
import math
import re
import subprocess
from dataclasses import replace

import docx
import openpyxl
import pytest
from support.project import Project
from support.results import AWKWARD_LABELS, program, really_run

from swarmstudy.analysis.csv_files import read_table
from swarmstudy.report.drawing import draw_figures
from swarmstudy.report.methods import methods_paragraph
from swarmstudy.report.office import excel, make_documents, word
from swarmstudy.report.tables import formatted_tables, tables_to_print
from swarmstudy.report.tables.model import Cell, RowGroup, Table, number_cell


@pytest.fixture(scope="module")
def documents(finished):
    study, findings = finished
    study = replace(study, documents=("docx", "xlsx"))
    return make_documents(study, findings, draw_figures(study, findings))


def sheets_of(content):
    return openpyxl.load_workbook(io.BytesIO(content))


def csv_of(study, name):
    return read_table(study.output / "tables" / f"{name}.csv")


def latex_names(study):
    return re.findall(r"\\input\{tables/(.*?)\}", (study.output / "tables.tex").read_text("utf-8"))


def test_the_workbook_has_a_sheet_for_each_latex_table(finished, documents):
    assert sheets_of(documents["xlsx"]).sheetnames == ["Contents", *latex_names(finished[0])]


def test_the_summary_sheet_has_every_bit_with_bold_type_and_marks(finished, documents):
    study, _ = finished
    header, *rows = sheets_of(documents["xlsx"])["summary"].iter_rows(min_row=3)
    columns = {cell.value: cell.column - 1 for cell in header}
    rows = {row[0].value: row for row in rows}
    summary = csv_of(study, "summary")
    assert any(float(f"{mean:.16g}") != mean for mean in summary["error_mean"])  # 17 digits count
    for each in summary.itertuples():
        row, label = rows[each.problem], each.algorithm
        assert row[columns[label]].value == each.error_mean
        assert row[columns[f"{label}, SD"]].value == each.error_sd
        best = summary[summary["problem"] == each.problem]["error_mean"].min()
        assert row[columns[label]].font.bold == (each.error_mean == best)
    tests = csv_of(study, "comparisons").fillna({"winner": ""})
    assert len(set(tests["winner"])) > 1
    for test in tests.itertuples():
        mark = {test.algorithm: "●", "": "≈", test.other: "○"}[test.winner]
        assert rows[test.problem][columns[test.other] + 1].value == mark


def test_no_number_of_any_table_is_left_as_text(finished, tmp_path):
    designs = really_run(
        tmp_path,
        seeds=3,
        stop={"evaluations": 200},
        algorithms={"DE": {"type": "de"}, "PSO": {"type": "pso"}},
        problems={"spring": {"function": "spring"}},
    )
    for study, findings in (finished, designs):
        content = make_documents(replace(study, documents=("xlsx",)), findings, {})["xlsx"]
        for sheet in sheets_of(content):
            texts = {c for row in sheet.iter_rows(min_row=4, values_only=True) for c in row}
            numbers = (t for t in texts if isinstance(t, str) and t not in AWKWARD_LABELS)
            assert [
                t for t in numbers if re.fullmatch(r"[\[(]?[-−]?\d[-−+\d.,e% ]*[\])]?", t)
            ] == []


def test_a_label_is_never_a_formula_an_error_or_a_number():
    labels = ["=1+1", "+A1", "@SUM(A1)", "#N/A", "1e3", "TRUE"]
    rows = [[Cell(label), number_cell(math.inf)] for label in labels]
    table = Table("=2+2", ["=3+3", "x"], [RowGroup(rows, "=4+4")], note="=5+5 \x07")
    for sheet in sheets_of(excel.build_workbook("=6+6", {"t": table})):
        assert {c.data_type for row in sheet.rows for c in row if c.value is not None} == {"s"}
    assert [row[0] for row in sheet.iter_rows(min_row=5, max_row=10, values_only=True)] == labels


def test_long_names_of_sheets_are_cut_and_stay_apart():
    table = Table("t", ["x"], [RowGroup([[number_cell(1)]])])
    names = [f"budget_1000000/at_0.125/100d/comparisons{ending}" for ending in "abc"]
    found = sheets_of(excel.build_workbook("", dict.fromkeys(names, table))).sheetnames
    assert len(set(found)) == 4 and max(map(len, found)) == 31


def test_the_document_has_each_cell_of_the_tables_then_figures_and_methods(finished, documents):
    study, findings = finished
    document = docx.Document(io.BytesIO(documents["docx"]))
    cells = [cell for table in document.tables for row in table.rows for cell in row.cells]
    first_lines = [cell.paragraphs[0] for cell in cells]
    found = {(line.text, any(run.bold for run in line.runs)) for line in first_lines}
    texts = [each.text for each in document.paragraphs]
    tables = tables_to_print(study, formatted_tables(study, findings))
    assert list(tables) == latex_names(study)
    for number, table in enumerate(tables.values(), 1):
        assert any(table.caption in text for text in texts), number
        for cell in (cell for row in table.rows for cell in row):
            text = cell.text.replace("-", "−") if cell.numeric else cell.text
            assert (f"{text}\u00a0{cell.mark}".strip(), cell.bold) in found
    assert len(document.inline_shapes) == len(list(study.output.glob("figures/*.png")))
    assert texts.index("Figures") < texts.index(methods_paragraph(study, findings))


@pytest.mark.parametrize(
    "label", ["A{}", "A rather long name of a variant, number {}", "x" * 190 + "{}"]
)
def test_a_wide_table_comes_in_parts_that_fit_and_repeat_the_reference(label):
    header = ["Problem", *(label.format(number) for number in range(25))]
    row = [Cell("F1"), *(Cell("-1.23456e-100", True, mark="●") for _ in range(25))]
    table = Table("Wide", header, [RowGroup([row])], repeated_column=3)
    document = docx.Document(io.BytesIO(word.build_document("", [table], [], "", [])))
    page = document.sections[0]
    headings = [[cell.text for cell in part.rows[0].cells] for part in document.tables]
    assert {text for part in headings for text in part} == set(header)
    assert all({header[0], header[3]} <= set(part) for part in headings)
    for part in document.tables:
        widths = [column.width for column in part.columns]
        assert sum(widths) <= page.page_width - page.left_margin - page.right_margin
        assert (
            min(each.pt for each in widths[1:]) > 65
        )  # the number takes 57 points, and its mark 8


def test_equal_tables_give_equal_bytes(finished, documents, monkeypatch):
    study, findings = finished
    monkeypatch.setattr("time.time", lambda: 2e9)
    again = make_documents(replace(study, documents=("xlsx",)), findings, {})
    assert again["xlsx"] == documents["xlsx"]


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["docx", "xlsx"])
def test_libreoffice_shows_the_labels_and_numbers(finished, documents, kind, tmp_path):
    (tmp_path / f"tables.{kind}").write_bytes(documents[kind])
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    convert = [program("soffice"), profile, "--headless", "--convert-to", "pdf", f"tables.{kind}"]
    subprocess.run(convert, cwd=tmp_path, check=True, capture_output=True)
    read = [program("pdftotext"), "-layout", "tables.pdf", "-"]
    text = subprocess.run(read, cwd=tmp_path, check=True, capture_output=True).stdout.decode()
    assert "###" not in text
    for label in AWKWARD_LABELS:
        assert label in text
    for deviation in csv_of(finished[0], "summary")["error_sd"]:  # none is broken over two lines
        assert f"({deviation:.2e})" in text.lower().replace("−", "-")


@pytest.mark.slow
def test_a_run_writes_them_keeps_an_edited_one_and_removes_those_not_asked_for(tmp_path):
    project = Project(tmp_path)
    project.run()
    project.save(export=["docx", "xlsx"])
    assert not project.run().written
    assert "Nothing to be done" in project.run().output
    file = project.results / "export/docx/tables.docx"
    ours, edited = file.read_bytes(), docx.Document(file)
    edited.add_paragraph("My conclusions.")
    edited.save(file)
    theirs = file.read_bytes()
    assert "is kept as" in project.run().output
    [copy] = file.parent.glob("edited-*.docx")
    assert (file.read_bytes(), copy.read_bytes()) == (ours, theirs)
    project.save(export=[])
    project.run()
    assert [path for path in project.results.glob("export/**/*") if path.is_file()] == [copy]


@pytest.mark.slow
def test_a_study_of_imported_results_alone_gets_them(tmp_path):
    project = Project(tmp_path)
    project.write("study.yaml", "algorithms: {Runs: {results: runs.csv}}\nexport: xlsx")
    rows = (f"{name},F1,{run},{run + len(name)}\n" for name in ("DE", "PSO") for run in (1, 2, 3))
    project.write("runs.csv", "algorithm,problem,run,value\n" + "".join(rows))
    project.run()
    values = openpyxl.load_workbook(project.results / "export/xlsx/tables.xlsx")["summary"][4]
    assert {4, 5} <= {cell.value for cell in values}
