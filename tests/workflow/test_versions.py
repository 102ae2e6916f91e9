"""Versions and their comparison, with edits to parameters and trials that run in this process."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from support.results import read_table

from swarmstudy.study_file.reader import load_study
from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.trial.runner.run_trial import run_trial
from swarmstudy.trial.store import write_trial
from swarmstudy.workflow.history import commands
from swarmstudy.workflow.plan.planner import make_plan
from swarmstudy.workflow.preparation import Preparation

PROBLEMS = {name: {"function": name, "dimensions": 5} for name in ("sphere", "ackley", "rastrigin")}
GOOD, BAD = {"F": 0.5}, {"F": 1.9}


class Researcher:
    def __init__(self, folder, capsys):
        self.file, self.results, self._capsys = folder / "study.yaml", folder / "results", capsys
        self.keys = {"output": str(self.results), "seeds": 10, "problems": PROBLEMS}
        self.keys |= {"stop": {"evaluations": 600}}
        self.label, self.computed, self.fails_after = "DE", 0, None

    def edit(self, parameters, **keys):
        entry = {"type": "de", "population": 10, **parameters}
        rival = {"type": "de", "population": 10, "F": 1.0}
        self.keys |= {"algorithms": {self.label: entry, "Rival": rival}, **keys}
        self.file.write_text(json.dumps(self.keys))
        return self

    def run(self, labels=None):
        """Do what the workflow does."""
        plan = make_plan(load_study(self.file))[0]
        packs = plan.packs_to_compare(labels) if labels else plan.packs
        Preparation(plan, wanted_jobs={pack.name for pack in packs}).run(1)
        for pack in packs:
            for trial in pack.due[: self.fails_after]:
                self.computed += 1
                for path, algorithm, problem, _ in trial.locations:
                    write_trial(
                        Path(path), run_trial(pack.settings, trial.seed), algorithm, problem
                    )
        return self

    def diff(self, against=None):
        self._capsys.readouterr()
        commands.diff(self.file, self.label, against, None, self.run, is_dry_run=False)
        return " ".join(self._capsys.readouterr().out.split())

    def history(self):
        self._capsys.readouterr()
        commands.history(self.file, self.label, None)
        return [" ".join(line.split()) for line in self._capsys.readouterr().out.splitlines()]

    def errors(self):
        trials = (self.results.glob(f"trials/{self.label}/{name}/*") for name in PROBLEMS)
        return [[json.loads(file.read_bytes())["error"] for file in each] for each in trials]

    @property
    def changes(self):
        return read_table(self.results / "tables/changes.csv")


@pytest.fixture
def user(tmp_path, capsys):
    return Researcher(tmp_path, capsys)


def test_the_numbers_are_scipys_and_the_screen_has_them_in_order(user):
    old = user.edit(BAD).run().errors()
    text = user.edit(GOOD).diff()
    new, (overall, *rows) = user.errors(), user.changes.to_dict("records")
    for row, a, b in zip(rows, new, old, strict=True):
        test = stats.mannwhitneyu(b, a, use_continuity=False, method="asymptotic")
        assert (row["chance"], row["p"]) == pytest.approx((test.statistic / 100, test.pvalue))
        assert row["error_ratio"] == pytest.approx(np.median(a) / np.median(b))
    assert overall["chance"] == pytest.approx(np.mean([row["chance"] for row in rows]))
    assert [overall[key] for key in ("version", "against", "change")] == [2, 1, "better"]
    assert text.startswith("DE, version 2 against 1: better on these 3 problems")
    assert "Changed: F 1.9 to 0.5 " in text
    rows.sort(key=lambda row: (-row["chance"], row["error_ratio"]))
    places = [text.index(f"{row['problem']} gained") for row in rows]
    assert places == sorted(places)
    assert "moves from place 2 to place 1 (mean rank 2.00 to 1.00), now ahead of Rival." in text


def test_going_back_costs_no_trial_and_the_next_edit_is_compared_with_that_version(user):
    user.edit(GOOD).run().edit(BAD).run()
    user.computed = 0
    assert user.edit(GOOD).diff().startswith("DE, version 1 against 2: better")
    assert user.computed == 0
    assert user.edit({"F": 1.8}).diff().startswith("DE, version 3 against 1: worse")
    assert user.diff(against=2).startswith("DE, version 3 against 2: unclear")
    *_, first, second, third = user.history()[:6]
    assert first.startswith("1 ") and second.endswith("F 0.5 to 1.9")
    assert third.startswith("3* ") and third.endswith("from version 1: F 0.5 to 1.8")
    with pytest.raises(SwarmstudyError, match=r"no version 4\. It has versions 1 to 3"):
        user.diff(against=4)


def test_an_edit_on_top_of_an_unseen_undo_gets_a_hint(user):
    assert "--against" not in user.edit(GOOD).run().edit(BAD).diff()
    text = user.edit(GOOD | {"CR": 0.5}).diff()
    assert text.startswith("DE, version 3 against 2") and text.endswith("add --against 1.")


def test_an_edit_that_changes_no_result_is_identical(user):
    assert "only one version" in user.edit(GOOD).diff()
    assert "identical on these 3 problems" in user.edit(GOOD | {"stall": 99}).diff()
    assert set(user.changes["change"]) == {"identical"}


def test_the_suggested_seeds_give_the_test_a_power_of_80_percent(user):
    text = user.edit({"F": 1.6}, problems={"p": PROBLEMS["sphere"]}).run().edit({"F": 1.9}).diff()
    score = stats.norm.isf(user.changes["p"][0] / 2)
    seeds = int(text.partition(", about ")[2].split()[0])
    assert stats.norm.sf(1.96 - score * np.sqrt(seeds / 10)) == pytest.approx(0.8, abs=0.02)


def test_a_seeds_luck_is_not_counted_once_for_each_problem(user):
    copies = {f"copy {number}": PROBLEMS["sphere"] for number in range(30)}
    text = user.edit({"F": 1.6}, problems=copies).run().edit({"F": 1.9}).diff()
    overall, single = user.changes.iloc[0], user.changes.iloc[1]
    assert overall["p"] < 0.05 < single["p"] and overall["change"] == "unclear"
    assert f"With that allowed for, p = {single['p']:.3g}" in text


def test_only_the_same_problem_under_the_same_stop_rules_is_compared(user):
    user.edit(BAD).run()
    problems = {
        "ball": PROBLEMS["sphere"],
        "ackley": PROBLEMS["ackley"] | {"stop": {"evaluations": 700}},
        "rastrigin": PROBLEMS["rastrigin"] | {"shift": 0.1},
        "new": {"function": "griewank", "dimensions": 5},
    }
    text = user.edit(GOOD, problems=problems, seeds=12).diff()
    assert user.changes["problem"].dropna().tolist() == ["ball"]
    assert "version 1 had another budget or stop rule: ackley." in text
    assert "the problem has changed since version 1: rastrigin." in text
    assert "version 1 has no runs on it as it is now: new." in text
    assert "12 runs against 10 runs" in text and "Not ranked" in text
    assert "nothing can be compared" in user.edit(GOOD, stop={"evaluations": 50}).diff()


def test_other_seeds_problems_budgets_figures_and_labels_make_no_version(user):
    user.edit(BAD).run().edit(GOOD).run()
    more = PROBLEMS | {"new": {"function": "griewank", "dimensions": 5}}
    user.edit(GOOD, seeds=11, problems=more, stop={"evaluations": [100, 600]}).run()
    user.edit(GOOD, figures={"diversity": True}).run()
    user.label = "Renamed"
    assert user.edit(GOOD).diff().startswith("Renamed, version 2 against 1: better on these 3")


@pytest.mark.parametrize(("finished", "number"), [(0, 2), (4, 3)])
def test_an_edit_whose_run_failed_is_passed_over(user, finished, number):
    user.edit(BAD).run()
    user.fails_after = finished
    user.edit({"F": 0.7}).run()
    user.fails_after = None
    assert user.edit(GOOD).diff().startswith(f"DE, version {number} against 1: better")
    if finished:
        assert "not all trials of version 2 are stored" in user.diff(against=2)


def test_many_versions_get_a_caution_until_the_seeds_are_fresh(user):
    texts = [user.edit({"F": 0.4 + number / 10}).diff() for number in range(5)]
    assert ["Caution" in text for text in texts] == [False] * 4 + [True]
    assert "5 versions of DE" in texts[-1] and "`seeds: {count: 10, first: 1000}`" in texts[-1]
    assert "Caution" not in user.edit({"F": 0.8}, seeds={"count": 10, "first": 1000}).diff()


def test_replaced_trials_without_a_history_are_versions_if_their_terms_were_todays(user):
    user.edit({"F": 0.9}, stop={"evaluations": 500}).run()
    user.edit(BAD, stop={"evaluations": 600}).run().edit(GOOD).run()
    expected = user.diff().replace("3 against 2", "2 against 1")
    shutil.rmtree(user.results / ".swarmstudy/history")
    user.computed = 0
    assert user.diff() == expected and user.computed == 0


def test_recovered_versions_are_kept_when_another_algorithm_runs_first(user):
    user.edit(BAD).run().edit(GOOD).run()
    shutil.rmtree(user.results / ".swarmstudy/history")
    user.edit({"F": 0.6}).run(["Rival"])
    assert user.diff().startswith("DE, version 3 against 2")


def test_a_damaged_or_deleted_history_costs_no_trial(user):
    user.edit(BAD).run().edit(GOOD).run()
    user.computed = 0
    (user.results / ".swarmstudy/history/DE/1.json").write_text("[")
    assert "only one version" in user.diff()
    for name in ("history", "replaced"):
        shutil.rmtree(user.results / ".swarmstudy" / name)
    assert "only one version" in user.diff() and user.computed == 0
