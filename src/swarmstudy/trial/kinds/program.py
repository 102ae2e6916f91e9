"""The user's own algorithm as any program, which speaks our protocol."""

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
from swarmstudy.trial.child.process import Process
from swarmstudy.trial.errors import ChildError
from swarmstudy.trial.keys import released
from swarmstudy.trial.kinds.interface import Kind, Search
from swarmstudy.trial.own import problem_handle
from swarmstudy.trial.own.problem_handle import ProblemHandle
from swarmstudy.trial.runner.host import Host
from swarmstudy.trial.settings import Command, TrialSettings, Values

_LARGEST_SOURCE = 200_000  # bytes; a larger file is a compiled program, or data


class Program(Kind):
    has_known_defaults = False

    def __init__(self, program: Command) -> None:
        super().__init__(program)
        self._command = program

    def accepted(self) -> None:
        return None

    def fingerprint(self) -> str:
        """Its own files go into a key as `data` does."""
        return released.identity("child", "command")

    def sources(self) -> dict[str, bytes]:
        paths, folder = (Path(file.path) for file in self._command.files), self._command.directory
        small = (path for path in paths if path.stat().st_size <= _LARGEST_SOURCE)
        return {path_within(path, Path(folder)): path.read_bytes() for path in small}

    def origin(self, versions: Mapping[str, str]) -> str:
        return f"the program {self._command}"

    def preload(self) -> None:
        problem_handle.calls_library()

    def load_search(self, settings: TrialSettings, seed: int, host: Host) -> Search:
        problem = problem_handle.ProblemHandle(host, settings)
        variables = _variables(self._command, settings.algorithm.parameters)
        program = find_program(self._command.words[0], self._command.directory)
        if program is None:
            raise ChildError(f"`{self._command}` cannot be started: its program is gone")
        search = partial(_search, self._command, program, variables, problem, seed)
        return partial(problem_handle.run, search, problem)

    def may_begin_generations(self, parameters: Values) -> bool:
        return True

    def may_read_budget(self, parameters: Values) -> bool:
        return True


def _search(
    command: Command, program: str, variables: dict[str, str], problem: ProblemHandle, seed: int
) -> None:
    process = Process(f"`{command}`")
    with closing(process), closing(Channel(process, first_is_due=True)) as channel:
        words = [program, *command.words[1:]]
        process.start(words, Path(command.directory), channel.variables | variables)
        sizes = [problem.dimensions, problem.budget or math.inf, seed]
        ends = problem.lower, problem.upper, problem.start_lower, problem.start_upper
        channel.send(np.concatenate([sizes, *ends]).tobytes())
        _answer(process, channel, problem)
        if process.status:
            raise process.death()
        if not problem.evaluations:
            raise process.error("ended, but never asked for a value")


def _variables(command: Command, parameters: Values) -> dict[str, str]:
    if IS_WINDOWS and len({name.upper() for name in parameters}) < len(parameters):
        raise ChildError(
            f"`{command}` has two parameters whose names differ only in case. Windows cannot tell "
            "their variables apart: rename one"
        )
    return {
        f"SWARMSTUDY_PARAMETER_{name}": value if isinstance(value, str) else json.dumps(value)
        for name, value in parameters.items()
    }


def _answer(process: Process, channel: Channel, problem: ProblemHandle) -> None:
    points = channel.receive()
    while points is not None:
        if points.shape == (1, problem.dimensions):
            points = channel.answer_point(problem)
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
