"""The interface shared by all kinds of algorithm: built in, from a library, or the user's.

An algorithm's *entry* is its section of the study file, which sets its parameters. A parameter that
is not an argument of the code can replace the definition of a variable or function in the code;
this is an *override*. A trial's *key* is a hash of its settings and code.
"""

from collections.abc import Callable, Mapping
from typing import Any

from swarmstudy.search.parameters import Parameter
from swarmstudy.trial.by_name.definitions import CodeNames, Override
from swarmstudy.trial.runner.host import Host
from swarmstudy.trial.settings import (
    FIT_BUDGET,
    AlgorithmSettings,
    Code,
    TrialSettings,
    Values,
    name_of,
    with_changes,
)

Search = Callable[[], None]  # runs one trial's search to its end


class Kind:
    """An algorithm's code, with methods to describe it, fingerprint it and run it.

    Throughout this class, "it" is the algorithm. The base implementations suit an algorithm that,
    like a user's, evaluates points by calling `problem`, the object that wraps the objective
    function.
    """

    # Which fingerprint of swarmstudy's trial-running code goes into its trials' keys: "built_in"
    # for built-in algorithms, and "own" for all others.
    runner = "own"
    # If False, it is compiled code that calls the evaluator directly and counts its own iterations.
    calls_problem = True
    restarts = False  # whether it is restarted if it ends with budget left
    has_known_defaults = True  # whether `defaults` covers all of its parameters
    is_from_library = False
    starts_slowly = False  # whether its interpreter is slow to start, and may need a licence
    bibliography_keywords: tuple[str, ...] = ()  # those of its papers in bibliography.bib
    # What to advise the user if its runs end with budget left.
    unspent_budget_advice = f"Set its count of iterations to {FIT_BUDGET}, with no other stop rule."
    # The name of its iteration-count parameter, if the study sets that to a number instead of to
    # `fit_budget`, which would fit the count to the budget.
    fixed_schedule: str | None = None
    # The budget, in evaluations per dimension, for which its authors chose its defaults, if known.
    designed_budget: int | None = None
    is_blind = False  # whether it ignores the values that it has seen, like random search

    def __init__(self, code: Code) -> None:
        self.code = code

    # For reading a study.

    def accepted_parameters(self) -> dict[str, bool] | None:
        """Return, by name, whether each parameter is required; or None if any name is allowed."""
        raise NotImplementedError

    def code_names(self) -> CodeNames:
        """Return the variables and functions in its source code that an entry may override."""
        return CodeNames()

    def overrides(self, parameters: Values) -> list[Override]:
        """Return the definitions in its code that are replaced by parameters other than arguments.

        Raise ArgumentError if such a parameter matches nothing in the code.
        """
        return []

    def is_adapted(self, parameters: Values) -> bool:
        """Return whether its code cannot simply be called as a function, and has to be adapted.

        This is so for a Python script, a class whose method we call, and any code with overrides.
        """
        return False

    def filled_arguments(self, parameters: Values) -> Values | None:
        """Return the parameters plus placeholders for its other arguments, for a call by name.

        In such a call, an argument like `lb` is recognised by its name and gets a placeholder like
        "problem.lower". Return None unless it is certain that the algorithm must be called this
        way, and not as `f(problem, rng)`. Raise ArgumentError if a required argument cannot be
        filled.
        """
        return None

    def needs_dummy_run(self, parameters: Values) -> bool:
        """Return whether it needs a run on a dummy objective to find out how to call it.

        This is judged without running its code.
        """
        return self.filled_arguments(parameters) is not None

    def defaults(self) -> dict[str, Any]:
        """Return the known defaults of parameters, which apply if a trial's settings omit them."""
        return {}

    def stated_defaults(self) -> dict[str, Any]:
        """Return the defaults to print in a paper, with any computed ones described in words."""
        return self.defaults()

    def declared_parameters(self) -> Mapping[str, Parameter]:
        """Return the declarations of its parameters (type, meaning, unit), if any, by name."""
        return {}

    def parameters_with(
        self, changes: Values, from_entry: Values, current: Values, dimensions: int
    ) -> Values:
        """Return all of its parameter values after applying `changes`, such as a tuner's choices.

        `current` holds all values before the changes, and `from_entry` only those that the entry
        set.
        """
        return with_changes(current, changes)

    # For a trial's key and file, and for the report's description of the methods.

    def fingerprint(self) -> str:
        """Return a hash that changes whenever its code does."""
        raise NotImplementedError

    def sources(self) -> dict[str, bytes]:
        """Return the contents of the user's source files, keyed by relative paths without `..`."""
        return {}

    def parameters_for_key(self, parameters: Values) -> dict[str, Any]:
        """Return those of the parameters that go into the trial's key."""
        return dict(parameters)

    def versions(self) -> dict[str, str]:
        """Return the versions of any other software that it needs, by name."""
        return {}

    def origin(self, versions: Mapping[str, str]) -> str | None:
        """Return a phrase for a paper that says where it comes from, or None if none is needed.

        `versions` are the software versions that its trials recorded.
        """
        return None

    def units(self) -> Mapping[str, str]:
        """Return units, by name, for parameters whose bare number would be misleading."""
        return {name: parameter.unit for name, parameter in self.declared_parameters().items()}

    def implementation(self, versions: Mapping[str, str]) -> str:
        """Return a few words for a paper's table that say whose implementation it is."""
        return "own code"

    def other_entry_points(self) -> str:
        """Return advice on other functions or methods in its code that the user may have meant."""
        return ""

    def called_name(self) -> str:
        """Return the name of what a trial calls, which for a class includes its method."""
        return name_of(self.code)

    def remarks(self, parameters: Values) -> list[str]:
        """Return sentences for the user on changes, besides overrides, made to run its code."""
        return []

    def ignored_seeding(self, parameters: Values) -> list[str]:
        """Return the file and line of each seeding call that we disable in its code."""
        return []

    # For running it.

    def preload(self) -> None:
        """Load what all of its jobs need, once, in the process that they are forked from."""
        raise NotImplementedError

    def import_code(self, parameters: Values) -> None:
        """Import any of the user's Python code that all of its trials share."""

    def loaded_defaults(self, parameters: Values) -> dict[str, Any]:
        """Return the defaults of its arguments, importing its code to get computed ones too."""
        return {}

    def ways_to_call(self, settings: TrialSettings) -> list[AlgorithmSettings]:
        """Return its settings for each calling convention to try on a dummy objective, best first.

        The list is empty if there is no doubt about how to call it.
        """
        return []

    def load_search(self, settings: TrialSettings, seed: int, host: Host) -> Search:
        """Return a function that runs one trial's search, using the trial's memory in `host`.

        Any importing and compiling belongs here, since only the returned function is timed.
        """
        raise NotImplementedError

    def may_call_next_iteration(self, parameters: Values) -> bool:
        """Return whether its code may call `problem.next_iteration`."""
        return False

    def may_read_budget(self, parameters: Values) -> bool:
        """Return whether its search may depend on the budget, or on how much has been spent."""
        return False

    def without_restarts(self) -> Code:
        """Return its code with automatic restarts turned off."""
        return self.code
