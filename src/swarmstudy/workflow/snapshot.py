"""Serialise the study into a snapshot file, for the Snakemake rules that make the results.

Those rules thus use exactly the study that the run began with. The snapshot also has a checksum of
swarmstudy's code and of any files of published results that the study compares with. A change to
either therefore makes the results out of date, whatever the dates of the files.
"""

import os
from pathlib import Path

from swarmstudy.fingerprints.python_files import PACKAGE
from swarmstudy.storage import records
from swarmstudy.storage.files import checksum_of_strings, file_checksum
from swarmstudy.study.model import Study
from swarmstudy.workflow.plan.tunings import with_histories
from swarmstudy.workflow.shipped import SCRIPTS


def dumps(study: Study) -> bytes:
    """Return the content of the study's snapshot file."""
    code = [*PACKAGE.rglob("*.py"), *PACKAGE.glob("report/**/*.*"), *SCRIPTS.glob("*.py")]
    files = [*sorted({file for file in code if file.suffix != ".pyc"})]
    files += study.published.files if study.published else ()
    return records.dumps([study, checksum_of_strings(*map(file_checksum, files))])


def load(path: str | os.PathLike[str]) -> Study:
    """Return the study in a snapshot file, with the parameter values that its tunings chose."""
    return with_histories(records.load(Path(path))[0])
