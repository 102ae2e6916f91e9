"""The user's own algorithm in Python, plain or under `numba.njit`."""

import copy
import inspect
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from swarmstudy.trial.by_name import arguments, python_calls, values
from swarmstudy.trial.by_name.arguments import ArgumentError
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
        return signature is not None and not python_calls.takes_any_name(signature)

    def accepted(self) -> dict[str, bool] | None:
        signature = self._known_signature()
        if signature is None or python_calls.takes_any_name(signature):
            return None
        first_two = python_calls.first_two(signature)
        return {
            p.name: p.default is p.empty and p.name not in first_two
            for p in python_calls.settable(signature)
        }

    def filled_arguments(self, given: Values) -> Values | None:
        signature = self._known_signature()
        if signature is None or python_calls.fits_problem_and_rng(signature, given):
            return None
        return self._filled(signature, given)

    def needs_rehearsal(self, given: Values) -> bool:
        signature = self._known_signature()
        return signature is None or python_calls.suggests_names(signature, given)

    def _filled(self, signature: inspect.Signature, given: Values) -> Values | None:
        if not python_calls.suggests_names(signature, given):
            return None
        return arguments.filled(python_calls.declared(signature), given, self._place())

    def preload(self) -> None:
        problem_handle.calls_library()

    def ways_to_call(self, settings: TrialSettings) -> list[AlgorithmSettings]:
        signature, as_given = _signature_of(loading.load(self.code)), settings.algorithm
        if signature is None:
            return []
        if not python_calls.fits_problem_and_rng(signature, as_given.parameters):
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
            for bounds in values.forms_to_try(parameters, _BOUNDS_AS)
        ]

    def load_search(self, settings: TrialSettings, seed: int, host: Host) -> Search:
        problem, way = problem_handle.ProblemHandle(host, settings), settings.algorithm
        own, rng = loading.load(self.code), np.random.default_rng(seed)
        by_place, keywords = [problem, rng], copy.deepcopy(dict(way.parameters))
        if way.form and (signature := _signature_of(own)):
            given = values.for_trial(way.parameters, way.form, problem, seed, problem)
            by_place, keywords = python_calls.arguments_for(signature, given, rng)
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
        settable = python_calls.settable(signature) if signature else []
        return {p.name: p.default for p in settable if p.default not in (p.empty, plugins.COMPUTED)}

    def fingerprint(self) -> str:
        return plugins.source_fingerprint(self._plugin)


class OwnCallable(_OwnPython):
    """One that was passed to `swarmstudy.optimize`."""

    def _known_signature(self) -> inspect.Signature | None:
        signature = _signature_of(loading.load(self.code))
        kinds = [p.kind for p in signature.parameters.values()] if signature else []
        return None if inspect.Parameter.VAR_POSITIONAL in kinds else signature

    def fingerprint(self) -> str:
        """Its name will do, since nothing is stored under it."""
        return name_of(self.code)
