"""Rounds of LP and simulation, until a schedule that draws on pools is on spec."""

from dataclasses import replace
from math import inf
from time import monotonic

from ..models.detailed import Frame
from ..models.outline import Outline
from ..search.candidates import Candidate, better, gains, judge, score_of
from ..slots.model import read_outline, read_schedule
from ..solvers.answer import Answer
from ..solvers.budget import Allowance
from ..solvers.linear import solve_linear
from .pools import (
    Observed,
    add_estimates,
    add_trust_region,
    add_worst_case,
    doubtful_checks,
    observe,
)

# Each round: by what share the pools' flows may move, if not freely, and the safety that is added.
ROUNDS = (*[(0, 0)] * 5, (0.2, 0), (0.1, 0.001), (0.05, 0.005), (0.05, 0.03), (0.1, 0.1))
# Models with no more columns than this also start with all pools at their best, middle and worst.
GUESSES, FEW_COLUMNS = (0.0, 0.5, 1.0), 300


def is_on_spec(candidate: Candidate | None) -> bool:
    return bool(candidate and not any(lift.off_spec for lift in candidate.audit.certificates))


def corrected(frame: Frame, first: Answer, allowance: Allowance) -> Candidate | None:
    """The best of the worst-case schedule and those that rounds of correction lead to.

    They start from the first answer and, as they may end in a local optimum, from a few guesses.
    """
    checks, rows, deadline = (
        doubtful_checks(frame),
        len(frame.program.rows),
        monotonic() + allowance.seconds,
    )

    def attempt() -> tuple[Observed | None, Candidate | None]:
        answer = solve_linear(frame.program, allowance)
        del frame.program.rows[rows:]
        frame.program.contradictory = False
        if not answer:
            return None, None
        schedule = read_schedule(frame, answer)
        return observe(frame, answer, schedule), judge(frame.problem, schedule)

    add_worst_case(frame, checks)
    _, best = attempt()
    guesses = GUESSES if len(frame.program.columns) <= FEW_COLUMNS else ()
    for start in (observe(frame, first, read_schedule(frame, first)), *guesses):
        before = inf
        for trust, safety in ROUNDS:
            if monotonic() > deadline or not gains(score_of(best), first.cost):
                return best
            add_estimates(frame, checks, start, safety)
            if trust and isinstance(start, Observed):
                add_trust_region(frame, checks, start.answer, trust)
            start, found = attempt()
            best = better(best, found)
            if start is None or (is_on_spec(found) and not gains(before, score_of(found))):
                break
            before = min(before, score_of(found))
    return best


def with_lead_in(frame: Frame, answer: Answer) -> Outline | None:
    """The outline with a slot put first in which tanks can be mixed before anything is blended."""
    problem, outline = frame.problem, read_outline(frame, answer)
    pipes = [pipe for slot, check in doubtful_checks(frame) if not slot for pipe in check.pipes]
    tanks = [pipe for pipe in pipes if pipe.source in problem.plant.tanks]
    users = {
        problem.leaders.get(pipe.target) for pipe in tanks if problem.state.tanks[pipe.source].level
    }
    if not users - {None}:
        return None
    first = outline.slots[0]
    kept = (
        choice
        for choice in first.chosen
        if choice.kind not in ("lift", "draw")
        and problem.leaders.get(choice.place, "") not in users
    )
    lead_in = replace(first, end=first.start, chosen=frozenset(kept))
    return replace(outline, slots=(lead_in, *outline.slots))
