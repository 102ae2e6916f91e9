"""Snakemake as its users use it."""

import pytest
from snakemake.utils import available_cpu_count
from support.project import CHECKOUT, Project, grid

from swarmstudy.native import compiler
from swarmstudy.system.errors import SwarmstudyError


@pytest.mark.slow
def test_an_executor_that_passes_on_no_environment(tmp_path):
    project = Project(tmp_path / "a b", algorithms={"DE": {"type": "de"}}, output="é out")
    # The path is only for a checkout that is not the installed one.
    project.write(
        "submit", f"#!/bin/sh\nenv -i PYTHONPATH='{CHECKOUT}/src' \"$1\" >&2 &\necho $!\n"
    )
    (project.folder / "submit").chmod(0o755)
    options = "--executor=cluster-generic", "--cluster-generic-submit-cmd=./submit", "--jobs=1"
    assert project.run_trials(*options).written == grid("DE", "sphere")


@pytest.mark.slow
@pytest.mark.parametrize(("profile", "cores"), [("{}", available_cpu_count()), ("cores: 7", 7)])
def test_a_profile_in_the_environment_need_not_set_the_cores(tmp_path, profile, cores):
    project = Project(tmp_path, seeds=1, algorithms={"DE": {"type": "de"}})
    (tmp_path / "site").mkdir()
    project.write("site/profile.yaml", profile)
    project.environment["SNAKEMAKE_PROFILE"] = str(tmp_path / "site")
    output = project.run_trials("--verbose").output
    assert f"Provided cores: {cores}" in output


def test_use_as_a_module_is_refused_by_name(tmp_path):
    project = Project(tmp_path)
    project.write(
        "Snakefile", f"module s:\n    snakefile: '{CHECKOUT}/Snakefile'\nuse rule * from s\n"
    )
    output = project.snakemake("--cores=1", succeeds=False).output
    assert "cannot be used as a Snakemake `module`" in output
    assert "Traceback" not in output


def test_a_hook_of_the_compiler_that_is_gone_is_named(monkeypatch):
    assert compiler.masking_option()
    monkeypatch.setattr(compiler, "MASKING_OPTIONS", {"renamed-again": "yes"})
    with pytest.raises(SwarmstudyError, match=r"renamed-again, which llvmlite \d"):
        compiler.masking_option()
