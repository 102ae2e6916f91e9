"""The software that a study ran with, and the files from which pip installs it again."""

import base64
import hashlib
import json
import platform
from collections.abc import Mapping, Sequence
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

from packaging.requirements import Requirement
from packaging.version import Version

from swarmstudy import __version__
from swarmstudy.fingerprints.python_files import PACKAGE
from swarmstudy.storage.files import zipped
from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.trial.keys.versions import UNKNOWN, installed_version, normalised, with_requirements
from swarmstudy.workflow import shipped

WHEEL = f"swarmstudy-{__version__}-py3-none-any.whl"
# What trials record beside the distributions that pip installs.
INTERPRETERS = ("python", "Octave", "octave-statistics", "MATLAB")


class Software(NamedTuple):
    installed: dict[str, str]  # the versions on this machine, by name
    files: dict[str, bytes]  # for pip, by their names in the bundle
    not_on_an_index: list[str]  # the libraries that were installed from a folder or an address


def software_of(trial_versions: Mapping[str, Sequence[str]]) -> Software:
    """Return what the trials, which recorded these versions, and the analysis need."""
    if installed_version("swarmstudy") == UNKNOWN:
        raise SwarmstudyError("A bundle holds swarmstudy itself, so install that with pip first.")
    recorded = {normalised(n): met for n, met in trial_versions.items() if n not in INTERPRETERS}
    recorded.pop("swarmstudy", None)
    needed = with_requirements(["swarmstudy", *recorded]) - {"swarmstudy"}
    installed = {name: installed_version(name) for name in sorted(needed)}
    # A library may have been upgraded since the trials ran, and it is their results that count.
    pins = installed | {
        name: met[0]
        for name, met in recorded.items()
        if len(met) == 1 and _is_allowed(name, met[0])
    }
    # An index may have a stranger's package of the same name.
    private = sorted(filter(_is_from_elsewhere, installed))
    wanted = [f"./{WHEEL}", *sorted(recorded.keys() - private)]
    constraints = [f"{name}=={pins[name]}" for name in sorted(pins)]
    return Software(
        {"python": platform.python_version(), "swarmstudy": __version__, **installed},
        {
            WHEEL: _own_wheel(),
            "requirements.txt": "".join(f"{line}\n" for line in wanted).encode(),
            "versions.txt": "".join(f"{line}\n" for line in constraints).encode(),
        },
        [f"{name} {pins[name]}" for name in private],
    )


def _is_allowed(name: str, version: str) -> bool:
    """Tell whether this release of swarmstudy can be installed beside that version."""
    ours = map(Requirement, metadata.requires("swarmstudy") or ())
    limits = (each.specifier for each in ours if normalised(each.name) == name)
    return version != UNKNOWN and all(Version(version) in each for each in limits)


def _is_from_elsewhere(name: str) -> bool:
    """Tell whether pip installed it from a folder, a file or a repository, and not by its name."""
    distribution = metadata.distribution(name)
    is_conda = (distribution.read_text("INSTALLER") or "").strip() == "conda"
    return bool(json.loads(distribution.read_text("direct_url.json") or "{}")) and not is_conda


def _own_wheel() -> bytes:
    """Return a wheel of the swarmstudy that is running, with any edits that were made to it."""
    files = _files_under(PACKAGE, "swarmstudy")
    for name in ("Snakefile", "config.yaml", "studies", "workflow"):
        files |= _files_under(shipped.ROOT / name, f"swarmstudy/project/{name}")
    ours, folder = metadata.distribution("swarmstudy"), f"swarmstudy-{__version__}.dist-info"
    for name in ("METADATA", "entry_points.txt", "licenses/LICENSE"):
        files[f"{folder}/{name}"] = (ours.read_text(name) or "").encode()
    tags = "Wheel-Version: 1.0\nGenerator: swarmstudy\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
    files[f"{folder}/WHEEL"] = tags.encode()
    record = [
        f'"{name}",sha256={_hash(each)},{len(each)}\n' for name, each in sorted(files.items())
    ]
    last = {f"{folder}/RECORD": "".join([*record, f"{folder}/RECORD,,\n"]).encode()}
    return zipped(dict(sorted(files.items())) | last)


def _files_under(path: Path, name: str) -> dict[str, bytes]:
    """Return the file, or the files in the folder, apart from caches and hidden ones."""
    if path.name.startswith((".", "__pycache__")):
        return {}
    if path.is_file():
        return {name: path.read_bytes()}
    inside = (_files_under(each, f"{name}/{each.name}") for each in path.iterdir())
    return {name: content for files in inside for name, content in files.items()}


def _hash(content: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
