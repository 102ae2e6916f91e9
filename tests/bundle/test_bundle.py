"""`swarmstudy bundle` and `swarmstudy verify`, through the real commands."""

import hashlib
import io
import json
import os
import platform
import re
import shutil
import subprocess
import sys
import zipfile
from importlib.metadata import version

import openpyxl
import pytest
from support.project import CHECKOUT, SWARMSTUDY, Project

RESULTS = "study/paper/results"
TRIAL = f"{RESULTS}/trials/Walk/own/7.json"
SEARCH = """
def optimize(problem, rng):
    while True:
        problem(rng.uniform(problem.lower, problem.upper))
"""


def with_trial_changed(bundled, name=TRIAL, **values):
    return {name: json.dumps(json.loads(bundled.files[name]) | values).encode()}


def test_it_holds_what_the_study_uses_with_no_path_of_the_author_and_verifies(bundled):
    files = bundled.files
    assert {name for name in files if name.startswith("study/") and RESULTS not in name} == {
        *("study/paper/study.yaml", "study/paper/walk.py", "study/paper/model.py"),
        *("study/lib/steps.py", "study/paper/inputs/weight.txt", "study/paper/theirs/runs.csv"),
    }
    assert sum("/trials/" in name for name in files) == 48
    assert {f"{RESULTS}/report.html", f"{RESULTS}/export/docx/tables.docx"} <= files.keys()
    assert not [name for name in files if "/logs/" in name or "/.swarmstudy/" in name]
    assert "study/lib/steps.py" in bundled.output
    assert b"author" in bundled.project.path("Walk/own/7").read_bytes()  # the helper's path
    assert [
        name for name, each in files.items() if re.search(rb"author\d|my w.{1,6}rk", each)
    ] == []

    listed = dict(line.split("  ")[::-1] for line in files["SHA256SUMS"].decode().splitlines())
    assert listed == {
        n: hashlib.sha256(c).hexdigest() for n, c in files.items() if n != "SHA256SUMS"
    }

    # One library is named by an import statement, and one is imported only as the trial runs.
    recorded, pins = json.loads(files[TRIAL])["versions"], files["versions.txt"].decode().split()
    for library in ("scipy", "sortedcontainers"):
        assert recorded[library] == version(library)
        assert f"{library}=={version(library)}" in pins
    assert "scipy" not in json.loads(files[f"{RESULTS}/trials/DE/own/7.json"])["versions"]
    assert not [pin for pin in pins if pin.startswith("pytest")]

    output = bundled.verify(renews=False)
    assert output.startswith("This runs the code in copy.zip")
    for line in ("Walk: identical (20 of 24", "DE: identical (20 of 24", "Tables: identical"):
        assert line in output
    assert "Theirs: imported, and so not verifiable" in output
    assert {path.name for path in bundled.reviewer.folder.iterdir()} == {"copy.zip", "study.yaml"}


