"""Draw the figures that are missing or out of date."""

import sys

from swarmstudy.analysis.findings import stash, unstash
from swarmstudy.report.drawing import draw_figures
from swarmstudy.study import snapshot

study_file, findings_file, captions_file, processes = sys.argv[1:]
captions = draw_figures(snapshot.load(study_file), unstash(findings_file), int(processes))
stash(captions, captions_file)
