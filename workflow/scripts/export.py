"""Write the study's runs in the formats that its `export` names."""

import sys
from pathlib import Path

from swarmstudy.analysis.disproved_optima import as_found
from swarmstudy.export.folder import write_exports
from swarmstudy.storage import records
from swarmstudy.workflow import snapshot

study_file, runs_file, ledger_file = sys.argv[1:]
runs, _ = records.load(runs_file)
write_exports(as_found(snapshot.load(study_file), runs), Path(ledger_file))
