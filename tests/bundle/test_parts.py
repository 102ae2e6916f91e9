"""Unpacking, comparing, sampling and finding paths, each by itself."""

import hashlib
import json
import zipfile
from types import SimpleNamespace

import pytest

from swarmstudy import __version__
from swarmstudy.bundle import agreement, archive, software
from swarmstudy.bundle.absolute_paths import PrivateFolders, folders_in_message, with_output_key
from swarmstudy.bundle.agreement import Agreement
from swarmstudy.bundle.recompute import random_sample
from swarmstudy.study_file.yaml_document import read_document
from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.text import limits
from swarmstudy.workflow.plan.packs import TrialLocation


def refusal(tmp_path, files):
    """Return the error for a zip file whose checksums are right, and the files that it left."""
    with zipfile.ZipFile(tmp_path / "odd.zip", "w") as written:
        for name, content in files.items():
            written.writestr(name, content)
        lines = (f"{hashlib.sha256(each).hexdigest()}  {name}\n" for name, each in files.items())
        written.writestr("SHA256SUMS", "".join(lines))
    (folder := tmp_path / "outer/inner").mkdir(parents=True)
    with pytest.raises(SwarmstudyError) as error:
        archive.unpack(tmp_path / "odd.zip", folder)
    return str(error.value), [path for path in folder.parent.rglob("*") if path.is_file()]


@pytest.mark.parametrize(
    "name", ["../x", "a/../../x", "{}/outer/x", "..\\x", "C:x", "a/NUL.txt", "a/.. /x", "a//x"]
)
def test_a_name_that_may_leave_the_folder_is_refused(tmp_path, name):
    message, left = refusal(tmp_path, {"first": b"1", name.format(tmp_path.as_posix()): b"1"})
    assert "cannot hold" in message and not left


def test_names_that_are_one_file_on_windows_are_refused(tmp_path):
    assert "one file on Windows" in refusal(tmp_path, {"a.py": b"1", "A.py": b"2"})[0]


@pytest.mark.parametrize(("limit", "value"), [("BUNDLE_BYTES", 1999), ("BUNDLE_FILES", 1)])
def test_nothing_is_unpacked_beyond_the_limits(tmp_path, monkeypatch, limit, value):
    monkeypatch.setattr(limits, limit, value)
    message, left = refusal(tmp_path, {"a": bytes(1000), "b": bytes(1000)})
    assert "The limits are" in message and not left


@pytest.mark.parametrize(
    ("manifest", "expected"),
    [
        ({"name": "", "study": "../../study.yaml"}, "bundle.json, study: "),
        ({"format": 2}, "needs a later swarmstudy"),
    ],
)
def test_a_manifest_that_cannot_be_used_is_refused(tmp_path, manifest, expected):
    assert expected in refusal(tmp_path, {"bundle.json": json.dumps(manifest).encode()})[0]


def test_a_file_that_is_no_zip_is_refused(tmp_path):
    (tmp_path / "cut.zip").write_bytes(b"PK\x03\x04")
    with pytest.raises(SwarmstudyError, match="is damaged, or is not a bundle"):
        archive.unpack(tmp_path / "cut.zip", tmp_path)


TRIAL = {
    "versions": {"swarmstudy": __version__},
    **{"best_value": 300.0000001, "optimum": 300.0, "error": 1e-7, "best_x": [1e-20, 2.0]},
    **{"evaluations": 10**12, "seconds": 1.0, "feasible": False},
}


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"seconds": 9.0, "cpu": "another"}, Agreement.IDENTICAL),
        ({"best_value": 300.0000001 + 6e-14, "error": 1e-7 + 6e-14}, Agreement.LAST_DIGITS),
        ({"best_x": [3e-17, 2.0]}, Agreement.LAST_DIGITS),
        ({"best_x": [1e-20, 2.000000001]}, Agreement.LAST_DIGITS),
        ({"best_x": [1e-20, 2.00000001]}, Agreement.DIFFERENT),
        ({"best_value": 300.0, "error": 0.0}, Agreement.DIFFERENT),
        ({"evaluations": 10**12 + 1}, Agreement.DIFFERENT),
        ({"best_x": [1e-20]}, Agreement.DIFFERENT),
        ({"best_value": None}, Agreement.DIFFERENT),
        ({"failure": {"cause": "crash"}}, Agreement.DIFFERENT),
    ],
)
def test_how_trials_agree(change, expected):
    for pair in ((TRIAL, TRIAL | change), (TRIAL | change, TRIAL)):
        assert agreement.worst(agreement.compare_trials(*pair).values()) == expected


