"""Rounds of LP and simulation, until a schedule that draws on pools is on spec."""

from dataclasses import replace
from math import inf
from time import monotonic

from ...models.detailed import Model
from ...models.outline import Outline
from ...models.reading import read_outline, read_schedule
from ...solvers.answer import Answer
from ...solvers.budget import Allowance
from ...solvers.linear import solve_linear
from ..candidates import Candidate, better, gains, judge, score_of
from .pools import (
    Observed,
    add_estimates,
    add_trust_region,
    add_worst_case,
    doubtful_checks,
    observe,
)

# Each round: by what share the pools' flows may move, if not freely, and the safety that is added.
# Later rounds are surer to be on spec, and give more away.
ROUNDS = (*[(0, 0)] * 5, (0.2, 0), (0.1, 0.001), (0.05, 0.005), (0.05, 0.03), (0.1, 0.1))
# Models with no more columns than this also start with all pools at their best, middle and worst.
# Each guess may lead out of a local optimum, and takes all the rounds again.
GUESSES, FEW_COLUMNS = (0.0, 0.5, 1.0), 300


def is_on_spec(candidate: Candidate | None) -> bool:
    return bool(candidate and not any(lift.off_spec for lift in candidate.audit.certificates))


def corrected(model: Model, first: Answer, allowance: Allowance) -> Candidate | None:
    """The best of the worst-case schedule and those that rounds of correction lead to.

    They start from the first answer and, as they may end in a local optimum, from a few guesses.
    """
    checks, rows = doubtful_checks(model), len(model.program.rows)
    deadline = monotonic() + allowance.seconds

    def attempt() -> tuple[Observed | None, Candidate | None]:
        answer = solve_linear(model.program, allowance)
        del model.program.rows[rows:]
        model.program.contradictory = False
        if not answer:
            return None, None
        schedule = read_schedule(model, answer)
        return observe(model, answer, schedule), judge(model.problem, schedule, doubtful=True)

    add_worst_case(model, checks)
    _, best = attempt()
    guesses = GUESSES if len(model.program.columns) <= FEW_COLUMNS else ()
    for start in (observe(model, first, read_schedule(model, first)), *guesses):
        before = inf
        for trust, safety in ROUNDS:
            if monotonic() > deadline or not gains(score_of(best), first.cost):
                return best
            add_estimates(model, checks, start, safety)
            if trust and isinstance(start, Observed):
                add_trust_region(model, checks, start.answer, trust)
            start, found = attempt()
            best = better(best, found)
            if start is None or (is_on_spec(found) and not gains(before, score_of(found))):
                break
            before = min(before, score_of(found))
    return best


def with_lead_in(model: Model, answer: Answer) -> Outline | None:
    """The outline with a slot put first in which tanks can be mixed before anything is blended."""
    problem, outline = model.problem, read_outline(model, answer)
    pipes = [pipe for slot, check in doubtful_checks(model) if not slot for pipe in check.pipes]
    stocked = {name for name, tank in problem.state.tanks.items() if tank.level}
    users = {problem.leaders.get(pipe.target) for pipe in pipes if pipe.source in stocked}
    if not users - {None}:
        return None
    first = outline.slots[0]
    others = (c for c in first.chosen if problem.leaders.get(c.place, "") not in users)
    kept = (choice for choice in others if choice.kind not in ("lift", "draw"))
    lead_in = replace(first, end=first.start, chosen=frozenset(kept))
    return replace(outline, slots=(lead_in, *outline.slots))
