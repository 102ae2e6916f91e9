"""Write known results in the many ways that people do, to see whether the importer recovers them.

A seed chooses the names, the numbers, a layout, what else stands in the table, and a kind of file.
Nothing here uses the importer's own lists of names or headings.
"""

import csv
import json
import random
import shutil
import statistics
from dataclasses import dataclass, field

import numpy as np
import openpyxl

USUAL_ALGORITHMS = ["GWO", "PSO", "DE", "WOA", "L-SHADE", "CMA-ES", "jSO", "DE/best/1", "GA"]
UNKNOWN_ALGORITHMS = ["Mine", "Proposed", "Ant", "Bee", "QZ-7", "Ours", "INFO", "Löwe", "HBX2"]
# Each of these could be a heading of something else.
AWKWARD_ALGORITHMS = ["RUN", "FES", "SE", "SR", "SD", "MAX", "M", "D", "CPU", "COST", "SUM", "FIT"]
PROBLEM_SETS = [
    [f"F{number}" for number in range(1, 13)],
    ["Sphere", "Rastrigin", "Ackley", "Step", "Griewank", "Schwefel", "Levy", "Sum Squares"],
    ["berlin52", "eil76", "kroA100", "pr144", "ch150", "d198", "a280"],
    ["Spring", "Gear ratio", "Welded beam", "Pressure vessel", "Truss"],
]
NUMBER_FORMATS = ["{!r}", "{:.2E}", "{:.4e}", "{:.6g}", "{:.4f}"]
MARKS = "+-≈"


@dataclass
class Example:
    """What was written, and what a right reading gives."""

    description: list[str]
    entry: dict = field(default_factory=dict)
    # By algorithm and problem: the runs' results, or the mean and any deviation.
    truth: dict = field(default_factory=dict)
    has_two_budgets: bool = False  # then no reading may pool them, and `truth` has the larger


def write_example(seed, folder):
    """Write the files of one example into the folder."""
    writer = _Writer(random.Random(seed), folder)
    writer.rng.choice(_Writer.LAYOUTS)(writer)
    return writer.example


