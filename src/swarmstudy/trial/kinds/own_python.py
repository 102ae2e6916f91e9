"""The user's own algorithm in Python, plain or under `numba.njit`.

An entry that can be called as `f(problem, rng, ...)` always is, whatever its arguments' names.
"""

import copy
import inspect
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from swarmstudy.trial.by_name import arguments
from swarmstudy.trial.by_name.arguments import (
    FUNCTION,
    SEED,
    ArgumentError,
    Declared,
    asked_by_name,
    asks_in,
)
from swarmstudy.trial.jit.numba_cache import is_jitted
from swarmstudy.trial.kinds.interface import Kind, Search
from swarmstudy.trial.own import loading, plugins, problem_handle
from swarmstudy.trial.own.used_names import uses_name
from swarmstudy.trial.runner.host import Host
from swarmstudy.trial.settings import (
    AlgorithmSettings,
    BoundsAs,
    Form,
    Plugin,
    TrialSettings,
    Values,
    name_of,
)

_BOUNDS_AS: tuple[BoundsAs, ...] = ("array", "list", "number")
_FOR_A_CLASS = (
    "Add a function to its file that makes it and runs it, such as `def run(fobj, lb, ub, dim, "
    "max_iter)`, and name that in `type`"
)
GENERATOR = "rng"  # an argument of this name gets the trial's generator, in either way


class _OwnPython(Kind):
    def _known_signature(self) -> inspect.Signature | None:
        """If it can be told without running any of the code."""
        raise NotImplementedError

    def _place(self) -> str:
        return name_of(self.code)

    @property
    def has_known_defaults(self) -> bool:  # type: ignore[override]
        """Not those of whatever a wrapper passes its parameters on to."""
        signature = self._known_signature()
        return signature is not None and not takes_any_name(signature)

    def accepted(self) -> dict[str, bool] | None:
        signature = self._known_signature()
        if signature is None or takes_any_name(signature):
            return None
        first_two = _first_two(signature)
        return {
            p.name: p.default is p.empty and p.name not in first_two for p in _settable(signature)
        }

    def filled_arguments(self, given: Values) -> Values | None:
        signature = self._known_signature()
        if signature is None or fits_problem_and_rng(signature, given):
            return None
        return self._filled(signature, given)

    def needs_rehearsal(self, given: Values) -> bool:
        signature = self._known_signature()
        return signature is None or suggests_names(signature, given)

    def _filled(self, signature: inspect.Signature, given: Values) -> Values | None:
        if not suggests_names(signature, given):
            return None
        return arguments.filled(declared(signature), given, self._place())

    def preload(self) -> None:
        problem_handle.calls_library()

    def ways_to_call(self, settings: TrialSettings) -> list[AlgorithmSettings]:
        signature, as_given = _signature_of(loading.load(self.code)), settings.algorithm
        if signature is None:
            return []
        if not fits_problem_and_rng(signature, as_given.parameters):
            if inspect.isclass(loading.load(self.code)):
                raise ArgumentError(f"{name_of(self.code)} is a class. {_FOR_A_CLASS}")
            return self._ways_by_name(signature, settings)
        with suppress(ArgumentError):
            if by_name := self._ways_by_name(signature, settings):
                return [as_given, *by_name]
        return []

    def _ways_by_name(
        self, signature: inspect.Signature, settings: TrialSettings
    ) -> list[AlgorithmSettings]:
        parameters = self._filled(signature, settings.algorithm.parameters)
        if parameters is None:
            return []
        if reason := arguments.unfair_terms(settings, parameters):
            raise ArgumentError(f"{name_of(self.code)} cannot run here: the problem {reason}")
        return [
            replace(settings.algorithm, parameters=parameters, form=Form(bounds, "rows"))
            for bounds in arguments.forms_to_try(parameters, _BOUNDS_AS)
        ]

    def load_search(self, settings: TrialSettings, seed: int, host: Host) -> Search:
        problem, way = problem_handle.ProblemHandle(host, settings), settings.algorithm
        own, rng = loading.load(self.code), np.random.default_rng(seed)
        by_place, keywords = [problem, rng], copy.deepcopy(dict(way.parameters))
        if way.form and (signature := _signature_of(own)):
            given = arguments.for_trial(way.parameters, way.form, problem, seed, problem)
            by_place, keywords = arguments_for(signature, given, rng)
        if is_jitted(own):
            from swarmstudy.trial.jit.algorithm import prepared

            search = prepared(own, problem, by_place, keywords)
        else:
            search = partial(own, *by_place, **keywords)
        return partial(problem_handle.run, search, problem)

    def may_begin_generations(self) -> bool:
        return uses_name(loading.load(self.code), "next_iteration")

    def may_read_budget(self, parameters: Values) -> bool:
        own = loading.load(self.code)
        reads_it = any(uses_name(own, name) for name in ("budget", "progress", "evaluations"))
        return reads_it or "problem.budget" in arguments.asks_in(parameters)


