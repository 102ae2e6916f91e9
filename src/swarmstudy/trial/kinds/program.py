"""Describe and run a user's algorithm that is an external program, in any language.

The program sends points through a pipe, and gets their values back. docs/other-languages.md has the
protocol, and `interface.Kind` documents the public methods.
"""

import json
import math
from collections.abc import Mapping
from contextlib import closing
from functools import partial
from pathlib import Path

import numpy as np

from swarmstudy.storage.files import path_within
from swarmstudy.system.portable import IS_WINDOWS, find_program
from swarmstudy.trial.child.channel import NUMBER, Channel
from swarmstudy.trial.child.process import ChildProcess
from swarmstudy.trial.errors import ChildError
from swarmstudy.trial.keys import released
from swarmstudy.trial.kinds.interface import Kind, Search
from swarmstudy.trial.own import problem_handle
from swarmstudy.trial.own.problem_handle import ProblemHandle
from swarmstudy.trial.runner.host import Host
from swarmstudy.trial.settings import Command, TrialSettings, Values

_LARGEST_SOURCE = 200_000  # bytes; a larger file is taken to be a compiled program, or data


class Program(Kind):
    """An algorithm that is run as a command."""

    has_known_defaults = False

    def __init__(self, program: Command) -> None:
        super().__init__(program)
        self._command = program

    def accepted_parameters(self) -> None:
        """Return None, which means that any parameter name is allowed."""

    def fingerprint(self) -> str:
        """Return the fingerprint of swarmstudy's code for talking to a program.

        The program's own files are hashed separately, as data files of the trial.
        """
        return released.identity("child", "command")

    def sources(self) -> dict[str, bytes]:
        """Return the contents of the small files that the command names, by relative path."""
        paths, folder = (Path(file.path) for file in self._command.files), self._command.directory
        small_paths = (path for path in paths if path.stat().st_size <= _LARGEST_SOURCE)
        return {path_within(path, Path(folder)): path.read_bytes() for path in small_paths}

    def origin(self, versions: Mapping[str, str]) -> str:
        """Return a phrase that names the command, for use in a paper."""
        return f"the program {self._command}"

    def preload(self) -> None:
        """Load the compiled library that evaluates points, before worker processes are forked."""
        problem_handle.load_evaluator_library()

    def load_search(self, settings: TrialSettings, seed: int, host: Host) -> Search:
        """Return a function that runs the program once.

        Raise ChildError if the program cannot be found, or the parameters cannot be passed to it.
        """
        problem = problem_handle.ProblemHandle(host, settings)
        variables = _parameter_variables(self._command, settings.algorithm.parameters)
        program = find_program(self._command.words[0], self._command.directory)
        if program is None:
            raise ChildError(
                f"`{self._command}` cannot be started: its program no longer exists. Restore it, "
                "or correct `command`"
            )
        search = partial(_run_program, self._command, program, variables, problem, seed)
        return partial(problem_handle.run_algorithm, search, problem)

    def may_call_next_iteration(self, parameters: Values) -> bool:
        """Return True, since a program's source cannot be inspected to rule this out."""
        return True

    def may_read_budget(self, parameters: Values) -> bool:
        """Return True, since the program is always sent the budget."""
        return True


def _run_program(
    command: Command, program: str, variables: dict[str, str], problem: ProblemHandle, seed: int
) -> None:
    """Start the program, send it the problem and the seed, and answer its requests until it ends.

    `program` is the path of the command's executable, and `variables` are added to its environment.
    Raise ChildError if the program fails, or ends without asking for the value of any point.
    """
    process = ChildProcess(f"`{command}`")
    with closing(process), closing(Channel(process, must_be_prompt=True)) as channel:
        words = [program, *command.words[1:]]
        process.start(words, Path(command.directory), channel.variables | variables)
        header = [problem.dimensions, problem.budget or math.inf, seed]
        bounds = problem.lower, problem.upper, problem.start_lower, problem.start_upper
        channel.send(np.concatenate([header, *bounds]).tobytes())
        _answer_requests(process, channel, problem)
        if process.status:  # a non-zero exit status
            raise process.exit_error()
        if not problem.evaluations:
            raise process.error("ended, but never asked for a value")


def _parameter_variables(command: Command, parameters: Values) -> dict[str, str]:
    """Return the environment variables that pass the parameters to the program.

    Values other than strings are written as JSON. On Windows, raise ChildError if two names differ
    only in case.
    """
    if IS_WINDOWS and len({name.upper() for name in parameters}) < len(parameters):
        raise ChildError(
            f"`{command}` has two parameters whose names differ only in case. Windows cannot tell "
            "their variables apart: rename one"
        )
    return {
        f"SWARMSTUDY_PARAMETER_{name}": value if isinstance(value, str) else json.dumps(value)
        for name, value in parameters.items()
    }


def _answer_requests(process: ChildProcess, channel: Channel, problem: ProblemHandle) -> None:
    """Answer the program's requests until it ends.

    A request with points gets their values. An empty request marks a new iteration, and gets 1 if
    the search may go on, or else 0. Raise ChildError if the points have the wrong length.
    """
    points = channel.receive()
    while points is not None:
        if points.shape == (1, problem.dimensions):
            points = channel.answer_point(problem)  # a fast path, which returns the next request
            continue
        if not len(points):
            channel.send(NUMBER.pack(problem.next_iteration()))
        elif points.shape[1] == problem.dimensions:
            channel.send(problem(points).tobytes())
        else:
            raise process.error(
                f"sent points of length {points.shape[1]}, "
                f"but the problem has {problem.dimensions} dimensions"
            )
        points = channel.receive()
