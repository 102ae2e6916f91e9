"""Check the name and parameters of a rival: another library's algorithm that a study file names.

An example is `type: mealpy.OriginalHHO`. Each library has an adapter in `swarmstudy.rivals`, and
the adapter's `LIBRARY.schedule_parameter` names the parameter that sets the number of iterations.
That parameter may be `fit_budget`, which stands for the count that spends the budget. Errors are
added to `faults` under the key path `where`.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from swarmstudy import rivals
from swarmstudy.text.faults import Faults, KeyPath, closest_name
from swarmstudy.text.spelling import match_name
from swarmstudy.text.wording import MAX_NAMES_IN_LIST, comma_list, format_input
from swarmstudy.trial.checks.library_parameters import parameter_complaint
from swarmstudy.trial.settings import FIT_BUDGET, AlgorithmSettings, Rival


def library_of(given: Any) -> str | None:
    """Return our name for the library that a `type` value names before its first dot, or None.

    The value may use our name or that of the library's Python package. A value with a colon names
    the user's own code, and so gives None.
    """
    if not isinstance(given, str) or ":" in given:
        return None
    prefix, dot, _ = given.partition(".")
    if dot and (library := match_name(prefix, rivals.libraries())):
        return library
    packages = {rivals.adapter(name).LIBRARY.module: name for name in rivals.libraries()}
    return packages.get(prefix.lower()) if dot else None


def find_rival(library: str, given: str, where: KeyPath, faults: Faults) -> Rival | None:
    """Return the algorithm of `library` that `given` names, or None after reporting an error."""
    if reason := rivals.why_unusable(library):
        faults.add(where, reason)
        return None
    typed, names = str(given).partition(".")[2], rivals.adapter(library).names()
    # Prefer an exact match. Otherwise ignore case, hyphens, underscores and spaces.
    matches = [name for name in names if name == typed] or [
        n for n in names if match_name(typed, [n])
    ]
    if len(matches) == 1:
        return Rival(library, matches[0])
    # Guess what was meant. mealpy's examples write HHO.OriginalHHO, and users may write just HHO.
    last_part = typed.rpartition(".")[2]
    guess = (
        match_name(last_part, names)
        or match_name(f"Original{last_part}", names)
        or closest_name(last_part, names)
    )
    hint = f" Did you mean '{library}.{guess}'?" if guess else ""
    allowed = f"Allowed: {comma_list(names)}. " if len(names) <= MAX_NAMES_IN_LIST else ""
    faults.add(
        where,
        f"unknown algorithm {format_input(given)}.{hint} {allowed}"
        f"`swarmstudy list {library}` shows all, with their parameters",
    )
    return None


def is_real(rival: Rival, name: str) -> bool:
    """Return whether the parameter `name` takes real numbers, and not only integers."""
    adapter = rivals.adapter(rival.library)
    has_real_default = isinstance(adapter.defaults(rival.name)[name], float)
    return has_real_default or name in adapter.real_parameters(rival.name)


def checked_value(rival: Rival, name: str, value: Any) -> Any:
    """Return a parameter's value in canonical form, so that 1 and 1.0 are the same setting.

    If the default is a float, 1 becomes 1.0, and otherwise 1.0 becomes 1. Raise ValueError if the
    value does not suit the default's type, is an invalid iteration count, or is `fit_budget` for a
    parameter other than the iteration count.
    """
    adapter = rivals.adapter(rival.library)
    default = adapter.defaults(rival.name)[name]
    if isinstance(value, float) and value.is_integer() and not isinstance(default, float):
        value = int(value)
    if name == adapter.LIBRARY.schedule_parameter:
        is_valid = value == FIT_BUDGET or (type(value) is int and value > 0)
        allowed = f"a whole number, at least 1, or {FIT_BUDGET}"
    elif isinstance(default, bool):
        is_valid, allowed = isinstance(value, bool), "true or false"
    elif isinstance(default, int | float):
        is_valid, allowed = type(value) in (int, float), "a number"
    else:
        is_valid, allowed = (
            value != FIT_BUDGET,
            "an explicit value, since this parameter is not the number of iterations",
        )
    if not is_valid:
        raise ValueError(f"found {format_input(value)}; allowed: {allowed}")
    return float(value) if isinstance(default, float) else value


def resolve_settings(
    rival: Rival, given: Mapping[str, Any], dimensions: int, where: KeyPath, faults: Faults
) -> AlgorithmSettings:
    """Return the rival's settings, and report an error if a short test run fails with them.

    `given` has the parameters from the study file. The iteration count defaults to `fit_budget`.
    The test run is skipped if `where` already has an error.
    """
    adapter, values = rivals.adapter(rival.library), dict(given)
    if (count_name := adapter.LIBRARY.schedule_parameter) and count_name in adapter.defaults(
        rival.name
    ):
        # A user who sets the iteration count wants one run of that length, with no restarts.
        rival = replace(rival, restarts=values.setdefault(count_name, FIT_BUDGET) == FIT_BUDGET)
    if not faults.any_within(where) and (reason := parameter_complaint(rival, values, dimensions)):
        description = "these parameters" if given else "its defaults"
        faults.add(where, f"{rival} does not run with {description} in {dimensions}-D. {reason}")
    return AlgorithmSettings(rival, values)
