"""The `swarmstudy` command line: parse the arguments and run the subcommand.

Each subcommand imports its modules only when it runs, so that --help is instant.
"""

import argparse
import gc
import json
import os
import runpy
import sys
from collections.abc import Mapping, Sequence
from importlib.util import find_spec
from pathlib import Path
from shutil import which

import platformdirs

from swarmstudy import __version__
from swarmstudy.storage.files import checksum, write_atomically
from swarmstudy.system.errors import SwarmstudyError, exit_on_user_error
from swarmstudy.system.output import prepare_streams
from swarmstudy.system.portable import track_descendants
from swarmstudy.system.processes import GC_THRESHOLD
from swarmstudy.workflow import scripts, shipped
from swarmstudy.workflow import snakemake_internals as internals
from swarmstudy.workflow.command_line import CommandLine
from swarmstudy.workflow.folder import check_writable

# The options that `swarmstudy run` always gives to Snakemake.
_SNAKEMAKE_OPTIONS = (
    "--workflow-profile=none",
    "--keep-going",  # one failing algorithm does not stop the others
    # These let a killed run be resumed by repeating the command. They are safe: our checksums
    # detect half-written files, and our lock on the output folder is freed when its holder dies.
    *("--nolock", "--ignore-incomplete"),
    # For speed. Jobs take one core each, so Snakemake's default (ILP) scheduler gains nothing, and
    # we do not need Snakemake's metadata to work out which trials to run.
    *("--scheduler=greedy", "--drop-metadata", "--rerun-triggers=mtime"),
)
_STUDY_HELP = "a study file, or one that ships with swarmstudy"
_OUTPUT_HELP = "for a run with --config output=DIR"
_DIFF_USAGE = "swarmstudy diff STUDY [LABEL] [--against N] [--output DIR] [snakemake options]"


def main(argv: Sequence[str] | None = None) -> None:
    """Set up the process, parse the command line, and run the subcommand.

    A SwarmstudyError is printed as a message, without a traceback, and ends the process.
    """
    gc.set_threshold(GC_THRESHOLD)
    prepare_streams()
    track_descendants(is_worker=False)
    parser = _build_parser()
    arguments, misplaced = parser.parse_known_args(argv)
    if misplaced:
        hint = (
            "; Snakemake's options go after the study"
            if arguments.command in ("run", "diff")
            else ""
        )
        parser.error(f"unrecognized arguments: {' '.join(misplaced)}{hint}")
    with exit_on_user_error():
        if arguments.command == "run":
            _run(_find_study(arguments.study), arguments.options)
        elif arguments.command == "diff":
            _diff(arguments.study, arguments.options)
        elif arguments.command == "history":
            _history(arguments.study, arguments.label, arguments.output)
        elif arguments.command == "report":
            _report(arguments.study, arguments.output)
        elif arguments.command == "check":
            _check(arguments.study, arguments.labels)
        elif arguments.command == "bundle":
            _bundle(arguments.study, arguments.to, arguments.output)
        elif arguments.command == "verify":
            _verify(arguments.file, arguments.all)
        elif arguments.command == "init":
            _init(arguments.directory)
        else:
            _list(arguments.name)


