import json

import numpy as np
import pytest
from support.results import imported

from swarmstudy.analysis.aggregate import read_stages
from swarmstudy.analysis.analyse import analyse_stages
from swarmstudy.study_file.reader import load_study
from swarmstudy.text.faults import StudyError


class Desk:
    """A folder with result files, and a study of them."""

    def __init__(self, folder):
        self.folder = folder

    def write(self, name, content, separator=",", encoding="utf-8"):
        """Text, or rows of cells."""
        if not isinstance(content, str):
            content = "".join(separator.join(map(str, row)) + "\n" for row in content)
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_bytes(content.encode(encoding))
        return name

    def study(self, algorithms, **keys):
        keys = {"output": str(self.folder / "out"), "algorithms": algorithms, **keys}
        return load_study(self.folder / self.write("study.yaml", json.dumps(keys)))

    def refusal(self, algorithms, **keys):
        with pytest.raises(StudyError) as error:
            self.study(algorithms, **keys)
        return str(error.value)

    def read(self, name, **entry):
        """The results by algorithm and problem."""
        imports = imported(self.study({"A": {"results": name, **entry}}))
        return {
            (label, problem): sample.results.tolist()
            for label, source in imports.items()
            for problem, sample in source.samples.items()
        }

    def findings(self, algorithms, **keys):
        study = self.study(algorithms, **keys)
        return analyse_stages(study, read_stages(study), {})


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)


@pytest.fixture
def falling():
    """Errors as [checkpoint, run], with five digits."""

    def falling(rows=14, runs=6, seed=0):
        errors = -np.sort(-np.random.default_rng(seed).lognormal(2, 2, (rows, runs)), axis=0)
        return np.vectorize(lambda error: float(f"{error:.5g}"))(errors)

    return falling
