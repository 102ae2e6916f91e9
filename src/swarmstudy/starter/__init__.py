"""`swarmstudy init`: copy the example study in this package's template/ to the user's folder."""

import errno
import os
from pathlib import Path

from swarmstudy.system.portable import shell_quote

TEMPLATE = Path(__file__).parent / "template"
FILES = ("study.yaml", "my_optimizer.py", "my_model.py")


def create(directory: Path) -> None:
    """Copy the example's files into `directory`, and print the commands that run it.

    Raise FileExistsError, and write nothing, if any of the files exists already.
    """
    for path in (directory / name for name in FILES):
        if os.path.lexists(path):
            reason = "it exists already, and init overwrites nothing"
            raise FileExistsError(errno.EEXIST, reason, str(path))
    directory.mkdir(parents=True, exist_ok=True)
    for name in FILES:
        with (directory / name).open("xb") as file:
            file.write((TEMPLATE / name).read_bytes())
    print(f"Created {', '.join(FILES)} in {directory}. To run the study:\n")
    if directory.resolve() != Path.cwd():
        print(f"    cd {shell_quote(str(directory))}")
    print(f"    swarmstudy run {FILES[0]}")
