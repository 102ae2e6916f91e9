"""Without Snakemake's private parts or `fork`, a run is slower and has the same results."""

import ast
import sys
from types import SimpleNamespace

import pandas as pd
import pytest
from support.project import CHECKOUT, Project, grid
from support.tunings import PLANTED, PLANTED_STUDY

from swarmstudy.fingerprints.python_files import PACKAGE
from swarmstudy.workflow import snakemake_internals
from swarmstudy.workflow.command_line import CommandLine

PLAIN = {"SWARMSTUDY_PLAIN_SNAKEMAKE": "1"}
STUDY = PLANTED_STUDY | {"algorithms": PLANTED_STUDY["algorithms"] | {"DE": {"type": "de"}}}


def planted(folder, environment=None):
    project = Project(folder, **STUDY)
    project.environment |= environment or {}
    project.write("own.py", PLANTED)
    return project


def tables(project):
    read = {file.name: pd.read_csv(file) for file in project.results.glob("tables/*.csv")}
    return {name: t.loc[:, ~t.columns.str.contains("seconds")].to_csv() for name, t in read.items()}


@pytest.fixture(scope="module")
def usual(tmp_path_factory):
    project = planted(tmp_path_factory.mktemp("usual"))
    project.run()
    return project


@pytest.mark.slow
def test_a_whole_study_under_default_settings(tmp_path, usual):
    def run(*options):
        ours = f"--snakefile={CHECKOUT / 'Snakefile'}", "--configfile=study.yaml", "--cores=2"
        return project.snakemake(*options, *ours)

    project = planted(tmp_path, PLAIN)
    assert "localrule run_trials" in run().output  # Snakemake's own account
    assert (project.trials(), tables(project)) == (usual.trials(), tables(usual))
    assert "Nothing to be done" in run().output

    project.path("DE/sphere/1").write_text("{")
    (project.results / "report.html").write_text("")
    assert run().written == {"DE/sphere/1"}
    assert (project.results / "report.html").stat().st_size > 0
    assert run("trials", "--forceall").written == usual.trials().keys()
    assert project.trials() == usual.trials()


@pytest.mark.slow
def test_a_whole_study_without_fork(tmp_path, usual):
    project = planted(tmp_path, {"SWARMSTUDY_NO_FORK": "1", "PYTHONPATH": str(tmp_path / "site")})
    (tmp_path / "site").mkdir()
    project.write("site/sitecustomize.py", "import os\nos.fork = None\n")
    project.run()
    assert (project.trials(), tables(project)) == (usual.trials(), tables(usual))
    assert len(list(project.results.glob("figures/*.png"))) > 2


@pytest.mark.slow
def test_a_clusters_jobs_find_the_study(tmp_path):
    project = Project(tmp_path, algorithms={"DE": {"type": "de"}})
    project.environment |= PLAIN
    project.write("submit", '#!/bin/sh\n"$1" >&2 &\necho $!\n')
    (project.folder / "submit").chmod(0o755)
    options = "--executor=cluster-generic", "--cluster-generic-submit-cmd=./submit", "--jobs=1"
    assert project.run_trials(*options).written == grid("DE", "sphere")


def test_every_use_of_a_private_part_survives_its_absence(monkeypatch):
    for module in ("snakemake.cli", "snakemake.logging"):
        monkeypatch.setitem(sys.modules, module, SimpleNamespace())
    tree = ast.parse((PACKAGE / "workflow/snakemake_internals.py").read_text())
    functions = [n for n in tree.body if isinstance(n, ast.FunctionDef) and n.name[0] != "_"]
    assert functions
    for function in functions:
        arguments = [object()] * len(function.args.args)
        assert getattr(snakemake_internals, function.name)(*arguments) is None


def test_no_other_module_imports_more_of_snakemake_than_a_snakefile_has():
    imports = {
        (file.name, node.module)
        for file in PACKAGE.rglob("*.py")
        for node in ast.walk(ast.parse(file.read_bytes()))
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("snakemake")
    }
    others = {each for each in imports if each[0] != "snakemake_internals.py"}
    assert others == {("run.py", "snakemake.io")}


@pytest.mark.parametrize(
    "words",
    [
        "",
        "-F",
        "-npF --cores 2",
        "-Fn -j4",
        "--forcea -c all",
        "--force-use-threads --ignore-incomplete --cores=1",
        "--forcerun tune run_trials --dry-run",
        "trials -R run_trials",
        "--configfile a.yaml b.yaml --config output=x=y seeds=3",
        "--configfile=a.yaml --config=output=x",
        "-C output=-F",
        "--delete-all-output",
        "-S",
    ],
)
def test_options_are_read_as_snakemake_reads_them(words):
    from snakemake.cli import get_argument_parser

    theirs, ours = get_argument_parser().parse_args(words.split()), CommandLine(words.split())
    assert ours.forces_all == theirs.forceall
    assert ours.forced_targets == set(theirs.forcerun or ())
    assert ours.config_files == list(map(str, theirs.configfile))
    assert ours.config_keys == {each.split("=")[0] for each in theirs.config or ()}
    assert ours.limits_cores == (theirs.cores is not None or theirs.jobs is not None)
    assert ours.lists_outputs == (theirs.delete_all_output or theirs.summary)
