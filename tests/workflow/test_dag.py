"""What the workflow declares, and that a trial depends on nothing but its settings and seed."""

import json
import re
from itertools import product

import pytest
from support.project import CHECKOUT, SWARMSTUDY, Project

SNAKEFILE = ("--snakefile", str(CHECKOUT / "Snakefile"))


@pytest.mark.slow
def test_a_single_trial_is_a_target_and_a_job_of_its_own(tmp_path):
    project = Project(tmp_path, seeds_per_job=1)
    target = "results/trials/PSO/sphere/1.json"
    assert project.run(target).written == {"PSO/sphere/1"}

    project.save(stop={"evaluations": 200})
    assert project.run(target).written == {"PSO/sphere/1"}
    assert project.trials()["PSO/sphere/1"]["evaluations"] == 200
    assert project.run(target, "--force").written == {"PSO/sphere/1"}


@pytest.mark.slow
def test_a_verbose_dry_run_names_every_job_of_that_study_alone_and_writes_nothing(tmp_path):
    project = Project(tmp_path, seeds=5, seeds_per_job=2)
    project.write("config.yaml", (CHECKOUT / "config.yaml").read_text())
    options = "--dry-run", "--verbose", "--configfile", "study.yaml"
    output = project.snakemake(*SNAKEFILE, *options).output
    assert "10 of 10 trials to run, in 6 jobs" in output
    jobs = re.findall(r"wildcards: algorithm=(\w+), problem=sphere, seeds=(\S+)", output)
    assert sorted(jobs) == list(product(["DE", "PSO"], ["0-1", "2-3", "4"]))
    assert "rastrigin" not in output
    assert not project.results.exists()


@pytest.mark.slow
def test_trials_do_not_depend_on_cores_packing_label_or_order(tmp_path):
    first = Project(tmp_path / "first")
    first.run_trials("--cores=1")
    algorithms = first.study["algorithms"]
    second = Project(
        tmp_path / "second",
        algorithms={"B": algorithms["PSO"], "A": algorithms["DE"]},
        problems={"bowl": first.study["problems"]["sphere"]},
        seeds=[2, 0, 1],
        seeds_per_job=1,
    )
    second.run_trials("--cores=2")

    label = {"A": "DE", "B": "PSO"}
    relabelled = {
        f"{label[trial['algorithm']]}/sphere/{trial['seed']}": trial
        | {"algorithm": label[trial["algorithm"]], "problem": "sphere"}
        for trial in second.trials().values()
    }
    assert relabelled == first.trials()


def test_labels_and_folders_stay_text(tmp_path):
    labels = ["../x", "a; touch oops", "$(touch oops)", "{seed}", "(μ,λ)-ES"]
    project = Project(
        tmp_path / "mes études",
        output="ré sultats $HOME 'x'",
        algorithms={label: {"type": "de"} for label in labels},
        seeds=1,
    )
    text = (project.folder / "study.yaml").read_text(encoding="utf-8")
    (project.folder / "study.yaml").write_text(text, encoding="utf-16")
    project.run_trials()

    assert {trial["algorithm"] for trial in project.trials().values()} == set(labels)
    assert {path.name for path in tmp_path.iterdir()} == {"mes études"}
    inside = {path.name for path in project.folder.iterdir()}
    assert inside == {"study.yaml", ".snakemake", project.study["output"]}


@pytest.mark.parametrize(
    ("study", "options", "message"),
    [
        ({"sedes": 3}, [], "did you mean"),
        ({"output": "out{1}"}, [], "Choose another `output`"),
        ({"output": "study.yaml/results"}, [], "Not a directory"),
        ({}, ["--config", "seeds=1"], "Put seeds in study.yaml"),
        ({}, ["--touch", "--forceall"], "--touch has no use"),
        ({}, ["--configfile", "study.yaml"], "one study file"),
    ],
)
def test_a_mistake_is_explained_before_any_job(tmp_path, study, options, message):
    outcome = Project(tmp_path, **study).run(*options, succeeds=False)
    assert message.lower() in outcome.output.lower()
    assert "Traceback" not in outcome.output
    assert [p for p in tmp_path.rglob("*.json") if ".snakemake" not in p.parts] == []


@pytest.mark.slow
def test_output_can_be_given_on_the_command_line(tmp_path):
    project = Project(tmp_path, seeds=1)
    project.call(SWARMSTUDY, "run", "study.yaml", "trials", "--config", "output=elsewhere")
    trial = json.loads((tmp_path / "elsewhere/trials/DE/sphere/0.json").read_text())
    assert trial["evaluations"] == 300
    assert not project.results.exists()
