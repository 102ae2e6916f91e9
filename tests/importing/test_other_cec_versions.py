"""Results that are of other functions than the official ones of their name."""

import pytest

CEC_2019 = {"problems": {"cec": {"suite": "cec2019", "functions": [2, 3]}}}
OFFICIAL = {"results": "official.csv", "holds": "values", "run_count": 30}


def cautions(desk, words, algorithms, **keys):
    return [each.fact for each in desk.findings(algorithms, **keys).cautions if words in each.fact]


def of_a_table(desk, f2, f3, names=("F2", "F3"), holds="values", **keys):
    names = list(names)
    for file, means in {"paper.csv": (f2, f3), "official.csv": ("4.2512", "1.4091")}.items():
        rows = [[name, mean, "0.01"] for name, mean in zip(names, means, strict=True)]
        desk.write(file, [["Function", "Mean", "Std"], *rows])
    rival = OFFICIAL | {"holds": holds}
    algorithms = {"Paper": rival | {"results": "paper.csv"}, "Rival": rival}
    return cautions(desk, "CEC 2019", algorithms, **keys)


@pytest.mark.parametrize("keys", [CEC_2019, {}], ids=["listed", "only named"])
@pytest.mark.parametrize(
    ("f2", "f3", "signs"),
    [
        ("17.3429", "12.7024", "17.3429 on F2 and 12.7024 on F3"),
        ("18.3434", "13.7024", "18.3434 on F2 and 13.7024 on F3"),
        ("1.73E+01", "1.27E+01", "17.3 on F2 and 12.7 on F3"),
        ("78.0368", "13.7026", "(13.7026 on F3)"),
        ("1.784E+01", "1.270E+01", "(12.7 on F3)"),
        # A weak search on the official suite: one pair of atoms, or none.
        ("5.0000", "12.7121", None),
        ("5.000", "1.271E+01", None),
        ("3.41E+02", "1.37E+01", None),
        ("17.3900", "4.7123", None),
    ],
)
def test_the_minima_of_the_copied_cec_2019_give_it_away(desk, f2, f3, signs, keys):
    found = of_a_table(desk, f2, f3, **keys)
    assert [signs in fact and "of Paper seem" in fact for fact in found] == [True] * bool(signs)


@pytest.mark.parametrize("keys", [CEC_2019, {}], ids=["listed", "only named"])
@pytest.mark.parametrize("name", ["CEC0{}", "CEC0{} (hard)", "CEC19_F{}", "CEC19-{}"])
def test_its_papers_names_and_errors_are_understood(desk, keys, name):
    assert of_a_table(desk, "16.3429", "11.7024", map(name.format, (2, 3)), "errors", **keys)


def test_runs_show_it_too_but_not_on_another_suite(desk):
    rows = [
        [f"F{n}", run, x + run**3 / 1e4]
        for n, x in {2: 17.3429, 3: 9.5}.items()
        for run in range(9)
    ]
    runs = {
        "A": {
            "results": desk.write("a.csv", [["problem", "run", "value"], *rows]),
            "holds": "values",
        }
    }
    assert cautions(desk, "CEC 2019", runs, **CEC_2019)
    classic = {"c": {"suite": "classic", "functions": [2, 3]}}
    assert not cautions(desk, "CEC 2019", runs, problems=classic)


def test_cec01_is_not_f1_of_the_same_table(desk):
    desk.write("a.csv", "problem,run,value\nF1,1,0.5\nCEC01,1,7.5\n")
    assert desk.read("a.csv") == {("A", "F1"): [0.5], ("A", "CEC01"): [7.5]}


@pytest.mark.parametrize(
    ("number", "size", "mean", "sd", "words"),
    [
        (4, 10, "1900", "0", "earlier CEC 2020"),
        (4, 10, "1.90E+03", "3.11E-02", None),
        (4, 10, "1.90E+03", None, None),
        (4, 10, "1900.0000", None, "earlier CEC 2020"),
        (4, 10, "1900.058", "0.031", None),
        (5, 5, "1700.1", "0.1", "two F5 in 5-D"),
        (5, 10, "1700.1", "0.1", None),
    ],
)
def test_the_two_functions_of_cec_2020_that_have_two_forms(desk, number, size, mean, sd, words):
    rows = [["Function", "Mean", "Std"], [f"F{number}", mean, sd]]
    desk.write("official.csv", [row if sd else row[:2] for row in rows])
    problems = {"cec": {"suite": "cec2020", "functions": [number], "dimensions": size}}
    found = cautions(desk, "CEC 2020", {"Paper": OFFICIAL}, problems=problems)
    assert [words in fact for fact in found] == [True] * bool(words)


def test_a_negative_f7_is_a_sign_and_another_size_rules_the_suite_out(desk):
    desk.write("official.csv", "Function,Mean,Std\nF7,-113.5,80.1\n")
    problems = {"cec": {"suite": "cec2019", "functions": [7]}}
    assert cautions(desk, "-113.5 on F7", {"Paper": OFFICIAL}, problems=problems)
    assert not of_a_table(desk, "17.3429", "12.7024", ("F2_10D", "F3_10D"))


def test_the_functions_that_a_refusal_offers_have_results_in_every_size(desk):
    sizes = {5: [1, 2, 3, 4, 5, 8, 9, 10], 10: range(1, 11)}
    rows = [[f"F{n}", size, 1, 0.5] for size, numbers in sizes.items() for n in numbers]
    runs = {"A": {"results": desk.write("a.csv", [["problem", "dim", "run", "error"], *rows])}}
    entry = {"suite": "cec2020", "dimensions": [5, 10]}
    assert f"`functions: {sizes[5]}`" in desk.refusal(runs, problems={"p": entry})
    assert len(desk.study(runs, problems={"p": entry | {"functions": sizes[5]}}).problems) == 16


@pytest.mark.parametrize(("error", "is_doubted"), [(0.0, True), (0.412345, False)])
def test_runs_that_solve_f4_of_cec_2020_are_doubted(desk, error, is_doubted):
    rows = [["F4", run, error + 0.123456 * (run > 5)] for run in range(8)]
    runs = {"A": {"results": desk.write("a.csv", [["problem", "run", "error"], *rows])}}
    problems = {"cec": {"suite": "cec2020", "functions": [4], "dimensions": 10}}
    assert bool(cautions(desk, "earlier CEC 2020", runs, problems=problems)) == is_doubted
