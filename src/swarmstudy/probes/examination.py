"""Make all probes of one algorithm, and keep the findings while its code stays the same."""

from pathlib import Path

from swarmstudy.fingerprints.our_code import fingerprint
from swarmstudy.probes import traits
from swarmstudy.probes.landscapes import BUDGET
from swarmstudy.probes.probe import Finding, Probe
from swarmstudy.probes.processes import Made, make_runs
from swarmstudy.probes.traits import PROBES
from swarmstudy.probes.watching import Failed, Watched
from swarmstudy.storage import records
from swarmstudy.storage.cache import read_cached, write_cached
from swarmstudy.storage.files import digest
from swarmstudy.trial.keys.trial_keys import settings_key
from swarmstudy.trial.own.loading import helpers_unchanged
from swarmstudy.trial.settings import TrialSettings

_FEWEST_POINTS = BUDGET // 10

FindingsByProbe = dict[str, Finding]


def file_for(settings: TrialSettings, folder: Path) -> Path:
    probes = [f"{traits.__name__}.{name}" for name in PROBES]  # no import statement shows them
    ours = fingerprint([__name__, *probes], skip=lambda name: not name.startswith(__package__))
    return folder / f"{digest(settings_key(settings), ours, *PROBES)}.json"


def kept_findings(settings: TrialSettings, folder: Path) -> FindingsByProbe | None:
    if content := read_cached(file_for(settings, folder)):
        findings, helpers = records.loads(content)
        if helpers_unchanged(helpers, settings.plugins):
            return dict(findings)
    return None


def examine(settings: TrialSettings, folder: Path, cores: int) -> FindingsByProbe:
    file = file_for(settings, folder)
    runs = dict.fromkeys(run for probe in PROBES.values() for run in probe.runs)
    made = make_runs(settings, list(runs), cores)
    findings = judged(made)
    # A failure may be mended without an edit, as by installing a package.
    if not any(isinstance(run, Failed) for run in made.runs.values()):
        write_cached(file, records.dumps([findings, made.helpers]))
    return findings


def judged(made: Made) -> FindingsByProbe:
    findings: FindingsByProbe = {}
    for name, probe in PROBES.items():
        findings[name] = _finding(probe, made, findings)
    return findings


def _finding(probe: Probe, made: Made, so_far: FindingsByProbe) -> Finding:
    answers = [made.runs[run] for run in probe.runs]
    if failure := next((each for each in answers if isinstance(each, Failed)), None):
        line, _, traceback = failure.reason.partition("\n")
        return Finding(None, f"The algorithm failed: {line}", traceback=traceback.rstrip())
    if probe.needs_repeatable and so_far["unrepeatable"].found is not False:
        return Finding(None, "It compares two runs with one seed, so they must be repeatable.")
    seen = {run: each for run in probe.runs if isinstance(each := made.runs[run], Watched)}
    finding = probe.judge(seen)
    if not finding.found and (doubt := _why_too_short(list(seen.values()))):
        return Finding(None, doubt)
    return finding


def _why_too_short(runs: list[Watched]) -> str | None:
    """To find nothing means nothing, if the search had hardly begun."""
    if (most := max(len(run.points) for run in runs)) < _FEWEST_POINTS:
        return f"It ended after at most {most} of its {BUDGET:,} evaluations, too few to judge."
    if all(run.calls == 1 for run in runs):
        return f"It asked for {most:,} points at once, and no more. Try a smaller population."
    return None