class _Writer:
    def __init__(self, rng, folder):
        self.rng, self.folder = rng, folder
        self.example = Example([])
        pools = [USUAL_ALGORITHMS, UNKNOWN_ALGORITHMS, USUAL_ALGORITHMS + UNKNOWN_ALGORITHMS]
        self.algorithms = rng.sample(rng.choice(pools), rng.randint(2, 4))
        if self.has("an awkward name", 0.5):
            self.algorithms.insert(rng.randint(0, 2), rng.choice(AWKWARD_ALGORITHMS))
        names = rng.choice(PROBLEM_SETS)
        self.problems = names[: rng.randint(2, len(names))]
        self.count = rng.choice([5, 10, 12, 30])
        self.format = rng.choice(NUMBER_FORMATS)
        self.runs = self.draw_runs()

    def has(self, feature, chance=0.25):
        if is_chosen := self.rng.random() < chance:
            self.example.description.append(feature)
        return is_chosen

    def draw_runs(self):
        rng, runs = self.rng, {}
        spread = rng.choice([0.2, 1, 3])  # in decades, between problems
        skill = {name: 10 ** rng.uniform(-1, 1) for name in self.algorithms}
        solver = rng.choice(self.algorithms) if self.has("one solves all", 0.08) else None
        for problem in self.problems:
            scale = 10 ** rng.uniform(0, spread) * rng.choice([1, 1, 1, 1, -1])
            for name in self.algorithms:
                size = 0 if name == solver else scale * skill[name] * 10 ** rng.uniform(-0.3, 0.3)
                runs[name, problem] = [size * rng.lognormvariate(0, 0.3) for _ in range(self.count)]
        return runs

    def written(self, number):
        return self.format.format(float(number))

    # Tables of runs

    def run_texts(self):
        texts = {key: list(map(self.written, runs)) for key, runs in self.runs.items()}
        self.example.truth = {key: list(map(float, each)) for key, each in texts.items()}
        return texts

    def long_runs(self):
        rng, texts = self.rng, self.run_texts()
        header = [rng.choice(["algorithm", "Optimizer"]), rng.choice(["function", "Problem"])]
        header += [rng.choice(["run", "seed"]), rng.choice(["error", "best_fitness", "Makespan"])]
        rows = [[*key, str(run), text] for key in texts for run, text in enumerate(texts[key], 1)]
        table = [header, *rows]
        if self.has("two budgets"):
            self.example.has_two_budgets = True
            short = [
                [name, problem, str(int(run) + 100), self.written(float(text) + self.gap(problem))]
                for name, problem, run, text in rows
            ]
            heading = rng.choice(["budget", "max_evals", "NP", "setting"])
            table = [
                [*header, heading],
                *([*r, "100"] for r in short),
                *([*r, "900"] for r in rows),
            ]
        if self.has("no column of runs"):
            table = [row[:2] + row[3:] for row in table]
        if self.has("a column of outcomes"):
            self.add_column(table, "status", lambda _: rng.choice(["ok", "stalled"]))
        self.add_other_columns(table, at=len(table[0]))
        self.save("long runs", table, has_one_header=True)

    def gap(self, problem):
        return 3 * max(abs(x) for name in self.algorithms for x in self.runs[name, problem]) + 1

    def algorithms_across(self):
        texts = self.run_texts()
        table = [["Function", "Run", *self.algorithms]] + [
            [problem, str(run + 1), *(texts[name, problem][run] for name in self.algorithms)]
            for problem in self.problems
            for run in range(self.count)
        ]
        self.add_row_statistic(table, first=2)
        self.add_other_columns(table, at=2)
        self.save("algorithms across", table, has_one_header=True)

    def runs_across(self):
        texts = self.run_texts()
        header = ["Algorithm", "Function", *(f"Run {n + 1}" for n in range(self.count))]
        table = [header, *([*key, *each] for key, each in texts.items())]
        self.add_row_statistic(table, first=2)
        self.save("runs across", table, has_one_header=True)

    def problems_across(self):
        texts = self.run_texts()
        table = [["Algorithm", "Run", *self.problems]] + [
            [name, str(run + 1), *(texts[name, problem][run] for problem in self.problems)]
            for name in self.algorithms
            for run in range(self.count)
        ]
        self.add_other_columns(table, at=2)
        self.save("problems across", table, has_one_header=True)

    def file_for_each_run(self):
        self.algorithms = [name.replace("/", "-") for name in self.algorithms]
        self.problems, self.count = self.problems[:2], min(self.count, 10)
        self.runs = self.draw_runs()
        paths = []
        for (name, problem), texts in self.run_texts().items():
            for run, text in enumerate(texts, 1):
                paths.append(self.folder / f"{name}__{problem}__run{run}.csv")
                paths[-1].write_text(f"fitness\n{text}\n", encoding="utf-8")
        if self.has("copied files", 0.7):
            ending = self.rng.choice([" (1)", " - Copy", "_backup", " copy 2"])
            for path in self.rng.sample(paths, self.rng.randint(1, len(paths))):
                shutil.copy(path, path.with_stem(path.stem + ending))
        self.finish("a file for each run", "{algorithm}__{problem}__run{run}.csv")

    def nested_json(self):
        self.run_texts()
        as_record = self.rng.choice([float, lambda x: {"best": x, "history": [x + 2, x + 1, x]}])
        outer, inner = self.rng.sample([self.problems, self.algorithms], 2)
        order = 1 if outer is self.algorithms else -1
        results = {
            a: {b: list(map(as_record, self.example.truth[(a, b)[::order]])) for b in inner}
            for a in outer
        }
        if self.has("a block of settings", 0.5):
            results = {"settings": {"population": 30, "sizes": [10]}, "results": results}
        (self.folder / "runs.json").write_text(json.dumps(results), encoding="utf-8")
        self.finish("nested JSON", "runs.json")

    def numpy_vectors(self):
        self.run_texts()
        truth = self.example.truth
        self.example.truth = {(a.replace("/", "-"), p): truth[a, p] for a, p in truth}
        for (name, problem), runs in self.example.truth.items():
            np.save(self.folder / f"{name}__{problem}.npy", runs)
        self.finish("a .npy for each sample", "{algorithm}__{problem}.npy")

    # Tables of summaries

    def summary_texts(self, with_sd=True, with_marks=True):
        """Return the mean, the deviation and a test's mark, by algorithm and problem."""
        has_marks = with_marks and self.has("marks")
        texts = {}
        for key, runs in self.runs.items():
            figures = [self.written(f(runs)) for f in (statistics.fmean, statistics.stdev)]
            is_marked = has_marks and key[0] != self.algorithms[-1]
            texts[key] = (*figures, f" {self.rng.choice(MARKS)}" if is_marked else "")
            self.example.truth[key] = dict(
                zip(("mean", "sd")[: 1 + with_sd], map(float, figures), strict=False)
            )
        self.example.entry["run_count"] = self.count
        return texts

    def one_cell_each(self):
        form = self.rng.choice(["{0} ± {1}{2}", "{0} ({1}){2}", "{0}{2}"])
        texts = self.summary_texts(with_sd="{1}" in form)
        table = [["Function", *self.algorithms]] + [
            [problem, *(form.format(*texts[name, problem]) for name in self.algorithms)]
            for problem in self.problems
        ]
        if form == "{0}":
            self.add_row_statistic(table, first=1)
        self.add_other_columns(table, at=1)
        self.add_totals(table)
        if self.has("turned"):
            table = [list(row) for row in zip(*table, strict=True)]
            table[0][0] = self.rng.choice(["Algorithm", ""])
        self.save("one cell each", table)

    def row_for_each_statistic(self):
        texts = self.summary_texts()
        marks_on_their_own = self.has("marks on a line of their own")
        names_each_row, has_ranks = self.has("names in each row"), self.has("rows of ranks")
        table = [["Function", self.rng.choice(["", "Metric"]), *self.algorithms]]
        for problem in self.problems:
            means, sds, marks = zip(
                *(texts[each, problem] for each in self.algorithms), strict=True
            )
            again = problem if names_each_row else ""
            marked = means if marks_on_their_own else map(str.__add__, means, marks)
            table.append([problem, "Mean", *marked])
            if marks_on_their_own and any(marks):
                table.append(["", "", *map(str.strip, marks)])
            if self.has("a note within", 0.02):
                table.append(["continued on the next page"] + [""] * (len(table[0]) - 1))
            table.append([again, "Std", *sds])
            if has_ranks:
                ranks = np.argsort(np.argsort(list(map(float, means)))) + 1
                table.append([again, "Rank", *map(str, ranks)])
        self.save("a row for each statistic", table)

    def column_for_each_statistic(self):
        texts = self.summary_texts(with_marks=False)
        rows = [
            [problem, *(text for name in self.algorithms for text in texts[name, problem][:2])]
            for problem in self.problems
        ]
        if self.has("two headers", 0.5):
            upper = ["Function", *(text for name in self.algorithms for text in (name, ""))]
            self.save("columns", [upper, ["", *["Ave", "Std"] * len(self.algorithms)], *rows])
            return
        header = [f"{name}_{word}" for name in self.algorithms for word in ("mean", "std")]
        table = [["Function", *header], *rows]
        self.add_other_columns(table, at=1)
        self.save("columns", table, has_one_header=True)

    def long_summaries(self):
        texts = self.summary_texts(with_marks=False)
        table = [["Algorithm", "Function", "Mean", "Std"]]
        table += [[*key, mean, sd] for key, (mean, sd, _) in texts.items()]
        self.add_other_columns(table, at=2)
        self.save("long summaries", table, has_one_header=True)

    def block_for_each_problem(self):
        texts, table = self.summary_texts(with_marks=False), []
        for problem in self.problems:
            table += [[problem, "", ""], ["Algorithm", "Mean", "Std"]]
            table += [[name, *texts[name, problem][:2]] for name in self.algorithms]
        self.save("a block for each problem", table)

    LAYOUTS = (
        *(long_runs, algorithms_across, one_cell_each, row_for_each_statistic) * 2,
        *(runs_across, problems_across, file_for_each_run, nested_json, numpy_vectors),
        *(column_for_each_statistic, long_summaries, block_for_each_problem),
    )

    # What else stands in a table

    def add_column(self, table, heading, cell_of, at=None):
        at = len(table[0]) if at is None else at
        cells = [heading, *map(cell_of, table[1:])]
        for row, cell in zip(table, cells, strict=True):
            row.insert(at, cell)

    def add_other_columns(self, table, at):
        rng = self.rng
        if self.has("a column of times"):
            heading = rng.choice(["Time", "Time (s)", "runtime"])
            self.add_column(table, heading, lambda _: f"{rng.uniform(0.5, 90):.3f}")
        if self.has("a column of evaluations", 0.1):
            self.add_column(table, "NFE", lambda _: str(rng.randint(20_000, 90_000)))
        if self.has("a column of settings"):
            heading, cell = rng.choice([("M", "1"), ("Agents", "30"), ("CR", "0.9"), ("Nv", "50")])
            if heading not in self.algorithms:
                self.add_column(table, heading, lambda _: cell, at)

    def add_row_statistic(self, table, first):
        if self.has("a column of row statistics"):
            heading, statistic = self.rng.choice([("Best", min), ("Average", statistics.fmean)])
            self.add_column(
                table, heading, lambda row: self.written(statistic(map(float, row[first:])))
            )

    def add_totals(self, table):
        if self.has("a row of totals"):
            ranks = (f"{self.rng.uniform(1, len(self.algorithms)):.2f}" for _ in table[0][1:])
            label, cells = self.rng.choice([("Mean rank", ranks), ("+/-/=", ["2/1/0"] * 99)])
            table.append([label, *cells][: len(table[0])])

    # Kinds of file

    def save(self, layout, table, has_one_header=False):
        kinds = ["csv", "German csv", "tsv", "markdown", "pasted", "latex", "xlsx"]
        kind = self.rng.choice(
            kinds + ["json"] * (has_one_header and len({*table[0]}) == len(table[0]))
        )
        if kind != "json" and self.has("a title", 0.15):
            table = [["Table 4. Results of the comparison"], *table]
        name = {"markdown": "t.md", "latex": "t.tex", "xlsx": "t.xlsx"}.get(kind, "t.txt")
        path = self.folder / name
        if kind == "xlsx":
            _write_workbook(path, table)
        elif kind in ("csv", "German csv", "tsv"):
            _write_delimited(path, table, kind)
        else:
            to_text = {"markdown": _markdown, "pasted": _pasted, "latex": _latex, "json": _json}
            path.write_text(to_text[kind](table), encoding="utf-8")
        self.finish(f"{layout} as {kind}", name)

    def finish(self, layout, results):
        self.example.description.insert(0, layout)
        self.example.entry |= {"results": results, "holds": "values"}