@pytest.mark.slow
class TestChanges:
    def test_the_same_study_gives_the_same_bytes(self, bundled):
        for file in bundled.project.folder.parent.rglob("*.json"):
            os.utime(file, (1e9, 1e9))
        bundled.project.call(SWARMSTUDY, "bundle", "study.yaml", "--to", "again.zip")
        assert (bundled.project.folder / "again.zip").read_bytes() == bundled.file.read_bytes()

    def test_checksums_show_a_changed_missing_or_added_file_and_nothing_runs(self, bundled):
        marker = bundled.reviewer.folder / "ran"
        code = f"open({str(marker)!r}, 'w')\n".encode() + bundled.files["study/paper/walk.py"]
        changes = {"study/paper/walk.py": code, TRIAL: None, "study/paper/numpy.py": b""}
        output = bundled.verify(changes=changes, renews=False, succeeds=False)
        for line in ("Changed: study/paper/walk.py", f"Missing: {TRIAL}", "Added: study/paper/num"):
            assert line in output
        assert not marker.exists()

    @pytest.mark.parametrize("name", ["study/lib/steps.py", "study/paper/inputs/weight.txt"])
    def test_changed_code_or_data_is_found_with_renewed_checksums(self, bundled, name):
        changes = {name: bundled.files[name].replace(b".5", b".6")}
        assert "do not belong to this code" in bundled.verify(changes=changes, succeeds=False)

    def test_changed_tables_are_found_with_renewed_checksums(self, bundled):
        names = "tables/ranks.csv", "tables/ranks.tex", "export/xlsx/tables.xlsx"
        csv, tex, xlsx = (bundled.files[f"{RESULTS}/{name}"] for name in names)
        book = openpyxl.load_workbook(io.BytesIO(xlsx))
        book["ranks"]["B4"].font = openpyxl.styles.Font(bold=False)
        book.save(edited := io.BytesIO())
        contents = csv.replace(b"Walk", b"DE"), tex.replace(b"Walk", b"DE"), edited.getvalue()
        changes = {f"{RESULTS}/{name}": each for name, each in zip(names, contents, strict=True)}
        line = re.search("Tables: .*", bundled.verify(changes=changes, succeeds=False))[0]
        assert all(name in line for name in ("differ (", *names)) and "docx" not in line

    def test_a_changed_trial_that_no_table_shows_is_found_by_all(self, bundled):
        changes = with_trial_changed(bundled, clipped=3)
        output = bundled.verify("--all", changes=changes, succeeds=False)
        assert "Tables: identical" in output and "DE: identical (24 of 24" in output
        assert re.search(
            r"Walk: differ \(24 of 24.*own, seed 7, clipped is 3 in the bundle", output
        )

    def test_an_unpacked_folder_may_have_the_readers_files_but_no_added_code(
        self, bundled, tmp_path
    ):
        with zipfile.ZipFile(bundled.file) as archive:
            archive.extractall(tmp_path)
        reader = Project(tmp_path)
        for name in ("my_env/pyvenv.cfg", "my_env/x.py", "study/notes.txt", "study/lib/scipy.py"):
            (tmp_path / name).parent.mkdir(exist_ok=True)
            reader.write(name, "")
        output = reader.call(SWARMSTUDY, "verify", ".", succeeds=False).output
        assert output.endswith("Added: study/lib/scipy.py\n")

    def test_last_digits_and_other_versions_are_told_and_agree(self, bundled):
        trial = json.loads(bundled.files[TRIAL])
        manifest = json.loads(bundled.files["bundle.json"])
        manifest["trial_versions"]["scipy"] = ["1.0.1"]
        changes = with_trial_changed(bundled, best_value=trial["best_value"] * (1 + 4e-16))
        output = bundled.verify(
            "--all", changes=changes | {"bundle.json": json.dumps(manifest).encode()}
        )
        assert "Walk: differ only in their last digits" in output
        assert f"scipy: 1.0.1 for the author, {version('scipy')} here" in output
        assert "numpy:" not in output


@pytest.mark.slow
def test_it_refuses_a_study_that_is_not_up_to_date_and_a_file_of_the_users(tmp_path):
    def refusal(*options):
        return project.call(SWARMSTUDY, "bundle", "study.yaml", *options, succeeds=False).output

    project = Project(tmp_path)
    assert "has no results in" in refusal() and not project.results.exists()
    project.run_trials()
    assert "tables and report are still to be made" in refusal()
    project.run()
    project.write("results/tables/ranks.csv", "edited")
    assert "ranks.csv changed" in refusal()
    project.run()
    project.write("notes.zip", "mine")
    assert "is not a bundle" in refusal("--to", "notes.zip")
    project.save(comparison={"test": "welch"})
    assert "still to be made" in refusal()
    project.save(seeds=4)
    assert "trials of DE and PSO are still to run" in refusal()
    assert [file.name for file in tmp_path.glob("*.zip")] == ["notes.zip"]


