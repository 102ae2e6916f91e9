import re
import shutil
from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import sync_playwright
from support.results import AWKWARD_LABELS, made_up, program, read_table

from swarmstudy.analysis.aggregate import read_runs
from swarmstudy.analysis.analyse import analyse
from swarmstudy.report.contents import planned_figures
from swarmstudy.report.drawing import draw_figures
from swarmstudy.report.our_files import is_generated
from swarmstudy.report.page import backticks_to_code
from swarmstudy.report.publish import publish
from swarmstudy.study_file.reader import load_study

OPEN_ALL = "document.querySelectorAll('details').forEach(details => details.open = true)"
WIDTH = "document.documentElement.scrollWidth"


@pytest.fixture(scope="module")
def browser():
    chromium = program("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def page(browser, finished, tmp_path):
    """The report alone in a folder, offline. It must ask for nothing and log no error."""
    copy = shutil.copy(finished[0].output / "report.html", tmp_path / "report.html")
    page, trouble = browser.new_page(offline=True), []
    page.on("request", lambda r: r.url.endswith("report.html") or trouble.append(r.url))
    page.on("console", lambda message: trouble.append(message.text))
    page.goto(copy.as_uri())
    yield page
    page.close()
    assert trouble == []


def test_it_opens_with_the_answer_and_shows_every_figure(page, finished):
    study, _ = finished
    sections = page.eval_on_selector_all("section", "all => all.map(section => section.id)")
    assert sections == [
        "answer",
        "ranking",
        "progress",
        "problems",
        "replication",
        "bias",
        "methods",
    ]
    assert page.eval_on_selector_all("nav a", "all => all.map(a => a.hash.slice(1))") == sections
    headline = (study.output / "answer.txt").read_text("utf-8").splitlines()[0]
    assert page.inner_text(".headline") == headline
    assert page.locator("#answer table").bounding_box()["y"] < page.viewport_size["height"]
    widths = page.eval_on_selector_all("img", "all => all.map(image => image.naturalWidth)")
    assert len(widths) == len(planned_figures(study))
    assert min(widths) > 800
    assert "Figures that differ: 1" in page.inner_text("#replication")


def test_labels_are_text(page, finished):
    assert page.title() == page.inner_text("h1") == finished[0].name
    assert page.locator("#table-summary thead th").all_inner_texts()[1:] == list(AWKWARD_LABELS)
    assert page.locator("b, i, script").count() == 0


def test_backticks_make_code_of_advice_but_not_of_labels():
    text = backticks_to_code("Give A`1 and B`2 a `budget`.")
    assert text == "Give A`1 and B`2 a <code>budget</code>."


def test_the_numbers_are_those_of_the_csv(page, finished):
    summary = read_table(finished[0].output / "tables" / "summary.csv")
    cells = page.locator("#table-summary td:has(small)")
    means = cells.evaluate_all("all => all.map(cell => parseFloat(cell.textContent))")
    deviations = [float(text.strip("()")) for text in cells.locator("small").all_inner_texts()]
    assert means == pytest.approx(summary["error_mean"].tolist(), rel=5e-3)
    assert deviations == pytest.approx(summary["error_sd"].tolist(), rel=5e-3)


def test_the_methods_are_those_used(page):
    methods = page.inner_text("#methods")
    used = ("10 independent runs", "600 evaluations", "Student's", "Holm's", "N\u00a0=\u00a033")
    for words in (*used, f"numpy {np.__version__}"):
        assert words in methods


@pytest.mark.parametrize("width", [360, 1280])
def test_nothing_sticks_out_of_the_window(page, width):
    page.set_viewport_size({"width": width, "height": 800})
    page.evaluate(OPEN_ALL)
    assert page.evaluate(WIDTH) <= width


@pytest.mark.slow
def test_a_hundred_problems_start_folded(browser, finished, tmp_path):
    rng = np.random.default_rng(0)
    values = {f"f{p}": {f"algo{a}": rng.random(2) for a in range(12)} for p in range(100)}
    study, runs = made_up(values, output=tmp_path, reference="algo0")
    # Drawing two hundred figures would take a minute, and any picture does for the layout.
    names = [figure.name for figure in planned_figures(study)]
    (tmp_path / "figures").mkdir()
    for name in names:
        (tmp_path / "figures" / f"{name}.png").symlink_to(finished[0].output / "figures/bias.png")
    publish(study, analyse(study, runs), dict.fromkeys(names, ""))

    page = browser.new_page(viewport={"width": 360, "height": 800})
    page.goto((tmp_path / "report.html").as_uri())
    assert page.evaluate(WIDTH) <= 360
    assert page.locator("#problems img:visible").count() == 0
    page.click("#problem-f99 > summary")
    assert page.locator("#problems img:visible").count() == 2


def test_the_references_are_those_of_the_bib_file(page, finished):
    keys = page.locator("#references code").all_inner_texts()
    entries = (finished[0].output / "references.bib").read_text("ascii")
    assert keys == re.findall(r"@\w+\{(\w+),", entries)
    assert is_generated(finished[0].output / "references.bib")
    assert "Student's t-test: Student. The probable error" in page.inner_text("#references")


@pytest.mark.slow
@pytest.mark.parametrize("contestants", [10, 25])
def test_no_table_of_results_needs_scrolling_in_1280_pixels(browser, tmp_path, contestants):
    rng = np.random.default_rng(0)
    values = {
        f"f{p}": {f"Algorithm {a} (tuned)": rng.random(5) / 1e5 for a in range(contestants)}
        for p in range(2)
    }
    study, runs = made_up(values, output=tmp_path, reference="Algorithm 0 (tuned)")
    findings = analyse(study, runs)
    publish(study, findings, draw_figures(study, findings))
    page = browser.new_page(viewport={"width": 1280, "height": 720})
    page.goto((tmp_path / "report.html").as_uri())
    hidden = page.locator("#answer .scroll, #table-summary .scroll").evaluate_all(
        "all => all.map(box => box.scrollWidth - box.clientWidth)"
    )
    assert len(hidden) > 1 and not any(hidden)
    headings = page.locator("#table-summary thead th").all_inner_texts()
    assert {*values["f0"]} <= {*headings}


def test_it_shows_the_first_results_of_each_import(tmp_path):
    rows = "alg,fn,error,<u>\n<b>,F1,1.5,x\n<b>,F1,0.25,x\nPSO,F1,3.5,x\nPSO,F1,2.5,x\n"
    (tmp_path / "runs.csv").write_text(rows, encoding="utf-8")
    (tmp_path / "study.yaml").write_text("algorithms: {R: {results: runs.csv}}", encoding="utf-8")
    study = load_study(tmp_path / "study.yaml")
    study = replace(study, output=tmp_path / "out")
    findings = analyse(study, read_runs(study))
    publish(study, findings, draw_figures(study, findings, processes=1))
    section = (study.output / "report.html").read_text("utf-8").split('id="imports"')[1]
    section = section.partition("</section>")[0]
    assert "run 1: 1.5; run 2: 0.25 (errors, 2 runs from runs.csv)" in section
    assert "&lt;b&gt;" in section and "not used: &#39;&lt;u&gt;&#39;" in section
