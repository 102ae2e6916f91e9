"""LaTeX, JSON and NumPy files are read, and every other kind gets a true message."""

import io
import json
import pickle
import tarfile
import zipfile

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat
from support.results import imported

from swarmstudy.text import limits

RUNS = {("DE", "F1"): [1.5, 0.25], ("PSO", "F1"): [3.5, 4.75]}
RECORDS = [
    {"algorithm": name, "problem": problem, "error": result}
    for (name, problem), results in RUNS.items()
    for result in results
]


def tabular(cell, caption="Results"):
    return (
        rf"\begin{{table}}\caption{{{caption}}}\resizebox{{\linewidth}}{{!}}{{"
        r"\begin{tabular}[t]{l|cc} \hline Function & \textbf{DE}~\cite{storn} & PSO \\[2pt]"
        f"\n\\cmidrule(lr){{2-3}} $f_{{1}}$ & {cell} & 2.5 \\\\\n% $f_2$ & 7.5 & 8.5 \\\\\n"
        r"\hline\end{tabular}}\end{table}"
    )


def figures(desk, text, **keys):
    entry = {"results": desk.write("t.tex", text), "run_count": 30, **keys}
    return [
        each.summary.statistics
        for each in imported(desk.study({"A": entry}))["DE"].samples.values()
    ]


@pytest.mark.parametrize(
    "cell",
    [
        r"$-1.25\times10^{-3} \pm 2\cdot 10^{-4}$",
        r"\cellcolor{gray25}$-1.25e-03_{2.0e-04}$",
        r"\textbf{\textminus1.25e-3} (\num{2e-4})$^{\dagger}$",
        r"\best{--0.00125}\,$\pm$\,{\scriptsize 0.0002}",
        r"\multicolumn{1}{r}{\makecell{$\mathbf{-1.25e{-3}}$ \\ (2e-4)}}",
    ],
)
def test_a_latex_cell_is_read_as_it_prints(desk, cell):
    text = tabular(cell).replace("2.5 \\", "2.5 (0.5) \\")
    assert figures(desk, text) == [{"mean": -1.25e-3, "sd": 2e-4}]


@pytest.mark.parametrize("cell", [r"\shade{2}1.5", r"\minus 1.5"])
def test_an_unknown_command_never_changes_a_number(desk, cell):
    text = tabular("1.5").replace(
        r"\hline\end", rf"$f_2$ & {cell} & 3.5 \\ $f_3$ & 0.5 & 4.5 \\ \end"
    )
    assert "\\" + cell[1:6] in desk.refusal({"A": {"results": desk.write("t.tex", text)}})


@pytest.mark.parametrize(
    ("columns", "rows"),
    [
        (
            "l*{2}{r@{e}l}",
            r"F & \multicolumn{2}{c}{DE} & \multicolumn{2}{c}{GA} \\ F1 & 9.25 & -12 & 1 & -3",
        ),
        (
            "lll",
            r"F & \mbox{DE} & GA \\ \iffalse F0 & 1 & 2 \\ \fi F1 & 9.25e-12$^{a}$ & $10^{-3}$",
        ),
        (
            "llll",
            r"F & & DE & GA \\ & Mean & 9.25e-12 & 1.5 \\ \multirow{-2}{*}{F1} & Rank & 1 & 2",
        ),
    ],
)
def test_latex_whose_source_differs_from_its_print(desk, columns, rows):
    text = rf"\begin{{tabular}}{{{columns}}} {rows} \end{{tabular}}"
    assert figures(desk, text) == [{"mean": 9.25e-12}]


@pytest.mark.parametrize("longtable", [False, True])
def test_latex_that_pandas_writes_with_two_headers(desk, longtable):
    columns = pd.MultiIndex.from_product([["DE", "PSO"], ["Mean", "Std"]])
    table = pd.DataFrame([[1.5, 0.5, 2.5, 0.25], [3.5, 0.75, 4.5, 0.125]], ["F1", "F2"], columns)
    assert figures(desk, table.to_latex(longtable=longtable)) == [
        {"mean": 1.5, "sd": 0.5},
        {"mean": 3.5, "sd": 0.75},
    ]


