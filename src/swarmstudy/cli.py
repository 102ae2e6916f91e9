"""The `swarmstudy` command. Each subcommand imports what it needs, so that --help is instant."""

import argparse
import gc
import json
import os
import runpy
import sys
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from shutil import which

import platformdirs

from swarmstudy import __version__
from swarmstudy.storage.files import checksum, write_atomically
from swarmstudy.system.errors import SwarmstudyError, errors_as_messages
from swarmstudy.system.output import prepare_streams
from swarmstudy.system.portable import own_descendants
from swarmstudy.system.processes import GC_THRESHOLD
from swarmstudy.workflow import scripts, shipped
from swarmstudy.workflow import snakemake_internals as internals
from swarmstudy.workflow.command_line import CommandLine
from swarmstudy.workflow.folder import check_writable

# These suit a workflow that has only our rules. Plain `snakemake` keeps its own defaults.
_SNAKEMAKE_OPTIONS = (
    "--workflow-profile=none",
    "--keep-going",  # one failing algorithm does not stop the others
    # After a kill, the same command must go on. Our checksums find what is half written, and the
    # output folder has a lock of its own, which ends with the process that holds it.
    *("--nolock", "--ignore-incomplete"),
    # For speed. Jobs take one core each, so there is nothing for the ILP solver to solve, and we
    # know what is due without Snakemake's records.
    *("--scheduler=greedy", "--drop-metadata", "--rerun-triggers=mtime"),
)


def main(argv: Sequence[str] | None = None) -> None:
    prepare_streams()
    own_descendants(is_worker=False)
    parser = _parser()
    arguments, misplaced = parser.parse_known_args(argv)
    if misplaced:
        hint = "; Snakemake's options go after the study" if arguments.command == "run" else ""
        parser.error(f"unrecognized arguments: {' '.join(misplaced)}{hint}")
    with errors_as_messages():
        if arguments.command == "run":
            _run(arguments.study, arguments.options)
        elif arguments.command == "report":
            _report(arguments.study, arguments.output)
        elif arguments.command == "check":
            _check(arguments.study, arguments.labels)
        elif arguments.command == "init":
            _init(arguments.directory)
        else:
            _list(arguments.name)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="swarmstudy", description="Compare optimisers, from one YAML file to a report."
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    run = commands.add_parser(
        "run",
        help="run a study, or what is left to do of it",
        usage="%(prog)s STUDY [snakemake options]",
    )
    run.add_argument(
        "study",
        metavar="STUDY",
        help=f"a study file, or one that ships with swarmstudy: {', '.join(shipped.studies())}",
    )
    run.add_argument(
        "options",
        nargs=argparse.REMAINDER,
        help="passed to Snakemake, such as --cores 4 (default: all), --dry-run or --profile slurm",
    )
    report = commands.add_parser(
        "report", help="make a partial report from the trials that are finished, also during a run"
    )
    report.add_argument(
        "study", metavar="STUDY", help="a study file, or one that ships with swarmstudy"
    )
    report.add_argument(
        "--output", metavar="DIR", type=Path, help="for a run with --config output=DIR"
    )
    check = commands.add_parser("check", help="find out what is wrong with an algorithm")
    check.add_argument(
        "study", metavar="STUDY", help="a study file, or one that ships with swarmstudy"
    )
    check.add_argument(
        "labels", metavar="LABEL", nargs="*", help="the algorithms to examine (default: your own)"
    )
    init = commands.add_parser("init", help="create a small study to start from")
    init.add_argument("directory", metavar="DIR", type=Path)
    show = commands.add_parser(
        "list", help="show the algorithms, their parameters and the functions"
    )
    show.add_argument(
        "name",
        metavar="NAME",
        nargs="?",
        help="a library, such as mealpy, or a suite or function, to show alone",
    )
    return parser


