"""Draw the figures that are missing or out of date."""

import sys
from pathlib import Path

from swarmstudy.report.drawing import draw_figures
from swarmstudy.storage import records
from swarmstudy.trial.own.loading import watch_imports
from swarmstudy.workflow import snapshot

# A surface calls the user's function, which may spawn a process that imports this file again,
# change the working directory, or parse the command line.
if __name__ == "__main__":
    study_file, findings_file, captions_file = (Path(name).absolute() for name in sys.argv[1:4])
    processes = int(sys.argv[4])
    del sys.argv[1:]
    watch_imports()
    captions = draw_figures(snapshot.load(study_file), records.load(findings_file), processes)
    records.save(captions, captions_file)
