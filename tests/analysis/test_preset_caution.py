from swarmstudy.analysis.cautions import Evidence
from swarmstudy.analysis.cautions.plain_defaults import find
from swarmstudy.study_file.reader import load_study


def cautions_for(entries, tmp_path):
    file = tmp_path / "study.yaml"
    file.write_text(
        "seeds: 2\nstop: {evaluations: 100}\nproblems: {p: {function: sphere, dimensions: 2}}\n"
        f"algorithms: {{{entries}}}\n"
    )
    return list(find(Evidence(load_study(file), runs={}, comparisons=None, checks=None)))


def test_names_only_the_entries_that_set_nothing_and_have_a_preset(tmp_path):
    others = "B: {type: de, preset: standard}, C: {type: pso, population: 9}, D: {type: jso}"
    assert cautions_for(others, tmp_path) == []
    (caution,) = cautions_for(f"A: {{type: de}}, {others}, E: {{type: ga}}", tmp_path)
    assert "A and E ran on plain defaults" in str(caution) and "preset: standard" in str(caution)
