"""A workflow that includes ours behaves as any other, under Snakemake's default settings."""

import csv
import re
import shutil

import pytest
from support.project import CHECKOUT, Project, grid

SNAKEFILE = """
import swarmstudy

include: swarmstudy.SNAKEFILE

rule all:
    input: "listed.txt"

rule list_trials:
    input: TRIALS
    output: "listed.txt"
    params: title="first"
    shell: "(echo {params.title}; cat {input:q}) > {output}"

rule breaks:
    output: "half.txt"
    shell: "echo partial > {output}; echo it broke >&2; exit 3"

onstart:
    print("the user's own handler")
"""


def including(folder, **study):
    project = Project(folder, **study)
    project.write("Snakefile", SNAKEFILE)
    return project


def snakemake(project, *options, succeeds=True):
    return project.snakemake(*options, "--cores=2", "--configfile=study.yaml", succeeds=succeeds)


def listed(project):
    return (project.folder / "listed.txt").read_text().splitlines()


@pytest.mark.slow
def test_a_rule_gets_every_trial_and_runs_again_when_it_should(tmp_path):
    project = including(tmp_path)
    assert snakemake(project).written == grid("DE PSO", "sphere")
    assert len(listed(project)) == 1 + 6
    assert "Nothing to be done" in snakemake(project).output

    project.edit("Snakefile", '"first"', '"second"')
    assert not snakemake(project).written
    assert listed(project)[0] == "second"

    project.study["algorithms"]["DE"]["population"] = 12
    project.save()
    assert snakemake(project).written == grid("DE", "sphere")
    assert sum('"population":12' in line for line in listed(project)) == 3


@pytest.mark.slow
def test_a_rule_on_stored_trials_is_not_affected_by_others_that_are_due(tmp_path):
    project = including(tmp_path)
    project.edit("Snakefile", "input: TRIALS", 'input: [t for t in TRIALS if "/DE/" in t]')
    assert snakemake(project).written == grid("DE", "sphere")
    assert "rule list_trials" not in snakemake(project).output
    project.edit("Snakefile", '"first"', '"second"')
    assert not snakemake(project).written
    assert listed(project)[0] == "second"
    assert snakemake(project, "trials").written == grid("PSO", "sphere")
    assert "Nothing to be done" in snakemake(project).output
    assert "run_trials" not in snakemake(project, "results/trials/DE/sphere/1.json").output


def test_a_rule_that_fails_shows_its_error_and_leaves_no_output(tmp_path):
    project = including(tmp_path)
    output = snakemake(project, "half.txt", succeeds=False).output
    assert "it broke" in output and "Error in rule breaks" in output
    assert not (tmp_path / "half.txt").exists()
    assert not project.results.exists()


@pytest.mark.slow
def test_a_trial_that_fails_is_explained_and_costs_no_finished_one(tmp_path):
    project = including(tmp_path, algorithms={"Own": {"type": "own.py:run"}})
    code = "calls = []\ndef run(problem, rng):\n    calls.append(problem(problem.lower))\n"
    project.write("own.py", code + "    assert len(calls) < 3, 'my own fault'\n")
    outcome = snakemake(project, succeeds=False)
    assert "Own on sphere, seed 2: AssertionError: my own fault" in outcome.output
    assert "Error in rule run_trials" in outcome.output
    assert outcome.written == grid("Own", "sphere", [0, 1])


@pytest.mark.slow
def test_a_rule_follows_trials_that_the_command_ran_or_that_came_back(tmp_path):
    project = including(tmp_path)
    snakemake(project)
    first = listed(project)
    project.save(stop={"evaluations": 100})
    project.run_trials()
    snakemake(project)
    assert all('"evaluations":100,' in line for line in listed(project)[1:])
    project.save(stop={"evaluations": 300})
    snakemake(project)
    assert listed(project) == first


@pytest.mark.slow
def test_with_one_seed_for_each_job_there_is_a_job_for_each_trial(tmp_path):
    project = including(tmp_path, seeds_per_job=1)
    output = snakemake(project, "--dry-run").output
    jobs = re.findall(r"wildcards: algorithm=(\w+), problem=(\w+), seeds=(\d+)$", output, re.M)
    assert sorted(map("/".join, jobs)) == sorted(grid("DE PSO", "sphere"))
    assert not project.results.exists()


@pytest.mark.slow
def test_it_may_have_a_config_of_its_own(tmp_path):
    project = including(tmp_path)
    project.write("mine.yaml", "title: mine")
    project.edit("Snakefile", "include:", 'configfile: "mine.yaml"\ninclude:')
    assert "run_trials" in snakemake(project, "--dry-run", "--config", "colour=red").output
    refused = snakemake(project, "--dry-run", "--config", "seeds=9", succeeds=False)
    assert "Put seeds in study.yaml" in refused.output


@pytest.mark.slow
def test_the_example(tmp_path):
    project = Project(tmp_path, output="results-own-rules")
    shutil.copytree(CHECKOUT / "examples/own_rules", tmp_path, dirs_exist_ok=True)
    project.snakemake("--cores", "all")
    with (project.results / "minima.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert sum(int(row["runs"]) for row in rows) == 20
    minima = {("3.0", "2.0"), ("-2.8", "3.1"), ("-3.8", "-3.3"), ("3.6", "-1.8")}
    assert {(row["x"], row["y"]) for row in rows} & minima
    assert (project.results / "report.html").is_file()
    assert "Nothing to be done" in project.snakemake("--cores", "all").output
