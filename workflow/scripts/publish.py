"""Write the LaTeX tables, report.html, references.bib and answer.txt."""

import sys

from swarmstudy.report.publish import publish
from swarmstudy.storage import records
from swarmstudy.workflow import snapshot

study_file, findings_file, captions_file = sys.argv[1:]
publish(snapshot.load(study_file), records.load(findings_file), records.load(captions_file))
