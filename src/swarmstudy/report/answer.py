"""Who won, in a few plain sentences that claim no more than the tests do."""

from collections.abc import Iterator

import numpy as np

from swarmstudy.analysis.findings import Findings
from swarmstudy.analysis.wording import count, listed
from swarmstudy.report.numbers import fixed, number, percent
from swarmstudy.report.phrases import measure
from swarmstudy.study.model import Problem, Study

_NAMED = 4


def answer(study: Study, findings: Findings) -> list[str]:
    """The first sentence is the headline."""
    if all(np.isnan(runs.best_value).all() for runs in findings.runs.values()):
        return ["No run met a finite value, so there is no winner."]
    if len(study.algorithms) == 1:
        lead = _alone(study, findings)
    elif len(study.problems) == 1:
        lead = iter([problem_verdict(study, findings, 0)])
    else:
        lead = _across_problems(study, findings)
    return [*lead, *_successes(study, findings), *_audits(findings)]


def problem_verdict(study: Study, findings: Findings, index: int) -> str:
    """A sentence on the problem at this place in the study."""
    problem, ranks = study.problems[index], findings.ranks[index]
    labels = [algorithm.label for algorithm in study.algorithms]
    cells = {label: findings.runs[label, problem.label] for label in labels}
    best = [label for label, rank in zip(labels, ranks, strict=True) if rank == ranks.min()]
    if np.isnan(cells[best[0]].best_value).all():
        return "No run met a finite value."
    solved = all(cells[label].success.all() for label in best)
    result = "solved in every run" if solved else _mean_result(findings, best[0], problem)
    if len(labels) == 1:
        return f"{labels[0]}: {result}."
    if len(best) == len(labels):
        return f"All algorithms tie ({result})."

    lead = f"{listed(best, _NAMED)} {'is' if len(best) == 1 else 'are'} best ({result})"
    reference, tested = study.comparison.reference, _against_the_rest(findings, problem, best)
    if reference in best and len(best) > 1:  # the other leaders were not tested against the rest
        return f"{lead}. {reference} is {tested.removeprefix('but ')}."
    return f"{lead}, {tested}."


def _against_the_rest(findings: Findings, problem: Problem, best: list[str]) -> str:
    tests = findings.tables["comparisons"]
    tests = tests[tests["problem"] == problem.label][["algorithm", "other", "winner"]]
    winners: dict[str, set[str]] = {}
    for algorithm, other, winner in tests.to_numpy():
        if (algorithm in best) != (other in best):
            winners.setdefault(other if algorithm in best else algorithm, set()).add(winner)
    ahead = listed((label for label, found in winners.items() if label in found), _NAMED)
    close = listed((label for label, found in winners.items() if found - {*best} == {""}), _NAMED)
    beaten = listed((label for label, found in winners.items() if found <= {*best}), _NAMED)
    parts = [f"significantly better than {beaten}"] if beaten else []
    parts += [f"but not significantly better than {close}"] if close else []
    parts += [f"though the test favours {ahead}"] if ahead else []
    return ", ".join(parts)


def _mean_result(findings: Findings, algorithm: str, problem: Problem) -> str:
    summary = findings.tables["summary"]
    row = summary[(summary["algorithm"] == algorithm) & (summary["problem"] == problem.label)]
    mean = (
        number(row["error_mean"].item()) if problem.optimum_known else number(row["mean"].item(), 6)
    )
    return f"mean {measure([problem])} {mean}"


def _alone(study: Study, findings: Findings) -> Iterator[str]:
    label = study.algorithms[0].label
    yield f"{label} is the only algorithm, so nothing is compared."
    if len(study.problems) <= 6:
        results = (f"{p.label}, {_mean_result(findings, label, p)}" for p in study.problems)
        yield f"Its results: {'; '.join(results)}."


def _across_problems(study: Study, findings: Findings) -> Iterator[str]:
    ranking = findings.tables["ranks"].to_numpy().tolist()
    leaders = [label for label, rank in ranking if rank == ranking[0][1]]
    over = f"over the {count(len(study.problems), 'problem')}"
    if len(leaders) == len(ranking):
        yield f"No algorithm ranks ahead of another {over}."
    else:
        verb = "ranks first" if len(leaders) == 1 else "share the first rank"
        yield f"{listed(leaders, _NAMED)} {verb} {over}."
        ranks = [f"{label} ({fixed(rank)})" for label, rank in ranking]
        yield f"Mean ranks, where 1 is best: {listed(ranks, 6)}."
        yield _lead_tested(findings, leaders[0], [label for label, _ in ranking[len(leaders) :]])
    yield from _tally(findings, study.comparison.reference or leaders[0])


def _lead_tested(findings: Findings, leader: str, others: list[str]) -> str:
    tests = findings.tables["wilcoxon"]
    won = tests[tests["winner"] == leader]
    beaten = [label for label in others if label in {*won["algorithm"], *won["other"]}]
    close = [label for label in others if label not in beaten]
    lead = f"Across problems, the lead of {leader}"
    if not beaten:
        return f"{lead} is not significant: it may be chance."
    but = f", but not over {listed(close, _NAMED)}" if close else ""
    return f"{lead} is significant over {listed(beaten, _NAMED)}{but}."


def _tally(findings: Findings, subject: str) -> Iterator[str]:
    records = {}
    for algorithm, other, wins, ties, losses in findings.tables["tally"].to_numpy().tolist():
        if algorithm == subject:
            records[other] = wins, ties, losses
        elif other == subject:
            records[algorithm] = losses, ties, wins
    wins, ties, losses = map(sum, zip(*records.values(), strict=True))
    if wins == losses == 0:
        yield f"On no problem does {subject} differ significantly from another algorithm."
    elif len(records) > _NAMED:
        yield (
            f"Problem by problem, {subject} wins {wins:,} of its comparisons and loses "
            f"{losses:,}; {ties:,} show no significant difference."
        )
    else:
        scores = [f"{w}–{lost} against {other}" for other, (w, _, lost) in records.items()]
        yield f"Significant wins and losses of {subject}, problem by problem: {listed(scores)}."


def _successes(study: Study, findings: Findings) -> Iterator[str]:
    targeted = [problem.label for problem in study.problems if problem.stop.error is not None]
    if not targeted:
        return
    shares = {
        a.label: np.concatenate([findings.runs[a.label, p].success for p in targeted]).mean()
        for a in study.algorithms
    }
    if not any(shares.values()):
        yield "No run reached the error target."
    else:
        ordered = sorted(shares, key=lambda label: -shares[label])
        rates = [f"{label} ({percent(shares[label])})" for label in ordered]
        yield f"Runs that reached the error target: {listed(rates, 6)}."


def _audits(findings: Findings) -> Iterator[str]:
    if (verdicts := findings.tables.get("replication")) is not None and len(verdicts):
        agree = int((verdicts["verdict"] == "agrees").sum())
        yield f"Published figures that agree with ours: {agree:,} of {len(verdicts):,}."
    if (bias := findings.tables.get("bias")) is not None:
        if biased := bias[bias["biased"]]["algorithm"].tolist():
            yield (
                f"Centre bias found in {listed(biased)}: "
                "results are far worse once the optimum leaves the centre of the box."
            )
        elif bias["ratio"].isna().all():
            yield "Centre bias could not be tested: it needs a central optimum and finite errors."
        else:
            yield "No algorithm shows a bias towards the centre of the box."
