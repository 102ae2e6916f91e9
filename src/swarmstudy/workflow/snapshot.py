"""All that the results are made from, apart from the trials, as one file.

Later steps use the very study that the run began with. And since the file changes with the content
of the published figures and of our code, the results are made again whatever the files' dates are.
"""

import os
from pathlib import Path

from swarmstudy.fingerprints.python_files import PACKAGE
from swarmstudy.storage import records
from swarmstudy.storage.files import content_digest, digest
from swarmstudy.study.model import Study
from swarmstudy.workflow.plan.tunings import with_histories
from swarmstudy.workflow.shipped import SCRIPTS


def dumps(study: Study) -> bytes:
    code = [*PACKAGE.rglob("*.py"), *PACKAGE.glob("report/**/*.*"), *SCRIPTS.glob("*.py")]
    files = [*sorted({file for file in code if file.suffix != ".pyc"})]
    files += study.published.files if study.published else ()
    return records.dumps([study, digest(*map(content_digest, files))])


def load(path: str | os.PathLike[str]) -> Study:
    """With the values that its tunings chose."""
    return with_histories(records.load(Path(path))[0])
