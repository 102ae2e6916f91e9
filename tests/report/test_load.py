import json
import shutil

import pandas as pd
import pytest
from support.project import CHECKOUT
from support.results import AWKWARD_LABELS, really_run

import swarmstudy
from swarmstudy.analysis.csv_files import write_table
from swarmstudy.analysis.tables.trials import trials_table


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    """Only the CSV and JSON files of a study, away from its study file."""
    folder = tmp_path_factory.mktemp("load")
    study, findings = really_run(
        folder,
        "def peak(x):\n    return 3 - float(x @ x)\n",
        seeds=2,
        stop={"evaluations": 60},
        algorithms={
            label: {"type": "de", "population": 5 + n} for n, label in enumerate(AWKWARD_LABELS[3:])
        },
        problems={
            "007": {"function": "sphere", "dimensions": [2, 3]},
            "1e3": {
                "function": "own.py:peak",
                "bounds": [[-1, 1]],
                "dimensions": 1,
                "maximize": True,
                "optimum": 3,
            },
        },
    )
    tables = {**findings.tables, "trials": trials_table(study, findings.runs)}
    for name, table in tables.items():
        write_table(table, study.output / "tables" / f"{name}.csv")
    return shutil.move(study.output, tmp_path_factory.mktemp("elsewhere")), tables


def test_tables_come_back_to_the_last_bit_with_labels_as_text(written):
    output, tables = written
    study = swarmstudy.load(output)
    for ours, name in ((study.trials, "trials"), (study.sizes[3].ranks, "3d/ranks")):
        pd.testing.assert_frame_equal(ours, tables[name], check_dtype=False, check_exact=True)
    assert list(study.success) == list(tables["success"])
    assert "summary" in dir(study)
    with pytest.raises(AttributeError, match=r"no table 'control'; found: .*summary"):
        _ = study.control


def test_convergence_falls_to_each_trial_s_result(written):
    study = swarmstudy.load(written[0])
    traces = study.convergence.groupby(["algorithm", "problem", "seed"], sort=False)
    assert traces["error"].is_monotonic_decreasing.all()
    for column in ("best_value", "error"):
        assert traces[column].last().tolist() == study.trials[column].tolist()


def test_a_wrong_folder_or_a_changed_trial_is_named(written, tmp_path):
    with pytest.raises(FileNotFoundError, match="output folder of a study"):
        swarmstudy.load(tmp_path)
    copy = shutil.copytree(written[0], tmp_path / "copy")
    path = copy / "trials" / "NA" / "1e3" / "0.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"best_value": -9}))
    with pytest.raises(ValueError, match=r"0\.json and tables/trials\.csv disagree"):
        _ = swarmstudy.load(copy).convergence


def test_a_folder_of_the_first_release_opens():
    study = swarmstudy.load(CHECKOUT / "tests" / "upgrade" / "made_by_0_1_0" / "results")
    final = study.convergence.groupby(["algorithm", "problem", "seed"], sort=False)["error"].last()
    assert final.tolist() == study.trials["error"].tolist()
    assert study.sizes == {}
