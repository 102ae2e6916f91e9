"""`swarmstudy check`, from the study file to the lines that it prints and the files it writes."""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from swarmstudy import algorithms
from swarmstudy.analysis.csv_files import write_table
from swarmstudy.probes.examination import FindingsByProbe, examine, kept_findings
from swarmstudy.probes.page import render_page
from swarmstudy.probes.probe import BUDGET, DIMENSIONS, Finding, Probe
from swarmstudy.probes.traits import PROBES
from swarmstudy.storage.files import write_atomically
from swarmstudy.study.choosing import chosen_labels
from swarmstudy.study.model import Study
from swarmstudy.study_file.reader import load_study, untuned_settings
from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.system.portable import usable_cores
from swarmstudy.text.wording import listed
from swarmstudy.trial.settings import AlgorithmSettings, Stop, TrialSettings
from swarmstudy.workflow.console.speech import waiting_for
from swarmstudy.workflow.folder import OutputFolder, check_writable
from swarmstudy.workflow.plan.tunings import with_histories

SOUND_TYPE, SOUND_NAME = "cma_es", "CMA-ES"  # no probe finds anything in it


def check(file: Path, names: Sequence[str]) -> None:
    study = load_study(file)
    chosen = _settings(study, names)
    output = OutputFolder(study.output)
    output.check_owner(study.file)
    check_writable(output.path)
    output.claim(study.file)
    cores = usable_cores()

    results: dict[str, FindingsByProbe] = {}
    for label, settings in chosen.items():
        if (kept := kept_findings(settings, output.probes)) is None:
            print(f"Examining {label}.", flush=True)
        else:
            print(f"{label} is unchanged. To examine it anew, delete {output.probes}")
        with waiting_for(f"the runs of {label}"):
            results[label] = kept or examine(settings, output.probes, cores)
        print("\n".join(lines_about(label, results[label])), end="\n\n", flush=True)
    sound = _sound(next(iter(chosen.values())))
    beside = kept_findings(sound, output.probes) or examine(sound, output.probes, cores)

    write_table(table_of(results), output.path / "tables" / "check.csv")
    page = render_page(study, results, SOUND_NAME, beside)
    write_atomically(output.path / "check.html", page.encode())
    print(f"The evidence is in {output.path / 'check.html'}")


def lines_about(label: str, findings: FindingsByProbe) -> Iterator[str]:
    for name, probe in PROBES.items():
        if findings[name].found:
            yield f"{label}, {name}: {detail(probe, findings[name])}"
    unmade: dict[tuple[str, str], list[str]] = {}
    for name, finding in findings.items():
        if finding.found is None:
            unmade.setdefault((finding.saw, finding.traceback), []).append(name)
    for (reason, traceback), names in unmade.items():
        yield f"{label}, {listed(names)}: could not be probed. {reason}"
        if traceback:
            yield textwrap.indent(traceback, "    ")
    if clear := sum(finding.found is False for finding in findings.values()):
        yield f"{label}: {clear} of the {len(findings)} probes found nothing."


def detail(probe: Probe, finding: Finding) -> str:
    if finding.found:
        return f"{probe.title}. {finding.saw} {probe.meaning} Usual cause: {probe.cause}"
    return "\n".join(filter(None, [finding.saw, finding.traceback]))


def table_of(results: dict[str, FindingsByProbe]) -> pd.DataFrame:
    rows = [
        (label, name, findings[name].found, detail(probe, findings[name]))
        for label, findings in results.items()
        for name, probe in PROBES.items()
    ]
    return pd.DataFrame(rows, columns=["algorithm", "probe", "found", "detail"], dtype=object)


def _settings(study: Study, names: Sequence[str]) -> dict[str, TrialSettings]:
    """On the probes' size and budget, by label."""
    labels = chosen_labels(study, names)
    untuned, with_per_problem = untuned_settings(study.file, DIMENSIONS)
    tunings, found = with_histories(study).tunings, {}
    for label in labels:
        if label in with_per_problem:
            print(f"{label} is examined with its entry's own values, and none of `per_problem`.")
        if tuned := tunings.get(label):
            if not tuned.history or (values := tuned.history.chosen_values()) is None:
                raise SwarmstudyError(
                    f"{label} has no values yet. Run the study first, to tune it."
                )
            settings = untuned[tuned.original].with_values(values)
        else:
            settings = untuned[label].settings
        found[label] = replace(settings, stop=Stop(evaluations=BUDGET))
    return found


def _sound(like: TrialSettings) -> TrialSettings:
    parameters = algorithms.load(SOUND_TYPE).Parameters.resolve({}, DIMENSIONS)
    return replace(like, algorithm=AlgorithmSettings(SOUND_TYPE, parameters), data=())
