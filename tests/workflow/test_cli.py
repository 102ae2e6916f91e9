"""The `swarmstudy` command, from the checkout and from a wheel."""

import subprocess
import sys
import zipfile
from importlib.metadata import version

import pytest
from support.project import CHECKOUT, Project

from swarmstudy.cli import main


def test_version(capsys):
    with pytest.raises(SystemExit) as exit:
        main(["--version"])
    assert exit.value.code == 0
    assert capsys.readouterr().out == f"swarmstudy {version('swarmstudy')}\n"


def test_as_a_module_it_takes_no_file_of_the_users_for_pythons(tmp_path):
    project = Project(tmp_path)
    project.write("select.py", "raise SystemExit('mine')")
    assert "swarmstudy" in project.call(sys.executable, "-m", "swarmstudy", "--version").output


def test_list(capsys):
    main(["list"])
    listing = capsys.readouterr().out
    assert all(word in listing for word in ("cma_es", "population", "rastrigin"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "nowhere.yaml"], r"no study file nowhere\.yaml.*spc_pnx"),
        (["run", "config.yaml"], r"no study file config\.yaml"),
        (["run", "."], r"is a folder.*study\.yaml"),
        (["run", "study.yaml", "--profile", "slurm"], "`sbatch` is not on the PATH"),
        (["init", "."], r"study\.yaml: it exists already"),
    ],
)
def test_a_mistake_ends_with_a_message(tmp_path, monkeypatch, arguments, message):
    Project(tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", "")
    with pytest.raises(SystemExit, match=message):
        main(arguments)


@pytest.mark.slow
def test_a_wheel_runs_the_starter_and_finds_the_shipped_studies(tmp_path):
    """The wheel is unpacked ahead of the checkout on the path; its dependencies are ours."""
    build = [sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, CHECKOUT]
    subprocess.run(build, check=True, capture_output=True)  # by way of the source distribution
    (wheel,) = tmp_path.glob("*.whl")
    site = tmp_path / "site packages"
    zipfile.ZipFile(wheel).extractall(site)

    project = Project(tmp_path / "elsewhere")
    (project.folder / "study.yaml").unlink()
    project.environment["PYTHONPATH"] = str(site)
    swarmstudy = (sys.executable, "-m", "swarmstudy")
    project.call(*swarmstudy, "init", ".")
    outcome = project.call(*swarmstudy, "run", "study.yaml", "--verbose")
    assert str(site) in outcome.output  # where Snakemake says that it found the Snakefile
    assert (project.results / "answer.txt").read_text().strip() in outcome.output
    assert (project.results / "report.html").stat().st_size > 0
    assert "@article{holm1979," in (project.results / "references.bib").read_text()

    # This study names files of published figures, which have to ship with it.
    outcome = project.call(*swarmstudy, "run", "matamalas2012", "--dry-run", "--quiet")
    assert "1,860 of 1,860 trials to run" in outcome.output