@pytest.mark.slow
def test_an_absolute_path_in_the_study_or_the_code_is_refused_with_its_line(tmp_path):
    project = Project(tmp_path, algorithms={"Mine": {"type": f"{tmp_path / 'mine.py'}:optimize"}})
    project.write("mine.py", f"\n# From {tmp_path.as_posix()}/old.py\n{SEARCH}")
    output = project.call(SWARMSTUDY, "bundle", "study.yaml", succeeds=False).output
    assert re.search(r"line \d+: algorithms.Mine.type: .* no absolute path", output)
    project.save(algorithms={"Mine": {"type": "mine.py:optimize"}})
    project.run()
    output = project.call(SWARMSTUDY, "bundle", "study.yaml", succeeds=False).output
    assert "mine.py, line 2" in output


@pytest.mark.slow
def test_failed_trials_budgets_and_tunings_verify_and_messages_lose_their_paths(
    tmp_path, bundle_of
):
    project = Project(
        tmp_path / "secret-folder",
        seeds=6,
        on_failure="worst",
        stop={"evaluations": [100, 200]},
        comparison={"at": [0.5]},
        algorithms={"Mine": {"type": "mine.py:optimize"}, "DE": {"type": "de", "population": 8}},
        tuning={"runs": 6, "ranges": {"DE": {"F": [0.1, 1.0]}}},
    )
    error = "OSError(__file__, '/mnt/' + 'SECRET-FOLDER/x'.lower())"
    failing = f"    if rng.random() < 0.4:\n        raise {error}\n    while"
    project.write("mine.py", SEARCH.replace("    while", failing))
    bundled = bundle_of(project)
    assert b"secret-folder" in (project.results / "tables/failures.csv").read_bytes()
    assert [name for name, each in bundled.files.items() if b"secret-folder" in each] == []
    output = bundled.verify("--all")
    assert "Mine: identical (12 of 12" in output and "DE (tuned): identical" in output
    assert output.count("The tuning of DE: identical") == 2

    name = next(name for name in bundled.files if name.endswith(".jsonl"))
    first, *rest = bundled.files[name].splitlines(keepends=True)
    line = json.loads(first)
    line["standing"] = [each * 1.0001 if type(each) is float else each for each in line["standing"]]
    changes = {name: b"".join([json.dumps(line).encode(), b"\n", *rest])}
    assert "its runs differ (" in bundled.verify("--all", changes=changes, succeeds=False)


@pytest.mark.slow
def test_a_real_timeout_agrees_and_an_invented_one_does_not(tmp_path, bundle_of):
    algorithms = {"Mine": {"type": "mine.py:optimize"}}
    project = Project(tmp_path / "author", on_failure="worst", timeout=2, algorithms=algorithms)
    hanging = "    while rng.bit_generator.seed_seq.entropy == 1:\n        pass\n    while"
    project.write("mine.py", SEARCH.replace("    while", hanging))
    bundled = bundle_of(project)
    assert "Mine: identical (3 of 3" in bundled.verify()
    hung, finished = (json.loads(project.path(f"Mine/sphere/{s}").read_bytes()) for s in (1, 2))
    assert hung["failure"]["cause"] == "timeout"
    project.write(
        "results/trials/Mine/sphere/2.json", json.dumps(hung | {"seed": 2, "key": finished["key"]})
    )
    assert "seed 2, it is stored as failed, but" in bundle_of(project).verify(succeeds=False)


@pytest.mark.slow
def test_an_imported_study_loses_its_paths_and_other_paths_in_code_get_a_warning(
    bundled, bundle_of
):
    top = bundled.project.folder.parent
    algorithms = {"Old": {"results": "../out"}, "Mine": {"type": "mine.py:optimize"}}
    problems = {"sphere": bundled.project.study["problems"]["sphere"]}
    project = Project(top / "sequel", algorithms=algorithms, problems=problems)
    project.write("mine.py", f"NOTES = r'D:\\thesis\\notes.txt'\n{SEARCH}")
    sequel = bundle_of(project)
    assert re.search(r"Warning: There is an absolute path in \S.*mine.py, line 1\.", sequel.output)
    assert [name for name, each in sequel.files.items() if re.search(rb"author\d", each)] == []
    assert "Tables: identical" in sequel.verify()


