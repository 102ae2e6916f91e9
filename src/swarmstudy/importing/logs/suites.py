"""Whether a log is of one of BBOB's functions, so that its number says which."""

import re

from swarmstudy.importing.logs.index import Listing

# IOHprofiler names no suite unless it runs a whole one, but it has these names for f1 to f24.
_NAMES = (
    "Sphere Ellipsoid Rastrigin BuecheRastrigin LinearSlope AttractiveSector StepEllipsoid "
    "Rosenbrock RosenbrockRotated EllipsoidRotated Discus BentCigar SharpRidge DifferentPowers "
    "RastriginRotated Weierstrass Schaffers10 Schaffers1000 GriewankRosenbrock Schwefel "
    "Gallagher101 Gallagher21 Katsuura LunacekBiRastrigin"
)


def bbob_suite_of(listing: Listing, is_cocos: bool) -> str | None:
    """Such as "bbob" or "bbob-mixint"."""
    if not listing.function.isdecimal():
        return None
    number, suite, names = int(listing.function), listing.suite.lower(), _NAMES.split()
    if suite.startswith("bbob-"):
        return suite
    if not 1 <= number <= len(names):
        return None
    if is_cocos or not listing.name:
        return "bbob" if suite == "bbob" or (is_cocos and not suite) else None
    if listing.name.lower() == names[number - 1].lower():
        return "bbob" if suite in ("bbob", "unknown_suite") else None
    # Our own export may number the functions anew, so there the name must have the number too.
    has_number = re.search(rf"_f{number}(?![0-9])", listing.name)
    return "bbob" if suite == "bbob" and has_number else None
