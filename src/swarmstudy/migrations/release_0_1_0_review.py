"""Look once at the trials that release 0.1.0 made with a user's code.

Their files do not say which helper files on `sys.path` they used, so we assume today's. Some of
that release's faults do not show in the files either, so each best point is evaluated again.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from swarmstudy.migrations.best_points import verdicts_on
from swarmstudy.migrations.earlier_keys import all_fingerprints
from swarmstudy.migrations.saved_review import SavedReview, kept_if_no_answer
from swarmstudy.trial.checks.noise import Answer
from swarmstudy.trial.own import loading, plugins
from swarmstudy.trial.own.loading import call_users_code
from swarmstudy.trial.result import Helper
from swarmstudy.trial.settings import Plugin, TrialSettings
from swarmstudy.trial.store import StoredTrial


@dataclass(frozen=True)
class Review(SavedReview):
    helpers: dict[str, list[Helper]] = field(default_factory=dict)  # by a plug-in's fingerprint
    sound: dict[str, bool] = field(default_factory=dict)  # by a trial's key

    def helpers_of(self, plugin: Plugin) -> list[Helper] | None:
        """None until they have been looked for."""
        found = (self.helpers[name] for name in all_fingerprints(plugin) if name in self.helpers)
        return next(found, None)

    def extend(
        self, trials: Sequence[tuple[StoredTrial, TrialSettings]], say: Callable[[str], None]
    ) -> None:
        answers: dict[Plugin, list[Answer]] = defaultdict(list)
        for trial, settings in trials:
            if trial["best_x"] is None:
                self.sound[trial["key"]] = True
            else:
                answers[settings.plugins[-1]].append(Answer.of(trial, settings.problem))
        for plugin in dict.fromkeys(p for _, settings in trials for p in settings.plugins):
            with kept_if_no_answer(plugin, say):
                self._adopt_helpers(plugin, say)
                self.sound.update(verdicts_on(plugin, answers[plugin], say))

    def _adopt_helpers(self, plugin: Plugin, say: Callable[[str], None]) -> None:
        if self.helpers_of(plugin) is None:
            found = call_users_code(find_helpers, plugin)
            self.helpers[plugins.source_fingerprint(plugin)] = found
            if found:
                say(
                    f"Release 0.1.0 did not watch {', '.join(h['path'] for h in found)}, which "
                    f"{plugin.reference} uses. If that has changed since, use --forceall."
                )


def find_helpers(plugin: Plugin) -> list[Helper]:
    """The files that it would use if it ran now, beyond those in its fingerprint."""
    loading.load(plugin)
    later = plugins.followed(plugin, loading.folders_on_path())
    return loading.unlisted_helpers([plugin], also=later)
