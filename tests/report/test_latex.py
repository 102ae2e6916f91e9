import re
import subprocess
import unicodedata

import numpy as np
import pytest
from support.results import AWKWARD_LABELS, invented, made_up, program, read_table

from swarmstudy.analysis.analyse import analyse
from swarmstudy.report import latex
from swarmstudy.report.contents import latex_tables
from swarmstudy.report.figures import ecdf
from swarmstudy.report.latex import escape
from swarmstudy.report.pictures import Picture, latex_figure
from swarmstudy.report.tables import build_table, formatted_tables


def compiled(folder, body=None, options="", preamble="", kind="article"):
    """The text of tables.tex, or of a document with this body, and pdflatex's log."""
    name = "tables" if body is None else "paper"
    if body is not None:
        if not subprocess.run([program("kpsewhich"), f"{kind}.cls"], capture_output=True).stdout:
            program(f"{kind}.cls")  # skips, or fails in CI
        head = rf"\documentclass[{options}]{{{kind}}}\usepackage{{booktabs}}{preamble}"
        (folder / "paper.tex").write_text(
            rf"{head}\begin{{document}}{body}\end{{document}}", "utf-8"
        )
    command = [program("pdflatex"), "-interaction=nonstopmode", "-halt-on-error", name]
    log = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert log.returncode == 0, log.stdout
    command = [program("pdftotext"), "-layout", f"{name}.pdf", "-"]
    text = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stdout
    return unicodedata.normalize("NFKC", text), log.stdout


def test_every_table_compiles_fits_and_shows_the_labels(finished):
    study, _ = finished
    text, log = compiled(study.output)
    assert "Overfull" not in log
    assert "Float too large" not in log
    for label in (*AWKWARD_LABELS, study.name):
        assert label.replace(" ", "") in text.replace(" ", "")


@pytest.mark.parametrize(("kind", "options"), [("IEEEtran", "journal"), ("article", "")])
def test_every_figure_has_a_float_that_fits_and_takes_the_columns_it_needs(finished, kind, options):
    study, _ = finished
    names = sorted(file.stem for file in (study.output / "figures").glob("*.pdf"))
    body = "".join(
        rf"\input{{{study.output.name}/figures/{name}}}\typeout{{[{name} \swarmfloat]}}\clearpage"
        for name in names
    )
    preamble = r"\usepackage{graphicx}"
    text, log = compiled(study.output.parent, body, options, preamble, kind)
    assert "Overfull" not in log and "Float too large" not in log
    assert len(re.findall(r"Fig(?:\.|ure) \d+[.:]", text)) == len(names)
    assert "[ecdf_2d figure]" in log and "[panels figure*]" in log


def test_the_printed_numbers_are_those_of_the_csv(finished):
    study, _ = finished
    text, _ = compiled(study.output, r"\input{tables/values}", options="twocolumn")
    printed = re.findall(r"((?: +[-\d.e+]+){5}) +\d+/10$", text.replace("−", "-"), re.MULTILINE)
    summary = read_table(study.output / "tables" / "summary.csv")
    numbers = np.array([line.split() for line in printed], dtype=float)
    assert numbers == pytest.approx(
        summary[["mean", "sd", "sem", "best", "worst"]].to_numpy(), rel=5e-3
    )


@pytest.mark.parametrize("preamble", ["", r"\usepackage[T1]{fontenc}\usepackage{lmodern}"])
def test_any_text_prints_as_typed(tmp_path, preamble):
    labels = [r"\input{x}", "a#b~c^d|e", '"q"', "--x---", "[1]", "*", "Größe", "Ωσ≤±"]
    everything = "".join(
        map(chr, [*range(0x20, 0x7F), *range(0xA0, 0x530), *range(0x2000, 0x2300)])
    )
    lines = [rf"x\\ {escape(label)}" for label in labels]
    body = "\n\n".join([*lines, escape("中"), " ".join(map(escape, everything))])
    text, _ = compiled(tmp_path, body, preamble=preamble)
    assert "Missing character" not in (tmp_path / "paper.log").read_text(errors="replace")
    for label in [*labels, "[U+4E2D]"]:
        assert label in text.replace(" ", "")


def test_large_tables_split_by_page_and_by_width(tmp_path):
    rng = np.random.default_rng(0)
    values = {f"f{p}": {f"algo{a}": rng.random(2) / 1e5 for a in range(12)} for p in range(100)}
    study, runs = made_up(values, reference="algo0")
    table = build_table("summary", study, analyse(study, runs))
    text, log = compiled(tmp_path, latex.render("summary", table))
    assert "Overfull" not in log
    assert "Float too large" not in log
    parts = re.split(r"Part\s+\d+\s+of\s+\d+", text)[1:]
    assert all("algo0 " in part.split("Problem")[1].splitlines()[0] for part in parts)
    across = len(re.findall(r"^ *f0 ", text, re.MULTILINE))
    assert 1 < across < len(parts)
    assert len(re.findall(r"^ *f\d+ ", text, re.MULTILINE)) == 100 * across
    assert len(re.findall(r"\(\d", text)) == 100 * (11 + across)


def test_tables_with_nothing_to_show_compile_and_say_why(tmp_path):
    study, runs = made_up({"p": {"A": [None]}}, optimum=None)
    findings = analyse(study, runs)
    tables = [
        latex.render(name, build_table(name, study, findings)) for name in latex_tables(study)
    ]
    text, _ = compiled(tmp_path, r"\clearpage".join(tables))
    assert "only one algorithm" in text
    assert not re.search(r"\bnan\b", text, re.IGNORECASE)


