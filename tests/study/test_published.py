"""The CSV files of published figures."""

from pathlib import Path

import pytest
from support.results import with_errors

from swarmstudy.analysis.replication.verdicts import comparable_values
from swarmstudy.study.published import read_published
from swarmstudy.tabular.numbers import read_printed_number
from swarmstudy.text.faults import StudyError

SHIPPED = Path(__file__).parents[2] / "studies" / "published"

CLEAN = """\
problem,algorithm,runs,mean,sd,evaluations_best
año,DE,31,-4.975,1.5e-3,36360
b,DE,31,0.25,,
"""
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
HEADER = "problem,algorithm,runs,mean\n"
PAIRS = "problem,algorithm,other,winner\n"


@pytest.fixture
def read(tmp_path):
    def read(data):
        (tmp_path / "paper.csv").write_bytes(data if isinstance(data, bytes) else data.encode())
        return read_published([tmp_path / "paper.csv"])

    return read


@pytest.mark.parametrize(
    "data",
    [
        CLEAN,
        CLEAN.encode("cp1252"),
        CLEAN.encode() + "café".encode("cp1252"),
        CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        CLEAN.replace(",", " , "),
        CLEAN.replace("\n", ",\n"),
        CLEAN.replace(",,", ",n/a,-"),
        CLEAN.replace(",,", ""),
        CLEAN.replace("-4", "−4"),
        CLEAN.replace("36360", '"36,360"'),
        CLEAN.replace("evaluations_best", "Evaluations Best").replace("sd", "SD"),
        'Table 1: "algorithm and problem, compared\n\n' + CLEAN + ",,,\nSource: a paper\n",
        SEMICOLONS,
        "sep=;\n" + SEMICOLONS.replace("36360", "36.360"),
        SEMICOLONS.replace("36360", "36\u202f360"),
    ],
)
def test_forms_of_one_table(read, data):
    rows = [
        (row.problem, row.algorithm, row.runs, {c: n.value for c, n in row.numbers.items()})
        for row in read(data).summaries
    ]
    assert rows == [
        ("año", "DE", 31, {"mean": -4.975, "sd": 0.0015, "evaluations_best": 36360}),
        ("b", "DE", 31, {"mean": 0.25}),
    ]


@pytest.mark.parametrize(
    ("text", "low", "high"),
    [
        ("-12569.5", -12569.55, -12569.45),
        ("3.980", 3.9795, 3.9805),
        ("6.6e-09", 6.55e-9, 6.65e-9),
        ("1376", 1375.5, 1376.5),
        ("0", 0, 0),
        ("0.00E+00", 0, 0),
        ("0.00", -0.005, 0.005),
        ("~1e-6", 1e-7, 1e-5),
    ],
)
def test_a_number_stands_for_all_that_print_like_it(text, low, high):
    number = read_printed_number(text, ".")
    assert (number.low, number.high) == pytest.approx((low, high), rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("problem;algorithm;runs;mean\na;DE;3;4,975", "line 2: mean: .* 4.975 or 4975"),
        ("problem;algorithm;runs;mean;sd\na;DE;3;4.975;0,5", "line 2: mean: .* 4.975 or 4975"),
        ((HEADER + "Сфера,DE,3,1").encode("cp1251"), "line 2: .* save it as UTF-8"),
        (HEADER + "a,DE,3,4,975", "line 2: found 5 cells"),
        (HEADER + "a,DE,3,1\nb;DE;3;1", "line 3: "),
        (HEADER + 'a,"DE,3,1\nb,DE,3,1\n', 'line 2: found a "'),
        (HEADER + "a,DE,3,small\nb,DE,0,1", "line 2: mean: found 'small'.*\n.*line 3: runs"),
        (HEADER + "a,DE,3,1e999", "line 2: mean"),
        ("Table 4\n\n" + HEADER + "a,DE,3,small", "line 4: mean"),
        (HEADER + ",DE,3,1", "line 2: problem"),
        (HEADER + "a,DE,3,1\na,DE,3,2", "line 3: mean: duplicate .* line 2"),
        (HEADER, "no rows"),
        ("problem,algorithm,runs,succeses\na,DE,3,1", "Did you mean 'successes'"),
        ("problem,algorithm,runs,mean,std\na,DE,3,1,1", "Did you mean 'sd'"),
        ("problem,algorithm,runs,mean,mean\na,DE,3,1,1", "duplicate column"),
        ("problem,algorithm,runs,successes\na,DE,3,4", "from 0 to 3"),
        ("problem,algorithm,runs,mean,sd\na,DE,3,1,-1", "sd: found '-1'"),
        ("problem,algorithm,runs,target_hits\na,DE,3,1", "target: found nothing"),
        ("problem,algorithm,mean\na,DE,1", "column runs"),
        ("function,method,mean\na,DE,1", "found no header"),
        (PAIRS + "a,DE,GA,PSO", "line 2: winner: found 'PSO'; allowed: 'DE', 'GA'"),
        (PAIRS + "a,DE,GA,DE\na,GA,DE,GA", "line 3: winner: duplicate"),
    ],
)
def test_faults(read, data, cause):
    with pytest.raises(StudyError, match=f"paper.csv, .*{cause}"):
        read(data)