def _signature_of(own: Callable[..., Any]) -> inspect.Signature | None:
    try:
        return inspect.signature(getattr(own, "py_func", own))
    except (TypeError, ValueError):
        return None


class OwnFile(_OwnPython):
    """Until its trials are due, its source is only read, and is not run."""

    def __init__(self, plugin: Plugin) -> None:
        super().__init__(plugin)
        self._plugin = plugin

    def _known_signature(self) -> inspect.Signature | None:
        return plugins.signature(self._plugin)

    def _place(self) -> str:
        source, _ = plugins.split(self._plugin)
        found = plugins.definition(self._plugin)
        return f"{source}, line {found.lineno}" if found else str(self._plugin)

    def defaults(self) -> dict[str, Any]:
        """Where its source gives them as numbers, text or the like."""
        signature = self._known_signature()
        settable = _settable(signature) if signature else []
        return {p.name: p.default for p in settable if p.default not in (p.empty, plugins.COMPUTED)}

    def fingerprint(self) -> str:
        return plugins.source_fingerprint(self._plugin)

    def sources(self) -> dict[str, bytes]:
        return plugins.source_contents(self._plugin)


class OwnCallable(_OwnPython):
    """One that was passed to `swarmstudy.optimize`."""

    def _known_signature(self) -> inspect.Signature | None:
        signature = _signature_of(loading.load(self.code))
        kinds = [p.kind for p in signature.parameters.values()] if signature else []
        return None if inspect.Parameter.VAR_POSITIONAL in kinds else signature

    def fingerprint(self) -> str:
        """Its name will do, since nothing is stored under it."""
        return name_of(self.code)


def named(signature: inspect.Signature) -> list[inspect.Parameter]:
    """Without *args and **kwargs."""
    parameters = signature.parameters.values()
    return [p for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]


def takes_any_name(signature: inspect.Signature) -> bool:
    return any(p.kind == p.VAR_KEYWORD for p in signature.parameters.values())


def _first_two(signature: inspect.Signature) -> list[str]:
    """The arguments that would get `problem` and `rng`."""
    return [p.name for p in named(signature) if p.kind != p.KEYWORD_ONLY][:2]


def _settable(signature: inspect.Signature) -> list[inspect.Parameter]:
    """The arguments that an entry may give."""
    ours = _first_two(signature)
    if not _is_as_in_the_manual(signature):
        ours = [name for name in ours if name == GENERATOR]
    return [p for p in named(signature) if p.name not in ours]


def declared(signature: inspect.Signature) -> Declared:
    return {p.name: p.default is p.empty for p in named(signature) if p.name != GENERATOR}


def fits_problem_and_rng(signature: inspect.Signature, given: Values) -> bool:
    try:
        signature.bind(None, None, **given)
    except TypeError:
        return False
    return True


def _is_as_in_the_manual(signature: inspect.Signature) -> bool:
    return _first_two(signature) == [FUNCTION, GENERATOR]


def suggests_names(signature: inspect.Signature, given: Values) -> bool:
    """Whether the function or its entry shows any sign of being meant that way."""
    first, second, *_ = *_first_two(signature), "", ""
    takes_chance = second == GENERATOR or (first == FUNCTION and asked_by_name(second) == SEED)
    if _is_as_in_the_manual(signature) or (takes_chance and fits_problem_and_rng(signature, given)):
        return False
    usual = [asked_by_name(p.name) for p in named(signature)]
    in_function = any(usual[1:]) or asked_by_name(first) not in (None, FUNCTION)
    return in_function or any(asks_in(given)) or first in given or second in given


def arguments_for(
    signature: inspect.Signature, values: Mapping[str, Any], rng: Any
) -> tuple[list[Any], dict[str, Any]]:
    """Those that must go by place, and the others."""
    keywords = ({GENERATOR: rng} if GENERATOR in signature.parameters else {}) | dict(values)
    by_place = [p for p in named(signature) if p.kind == p.POSITIONAL_ONLY]
    return [keywords.pop(p.name, p.default) for p in by_place], keywords
