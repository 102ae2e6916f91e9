"""Jinja's settings, for the report and for any other page in its frame."""

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined


def environment_for(*packages: str) -> Environment:
    """It has the templates of these packages, and of this one."""
    return Environment(
        loader=ChoiceLoader([PackageLoader(name, ".") for name in (*packages, __package__)]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
