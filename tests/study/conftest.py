from textwrap import dedent

import pytest

from swarmstudy.study_file.reader import load_study
from swarmstudy.text.faults import StudyError

REQUIRED = {
    "seeds": "3",
    "stop": "{evaluations: 1000, error: 1e-8}",
    "algorithms": "{DE: {type: de}}",
    "problems": "{sphere: {function: sphere, dimensions: 2}}",
}


@pytest.fixture
def load(tmp_path):
    """Loads a study from this text, with the required keys that it lacks added after it."""
    (tmp_path / "own.py").write_text(
        "def cost(x): return float(x @ x)\n"
        "def search(problem, rng, step=0.1, mode='a'): problem(problem.lower)\n"
        "def anything(problem, rng, **options): problem(problem.lower)\n"
    )

    def load(text=""):
        lines = dedent(text).strip("\n").split("\n")
        given = {line.partition(":")[0] for line in lines}
        lines += [f"{key}: {value}" for key, value in REQUIRED.items() if key not in given]
        (tmp_path / "study.yaml").write_text("\n".join(lines), encoding="utf-8")
        return load_study(tmp_path / "study.yaml")

    return load


@pytest.fixture
def refusal(load):
    def refusal(text):
        with pytest.raises(StudyError) as error:
            load(text)
        return str(error.value)

    return refusal
