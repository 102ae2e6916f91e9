"""An expanded study as a file, so that later steps use the very study that the run began with."""

import os
import pickle
from pathlib import Path

from swarmstudy.study.model import Study


def dumps(study: Study) -> bytes:
    return pickle.dumps(study)


def load(path: str | os.PathLike[str]) -> Study:
    study: Study = pickle.loads(Path(path).read_bytes())
    return study
