"""Run `swarmstudy check`: read the study file, probe its algorithms and report the findings.

A probe runs an algorithm on small test functions to look for one trait, such as ignoring the seed.
The findings are printed, and written to tables/check.csv and check.html.
"""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from swarmstudy import algorithms
from swarmstudy.analysis.csv_files import write_table
from swarmstudy.probes.examination import FindingsByProbe, cached_findings, examine
from swarmstudy.probes.page import render_page
from swarmstudy.probes.probe import BUDGET, DIMENSIONS, Finding, Probe
from swarmstudy.probes.traits import PROBES
from swarmstudy.storage.files import write_atomically
from swarmstudy.study.algorithm_selection import select_labels
from swarmstudy.study.model import Study
from swarmstudy.study_file.reader import load_study, untuned_settings
from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.system.portable import usable_cores
from swarmstudy.text.wording import join_names
from swarmstudy.trial.settings import AlgorithmSettings, Stop, TrialSettings
from swarmstudy.workflow.console.printing import waiting_for
from swarmstudy.workflow.folder import OutputFolder, check_writable
from swarmstudy.workflow.plan.tunings import with_histories

# check.html shows this algorithm for comparison, since it has none of the traits.
BASELINE_TYPE, BASELINE_NAME = "cma_es", "CMA-ES"


def check(file: Path, names: Sequence[str]) -> None:
    """Probe the algorithms that `names` select in the study file, and report the findings.

    With no names, probe the user's own algorithms or, if there are none, all that the study runs.
    """
    study = load_study(file)
    chosen = _probe_settings(study, names)
    output = OutputFolder(study.output)
    output.check_owner(study.file)
    check_writable(output.path)
    output.claim(study.file)
    cores = usable_cores()

    results: dict[str, FindingsByProbe] = {}
    for label, settings in chosen.items():
        if (cached := cached_findings(settings, output.probes)) is None:
            print(f"Examining {label}.", flush=True)
        else:
            print(f"{label} is unchanged. To examine it anew, delete {output.probes}")
        with waiting_for(f"the runs of {label}"):
            results[label] = cached or examine(settings, output.probes, cores)
        print("\n".join(console_lines(label, results[label])), end="\n\n", flush=True)
    baseline = _baseline_settings(next(iter(chosen.values())))
    baseline_findings = cached_findings(baseline, output.probes) or examine(
        baseline, output.probes, cores
    )

    write_table(findings_table(results), output.path / "tables" / "check.csv")
    page = render_page(study, results, BASELINE_NAME, baseline_findings)
    write_atomically(output.path / "check.html", page.encode())
    print(f"The evidence is in {output.path / 'check.html'}")


def console_lines(label: str, findings: FindingsByProbe) -> Iterator[str]:
    """Yield the lines to print for one algorithm.

    They give the traits found, the inconclusive probes, and the number of probes that found
    nothing.
    """
    for name, probe in PROBES.items():
        if findings[name].found:
            yield f"{label}, {name}: {describe_finding(probe, findings[name])}"
    # The names of the inconclusive probes, whose `found` is None, by reason and traceback.
    not_probed: dict[tuple[str, str], list[str]] = {}
    for name, finding in findings.items():
        if finding.found is None:
            not_probed.setdefault((finding.observation, finding.traceback), []).append(name)
    for (reason, traceback), names in not_probed.items():
        yield f"{label}, {join_names(names)}: could not be probed. {reason}"
        if traceback:
            yield textwrap.indent(traceback, "    ")
    if negatives := sum(finding.found is False for finding in findings.values()):
        yield f"{label}: {negatives} of the {len(findings)} probes found nothing."


def describe_finding(probe: Probe, finding: Finding) -> str:
    """Return a finding as text, with the trait's meaning and usual cause if it was found."""
    if finding.found:
        return f"{probe.title}. {finding.observation} {probe.meaning} Usual cause: {probe.cause}"
    return "\n".join(filter(None, [finding.observation, finding.traceback]))


def findings_table(results: dict[str, FindingsByProbe]) -> pd.DataFrame:
    """Return the table for check.csv, with a row for each algorithm and probe."""
    rows = [
        (label, name, findings[name].found, describe_finding(probe, findings[name]))
        for label, findings in results.items()
        for name, probe in PROBES.items()
    ]
    return pd.DataFrame(rows, columns=["algorithm", "probe", "found", "detail"], dtype=object)


def _probe_settings(study: Study, names: Sequence[str]) -> dict[str, TrialSettings]:
    """Return the selected algorithms' settings for the probes' dimensions and budget, by label.

    An algorithm whose parameters the study tunes gets the tuned values, and an error is raised if
    the tuning has not chosen any yet. Parameter values for particular problems (`per_problem`) are
    ignored, and a note says so.
    """
    labels = select_labels(study, names)
    untuned, per_problem_labels = untuned_settings(study.file, DIMENSIONS)
    tunings, by_label = with_histories(study).tunings, {}
    for label in labels:
        if label in per_problem_labels:
            print(f"{label} is examined with its entry's own values, and none of `per_problem`.")
        if tuned := tunings.get(label):
            if not tuned.history or (values := tuned.history.chosen_values()) is None:
                raise SwarmstudyError(
                    f"{label} has no tuned parameter values yet. Run the study first, to tune it."
                )
            settings = untuned[tuned.original].with_values(values)
        else:
            settings = untuned[label].settings
        by_label[label] = replace(settings, stop=Stop(evaluations=BUDGET))
    return by_label


def _baseline_settings(template: TrialSettings) -> TrialSettings:
    """Return `template` with the baseline algorithm, its defaults and no data files."""
    parameters = algorithms.load(BASELINE_TYPE).Parameters.resolve({}, DIMENSIONS)
    return replace(template, algorithm=AlgorithmSettings(BASELINE_TYPE, parameters), data=())
