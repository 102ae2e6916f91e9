"""Record the software that a study ran with, so that a bundle's recipient can install it.

A bundle is a finished study packed as a zip file. This module makes its requirements.txt, its
versions.txt (constraints for pip) and a wheel of swarmstudy itself.
"""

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
from swarmstudy.storage.files import zip_archive
from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.trial.keys.versions import UNKNOWN, installed_version, normalised, with_requirements
from swarmstudy.workflow import shipped

WHEEL = f"swarmstudy-{__version__}-py3-none-any.whl"
# Software whose version a trial (one run) may record, but which pip cannot install.
INTERPRETERS = ("python", "Octave", "octave-statistics", "MATLAB")


class Software(NamedTuple):
    """The packages that a study needs, and the files from which pip installs them."""

    installed: dict[str, str]  # the versions on this machine, by name
    files: dict[str, bytes]  # for pip, by their names in the bundle
    not_on_an_index: list[str]  # "name version" of libraries installed from a folder or URL


def collect_software(trial_versions: Mapping[str, Sequence[str]]) -> Software:
    """Return the software that the study's trials and analysis need.

    `trial_versions` has, by package name, the versions that the trials recorded. Raise
    SwarmstudyError if swarmstudy itself is not installed.
    """
    if installed_version("swarmstudy") == UNKNOWN:
        raise SwarmstudyError("A bundle holds swarmstudy itself, so install that with pip first.")
    recorded = {
        normalised(package): versions
        for package, versions in trial_versions.items()
        if package not in INTERPRETERS
    }
    recorded.pop("swarmstudy", None)
    needed = with_requirements(["swarmstudy", *recorded]) - {"swarmstudy"}
    installed = {name: installed_version(name) for name in sorted(needed)}
    # Pin the version that the trials ran with, even if the library has been upgraded since. If they
    # ran with several, or with one that swarmstudy does not allow, pin the installed version.
    pins = installed | {
        name: versions[0]
        for name, versions in recorded.items()
        if len(versions) == 1 and _is_allowed(name, versions[0])
    }
    # Leave these out of requirements.txt, since pip might fetch a stranger's package of that name.
    unpublished = sorted(filter(_is_direct_install, installed))
    requirements = [f"./{WHEEL}", *sorted(recorded.keys() - unpublished)]
    constraints = [f"{name}=={pins[name]}" for name in sorted(pins)]
    return Software(
        {"python": platform.python_version(), "swarmstudy": __version__, **installed},
        {
            WHEEL: _build_wheel(),
            "requirements.txt": "".join(f"{line}\n" for line in requirements).encode(),
            "versions.txt": "".join(f"{line}\n" for line in constraints).encode(),
        },
        [f"{name} {pins[name]}" for name in unpublished],
    )


def _is_allowed(name: str, version: str) -> bool:
    """Return whether the package's version is known and meets swarmstudy's own requirements."""
    requirements = map(Requirement, metadata.requires("swarmstudy") or ())
    specifiers = (each.specifier for each in requirements if normalised(each.name) == name)
    return version != UNKNOWN and all(Version(version) in each for each in specifiers)


def _is_direct_install(name: str) -> bool:
    """Return whether pip installed the package from a folder, file or repository, not an index."""
    distribution = metadata.distribution(name)
    # A conda package may have a direct_url.json too, left over from when it was built.
    is_conda = (distribution.read_text("INSTALLER") or "").strip() == "conda"
    return bool(json.loads(distribution.read_text("direct_url.json") or "{}")) and not is_conda


def _build_wheel() -> bytes:
    """Return a wheel of the swarmstudy that is running, with any edits that were made to it."""
    files = _files_under(PACKAGE, "swarmstudy")
    for name in ("Snakefile", "config.yaml", "studies", "workflow"):
        files |= _files_under(shipped.ROOT / name, f"swarmstudy/project/{name}")
    distribution, folder = (
        metadata.distribution("swarmstudy"),
        f"swarmstudy-{__version__}.dist-info",
    )
    for name in ("METADATA", "entry_points.txt", "licenses/LICENSE"):
        files[f"{folder}/{name}"] = (distribution.read_text(name) or "").encode()
    tags = "Wheel-Version: 1.0\nGenerator: swarmstudy\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
    files[f"{folder}/WHEEL"] = tags.encode()
    record = [
        f'"{name}",sha256={_record_hash(content)},{len(content)}\n'
        for name, content in sorted(files.items())
    ]
    record_file = {f"{folder}/RECORD": "".join([*record, f"{folder}/RECORD,,\n"]).encode()}
    return zip_archive(dict(sorted(files.items())) | record_file)


def _files_under(path: Path, name: str) -> dict[str, bytes]:
    """Return the content of the file at `path`, or of each file below it if it is a folder.

    The keys are the files' paths, with `name` in place of `path`. Hidden files and `__pycache__`
    are left out.
    """
    if path.name.startswith((".", "__pycache__")):
        return {}
    if path.is_file():
        return {name: path.read_bytes()}
    children = (_files_under(child, f"{name}/{child.name}") for child in path.iterdir())
    return {name: content for files in children for name, content in files.items()}


def _record_hash(content: bytes) -> str:
    """Return the SHA-256 of the content, in the form that a wheel's RECORD file uses."""
    return base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
