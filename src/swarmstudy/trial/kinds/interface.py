"""What every kind of algorithm can tell and do."""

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

Search = Callable[[], None]


class Kind:
    """The defaults are those of an algorithm that calls `problem`, as a user's does."""

    runner = "own"  # the part of our code that runs it, as `keys.released` names it
    calls_problem = True  # if not, it is compiled with the evaluator, and counts its iterations
    restarts = False  # it is begun again if it ends with budget left
    has_known_defaults = True  # `defaults` has all of them
    is_from_library = False
    starts_slowly = False  # its interpreter takes many seconds to start, and perhaps a licence
    subjects: tuple[str, ...] = ()  # the keywords under which bibliography.bib has its papers
    unspent_budget_advice = f"Set its count of iterations to {FIT_BUDGET}, with no other stop rule."
    # A parameter that the study has set to the length of its schedule, where it could have left
    # that to `fit_budget`.
    fixed_schedule: str | None = None
    # The evaluations for each dimension that its authors chose its defaults for, if they say.
    designed_budget: int | None = None
    is_blind = False  # it learns nothing from one iteration to the next

    def __init__(self, code: Code) -> None:
        self.code = code

    # For reading a study.

    def accepted(self) -> dict[str, bool] | None:
        """The names of its parameters, and whether each is required. None if any name may do."""
        raise NotImplementedError

    def code_names(self) -> CodeNames:
        """Return the names in its code that an entry may set, beside its arguments."""
        return CodeNames()

    def overrides(self, given: Values) -> list[Override]:
        """Return where the keys that are no arguments take effect, or raise ArgumentError."""
        return []

    def is_adapted(self, given: Values) -> bool:
        """Tell whether it is a script or a class, or has overrides, and so is no plain call."""
        return False

    def filled_arguments(self, given: Values) -> Values | None:
        """What its arguments get, if it is sure to be called by their names.

        Raises ArgumentError if they cannot be filled.
        """
        return None

    def needs_rehearsal(self, given: Values) -> bool:
        """As far as that can be told without running its code."""
        return self.filled_arguments(given) is not None

    def defaults(self) -> dict[str, Any]:
        """Those that can be found out, beyond what its settings have filled in already."""
        return {}

    def stated_defaults(self) -> dict[str, Any]:
        """The `defaults` as a paper gives them: those that act, with words where a rule decides."""
        return self.defaults()

    def declared(self) -> Mapping[str, Parameter]:
        """What is known of its parameters beyond their names."""
        return {}

    def parameters_with(
        self, changes: Values, given: Values, before: Values, dimensions: int
    ) -> Values:
        """All its parameters after these changes. Of those `before`, the entry set `given`."""
        return with_changes(before, changes)

    # For a trial's key and file, and for the methods paragraph.

    def fingerprint(self) -> str:
        """Changes with its code."""
        raise NotImplementedError

    def sources(self) -> dict[str, bytes]:
        """Return the user's files of its code, by relative paths that stay within one folder."""
        return {}

    def identifying(self, parameters: Values) -> dict[str, Any]:
        """The parameters that go into a key."""
        return dict(parameters)

    def versions(self) -> dict[str, str]:
        """Of the software that it needs beyond ours, by name."""
        return {}

    def origin(self, versions: Mapping[str, str]) -> str | None:
        """Whose algorithm it is, if that must be said. `versions` are those that its trials met."""
        return None

    def units(self) -> Mapping[str, str]:
        """Of the parameters whose bare number would mislead."""
        return {name: parameter.unit for name, parameter in self.declared().items()}

    def implementation(self, versions: Mapping[str, str]) -> str:
        """Whose code it is, in a few words for a paper's table."""
        return "own code"

    def other_entry_points(self) -> str:
        """Return sentences on what else in its code `type` could name, if that may be meant."""
        return ""

    def called_name(self) -> str:
        """Return the name of what a trial calls, which for a class includes its method."""
        return name_of(self.code)

    def remarks(self, given: Values) -> list[str]:
        """Return sentences on what else is done to make its code run."""
        return []

    def ignored_seeding(self, given: Values) -> list[str]:
        """Return the places where its code would seed a generator, and is not let."""
        return []

    # For running it.

    def preload(self) -> None:
        """Load what all of its jobs need, in the worker that they are forked from."""
        raise NotImplementedError

    def import_code(self, given: Values) -> None:
        """Import any Python of the user's that all its trials share."""

    def loaded_defaults(self, given: Values) -> dict[str, Any]:
        """Return the defaults of the user's arguments, also those that its source does not show."""
        return {}

    def ways_to_call(self, settings: TrialSettings) -> list[AlgorithmSettings]:
        """Those for a rehearsal to try, in order. None are listed if there is nothing to find."""
        return []

    def load_search(self, settings: TrialSettings, seed: int, host: Host) -> Search:
        """Import and compile here, since only the search that is returned is timed."""
        raise NotImplementedError

    def may_begin_generations(self, parameters: Values) -> bool:
        """Whether its code has a call of `problem.next_iteration`."""
        return False

    def may_read_budget(self, parameters: Values) -> bool:
        """Whether its search may follow the budget, or how much of that is spent."""
        return False

    def without_restarts(self) -> Code:
        return self.code
