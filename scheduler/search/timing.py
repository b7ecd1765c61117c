"""From choices to an audited schedule: an LP sets all times and amounts, the simulator judges."""

from collections.abc import Callable
from dataclasses import replace
from math import inf

from ..models.detailed import Frame
from ..models.flows import through
from ..models.outline import Outline
from ..preferences.calm import charge_moved_times
from ..problem.problem import Problem
from ..quality.correction import corrected, is_on_spec, with_lead_in
from ..quality.pools import charge_giveaway, doubtful_checks
from ..slots.model import build, read_outline, read_schedule
from ..solvers.answer import Answer
from ..solvers.budget import Allowance
from ..solvers.linear import solve_linear
from .candidates import Candidate, better, gains, judge, score_of

# Shorter slots than this are near the audit's tolerance, where it cannot tell what happened.
SHORTEST_SLOT = 2e-3
# Among schedules of one cost, the LP takes the one that gets its work done early, which leaves
# most room to recover from an event, and that moves nothing for no reason.
TIE_BREAK = 2e-5


def retime(problem: Problem, outline: Outline, allowance: Allowance) -> Candidate | None:
    """The best schedule with the outline's choices. Those that turn out idle are then dropped."""
    best = timed(problem, outline, allowance)
    if best and len(best.outline.slots) < len(outline.slots):
        return better(timed(problem, best.outline, allowance), best)
    return best


def decide(
    problem: Problem, outline: Outline, allowance: Allowance, grace: Allowance
) -> tuple[Candidate | None, bool]:
    """Make the open choices by MIP, on the exact model. Also says if nothing better is there."""
    frame = build(problem, outline)
    answer = solve_linear(frame.program, allowance)
    return retime(problem, read_outline(frame, answer), grace) if answer else None, answer.proven


def timed(
    problem: Problem,
    outline: Outline,
    allowance: Allowance,
    model: Callable[[Problem, Outline], Frame] = build,
) -> Candidate | None:
    frame, answer = _solved(problem, outline, allowance, model)
    if not answer:
        return None
    candidate = judge(problem, read_schedule(frame, answer))
    if not is_on_spec(candidate) and doubtful_checks(frame):
        candidate = better(candidate, corrected(frame, answer, allowance))
        if gains(score_of(candidate), answer.cost) and (longer := with_lead_in(frame, answer)):
            other, first = _solved(problem, longer, allowance, model)
            candidate = better(candidate, corrected(other, first, allowance) if first else None)
    if candidate or all(slot.shortest for slot in outline.slots):
        return candidate
    return timed(problem, _without_slivers(frame, answer), allowance, model)


def _solved(
    problem: Problem,
    outline: Outline,
    allowance: Allowance,
    model: Callable[[Problem, Outline], Frame],
) -> tuple[Frame, Answer]:
    frame = model(problem, outline)
    break_ties(frame)
    charge_giveaway(frame)
    charge_moved_times(frame)
    return frame, solve_linear(frame.program, allowance)


def _without_slivers(frame: Frame, answer: Answer) -> Outline:
    outline = read_outline(frame, answer)
    slots = tuple(replace(slot, shortest=SHORTEST_SLOT) for slot in outline.slots)
    return replace(outline, slots=slots)


def break_ties(frame: Frame) -> None:
    problem, program = frame.problem, frame.program
    clocks = {id(clock): clock for clock in map(frame.clock, problem.flowsheet.graph)}
    times = [time for clock in clocks.values() for time in clock.times]
    for time in (*times, *(lift.start for lift in frame.lifts)):
        program.charge(TIE_BREAK, time)
    unlimited = [pipe for pipe, limit in problem.pipe_limits.items() if limit == inf]
    for flows in frame.flows:
        program.charge(TIE_BREAK / 100, through(flows, unlimited))