@pytest.mark.parametrize(
    ("reference", "marks"), [("B", ["○", "", "≈", "●"]), (None, ["", "†", "†", "†"])]
)
def test_the_best_is_bold_and_marks_follow_the_tests(reference, marks):
    runs = np.linspace(0, 1, 10)
    values = {"p": {"A": runs, "B": runs + 5, "C": runs + 5.01, "D": runs + 9}}
    study, runs = made_up(values, reference=reference)
    table = build_table("summary", study, analyse(study, runs))
    assert [cell.mark for cell in table.rows[0][1:]] == marks
    assert re.findall(r"\\textbf\{(.*?)\}", latex.render("s", table))[0] == "5.00e$-$01"
    assert [cell.bold for cell in table.rows[0][1:]] == [True, False, False, False]


@pytest.fixture(scope="module")
def usual(tmp_path_factory):
    """The tables of ten algorithms on 29 functions, in a folder of LaTeX files."""
    labels = ["GWO", "LO-GWO", "WOA", "DE", "PSO", "CMA-ES", "L-SHADE", "jSO", "ABC", "L-SRTDE"]
    rng = np.random.default_rng(0)

    def result(algorithm, problem, seed):
        if problem.label.endswith("f9"):  # all reach nearly the same local optimum
            return 229.28 + 10.0 ** -labels.index(algorithm.label) * (1 + seed / 99)
        return rng.lognormal(labels.index(algorithm.label) - 4)

    folder = tmp_path_factory.mktemp("usual")
    study, findings = invented(
        folder,
        result,
        name="Main study",
        seeds=10,
        stop={"evaluations": 1000, "error": 1e-2},
        algorithms={label: {"type": "pso"} for label in labels},
        problems={"cec": {"suite": "cec2017", "functions": [1, *range(3, 31)], "dimensions": 30}},
        comparison={"reference": "LO-GWO", "test": "mann_whitney"},
    )
    tables = formatted_tables(study, findings)
    for name, table in tables.items():
        (folder / f"{name}.tex").write_text(latex.render(name, table, study.name), "utf-8")
    return folder, tables


SLOW = pytest.mark.slow


@pytest.mark.parametrize(
    ("kind", "options", "is_large"),
    [
        ("IEEEtran", "journal", True),
        ("elsarticle", "5p,twocolumn", True),
        pytest.param("IEEEtran", "conference", True, marks=SLOW),
        pytest.param("elsarticle", "3p,twocolumn,times", False, marks=SLOW),
        pytest.param("elsarticle", "review,12pt", False, marks=SLOW),
        pytest.param("article", "twocolumn", False, marks=SLOW),
        pytest.param("article", "", False, marks=SLOW),
    ],
)
def test_all_tables_fit_a_paper_of_one_column_or_two(usual, kind, options, is_large):
    folder, tables = usual
    body = "Text." + "".join(rf"\input{{{name}}}" for name in tables)
    text, log = compiled(folder, body, options, kind=kind)
    assert not re.findall("Overfull.*|Float too large.*", log)
    captions = re.findall(
        "meanfinalerror:29functionsofcec2017in30-d", "".join(text.lower().split())
    )
    assert len(captions) == 1 if is_large else len(captions) > 1


def test_a_narrow_table_takes_one_column(usual):
    for name in ("ranks", "tally", "control", "scores"):
        assert "table*" not in (usual[0] / f"{name}.tex").read_text("utf-8").split(r"\else %")[-1]


def test_a_suite_keeps_its_order_and_no_number_beats_its_equal(usual):
    rows = usual[1]["summary"].rows[:29]
    assert [row[0].text for row in rows] == [f"F{n}" for n in (1, *range(3, 31))]
    assert all(re.fullmatch(r"\d\.\d{4}e[-+]\d\d", cell.text) for row in rows for cell in row[1:])
    (best,) = (cell for cell in rows[7] if cell.bold)
    alike = [cell.aside for cell in rows[7] if cell.text == best.text]
    assert alike[:2] + alike[-1:] == ["Δ1.0e-03", "Δ1.0e-04", ""]


def test_two_studies_in_one_paper_keep_their_labels_apart(usual, tmp_path):
    table = usual[1]["ranks"]
    body = latex.render("ranks", table, "Main study") + latex.render("ranks", table, "Ablation")
    body += r"See \ref{tab:ranks}, \ref{tab:main-study:ranks} and \ref{tab:ablation:ranks}."
    compiled(tmp_path, body)
    text, log = compiled(tmp_path, body)
    assert "See 1, 1 and 2." in text
    assert "multiply" not in log


def test_the_best_aocc_is_printed_apart_from_the_next():
    runs = {a: [{"best_value": v, "trace": [(1, v)]}] for a, v in (("A", 1.0), ("B", 1.001))}
    study, runs = made_up({"p": runs})
    table = build_table("scores", study, analyse(study, runs))
    assert [row[1].text for row in table.rows] == ["0.20000", "0.19996"]


def test_the_float_of_a_runtime_distribution_counts_the_problems_that_it_pools(tmp_path):
    sphere = {"function": "sphere", "dimensions": 2}
    # Its runs stop before the first of the error targets.
    problems = {"a": sphere, "b": sphere, "coarse": sphere | {"stop": {"error": 1000}}}
    keys = {"seeds": 2, "stop": {"evaluations": 1000}, "algorithms": {"DE": {"type": "de"}}}
    study, findings = invented(tmp_path, lambda *_: 1.0, problems=problems, **keys)
    picture = Picture("ecdf", "ecdf_2d", 2, ecdf.CAPTION, tmp_path / "ecdf_2d.png", (3.4, 2.3))
    assert ecdf.select(study, findings, 2).title == "2 problems in 2-D"
    assert "2 problems in 2-D" in latex_figure(study, picture)
