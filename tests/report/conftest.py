import pytest
from support.results import AWKWARD_LABELS, really_run

from swarmstudy.analysis.csv_files import write_table
from swarmstudy.report.drawing import draw_figures
from swarmstudy.report.publish import publish

PUBLISHED = """algorithm,problem,runs,mean,sd
NA,a_b & 50% $x$,30,1000,1
<b>,a_b & 50% $x$,30,1,50
"""


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """A real study with awkward labels and every section of the report, written to disk."""
    folder = tmp_path_factory.mktemp("finished")
    (folder / "published.csv").write_text(PUBLISHED)
    (folder / "orders.csv").write_text("algorithm,other,problem,winner\n=1+1,NA,<i>,\n")
    study, findings = really_run(
        folder,
        name="<script>alert(1)</script> & 100%",
        seeds=10,
        stop={"evaluations": 600, "error": 1e-3},
        algorithms={
            label: {"type": "de", "population": 5 + 4 * index}
            for index, label in enumerate(AWKWARD_LABELS)
        },
        problems={
            "a_b & 50% $x$": {"function": "sphere", "dimensions": 2},
            "<i>": {"function": "schwefel", "dimensions": 2},
        },
        comparison={"reference": "=1+1"},
        audit=["centre_bias"],
        published=["published.csv", "orders.csv"],
    )
    publish(study, findings, draw_figures(study, findings))
    for name, table in findings.tables.items():
        write_table(table, study.output / "tables" / f"{name}.csv")
    return study, findings
