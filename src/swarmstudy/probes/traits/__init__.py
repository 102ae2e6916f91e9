"""The probes of `swarmstudy check`, each of which looks for one trait of an algorithm.

Each module here defines a `PROBE`, which is named after the module. Modules whose names start with
an underscore hold code that several probes share.
"""

from swarmstudy.probes.probe import Probe
from swarmstudy.storage.modules import import_modules

# The order of the probes. Modules that are not listed follow in alphabetical order. `unrepeatable`
# must come before every probe that needs repeatable runs, since those use its finding.
_ORDER = (
    *("ignores_seed", "unrepeatable", "origin", "units", "value_offset", "value_scale"),
    *("diagonal", "rotation", "repeats", "outside", "stalls"),
)

PROBES: dict[str, Probe] = {
    name: module.PROBE for name, module in import_modules(__name__, first=_ORDER).items()
}
