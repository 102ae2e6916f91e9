"""The ranking over several problems, and what the tests say of it."""

from collections.abc import Iterator
from typing import NamedTuple

from swarmstudy.analysis.findings import Findings
from swarmstudy.report.numbers import chance, fixed
from swarmstudy.study.model import Study
from swarmstudy.text.wording import FEW_NAMES, listed

MOST_NAMED = 11


class Duel(NamedTuple):
    rival: str
    winner: str  # empty if neither is significantly better
    p: float  # adjusted


def first_place(study: Study, findings: Findings) -> str:
    """Such as "A ranks first". Empty if all rank alike."""
    leaders = _leaders(findings)
    if len(leaders) == len(study.algorithms):
        return ""
    verb = "ranks first" if len(leaders) == 1 else "share the first rank"
    return f"{listed(map(study.names.algorithm, leaders), FEW_NAMES)} {verb}"


def evidence(study: Study, findings: Findings, where: str = "") -> Iterator[str]:
    """`where` is such as " in 10-D"."""
    leaders, reference = _leaders(findings), study.comparison.reference
    ranks = [
        f"{study.names.algorithm(label)} ({fixed(rank)})"
        for label, rank in findings.tables["ranks"].to_numpy().tolist()
    ]
    p = findings.tables["friedman"]["p"].item()
    finds = "finds" if p <= study.comparison.alpha else "does not find"
    yield (
        f"Mean ranks{where}, where 1 is best: {listed(ranks, MOST_NAMED)}. "
        f"Friedman's test {finds} that they differ ({chance(p)})."
    )
    for subject in dict.fromkeys([*leaders, *filter(None, [reference])]):
        duels = _duels(study, findings, subject)
        if [subject] == leaders:
            yield f"Across problems{where}, {_lead(study, subject, duels)}."
        elif subject == reference or any(duel.winner for duel in duels):
            yield f"Across problems{where}, {_record(study, subject, duels)}."
        yield from _other_losses(study, findings, subject, duels)
    if len(leaders) > 1 and not any(d.winner for a in leaders for d in _duels(study, findings, a)):
        yield f"Those that share the first rank{where} differ significantly from no algorithm."
    for subject in [reference] if reference else leaders[:4]:
        yield from _tally(study, findings, subject, where)


def _leaders(findings: Findings) -> list[str]:
    ranking = findings.tables["ranks"].to_numpy().tolist()
    return [label for label, rank in ranking if rank == ranking[0][1]]


def _duels_in(findings: Findings, table: str, subject: str) -> dict[str, Duel]:
    duels = {}
    for pair, test in findings.indexed(table, "algorithm", "other").items():
        if subject in pair:
            rival = pair[1] if pair[0] == subject else pair[0]
            duels[rival] = Duel(rival, test["winner"], test["p_adjusted"])
    return duels


def _duels(study: Study, findings: Findings, subject: str) -> list[Duel]:
    """The strongest rival first. A pair that has the reference is judged by the control test."""
    duels = _duels_in(findings, "wilcoxon", subject)
    if study.comparison.reference is not None:
        duels |= _duels_in(findings, "control", subject)
    return [duels[label] for label in findings.tables["ranks"]["algorithm"] if label != subject]


def _split(study: Study, subject: str, duels: list[Duel]) -> tuple[str, str, str]:
    """The rivals that beat the subject, those that it beats, and the rest."""
    name = study.names.algorithm
    return (
        listed(f"{name(d.rival)} ({chance(d.p)})" for d in duels if d.winner == d.rival),
        listed((name(d.rival) for d in duels if d.winner == subject), MOST_NAMED),
        listed((name(d.rival) for d in duels if not d.winner), MOST_NAMED),
    )


def _lead(study: Study, leader: str, duels: list[Duel]) -> str:
    ahead, beaten, close = _split(study, leader, duels)
    if ahead:
        return f"despite its rank, {_record(study, leader, duels)}"
    lead = f"the lead of {study.names.algorithm(leader)}"
    if not beaten:
        return f"{lead} is not significant: it may be chance"
    return f"{lead} is significant over {beaten}" + (f", but not over {close}" if close else "")


def _record(study: Study, subject: str, duels: list[Duel]) -> str:
    relations = (
        "significantly worse than",
        "significantly better than",
        "not significantly different from",
    )
    rivals = _split(study, subject, duels)
    parts = [f"{how} {whom}" for how, whom in zip(relations, rivals, strict=True) if whom]
    return f"{study.names.algorithm(subject)} is {'; '.join(parts)}"


def _other_losses(
    study: Study, findings: Findings, subject: str, told: list[Duel]
) -> Iterator[str]:
    """Tell of any further loss that only the test of all pairs finds.

    It may rank relative differences, where the test against the reference ranks plain ones.
    """
    losses = [d for d in _duels_in(findings, "wilcoxon", subject).values() if d.winner == d.rival]
    known = {duel.rival for duel in told if duel.winner == duel.rival}
    if untold := [duel for duel in losses if duel.rival not in known]:
        yield f"By the test of all pairs, though, {_record(study, subject, untold)}."


def _tally(study: Study, findings: Findings, subject: str, where: str) -> Iterator[str]:
    name, records = study.names.algorithm, []
    for algorithm, other, wins, _, losses in findings.tables["tally"].to_numpy().tolist():
        if algorithm == subject:
            records.append((wins, losses, other))
        elif other == subject:
            records.append((losses, wins, algorithm))
    if not records:  # it was tested on no problem
        return
    if not any(wins or losses for wins, losses, _ in records):
        yield (
            f"On no problem{where} does {name(subject)} differ significantly from another "
            "algorithm."
        )
        return
    records.sort(key=lambda record: (record[0] - record[1], -record[1]))
    scores = [f"{wins}–{losses} against {name(rival)}" for wins, losses, rival in records]
    order = ", the worst first" if len(scores) > 1 else ""
    yield (
        f"Significant wins and losses of {name(subject)}{where}, problem by problem"
        f"{order}: {listed(scores, MOST_NAMED)}."
    )