@pytest.mark.slow
def test_data_that_the_study_does_not_list_makes_verify_fail(tmp_path, bundle_of):
    project = Project(tmp_path / "author", algorithms={"Mine": {"type": "mine.py:optimize"}})
    project.write("mine.py", f"open('unlisted.txt')\n{SEARCH}")
    project.write("unlisted.txt", "")
    output = bundle_of(project).verify(succeeds=False)
    assert re.search("Mine: 3 trials could not be computed.*unlisted.txt", output)


@pytest.mark.slow
@pytest.mark.posix
def test_linked_code_code_on_pythons_path_and_programs_come_along(tmp_path, bundle_of):
    algorithms = {
        "Linked": {"type": "linked.py:optimize"},
        "Module": {"type": "package.search:optimize"},
        "Program": {"command": ["./program.sh"], "size": 0.2},
    }
    project = Project(tmp_path / "author", algorithms=algorithms, data=["program.py"])
    (source := tmp_path / "elsewhere/src/package").mkdir(parents=True)
    (source / "__init__.py").touch()
    (source / "search.py").write_text(SEARCH, encoding="utf-8")
    (source.parent / "on_path.py").touch()
    (tmp_path / "elsewhere/real.py").write_text(f"import on_path\n{SEARCH}", encoding="utf-8")
    (project.folder / "linked.py").symlink_to(tmp_path / "elsewhere/real.py")
    shutil.copy(CHECKOUT / "tests/upgrade/made_by_0_3_0/program.py", project.folder)
    project.write("program.sh", "#!/bin/sh\nexec python3 program.py\n")
    (project.folder / "program.sh").chmod(0o755)
    project.environment["PYTHONPATH"] = str(source.parent)
    bundled = bundle_of(project)
    shutil.rmtree(tmp_path / "elsewhere")
    assert bundled.verify().count("identical (3 of 3") == 3


@pytest.mark.slow
@pytest.mark.parametrize("release", ["0_1_0", "0_2_0"])
def test_trials_of_earlier_releases_verify(tmp_path, bundle_of, release):
    project = Project(tmp_path / "author")
    shutil.copytree(
        CHECKOUT / f"tests/upgrade/made_by_{release}", project.folder, dirs_exist_ok=True
    )
    assert f"swarmstudy: {release.replace('_', '.')}" in bundle_of(project).verify("--all")


@pytest.mark.octave
def test_its_readme_alone_installs_verifies_and_reruns_it(tmp_path, bundle_of):
    """The stored study has Python, a .m file, a program, data, a tuning and an import."""
    project = Project(tmp_path / "author")
    shutil.copytree(CHECKOUT / "tests/upgrade/made_by_0_3_0", project.folder, dirs_exist_ok=True)
    bundled = bundle_of(project)
    with zipfile.ZipFile(bundled.file) as archive:
        archive.extractall(folder := tmp_path / "unpacked")
    shutil.rmtree(project.folder)
    blocks = re.findall(r"```sh\n(.*?)```", (folder / "README.md").read_text("utf-8"), re.DOTALL)
    script = "".join(blocks).replace("python -m venv", f"{sys.executable} -m venv")
    script += "python -c 'import swarmstudy; print(swarmstudy.__file__)'"
    done = subprocess.run(["sh", "-ec", script], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "Everything that was checked agrees" in done.stdout
    assert "30 of 30 trials to run" in done.stdout + done.stderr
    assert str(folder / ".venv") in done.stdout.splitlines()[-1]
    assert platform.python_version() in (folder / "README.md").read_text("utf-8")