def _build_parser() -> argparse.ArgumentParser:
    """Return the argument parser, with a subparser for each subcommand."""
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
    diff = commands.add_parser(
        "diff",
        help="run an algorithm's due trials, and say whether your edit helped",
        usage=_DIFF_USAGE,
    )
    diff.add_argument("study", metavar="STUDY", help=_STUDY_HELP)
    diff.add_argument(
        "options",
        nargs=argparse.REMAINDER,
        help="LABEL is the algorithm (default: your own), and N the version to compare it with "
        "(default: the previous one). Other options are passed to Snakemake, as by `run`",
    )
    history = commands.add_parser("history", help="list an algorithm's versions, and how each did")
    history.add_argument("study", metavar="STUDY", help=_STUDY_HELP)
    history.add_argument("label", metavar="LABEL", nargs="?", help="default: your own algorithms")
    history.add_argument("--output", metavar="DIR", type=Path, help=_OUTPUT_HELP)
    report = commands.add_parser(
        "report", help="make a partial report from the trials that are finished, also during a run"
    )
    report.add_argument("study", metavar="STUDY", help=_STUDY_HELP)
    report.add_argument("--output", metavar="DIR", type=Path, help=_OUTPUT_HELP)
    check = commands.add_parser("check", help="find out what is wrong with an algorithm")
    check.add_argument("study", metavar="STUDY", help=_STUDY_HELP)
    check.add_argument(
        "labels", metavar="LABEL", nargs="*", help="the algorithms to examine (default: your own)"
    )
    bundle = commands.add_parser("bundle", help="write a zip file for a reviewer or an archive")
    bundle.add_argument("study", metavar="STUDY", help=_STUDY_HELP)
    bundle.add_argument("--to", metavar="FILE", type=Path, help="default: the study's name, .zip")
    bundle.add_argument("--output", metavar="DIR", type=Path, help=_OUTPUT_HELP)
    verify = commands.add_parser(
        "verify", help="check a bundle, and compute some of its trials again; this runs its code"
    )
    verify.add_argument("file", metavar="FILE", type=Path, help="a bundle, or its unpacked folder")
    verify.add_argument("--all", action="store_true", help="compute every trial and tuning again")
    init = commands.add_parser("init", help="create a small study to start from")
    init.add_argument("directory", metavar="DIR", type=Path)
    list_command = commands.add_parser(
        "list", help="show the algorithms, their parameters and the functions"
    )
    list_command.add_argument(
        "name",
        metavar="NAME",
        nargs="?",
        help="a library, such as mealpy, or a suite or function, to show alone",
    )
    return parser


def _run(file: Path, options: list[str], config: Mapping[str, object] = {}) -> None:
    """Run Snakemake on a study file in this process. Snakemake ends by raising SystemExit.

    `options` are the user's options for Snakemake, and `config` is added to Snakemake's config.
    All cores are used, unless the options or a profile set a number of cores or jobs.
    """
    options = _with_shipped_profile(options)
    if (command_line := CommandLine(options)).config_files:
        raise SwarmstudyError(f"A run takes one study file, so {file} needs no --configfile.")
    check_writable(Path(".snakemake"))
    _ensure_writable_cache()
    if shipped.LABELS_KEY not in config:  # `diff` sets this key, and makes no tables or figures
        # Start the process that makes tables and figures now, to load alongside Snakemake.
        scripts.start_results_worker()
    internals.defer_slow_imports()

    content = json.dumps({shipped.STUDY_KEY: str(file.absolute()), **config}).encode()
    write_atomically(config_file := Path(shipped.STATE, f"{checksum(content)}.json"), content)
    file_options = [
        f"--snakefile={shipped.MAIN_SNAKEFILE}",
        f"--configfile={config_file.absolute()}",
    ]
    sys.argv[1:] = [*file_options, *_SNAKEMAKE_OPTIONS, *options]
    if not (
        command_line.limits_cores
        or (command_line.has_profile and internals.limits_cores(sys.argv[1:]))
    ):
        sys.argv.insert(1, "--cores=all")
    try:
        runpy.run_module("snakemake", run_name="__main__")
    finally:
        gc.freeze()  # skip the slow garbage collection of Snakemake's objects at exit


def _ensure_writable_cache() -> None:
    """Point XDG_CACHE_HOME into the working directory if Snakemake's cache folder is read-only.

    Snakemake cannot run without a writable cache. Raise SwarmstudyError if it still has none.
    """
    try:
        check_writable(platformdirs.user_cache_path("snakemake"))
    except SwarmstudyError:
        os.environ["XDG_CACHE_HOME"] = str(Path(shipped.STATE, "cache").absolute())
        os.environ.setdefault("MPLCONFIGDIR", os.environ["XDG_CACHE_HOME"])  # or Matplotlib warns
        check_writable(platformdirs.user_cache_path("snakemake"))


def _find_study(name: str) -> Path:
    """Return the path of a study, given as a path or as the name of a shipped study.

    Raise SwarmstudyError if it is neither.
    """
    if Path(name).exists() and not Path(name).is_dir():
        return Path(name)
    studies = shipped.studies()
    # "x" or "studies/x.yaml" selects the shipped study x, but a missing "x.yaml" is an error.
    shipped_name = Path(name).stem if name.startswith("studies/") else name
    if shipped_name in studies:
        return studies[shipped_name]
    if Path(name).is_dir():
        yaml_files = ", ".join(map(str, sorted(Path(name).glob("*.y*ml")))) or "it has none"
        raise SwarmstudyError(f"{name} is a folder. Name a study file in it: {yaml_files}.")
    raise SwarmstudyError(
        f"There is no study file {name}. `swarmstudy init DIR` creates one, and these can be run "
        f"by name: {', '.join(studies)}."
    )