def _number_or_text(cell):
    try:
        return float(cell) if "_" not in cell and not cell.isalpha() else cell
    except ValueError:
        return cell or None


def _write_workbook(path, table):
    book = openpyxl.Workbook()
    for row in table:
        book.active.append(list(map(_number_or_text, row)))
    book.save(path)


def _write_delimited(path, table, kind):
    separator, encoding = {"csv": (",", "utf-8"), "tsv": ("\t", "utf-16")}.get(
        kind, (";", "utf-8-sig")
    )
    if kind == "German csv":
        table = [[c if c[:1].isalpha() else c.replace(".", ",") for c in row] for row in table]
    with path.open("w", encoding=encoding, newline="") as file:
        csv.writer(file, delimiter=separator).writerows(table)


def _markdown(table):
    lines = [f"| {' | '.join(row)} |" if len(row) > 1 else f"## {row[0]}" for row in table]
    lines.insert(1 + (len(table[0]) == 1), "|" + "---|" * len(table[-1]))
    return "\n".join(lines) + "\n"


def _pasted(table):
    """Return the table as it is copied from a PDF, which loses the empty cells."""
    return "".join(" ".join(filter(None, row)) + "\n" for row in table)


def _latex(table):
    def cell(text):
        mantissa, _, power = text.lower().partition("e")
        if power and isinstance(_number_or_text(text), float):
            return rf"${mantissa}\times10^{{{int(power)}}}$"
        return text.replace("_", r"\_").replace("±", r"$\pm$").replace("≈", r"$\approx$")

    caption = rf"\caption{{{table[0][0]}}}" if len(table[0]) == 1 else ""
    header, *rows = table[bool(caption) :]
    lines = [" & ".join(rf"\textbf{{{cell(text)}}}" for text in header) + r" \\ \midrule"]
    lines += [" & ".join(map(cell, row)) + r" \\ % a comment & 99" for row in rows]
    columns = "l" * len(header)
    start = rf"\begin{{table}}[h]{caption}\begin{{tabular}}{{{columns}}}\toprule"
    return "\n".join([start, *lines, r"\bottomrule\end{tabular}\end{table}"])


def _json(table):
    header, *rows = table
    cells = [[int(c) if c.isdecimal() else _number_or_text(c) for c in row] for row in rows]
    return json.dumps([dict(zip(header, row, strict=True)) for row in cells])
