import pytest
from support.results import invented

from swarmstudy.report.tables import formatted_tables
from swarmstudy.text.faults import StudyError

GRID = {"type": "de", "grid": {"F": [0.5, 0.9], "CR": [0.1, 0.9]}}
CEC = {"suite": "cec2022", "functions": [1, 10], "dimensions": [10, 20]}


def named(folder, **study):
    defaults = {"algorithms": {"DE": GRID, "PSO": {"type": "pso"}}, "problems": {"cec": CEC}}
    return invented(folder, lambda *_: 1.0, seeds=2, stop={"evaluations": 99}, **defaults | study)


def test_suites_and_grids_get_short_names(tmp_path):
    study, findings = named(tmp_path)
    tables = formatted_tables(study, findings)
    assert [row[0].text for row in tables["summary"].rows[:2]] == ["F1 (10-D)", "F1 (20-D)"]
    table = tables["20d/summary"]
    assert [row[0].text for row in table.rows[:2]] == ["F1", "F10"]
    assert table.caption.endswith("2 functions of CEC 2022 in 20-D")
    assert table.header[1:3] == ["DE (0.5, 0.1)", "DE (0.5, 0.9)"]
    assert "Variants are named DE (F, CR)." in table.note
    assert findings.tables["summary"]["parameter_CR"].fillna(-1).tolist()[:5] == [
        0.1,
        0.9,
        0.1,
        0.9,
        -1,
    ]


def test_two_suites_are_told_apart(tmp_path):
    old = {"suite": "cec2017", "functions": [1], "dimensions": 10}
    names = named(tmp_path, problems={"a": old, "b": old | {"suite": "cec2022"}})[0].names
    assert list(names.problems.values()) == ["CEC 2017 F1", "CEC 2022 F1"]
    names = named(tmp_path, problems={"a": old, "b": old})[0].names
    assert list(names.problems.values()) == ["a_f1", "b_f1"]


def test_names_change_what_is_shown_and_nothing_else(tmp_path):
    plain, before = named(tmp_path)
    study, after = named(tmp_path, names={"pso": "Swarm", "DE": "D", "cec_f1": "Zakharov"})
    assert (study.algorithms, study.problems) == (plain.algorithms, plain.problems)
    assert study.settings == plain.settings
    assert all(table.equals(before.tables[name]) for name, table in after.tables.items())
    tables = formatted_tables(study, after)
    for table in [*tables.pop("answer").tables.values(), *tables.values()]:
        headings = [section.heading for section in table.sections]
        text = " ".join([*table.header, *headings, *(c.text for row in table.rows for c in row)])
        assert not any(label in text for label in ("PSO", "DE (", "cec_f"))
    assert study.names.algorithm("DE") == "D"  # the title of its sensitivity figure
    assert study.names.problem("cec_f1_20d") == "Zakharov (20-D)"


@pytest.mark.parametrize(
    ("study", "message"),
    [
        ({"names": {"PSOO": "x"}}, "names.PSOO.*PSO"),
        ({"names": {"PSO": "DE (0.5, 0.1)"}}, "would both be shown as"),
        ({"names": {"cec_f1_10d": "F10"}}, "would both be shown as"),
        ({"names": {"PSO": "two\nlines"}}, "on one line"),
        ({"figures": {"algorithms": ["GA"]}}, "figures.algorithms.*GA"),
        ({"comparison": {"rank_by": "mode"}}, "rank_by"),
    ],
)
def test_faults_are_named(tmp_path, study, message):
    with pytest.raises(StudyError, match=message):
        named(tmp_path, **study)
