"""The files in envs/ agree with each other and with pyproject.toml."""

import tomllib

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from ruamel.yaml import YAML
from support.project import CHECKOUT

PYPROJECT = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())
RUN_TIME = PYPROJECT["project"]["dependencies"]
EXTRAS = [
    line for extra in PYPROJECT["project"]["optional-dependencies"].values() for line in extra
]
GROUPS = PYPROJECT["dependency-groups"]


def lines(name):
    text = (CHECKOUT / "envs" / f"{name}.txt").read_text()
    return [line for line in text.splitlines() if not line.startswith("#")]


def for_python(python, requirements):
    """Those that apply to this version."""
    versions = {"python_version": python, "python_full_version": f"{python}.0"}
    parsed = map(Requirement, requirements)
    return [each for each in parsed if not each.marker or each.marker.evaluate(versions)]


def pins(name, python):
    found = {}
    for requirement in for_python(python, lines(name)):
        (pin,) = requirement.specifier
        assert pin.operator == "=="
        found[canonicalize_name(requirement.name)] = pin.version
    return found


@pytest.mark.parametrize("python", ["3.11", "3.12", "3.13"])
@pytest.mark.parametrize(
    ("name", "wanted"),
    [
        ("requirements", RUN_TIME),
        ("test", RUN_TIME + EXTRAS + GROUPS["test"]),
        ("bench", RUN_TIME + GROUPS["bench"]),
    ],
)
def test_pins_meet_the_declared_requirements(name, wanted, python):
    pinned = pins(name, python)
    for requirement in for_python(python, wanted):
        assert pinned[canonicalize_name(requirement.name)] in requirement.specifier
    assert pins("requirements", python).items() <= pinned.items()


def test_the_conda_environment_has_the_same_pins():
    environment = YAML(typ="safe").load(CHECKOUT / "envs" / "environment.yaml")
    assert environment["dependencies"][-1] == {"pip": lines("requirements")}
