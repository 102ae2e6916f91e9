"""Describe and run the user's algorithm in Python: a function (perhaps jitted), class or script.

A parameter in the study file that is not an argument of the code is an *override*, which sets a
variable inside the code. Code is *adapted* if it has overrides, or is a script or a class whose
method we call.

Code that is not adapted is preferably called as `f(problem, rng, ...)` if its signature allows
that, whatever the arguments are named. Other code is called *by name*: arguments such as `fobj`,
`lb` and `ub` are recognised by their names, and get *placeholders* such as "problem.lower", which
each trial replaces with real values. The base class, `interface.Kind`, documents the public
methods.
"""

import copy
import inspect
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from swarmstudy.text.wording import join_names, short_list
from swarmstudy.trial.by_name import arguments
from swarmstudy.trial.by_name.arguments import ArgumentError
from swarmstudy.trial.by_name.definitions import CodeNames, Override
from swarmstudy.trial.by_name.proposal import propose_entry
from swarmstudy.trial.by_name.signatures import (
    accepts_problem_and_rng,
    arguments_for,
    declared_arguments,
    first_two_names,
    named_parameters,
    settable_parameters,
    should_fill_by_name,
    signature_of,
    split_keys,
    takes_kwargs,
)
from swarmstudy.trial.jit.numba_cache import is_jitted
from swarmstudy.trial.kinds.interface import Kind, Search
from swarmstudy.trial.own import loading, names, numpy_1, plugins, problem_handle
from swarmstudy.trial.own.classes import ClassRun, ambiguous_method_message, as_function
from swarmstudy.trial.own.fresh_import import (
    freshly_imported,
    import_for_inspection,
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

# The formats in which to try passing the bounds, in order.
_BOUNDS_FORMATS: tuple[BoundsAs, ...] = ("array", "list", "number")
_CANNOT_SCALE_MESSAGE = (
    "the code works only with one number for each bound, and this problem's coordinates have "
    "bounds of their own. Compiled code cannot run on scaled variables: take out `numba.njit`"
)


class _OwnPython(Kind):
    """The logic shared by Python code in a file and by a callable that is passed in directly."""

    def _known_signature(self) -> inspect.Signature | None:
        """Return the code's signature, or None if it is not known.

        This never imports the user's file.
        """
        raise NotImplementedError

    def _location(self) -> str:
        """Return the code's name or location, for use in messages."""
        return name_of(self.code)

    @property
    def has_known_defaults(self) -> bool:  # type: ignore[override]
        """Return whether the code's signature is known, and has parameters but no `**kwargs`."""
        signature = self._known_signature()
        return signature is not None and bool(signature.parameters) and not takes_kwargs(signature)

    def accepted_parameters(self) -> dict[str, bool] | None:
        """Return, by parameter name, whether it is required. Return None if any name is allowed."""
        signature = self._known_signature()
        if signature is None or takes_kwargs(signature):
            return None
        supplied_by_us = first_two_names(signature)  # these may get `problem` and `rng`
        return {
            p.name: p.default is p.empty and p.name not in supplied_by_us
            for p in settable_parameters(signature)
        }

    def overrides(self, parameters: Values) -> list[Override]:
        """Return the place in the code that each override among the parameters sets."""
        signature = self._signature()
        _, non_arguments = split_keys(signature, parameters)
        argument_names = [p.name for p in settable_parameters(signature)] if signature else []
        return self.code_names().overrides(non_arguments, argument_names) if non_arguments else []

    def _signature(self) -> inspect.Signature | None:
        """Return the signature, importing the code if its source does not show it."""
        return self._known_signature() or signature_of(self._load_callable())

    def _signature_to_call(self, parameters: Values) -> inspect.Signature | None:
        """Return the signature of the imported function, which may differ from the source's.

        Adapted code should be imported only by a trial, so the source's signature is used for it if
        there is one.
        """
        if self.is_adapted(parameters):
            return self._signature()
        return signature_of(self._load_callable())

    def _load_callable(self) -> Callable[..., Any]:
        """Import and return the user's callable for inspection. A class becomes a `ClassRun`."""
        return as_function(loading.load(self.code))

    def _class_run(self) -> ClassRun | None:
        """Return the wrapper that runs a class, or None for a function or a script."""
        loaded = self._load_callable()
        return loaded if isinstance(loaded, ClassRun) else None

    def is_adapted(self, parameters: Values) -> bool:
        """Return whether the code is a class whose method we call, or has overrides."""
        run = self._class_run()
        if run and run.method:
            return True
        _, non_arguments = split_keys(self._signature(), parameters)
        return bool(non_arguments)

    def _may_get_problem_and_rng(self, signature: inspect.Signature, parameters: Values) -> bool:
        """Return whether the code can be called as `f(problem, rng, ...)`, the preferred way."""
        return not self.is_adapted(parameters) and accepts_problem_and_rng(signature, parameters)

    def filled_arguments(self, parameters: Values) -> Values | None:
        """Return each argument's value if a call by name is certain, or else None."""
        signature = self._known_signature()
        if signature is None or self._may_get_problem_and_rng(signature, parameters):
            return None
        return self._fill_by_name(signature, parameters)

    def needs_dummy_run(self, parameters: Values) -> bool:
        """Return whether a run on a dummy objective is needed to find out how to call the code."""
        signature = self._known_signature()
        return (
            signature is None
            or should_fill_by_name(signature, parameters)
            or self.is_adapted(parameters)
        )

    def _fill_by_name(self, signature: inspect.Signature, parameters: Values) -> Values | None:
        """Return the parameters, plus placeholders for the arguments that they do not set.

        Return None if nothing suggests a call by name. Raise ArgumentError if an override matches
        nothing in the code, or if an argument cannot be filled. In the second case, the message
        proposes an entry for the algorithm in the study file.
        """

        def propose(filled: Values, unfilled: list[str]) -> str:
            entry = propose_entry(
                name_of(self.code), self.code_names(), parameters, filled, unfilled
            )
            return f"{entry}\n{self.other_entry_points()}".rstrip()

        self.overrides(parameters)  # called only to validate them
        if not should_fill_by_name(signature, parameters):
            return None
        return arguments.fill_arguments(
            declared_arguments(signature), parameters, self._location(), propose
        )

    def other_entry_points(self) -> str:
        """Return advice on which of a class's methods could run the search, or else ""."""
        if (run := self._class_run()) and (candidates := run.candidate_methods()):
            return ambiguous_method_message(run.__wrapped__, candidates)
        return ""

    def called_name(self) -> str:
        """Return the name of what a trial calls, which for a class includes its method."""
        name, run = name_of(self.code), self._class_run()
        return f"{name.removesuffix(f'.{run.method}')}.{run.method}" if run and run.method else name

    def preload(self) -> None:
        """Load the compiled library that evaluates points, before worker processes are forked."""
        problem_handle.load_evaluator_library()

    def ways_to_call(self, settings: TrialSettings) -> list[AlgorithmSettings]:
        """Return the algorithm's settings for each calling convention to try on a dummy objective.

        The unchanged settings stand for `f(problem, rng, ...)`. If that is the only possible
        convention, the result is [], unless the user may have meant another function or method of
        the code. The result is also [] if no convention is found.
        """
        unchanged = settings.algorithm
        if (signature := self._signature_to_call(unchanged.parameters)) is None:
            return []
        if not self._may_get_problem_and_rng(signature, unchanged.parameters):
            return self._ways_by_name(signature, settings)
        with suppress(ArgumentError):
            if by_name := self._ways_by_name(signature, settings):
                return [unchanged, *by_name]
        return [unchanged] if self.other_entry_points() else []

    def _ways_by_name(
        self, signature: inspect.Signature, settings: TrialSettings
    ) -> list[AlgorithmSettings]:
        """Return the settings for a call by name, once for each format of the bounds to try.

        Return [] if nothing suggests such a call. Raise ArgumentError as `_fill_by_name` does, or
        if code that is called by name cannot run on the problem.
        """
        parameters = self._fill_by_name(signature, settings.algorithm.parameters)
        if parameters is None:
            return []
        if reason := arguments.why_problem_unsuitable(settings, parameters):
            raise ArgumentError(f"{name_of(self.code)} cannot run here: the problem {reason}")
        # "rows" means that a matrix passed to the objective has one point in each row.
        return [
            replace(settings.algorithm, parameters=parameters, form=Form(bounds, "rows"))
            for bounds in arguments.forms_to_try(parameters, _BOUNDS_FORMATS)
        ]

    def load_search(self, settings: TrialSettings, seed: int, host: Host) -> Search:
        """Import the code, and return a function that runs one trial's search."""
        problem = problem_handle.handle_for(host, settings)
        search = _bind_arguments(loading.load(self.code), settings.algorithm, problem, seed)
        return partial(problem_handle.run_algorithm, search, problem)

    def _uses_name(self, name: str, parameters: Values) -> bool:
        """Return whether the code, or any of the user's code that it calls, mentions `name`."""
        return uses_name(loading.load(self.code), name)

    def may_call_next_iteration(self, parameters: Values) -> bool:
        return self._uses_name("next_iteration", parameters)

    def may_read_budget(self, parameters: Values) -> bool:
        """Return whether the code is passed the budget, or may read it or the amount spent."""
        reads_budget = any(
            self._uses_name(n, parameters) for n in ("budget", "progress", "evaluations")
        )
        return reads_budget or arguments.BUDGET in arguments.placeholders_in(parameters)

    def loaded_defaults(self, parameters: Values) -> dict[str, Any]:
        """Return the default of each argument, importing the code if necessary."""
        signature = self._signature_to_call(parameters)
        return {p.name: p.default for p in named_parameters(signature)} if signature else {}


def _bind_arguments(
    function: Callable[..., Any], algorithm: AlgorithmSettings, problem: ProblemHandle, seed: int
) -> Callable[[], Any]:
    """Return the user's callable with one trial's arguments bound, compiled if it is jitted.

    The call is by name if `algorithm.form` is set, and otherwise `f(problem, rng, ...)`.
    """
    function, rng = as_function(function), np.random.default_rng(seed)
    signature = signature_of(function)
    argument_values, _ = split_keys(signature, algorithm.parameters)
    positional, keywords = [problem, rng], copy.deepcopy(argument_values)
    if algorithm.form and signature:
        # `problem` supplies the bounds and the budget, and is also the objective function.
        values = arguments.substitute_placeholders(keywords, algorithm.form, problem, seed, problem)
        positional, keywords = arguments_for(signature, values, rng)
    if not is_jitted(function):
        return partial(function, *positional, **keywords)
    # "scaled" code gets the bounds 0 and 1, and its points are mapped to the real bounds.
    if algorithm.form and algorithm.form.bounds == "scaled":
        raise ArgumentError(_CANNOT_SCALE_MESSAGE)
    from swarmstudy.trial.jit.algorithm import compile_algorithm

    return compile_algorithm(function, problem, positional, keywords)


class OwnFile(_OwnPython):
    """An algorithm in a Python file or module. A `Plugin` is the study file's reference to it.

    Where possible the source is only parsed, and is not run until the trials are about to start.
    """

    def __init__(self, plugin: Plugin) -> None:
        super().__init__(plugin)
        self._plugin = plugin

    def _known_signature(self) -> inspect.Signature | None:
        return self._written_signature

    @cached_property
    def _written_signature(self) -> inspect.Signature | None:
        """Return the signature as parsed from the source, or None if it cannot be read there."""
        return plugins.signature_from_source(self._plugin)

    def _class_run(self) -> ClassRun | None:
        """Return a class's wrapper, or None. Code whose source shows a signature is not a class."""
        return None if self._written_signature else super()._class_run()

    def is_adapted(self, parameters: Values) -> bool:
        """Return whether the code is a script or a class whose method we call, or has overrides."""
        return plugins.is_script(self._plugin) or super().is_adapted(parameters)

    def _location(self) -> str:
        source, _ = plugins.split_reference(self._plugin)
        definition = plugins.function_definition(self._plugin)
        return f"{source}, line {definition.lineno}" if definition else str(self._plugin)

    def _load_callable(self) -> Callable[..., Any]:
        """Import the callable for inspection. For a class, skip top-level code that calls it."""
        if plugins.names_class(self._plugin):
            return as_function(import_for_inspection(self._plugin, self.fingerprint()))
        return super()._load_callable()

    def _uses_name(self, name: str, parameters: Values) -> bool:
        if self.is_adapted(parameters):
            return name in self.code_names().uses
        return super()._uses_name(name, parameters)

    def import_code(self, parameters: Values) -> None:
        """Import the code, or only its libraries if each trial must import the code afresh."""
        if self.is_adapted(parameters):
            loading.import_libraries(self._plugin)
        else:
            loading.load(self._plugin)

    def load_search(self, settings: TrialSettings, seed: int, host: Host) -> Search:
        """Return a function that runs one trial's search.

        Adapted code is imported afresh for the trial. The working directory may then be changed to
        a temporary folder, until `host` cleans up.
        """
        algorithm = settings.algorithm
        if not self.is_adapted(algorithm.parameters):
            return super().load_search(settings, seed, host)
        self.import_code(algorithm.parameters)
        problem = problem_handle.handle_for(host, settings)
        overrides = self.overrides(algorithm.parameters)
        form = algorithm.form or Form("array", "rows")
        values = arguments.substitute_placeholders(
            algorithm.parameters, form, problem, seed, problem
        )
        host.cleanup.enter_context(in_temporary_folder(self._plugin, settings))

        def search() -> None:
            """Import and run the code. The import may use random numbers and evaluate points."""
            with freshly_imported(self._plugin, overrides, values) as function:
                _bind_arguments(function, algorithm, problem, seed)()

        return partial(problem_handle.run_algorithm, search, problem)

    def code_names(self) -> CodeNames:
        """Return the variables and functions in the code that a parameter may override."""
        return names.code_names(self._plugin)

    def other_entry_points(self) -> str:
        """Return advice on the functions of a script, or methods of a class, that could be run."""
        if options := plugins.is_script(self._plugin) and plugins.callable_names(self._plugin):
            return (
                f"`type` can also name one of {short_list(options)}, as in "
                f"{self._plugin}:{options[0]}."
            )
        return super().other_entry_points()

    def remarks(self, parameters: Values) -> list[str]:
        """Return a sentence on the NumPy 1 names that we restore for the code, if it uses any."""
        removed = [f"np.{name}" for name in numpy_1.removed_names_used(self._plugin)]
        return [f"It gets NumPy 1's {join_names(removed)}."] if removed else []

    def ignored_seeding(self, parameters: Values) -> list[str]:
        """Return the file and line of each seeding call that we disable in the code."""
        return names.seeding_places(self._plugin) if self.is_adapted(parameters) else []

    def defaults(self) -> dict[str, Any]:
        """Return the argument defaults that the source gives as literals, such as numbers."""
        signature = self._known_signature()
        settable_arguments = settable_parameters(signature) if signature else []
        return {
            p.name: p.default
            for p in settable_arguments
            if p.default not in (p.empty, plugins.COMPUTED)
        }

    def fingerprint(self) -> str:
        return plugins.source_fingerprint(self._plugin)

    def sources(self) -> dict[str, bytes]:
        """Return the contents of the code's source files, by relative path."""
        return plugins.source_contents(self._plugin)


class OwnCallable(_OwnPython):
    """An algorithm that was passed to `swarmstudy.optimize` as a callable."""

    def _known_signature(self) -> inspect.Signature | None:
        """Return the callable's signature, or None if it has none or takes *args."""
        signature = signature_of(self._load_callable())
        kinds = [p.kind for p in signature.parameters.values()] if signature else []
        return None if inspect.Parameter.VAR_POSITIONAL in kinds else signature

    def fingerprint(self) -> str:
        """Return the callable's name. No hash is needed, since these trials are never stored."""
        return name_of(self.code)
