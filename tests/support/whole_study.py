"""A study from its file to its tables and exports, in this process and without Snakemake."""

import json
from dataclasses import dataclass
from pathlib import Path

from support.stored import store_all_trials
from support.tunings import runner

from swarmstudy.analysis.aggregate import read_stages, without_disproved_optima
from swarmstudy.analysis.analyse import analyse_stages
from swarmstudy.analysis.csv_files import write_table
from swarmstudy.analysis.findings import Findings
from swarmstudy.analysis.tables.trials import trials_table
from swarmstudy.export.folder import write_exports
from swarmstudy.study.model import Study
from swarmstudy.study.stages import Stage, map_budgets, stages_of
from swarmstudy.study_file.reader import load_study
from swarmstudy.tuning.search import tune
from swarmstudy.workflow.plan.tunings import plan_tunings, with_histories


@dataclass
class Done:
    study: Study
    findings: Findings
    tables: dict  # by name, and without times, which no two runs share


def carry_out(folder, keys, files=None):
    """`keys` are those of the study file, and `files` has the text of others by their names."""
    folder.mkdir()
    file = folder / "study.yaml"
    file.write_text(json.dumps(keys | {"output": str(folder / "results")}))
    for name, text in (files or {}).items():
        (folder / name).write_text(text)

    for planned in plan_tunings(with_histories(load_study(file))).values():
        tune(planned.tuning, Path(planned.path), runner(planned.tuning))
    study = with_histories(load_study(file))
    store_all_trials(study)
    runs = read_stages(study)
    exported = map_budgets(
        study, lambda each: without_disproved_optima(each, runs[Stage(each.budget)])
    )
    write_exports(exported, folder / "ledger.json")
    findings = analyse_stages(study, runs, {})
    tables = {"trials": trials_table(study, findings.runs)}
    write_table(tables["trials"], study.output / "tables" / "trials.csv")
    for stage in stages_of(study):
        tables |= {stage.folder + n: t for n, t in findings.at(study, stage).tables.items()}
    timeless = {name: t.loc[:, ~t.columns.str.contains("seconds")] for name, t in tables.items()}
    return Done(study, findings, timeless)
