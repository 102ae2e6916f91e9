"""Each file here is the probe of one trait, and has a `PROBE`. The file's name is the probe's.

Files whose names start with an underscore hold what a family of probes shares.
"""

from swarmstudy.probes.probe import Probe
from swarmstudy.storage.modules import modules_of

# Any other file follows these, by its name. `unrepeatable` must come before all that need it.
_FIRST = (
    *("ignores_seed", "unrepeatable", "origin", "units", "value_offset", "value_scale"),
    *("diagonal", "rotation", "repeats", "outside", "stalls"),
)

PROBES: dict[str, Probe] = {
    name: module.PROBE for name, module in modules_of(__name__, first=_FIRST).items()
}
