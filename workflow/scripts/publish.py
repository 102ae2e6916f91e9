"""Write the LaTeX tables, report.html and answer.txt."""

import sys

from swarmstudy.analysis.findings import unstash
from swarmstudy.report.publish import publish
from swarmstudy.study import snapshot

study_file, findings_file, captions_file = sys.argv[1:]
publish(snapshot.load(study_file), unstash(findings_file), unstash(captions_file))
