"""The user's own algorithm in Python: a function, plain or under `numba.njit`, a class or a script.

An entry that can be called as `f(problem, rng, ...)` always is, whatever its arguments' names.
"""

import copy
import inspect
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from swarmstudy.text.wording import few, listed
from swarmstudy.trial.by_name import arguments
from swarmstudy.trial.by_name.arguments import (
    ArgumentError,
)
from swarmstudy.trial.by_name.definitions import CodeNames, Override
from swarmstudy.trial.by_name.proposal import proposal
from swarmstudy.trial.by_name.signatures import (
    arguments_for,
    declared,
    first_two,
    fits_problem_and_rng,
    named,
    settable,
    signature_of,
    split_keys,
    suggests_names,
    takes_any_name,
)
from swarmstudy.trial.jit.numba_cache import is_jitted
from swarmstudy.trial.kinds.interface import Kind, Search
from swarmstudy.trial.own import loading, names, numpy_1, plugins, problem_handle
from swarmstudy.trial.own.classes import ClassRun, as_function, candidates_text
from swarmstudy.trial.own.fresh_import import (
    imported_anew,
    imported_to_inspect,
    in_temporary_folder,
)
from swarmstudy.trial.own.problem_handle import ProblemHandle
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
_NOT_SCALED = (
    "the code works only with one number for each bound, and this problem's coordinates have "
    "bounds of their own. Compiled code cannot run on scaled variables: take out `numba.njit`"
)


class _OwnPython(Kind):
    def _known_signature(self) -> inspect.Signature | None:
        """If it can be told without running any of the code."""
        raise NotImplementedError

    def _place(self) -> str:
        return name_of(self.code)

    @property
    def has_known_defaults(self) -> bool:  # type: ignore[override]
        """Tell whether its signature shows all settings. That of a script or wrapper does not."""
        signature = self._known_signature()
        return (
            signature is not None and bool(signature.parameters) and not takes_any_name(signature)
        )

    def accepted(self) -> dict[str, bool] | None:
        signature = self._known_signature()
        if signature is None or takes_any_name(signature):
            return None
        ours = first_two(signature)
        return {p.name: p.default is p.empty and p.name not in ours for p in settable(signature)}

    def overrides(self, given: Values) -> list[Override]:
        signature = self._signature()
        others = split_keys(signature, given)[1]
        allowed = [p.name for p in settable(signature)] if signature else []
        return self.code_names().overrides(others, allowed) if others else []

    def _signature(self) -> inspect.Signature | None:
        """Return its signature, and import its code if the source does not tell."""
        return self._known_signature() or signature_of(self._loaded())

    def _signature_to_call(self, given: Values) -> inspect.Signature | None:
        """Return that of the very function, unless each trial imports the code for itself."""
        return self._signature() if self.is_adapted(given) else signature_of(self._loaded())

    def _loaded(self) -> Callable[..., Any]:
        """Return what the entry names, to look at. A class comes as a function."""
        return as_function(loading.load(self.code))

    def _class_run(self) -> ClassRun | None:
        """Return how a class is run, or None for a function or a script."""
        own = self._loaded()
        return own if isinstance(own, ClassRun) else None

    def is_adapted(self, given: Values) -> bool:
        run = self._class_run()
        return bool((run and run.method) or split_keys(self._signature(), given)[1])

    def _may_get_problem_and_rng(self, signature: inspect.Signature, given: Values) -> bool:
        """Tell whether that call is to be tried first, as it was in earlier releases."""
        return not self.is_adapted(given) and fits_problem_and_rng(signature, given)

    def filled_arguments(self, given: Values) -> Values | None:
        signature = self._known_signature()
        if signature is None or self._may_get_problem_and_rng(signature, given):
            return None
        return self._filled(signature, given)

    def needs_rehearsal(self, given: Values) -> bool:
        signature = self._known_signature()
        return signature is None or suggests_names(signature, given) or self.is_adapted(given)

    def _filled(self, signature: inspect.Signature, given: Values) -> Values | None:
        def propose(filled: Values, unfilled: list[str]) -> str:
            entry = proposal(name_of(self.code), self.code_names(), given, filled, unfilled)
            return f"{entry}\n{self.other_entry_points()}".rstrip()

        self.overrides(given)  # refuses a key that matches nothing
        if not suggests_names(signature, given):
            return None
        return arguments.filled(declared(signature), given, self._place(), propose)

    def other_entry_points(self) -> str:
        if (run := self._class_run()) and (candidates := run.unused_methods()):
            return candidates_text(run.__wrapped__, candidates)
        return ""

    def called_name(self) -> str:
        name, run = name_of(self.code), self._class_run()
        return f"{name.removesuffix(f'.{run.method}')}.{run.method}" if run and run.method else name

    def preload(self) -> None:
        problem_handle.calls_library()

    def ways_to_call(self, settings: TrialSettings) -> list[AlgorithmSettings]:
        as_given = settings.algorithm
        if (signature := self._signature_to_call(as_given.parameters)) is None:
            return []
        if not self._may_get_problem_and_rng(signature, as_given.parameters):
            return self._ways_by_name(signature, settings)
        with suppress(ArgumentError):
            if by_name := self._ways_by_name(signature, settings):
                return [as_given, *by_name]
        return [as_given] if self.other_entry_points() else []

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
        problem = problem_handle.handle_for(host, settings)
        search = _with_arguments(loading.load(self.code), settings.algorithm, problem, seed)
        return partial(problem_handle.run, search, problem)

    def _uses_name(self, name: str, given: Values) -> bool:
        return uses_name(loading.load(self.code), name)

    def may_begin_generations(self, parameters: Values) -> bool:
        return self._uses_name("next_iteration", parameters)

    def may_read_budget(self, parameters: Values) -> bool:
        reads_it = any(
            self._uses_name(n, parameters) for n in ("budget", "progress", "evaluations")
        )
        return reads_it or arguments.BUDGET in arguments.asks_in(parameters)

    def loaded_defaults(self, given: Values) -> dict[str, Any]:
        signature = self._signature_to_call(given)
        return {p.name: p.default for p in named(signature)} if signature else {}