def _with_shipped_profile(options: list[str]) -> list[str]:
    """Return the options with `--profile slurm` replaced by the path of our SLURM profile.

    A profile given as a path is left alone. Raise SwarmstudyError if our profile is requested but
    SLURM or its Snakemake plug-in is missing.
    """
    profile_option = f"--profile={shipped.PROFILES / 'slurm'}"
    result: list[str] = []
    for option in options:
        if option == "slurm" and result[-1:] == ["--profile"]:
            result[-1] = profile_option
        else:
            result.append(profile_option if option == "--profile=slurm" else option)
    if profile_option in result:
        if not which("sbatch"):
            raise SwarmstudyError("--profile slurm needs SLURM, but `sbatch` is not on the PATH.")
        if not find_spec("snakemake_executor_plugin_slurm"):
            raise SwarmstudyError(
                "--profile slurm needs the optional extra 'slurm'; install it with: "
                "pip install snakemake-executor-plugin-slurm"
            )
    return result


def _diff(study: str, arguments: list[str]) -> None:
    """Run an algorithm's outstanding trials, and compare it with an earlier version of itself.

    `arguments` follow the study on the command line: an optional label, --against, --output and
    options for Snakemake.
    """
    from swarmstudy.workflow.history.commands import diff

    parser = argparse.ArgumentParser("swarmstudy diff", _DIFF_USAGE, allow_abbrev=False)
    parser.add_argument("--against", metavar="N", type=int, help="the version to compare with")
    parser.add_argument("--output", metavar="DIR", type=Path, help=_OUTPUT_HELP)
    diff_options, options = parser.parse_known_args(arguments)
    label = options.pop(0) if options and not options[0].startswith("-") else None
    file, command_line = _find_study(study), CommandLine(options)
    if options and not options[0].startswith("-"):
        parser.error(
            f"it takes one label, but got {label} and {options[0]}; put a label with spaces in "
            "quotes"
        )
    if command_line.forces_all:
        parser.error("--forceall would discard the trials of all earlier versions")
    if "output" in command_line.config_keys:
        parser.error("give the output folder as --output DIR")

    def run_trials(labels: list[str]) -> None:
        """Run only the trials of these algorithms. Exit after a failure or a dry run."""
        config = {
            shipped.LABELS_KEY: labels,
            "output": diff_options.output and str(diff_options.output),
        }
        try:
            _run(file, [*options, "--", "trials"], config)  # "trials" is the Snakemake target
        except SystemExit as end:
            if end.code or command_line.is_dry_run:
                raise

    diff(
        file, label, diff_options.against, diff_options.output, run_trials, command_line.is_dry_run
    )


def _history(study: str, label: str | None, output: Path | None) -> None:
    """Print an algorithm's recorded versions and how each did. The default is the user's own."""
    from swarmstudy.workflow.history.commands import history

    history(_find_study(study), label, output)


def _report(study: str, output: Path | None) -> None:
    """Write a partial report from the trials that have finished so far."""
    from swarmstudy.workflow.partial_report import report

    report(_find_study(study), output)


def _check(study: str, labels: list[str]) -> None:
    """Run the diagnostic tests on the algorithms with these labels (by default, the user's own)."""
    from swarmstudy.probes.command import check

    check(_find_study(study), labels)


def _bundle(study: str, target: Path | None, output: Path | None) -> None:
    """Write the study and its results to a zip file."""
    from swarmstudy.bundle.create import bundle

    bundle(_find_study(study), target, output)


def _verify(file: Path, computes_all: bool) -> None:
    """Check a zip file written by `bundle`, and recompute some or all of its trials."""
    from swarmstudy.bundle.verify import verify

    verify(file, computes_all)


def _init(directory: Path) -> None:
    """Create an example study in the directory."""
    from swarmstudy import starter

    starter.create(directory)


def _list(name: str | None) -> None:
    """Print all algorithms and functions, or the details of one library, suite or function."""
    from swarmstudy import catalogue

    print(catalogue.describe_all() if name is None else catalogue.describe_one(name), flush=True)
