"""Print pins for the oldest version of each library that pyproject.toml allows, for Python 3.11."""

import re
import tomllib
from pathlib import Path

declared = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))
extras = declared["project"]["optional-dependencies"]
del extras["slurm"]  # its plug-in needs a newer NumPy than we do
needed = [
    *declared["project"]["dependencies"],
    *(each for extra in extras.values() for each in extra),
]
pins = [re.sub(r",<.*", "", each).replace(">=", "==") for each in needed]
# The linters are not run here, and their stubs would ask for newer libraries.
linters = re.compile(r"mypy|ruff|snakefmt|types-.*|.*-stubs")
tools = [each for each in declared["dependency-groups"]["test"] if not linters.fullmatch(each)]
print(*dict.fromkeys(pins + tools), sep="\n")