def _with_arguments(
    own: Callable[..., Any], way: AlgorithmSettings, problem: ProblemHandle, seed: int
) -> Callable[[], Any]:
    """Return the call of the user's function or class for one trial, compiled if it is Numba's."""
    own, rng = as_function(own), np.random.default_rng(seed)
    signature = signature_of(own)
    by_place, keywords = [problem, rng], copy.deepcopy(split_keys(signature, way.parameters)[0])
    if way.form and signature:
        given = arguments.for_trial(keywords, way.form, problem, seed, problem)
        by_place, keywords = arguments_for(signature, given, rng)
    if not is_jitted(own):
        return partial(own, *by_place, **keywords)
    if way.form and way.form.bounds == "scaled":
        raise ArgumentError(_NOT_SCALED)
    from swarmstudy.trial.jit.algorithm import prepared

    return prepared(own, problem, by_place, keywords)


class OwnFile(_OwnPython):
    """Until its trials are due, its source is only read, and is not run."""

    def __init__(self, plugin: Plugin) -> None:
        super().__init__(plugin)
        self._plugin = plugin

    def _known_signature(self) -> inspect.Signature | None:
        return self._written_signature

    @cached_property
    def _written_signature(self) -> inspect.Signature | None:
        return plugins.signature(self._plugin)

    def _class_run(self) -> ClassRun | None:
        return None if self._written_signature else super()._class_run()

    def is_adapted(self, given: Values) -> bool:
        return plugins.is_script(self._plugin) or super().is_adapted(given)

    def _place(self) -> str:
        source, _ = plugins.split(self._plugin)
        found = plugins.definition(self._plugin)
        return f"{source}, line {found.lineno}" if found else str(self._plugin)

    def _loaded(self) -> Callable[..., Any]:
        if plugins.names_class(self._plugin):
            return as_function(imported_to_inspect(self._plugin, self.fingerprint()))
        return super()._loaded()

    def _uses_name(self, name: str, given: Values) -> bool:
        if self.is_adapted(given):
            return name in self.code_names().uses
        return super()._uses_name(name, given)

    def import_code(self, given: Values) -> None:
        if self.is_adapted(given):
            loading.import_libraries(self._plugin)
        else:
            loading.load(self._plugin)

    def load_search(self, settings: TrialSettings, seed: int, host: Host) -> Search:
        way = settings.algorithm
        if not self.is_adapted(way.parameters):
            return super().load_search(settings, seed, host)
        self.import_code(way.parameters)
        problem = problem_handle.handle_for(host, settings)
        overrides = self.overrides(way.parameters)
        form = way.form or Form("array", "rows")
        values = arguments.for_trial(way.parameters, form, problem, seed, problem)
        host.cleanup.enter_context(in_temporary_folder(self._plugin, settings))

        def search() -> None:
            """Import as part of the search, since that may draw random numbers and evaluate."""
            with imported_anew(self._plugin, overrides, values) as own:
                _with_arguments(own, way, problem, seed)()

        return partial(problem_handle.run, search, problem)

    def code_names(self) -> CodeNames:
        return names.code_names(self._plugin)

    def other_entry_points(self) -> str:
        if found := plugins.is_script(self._plugin) and plugins.callables(self._plugin):
            return f"`type` can also name one of {few(found)}, as in {self._plugin}:{found[0]}."
        return super().other_entry_points()

    def remarks(self, given: Values) -> list[str]:
        removed = [f"np.{name}" for name in numpy_1.names_used(self._plugin)]
        return [f"It gets NumPy 1's {listed(removed)}."] if removed else []

    def ignored_seeding(self, given: Values) -> list[str]:
        return names.seeding_places(self._plugin) if self.is_adapted(given) else []

    def defaults(self) -> dict[str, Any]:
        """Where its source gives them as numbers, text or the like."""
        signature = self._known_signature()
        own = settable(signature) if signature else []
        return {p.name: p.default for p in own if p.default not in (p.empty, plugins.COMPUTED)}

    def fingerprint(self) -> str:
        return plugins.source_fingerprint(self._plugin)

    def sources(self) -> dict[str, bytes]:
        return plugins.source_contents(self._plugin)


class OwnCallable(_OwnPython):
    """One that was passed to `swarmstudy.optimize`."""

    def _known_signature(self) -> inspect.Signature | None:
        signature = signature_of(self._loaded())
        kinds = [p.kind for p in signature.parameters.values()] if signature else []
        return None if inspect.Parameter.VAR_POSITIONAL in kinds else signature

    def fingerprint(self) -> str:
        """Its name will do, since nothing is stored under it."""
        return name_of(self.code)