def test_commas_group_thousands_among_decimal_points(read):
    rows = read(HEADER + 'a,DE,3,"1,376"\nb,DE,3,0.5').summaries
    assert rows[0].numbers["mean"].value == 1376


def test_a_label_may_look_like_an_empty_cell(read):
    pairs = read(PAIRS + "a,NA,null,NA\nb,NA,null,\nc,NA,null,-").pairs
    assert [pair.leader for pair in pairs] == ["NA", None, None]


def test_the_shipped_files():
    figures = {path.stem: read_published([path]) for path in SHIPPED.glob("*.csv")}
    assert all(each.summaries or each.pairs for each in figures.values())
    assert len(figures["matamalas2012_summary"].summaries) == 60
    winners = [pair.leader for pair in figures["matamalas2012_comparisons"].pairs]
    assert (len(winners), sum(winner not in ("ABC", None) for winner in winners)) == (45, 7)


@pytest.mark.parametrize("form", ["paper.csv", "[paper.csv]", "{files: [paper.csv], source: X}"])
def test_a_study_names_files_relative_to_itself(load, tmp_path, form):
    (tmp_path / "paper.csv").write_text(HEADER + "Sphere,de,3,1")
    study = load(f"published: {form}")
    assert study.published.files == (tmp_path / "paper.csv",)
    assert left_out(study) == []


def left_out(study):
    return comparable_values(study, with_errors(study, {("DE", "sphere"): [1.0]})).left_out


def test_what_the_study_lacks_is_listed(load, tmp_path):
    rows = "sphere,DE,3,1,0\nsphere,GA,3,1,0\nspere,DE,3,1,0"
    (tmp_path / "paper.csv").write_text("problem,algorithm,runs,successes,mean,page\n" + rows)
    assert left_out(load("published: paper.csv\nstop: {iterations: 5}")) == [
        "the column page of paper.csv",
        "successes on 'sphere', which has no stop rule 'error' to tell success by",
        "the algorithm 'GA', which the study does not have",
        "the problem 'spere', which the study does not have",
    ]


def test_the_files_are_checked_with_the_study(refusal, tmp_path):
    (tmp_path / "paper.csv").write_text(HEADER + "sphere,DE,3,x")
    first, second = refusal("name: []\npublished: paper.csv").splitlines()
    assert "study.yaml, line 1: name" in first
    assert "paper.csv, line 2: mean" in second
    (tmp_path / "paper.csv").write_text(HEADER + "sphere,GA,3,1")
    assert "no row is about this study" in refusal("published: paper.csv")


@pytest.mark.parametrize("note", ['"one, two\n"', '"one, two\nthree"', '"one, two'])
def test_a_note_in_quotes_hides_no_number(read, note):
    (row,) = read(f"algorithm,problem,runs,mean,note\nDE,F1,30,1.5,{note}\n").summaries
    assert row.numbers["mean"].value == 1.5
