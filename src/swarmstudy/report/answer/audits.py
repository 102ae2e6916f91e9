"""What the replication and the centre-bias audit found."""

from collections.abc import Iterator

from swarmstudy.analysis.findings import Findings
from swarmstudy.analysis.replication.verdicts import ABOVE_OPTIMUM, BELOW_OPTIMUM
from swarmstudy.analysis.sizes import in_size
from swarmstudy.analysis.tables.centre_bias import BIASED_ABOVE
from swarmstudy.report.phrases import audited_problems
from swarmstudy.study.model import Study
from swarmstudy.study.parts import sizes_of
from swarmstudy.text.wording import FEW_NAMES, listed

_FAR_WORSE = "results are far worse once the optimum leaves the centre of the box."


def audits(study: Study, findings: Findings) -> Iterator[str]:
    if (verdicts := findings.tables.get("replication")) is not None and len(verdicts):
        agree = int((verdicts["verdict"] == "agrees").sum())
        yield f"Published figures that agree with ours: {agree:,} of {len(verdicts):,}."
        for verdict in (BELOW_OPTIMUM, ABOVE_OPTIMUM):
            if len(rows := verdicts[verdicts["verdict"] == verdict]):
                where = (
                    f"{study.names.algorithm(algorithm)} on {study.names.problem(problem)}"
                    for algorithm, problem in zip(rows["algorithm"], rows["problem"], strict=True)
                )
                yield (
                    f"Published values lie {verdict} for {listed(where, FEW_NAMES)}. They come "
                    "from infeasible points, or from another form of the problem."
                )
    if "bias" in findings.tables:
        yield from _centre_bias(study, findings)
        yield audited_problems(study, findings, most=6)


def _centre_bias(study: Study, findings: Findings) -> Iterator[str]:
    name, table = study.names.algorithm, findings.tables["bias"]
    if table["ratio"].isna().all():
        yield "Centre bias could not be tested: it needs a central optimum and finite errors."
        return
    biased = {label: name(label) for label in table[table["biased"]]["algorithm"]}
    sizes: dict[str, list[str]] = {}
    for size in sizes_of(study):
        part = in_size(study, findings, size)[1].tables["bias"]
        for label in part[part["biased"]]["algorithm"]:
            sizes.setdefault(label, []).append(f"{size}-D")
    biased |= {label: f"{name(label)} ({listed(at)})" for label, at in sizes.items()}
    rest = table[~table["algorithm"].isin(biased)]
    unsure = listed(map(name, rest[rest["ratio"] > BIASED_ABOVE]["algorithm"]))
    untested = listed(map(name, rest[rest["ratio"].isna()]["algorithm"]))
    if biased:
        yield f"Centre bias found in {listed(biased.values())}: {_FAR_WORSE}"
    else:
        yield "No algorithm shows a significant bias towards the centre of the box."
    if unsure:
        yield (
            f"For {unsure}, errors were over {BIASED_ABOVE:g} times as large with the optimum "
            "moved, but that may be chance: more seeds would tell."
        )
    if untested:
        yield f"The audit could not test {untested}."
