"""The project as a whole: its layers, its manual and the studies that it ships."""

import ast
import graphlib
import re
import tomllib
from collections import Counter

import pytest
from support.project import CHECKOUT

from swarmstudy import __version__, algorithms, functions
from swarmstudy.fingerprints.python_files import PACKAGE, outline
from swarmstudy.study_file.reader import load_study

# Each may import from those before it. The table in docs/architecture.md has the same order.
LAYERS = [
    *("system", "storage", "fingerprints", "text", "tabular"),
    *("native", "search", "algorithms", "functions", "rivals", "trial", "tuning"),
    *("study", "importing", "export", "study_file", "analysis", "report"),
    *("migrations", "workflow", "probes", "bundle"),
]
PAGES = [CHECKOUT / "README.md", *sorted(CHECKOUT.glob("docs/*.md"))]


def imported_by(layer):
    return {
        f"{statement.module}.{name}"
        for file in (PACKAGE / layer).rglob("*.py")
        for statement in outline(file).imports
        for name in statement.names or [""]
    }


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_one_way(layer):
    used = {name.split(".")[1] for name in imported_by(layer) if name.startswith("swarmstudy.")}
    assert used - {"", "__version__"} <= set(LAYERS[: LAYERS.index(layer) + 1])


@pytest.mark.parametrize("layer", ["analysis", "report"])
def test_results_are_made_without_knowing_the_kinds_of_contestant(layer):
    kinds = ("importing.", "study_file.", "rivals.", "trial.kinds.", "trial.settings.Plugin")
    kinds += ("trial.settings.Rival",)
    names = {name.removeprefix("swarmstudy.") for name in imported_by(layer)}
    assert {name for name in names if name.startswith(kinds)} <= {"trial.kinds.kind_of"}


def test_one_module_knows_the_operating_system():
    marks = r"sys\.platform|os\.name\b|import (signal|fcntl|select|msvcrt|_winapi)\b|shell=True"
    marks += r"|os\.(fork|kill|killpg|mkfifo|register_at_fork|sched_\w+)\b"
    found = [f.name for f in PACKAGE.rglob("*.py") if re.search(marks, f.read_text("utf-8"))]
    assert found == ["portable.py"]


def test_the_modules_of_study_have_no_import_cycle():
    imports = {
        f"swarmstudy.study.{file.stem}": {
            name
            for node in ast.walk(ast.parse(file.read_bytes()))
            if isinstance(node, ast.ImportFrom)
            for name in (node.module, *(f"{node.module}.{alias.name}" for alias in node.names))
        }
        for file in (PACKAGE / "study").glob("*.py")
    }
    assert "swarmstudy.study.model" in graphlib.TopologicalSorter(imports).static_order()


def test_no_class_name_is_used_twice():
    """Every algorithm has its `Parameters`, and portable.py has some classes once per system."""
    files_by_name = Counter(
        name
        for file in PACKAGE.rglob("*.py")
        for name in set(re.findall(r"^ *class _?(\w+)[(:]", file.read_text("utf-8"), re.MULTILINE))
    )
    assert [name for name, files in files_by_name.items() if files > 1] == ["Parameters"]


def test_the_version_is_the_same_everywhere():
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text("utf-8"))["project"]
    assert project["version"] == __version__
    assert f"version: {__version__}" in (CHECKOUT / "CITATION.cff").read_text("utf-8").splitlines()


def test_the_architecture_shows_the_tree_as_it_is():
    page = (CHECKOUT / "docs/architecture.md").read_text(encoding="utf-8")
    assert re.findall(r"^(\w+)/ ", page, re.MULTILINE) == LAYERS
    packages = {path.parent.name for path in PACKAGE.glob("*/__init__.py")}
    assert packages - {"starter"} == set(LAYERS)
    named = re.findall(r"`((?:\w+/)+\w+\.(?:py|json|bib))`", page)
    assert [n for n in named if not ((PACKAGE / n).exists() or (CHECKOUT / n).exists())] == []


def test_the_manual_names_every_parameter_and_function():
    page = (CHECKOUT / "docs/algorithms.md").read_text(encoding="utf-8").split("## Parameters")[1]
    for name in algorithms.names():
        row = next(line for line in page.splitlines() if line.startswith(f"| `{name}` |"))
        assert set(re.findall(r"`(\w+)`", row)) == {
            name,
            *algorithms.load(name).Parameters.fields(),
        }
    page = (CHECKOUT / "docs/functions.md").read_text(encoding="utf-8")
    assert [name for name in functions.names() if f"`{name}`" not in page] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_every_shipped_study_loads_and_has_an_output_of_its_own():
    files = [CHECKOUT / "config.yaml", *CHECKOUT.glob("studies/*.yaml")]
    assert len({load_study(file).output for file in files}) == len(files) > 5


def test_no_example_takes_the_output_of_the_main_study():
    """They are run from the checkout, as `make run` is. Only the paper is made in its folder."""
    files = [file for file in CHECKOUT.glob("examples/*/*.yaml") if file.parent.name != "paper"]
    outputs = [re.findall(r"^output: (results-.*)", file.read_text(), re.M) for file in files]
    assert len({name for found in outputs for name in found}) == len(files) > 5
