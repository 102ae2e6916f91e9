import pytest
from support.other_kinds import optimize_any, written


@pytest.fixture
def run(tmp_path, monkeypatch):
    """One trial in a folder of the test's own, after these `files` are written there."""
    monkeypatch.chdir(tmp_path)

    def run(algorithm, function="sphere", files=None, evaluations=100, **settings):
        written(tmp_path, files or {})
        if "bounds" not in settings:
            settings = {"dimensions": 3, "bounds": [-2, 3]} | settings
        settings.setdefault("stop", {"evaluations": evaluations})
        return optimize_any(algorithm, function, **settings)

    return run