def test_one_of_a_papers_tables_is_chosen_by_its_number(desk):
    text = tabular("1.5", "Errors for $D=10$") + tabular("0.5", "Errors for $D=30$")
    message = desk.refusal({"A": {"results": desk.write("t.tex", text)}})
    assert "2 ('Errors for D=30'). Choose one with `sheet: 1`" in message
    assert figures(desk, text, sheet=2) == [{"mean": 0.5}]


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(RECORDS, indent=2),
        "\n".join(map(json.dumps, RECORDS)),
        json.dumps({key: [record[key] for record in RECORDS] for key in RECORDS[0]}),
        json.dumps(
            [
                {
                    "config": {"algorithm": name, "function": "F1", "bounds": [-5, 5]},
                    "best_error": min(results),
                    "runs": [{"error": x, "best_position": [0.5, 0.25]} for x in results],
                }
                for (name, _), results in RUNS.items()
            ]
        ),
        json.dumps({"meta": {"runs": 2}, "records": RECORDS}),
        json.dumps({"F1": {name: results for (name, _), results in RUNS.items()}}),
        json.dumps(
            [
                {"method": name, "function": "F1", "errors": results, "times": [9.5, 8.5]}
                for (name, _), results in RUNS.items()
            ]
        ),
        json.dumps(
            {
                name: {"F1": {"runs": [{"best": x, "history": [9.5, x]} for x in results]}}
                for (name, _), results in RUNS.items()
            }
        ),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_json(desk, text, encoding):
    assert desk.read(desk.write("runs.json", text, encoding=encoding)) == RUNS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[{"error": 1.5},\n{"error": 2.5,}]', "line 2: the JSON is not valid"),
        ('[{"error": 1.5}, {"error": "failed"}]', "record 2: column 'error'"),
        ('{"DE": [1.5], "DE": [2.5]}', "the key 'DE' twice"),
        ('{"F1": {"GWO": [1.5], "PSO": [2.5], "NM": 0.5}}', "'NM' may be an algorithm"),
        ('{"a":' * 5000 + "1" + "}" * 5000, "nested too deeply"),
    ],
    ids=["syntax", "text", "repeated key", "other form", "depth"],
)
def test_faults_in_json(desk, text, message):
    assert message in desk.refusal({"A": {"results": desk.write("runs.json", text)}})


def test_arrays_of_numpy_and_of_matlab_4(desk):
    matrix = np.array([[0.5, 7.5], [1.25, 6.5], [0.75, 8.5]])
    np.save(desk.folder / "a.npy", np.asfortranarray(matrix))
    savemat(desk.folder / "a.mat", {"runs": matrix}, format="4")
    expected = {("A", "F1"): [0.5, 1.25, 0.75], ("A", "F2"): [7.5, 6.5, 8.5]}
    assert desk.read("a.npy", runs="rows") == desk.read("a.mat", runs="rows") == expected


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


def test_no_pickle_is_loaded(desk):
    trap = Trap(desk.folder / "sprung")
    np.save(desk.folder / "a.npy", np.array([trap], dtype=object))
    (desk.folder / "b.npy").write_bytes(pickle.dumps(trap))
    assert "Python objects" in desk.refusal({"A": {"results": "a.npy"}})
    assert "a Python pickle" in desk.refusal({"A": {"results": "b.npy"}})
    assert not trap.path.exists()


def test_an_array_that_is_too_large_or_cut_off(desk, monkeypatch):
    np.save(desk.folder / "a.npy", np.ones((2, 3, 4)))
    assert "the shape 2×3×4" in desk.refusal({"A": {"results": "a.npy"}})
    np.save(desk.folder / "a.npy", np.ones(50))
    (desk.folder / "b.npy").write_bytes((desk.folder / "a.npy").read_bytes()[:-8])
    assert "damaged" in desk.refusal({"A": {"results": "b.npy"}})
    monkeypatch.setattr(limits, "CELLS", 49)
    assert "over the limit of 49 cells" in desk.refusal({"A": {"results": "a.npy"}})


@pytest.mark.parametrize(
    ("start", "message"),
    [
        (b"Octave-1-L\x00\x01", "with the option -v7"),
        (b"%PDF-1.7", "a PDF; paste its table"),
        (b"\x89HDF\r\n", "HDF5"),
        (b"<!DOCTYPE html><table>", "HTML"),
        (bytes(range(256)), "binary"),
    ],
    ids=["octave", "pdf", "hdf5", "html", "binary"],
)
def test_other_kinds_are_called_what_they_are(desk, start, message):
    (desk.folder / "runs.csv").write_bytes(start)
    assert message in desk.refusal({"A": {"results": "runs.csv"}})


@pytest.mark.parametrize("name", ["logs.zip", "logs.tgz"])
def test_the_limit_on_a_file_holds_within_an_archive(desk, monkeypatch, name):
    member, content = "data_f1/exp_f1_DIM2.dat", b"% f evaluations\n" + b"1 0 1 2 2\n" * 1000
    if name.endswith(".zip"):
        with zipfile.ZipFile(desk.folder / name, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(member, content)
    else:
        with tarfile.open(desk.folder / name, "w:gz") as archive:
            header = tarfile.TarInfo(member)
            header.size = len(content)
            archive.addfile(header, io.BytesIO(content))
    assert desk.read(name)
    monkeypatch.setattr(limits, "RESULTS_BYTES", 5000)
    assert "unpacked, the file is over the limit" in desk.refusal({"A": {"results": name}})


def test_a_first_record_without_a_result_is_no_header(desk):
    text = json.dumps([RECORDS[0] | {"error": None}, *RECORDS])
    assert desk.read(desk.write("runs.json", text)) == RUNS
    [notice] = desk.study({"A": {"results": "runs.json"}}).notices
    assert "rows without a result are left out" in notice


def test_a_workbook_whose_list_of_parts_is_damaged(desk):
    pd.DataFrame(RECORDS).to_excel(desk.folder / "runs.xlsx")
    whole = (desk.folder / "runs.xlsx").read_bytes()
    (desk.folder / "runs.xlsx").write_bytes(whole.replace(b"PK\x01\x02", b"PK\x01\x09"))
    entry = {"results": "runs.xlsx", "columns": {"result": "error"}}
    assert "damaged" in desk.refusal({"A": entry})