def _run(study: str, options: list[str]) -> None:
    """Run Snakemake in this process, on the study and with our options."""
    file = _find_study(study)
    options = _with_shipped_profile(options)
    if (given := CommandLine(options)).config_files:
        raise SwarmstudyError(f"A run takes one study file, so {file} needs no --configfile.")
    check_writable(Path(".snakemake"))
    _find_writable_cache()
    scripts.start_results_worker()  # now, since Snakemake takes as long to start as the worker does
    gc.set_threshold(GC_THRESHOLD)

    config = json.dumps({shipped.STUDY_KEY: str(file.absolute())}).encode()
    write_atomically(config_file := Path(shipped.STATE, f"{checksum(config)}.json"), config)
    ours = [f"--snakefile={shipped.MAIN_SNAKEFILE}", f"--configfile={config_file.absolute()}"]
    sys.argv[1:] = [*ours, *_SNAKEMAKE_OPTIONS, *options]
    has_profile = "SNAKEMAKE_PROFILE" in os.environ or any("-prof" in each for each in options)
    if not (given.limits_cores or (has_profile and internals.limits_cores(sys.argv[1:]))):
        sys.argv.insert(1, "--cores=all")
    try:
        runpy.run_module("snakemake", run_name="__main__")
    finally:
        gc.freeze()  # or Python would take all that it has made apart before it ends


def _find_writable_cache() -> None:
    """Use a cache in the working directory if the user's is read-only. Snakemake needs one."""
    try:
        check_writable(platformdirs.user_cache_path("snakemake"))
    except SwarmstudyError:
        os.environ["XDG_CACHE_HOME"] = str(Path(shipped.STATE, "cache").absolute())
        os.environ.setdefault("MPLCONFIGDIR", os.environ["XDG_CACHE_HOME"])  # or it complains
        check_writable(platformdirs.user_cache_path("snakemake"))


def _find_study(name: str) -> Path:
    if Path(name).exists() and not Path(name).is_dir():
        return Path(name)
    studies = shipped.studies()
    # A bare "config.yaml" that is missing here is a slip, not a wish for the shipped one.
    wanted = Path(name).stem if name.startswith("studies/") else name
    if wanted in studies:
        return studies[wanted]
    if Path(name).is_dir():
        found = ", ".join(map(str, sorted(Path(name).glob("*.y*ml")))) or "it has none"
        raise SwarmstudyError(f"{name} is a folder. Name a study file in it: {found}.")
    raise SwarmstudyError(
        f"There is no study file {name}. `swarmstudy init DIR` creates one, and these can be run "
        f"by name: {', '.join(studies)}."
    )


def _with_shipped_profile(options: list[str]) -> list[str]:
    """Point `--profile slurm` at our profile. A path still gives the user's own."""
    ours = f"--profile={shipped.PROFILES / 'slurm'}"
    result: list[str] = []
    for option in options:
        if option == "slurm" and result[-1:] == ["--profile"]:
            result[-1] = ours
        else:
            result.append(ours if option == "--profile=slurm" else option)
    if ours in result:
        if not which("sbatch"):
            raise SwarmstudyError("--profile slurm needs SLURM, but `sbatch` is not on the PATH.")
        if not find_spec("snakemake_executor_plugin_slurm"):
            raise SwarmstudyError(
                "--profile slurm needs the optional extra 'slurm'; install it with: "
                "pip install snakemake-executor-plugin-slurm"
            )
    return result


def _report(study: str, output: Path | None) -> None:
    from swarmstudy.workflow.partial_report import report

    report(_find_study(study), output)


def _check(study: str, labels: list[str]) -> None:
    from swarmstudy.probes.command import check

    check(_find_study(study), labels)


def _init(directory: Path) -> None:
    from swarmstudy import starter

    starter.create(directory)


def _list(name: str | None) -> None:
    from swarmstudy import catalogue

    print(catalogue.describe() if name is None else catalogue.describe_one(name), flush=True)