def test_tiny_errors_differ_by_their_digits_and_not_by_their_size():
    solved = TRIAL | {"optimum": 0.0, "best_value": 1e-20, "error": 1e-20}
    found = agreement.compare_trials(solved, solved | {"best_value": 1e-30, "error": 1e-30})
    assert found["best_value"] == found["error"] == Agreement.DIFFERENT


@pytest.mark.parametrize(("seconds", "size"), [(0.1, 20), (10, 6), (1000, 3)])
def test_a_sample_is_random_spread_over_problems_and_smaller_for_slow_trials(seconds, size):
    places = [TrialLocation(f"{p}/{seed}", "DE", f"F{p}") for p in range(20) for seed in range(30)]
    found = SimpleNamespace(timing=SimpleNamespace(seconds=seconds))
    plan = SimpleNamespace(summaries={place.path: found for place in places})
    first, second = (random_sample(plan, places) for _ in range(2))
    assert len(first) == len({place.problem for place in first}) == size
    assert first != second


def test_a_folder_is_found_however_it_is_written_and_not_within_other_text(tmp_path):
    folder = tmp_path / "Zoë & co"
    private, path = PrivateFolders([folder]), f"{folder.as_posix()}/data.csv"
    for text in (
        path,
        path.replace("/", "\\"),
        json.dumps(path.replace("/", "\\")),
        f"file://{path}",
    ):
        assert private.first_line_in(f"\nopen '{text}'".encode()) == 2
        assert b"Zo" not in private.redact(text.encode())
    assert private.first_line_in(f"AbC{path} {folder.as_posix()}mpany".encode()) is None


def test_a_short_folder_is_not_found_in_tags_or_formulas():
    private = PrivateFolders([], ["/code"])
    assert private.first_line_in(b'</code> (a + b)/code f"{HERE}/code/x"') is None
    assert private.first_line_in(b"cc -I/code/include") == 1


def test_the_folders_in_a_message_are_found():
    message = r"no '/mnt/al/x.npy' nor 'C:\\Users\\al\\y' in DE/rand/1, at 3 /2/ s"
    assert folders_in_message(message) == ["/mnt/al", "C:/Users/al"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text", ["name: é\r\noutput:\xa0C:\\Users\\me # mine\r\n", "{name: é, output: '/home/me'}"]
)
def test_only_the_output_of_a_study_file_is_rewritten(tmp_path, text, encoding):
    (file := tmp_path / "study.yaml").write_bytes(text.encode(encoding))
    file.write_bytes(with_output_key(file, "results"))
    assert read_document(file)[0] == {"name": "é", "output": "results"}


def test_the_pins_are_the_trials_versions_where_swarmstudy_allows_them():
    found = software.collect_software(
        {"scipy": ["1.15.9"], "numba": ["0.50.0"], "Octave": ["7.3.0"]}
    )
    pins = found.files["versions.txt"].decode().split()
    assert "scipy==1.15.9" in pins and f"numba=={found.installed['numba']}" in pins
    assert found.files["requirements.txt"].decode().split()[1:] == ["numba", "scipy"]


def test_a_library_from_a_folder_is_not_looked_for_on_an_index(tmp_path, monkeypatch):
    (info := tmp_path / "lab_tools-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Name: lab-tools\nVersion: 1.0\n", encoding="utf-8")
    (info / "direct_url.json").write_text('{"url": "file:///lab/tools"}', encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    found = software.collect_software({"lab-tools": ["1.0"]})
    assert found.not_on_an_index == ["lab-tools 1.0"]
    assert b"lab" not in found.files["requirements.txt"]
