"""Finding and fingerprinting the user's files."""

import pytest

from swarmstudy.trial.own import loading, plugins
from swarmstudy.trial.own.plugins import PluginError
from swarmstudy.trial.settings import Plugin

FILES = {
    "model.py": "import helper\ndef cost(x):\n    from kit.parts import gear\n    return gear\n",
    "helper.py": "SCALE = 1\n",
    "kit/__init__.py": "",
    "kit/parts.py": "from .teeth import TEETH\n\ndef gear(x):\n    return TEETH\n",
    "kit/teeth.py": "TEETH = 12\n",
    "unrelated.py": "",
}


@pytest.fixture
def folder(tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    return tmp_path


@pytest.mark.parametrize("reference", ["model.py:cost", "model:cost"])
@pytest.mark.parametrize("edited", FILES)
def test_the_fingerprint_follows_local_imports_and_ignores_comments(folder, reference, edited):
    def fingerprint(addition):
        (folder / edited).write_text(FILES[edited] + addition)
        loading.forget_edited()
        return plugins.source_fingerprint(Plugin(reference, str(folder)))

    before = fingerprint("")
    assert fingerprint("\n# a remark\n") == before
    assert (fingerprint("EXTRA = 1\n") == before) == (edited == "unrelated.py")


@pytest.mark.parametrize(
    ("reference", "message"),
    [
        ("absent.py:cost", "there is no file"),
        ("absent:cost", "there is no module absent"),
        ("model.py:price", "has no 'price'; its functions and classes: cost"),
        ("a b:cost", "neither a .py file"),
    ],
)
def test_a_missing_plugin_is_named(folder, reference, message):
    with pytest.raises(PluginError, match=message):
        plugins.find_and_check(Plugin(reference, str(folder)))


def test_a_syntax_error_in_a_local_import_is_found_without_running_anything(folder):
    (folder / "helper.py").write_text("raise SystemExit\ndef (\n")
    with pytest.raises(PluginError, match=r"helper\.py, line 2"):
        plugins.find_and_check(Plugin("model.py:cost", str(folder)))


def test_a_file_in_another_encoding_is_told_how_to_be_saved(folder):
    (folder / "model.py").write_text("def cost(x): return len('é')\n", encoding="utf-16")
    with pytest.raises(PluginError, match="save it as UTF-8"):
        plugins.find_and_check(Plugin("model.py:cost", str(folder)))


def test_files_of_one_name_in_two_folders_stay_apart(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)  # so that sys.path is put back
    for value in (1, 2):
        (tmp_path / str(value)).mkdir()
        (tmp_path / f"{value}/twin.py").write_text(f"def cost(x): return {value}\n")
    loaded = [loading.load(Plugin(f"{value}/twin.py:cost", str(tmp_path))) for value in (1, 2)]
    assert [cost(None) for cost in loaded] == [1, 2]


def test_an_installed_modules_function_is_found(tmp_path):
    plugin = Plugin("scipy.optimize:rosen", str(tmp_path))
    assert plugins.find_and_check(plugin).name == "__init__.py"
    assert loading.load(plugin)([1.0, 1.0]) == 0


def test_numbers_drawn_at_import_are_the_same_in_every_job(tmp_path):
    source = (
        "import numpy, random\nA = numpy.random.rand(), random.random()\ndef cost(x): return A\n"
    )
    for name in ("one_job", "another_job"):
        (tmp_path / f"{name}.py").write_text(source)
    first = loading.load(Plugin("one_job.py:cost", str(tmp_path)))(None)
    assert loading.load(Plugin("another_job.py:cost", str(tmp_path)))(None) == first
