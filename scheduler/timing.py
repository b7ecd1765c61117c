"""From choices to an audited schedule: an LP sets all times and amounts, the simulator judges."""

from dataclasses import dataclass, replace
from math import inf

from ..network import Schedule
from ..sim import Audit, audit
from .budget import Allowance
from .flows import through
from .problem import Problem
from .slots.frame import UNMET_DEMAND, Frame
from .slots.model import build, read_outline, read_schedule
from .slots.outline import Outline
from .slots.tracing import trace
from .solvers import Answer, solve_linear

# Shorter slots than this are near the audit's tolerance, where it cannot tell what happened.
SHORTEST_SLOT = 2e-3
# Among schedules of one cost, the LP takes the one that gets its work done early, which leaves
# most room to recover from an event, and that moves nothing for no reason.
TIE_BREAK = 2e-5


@dataclass(frozen=True)
class Candidate:
    """A schedule that breaks no rule, except perhaps `demand` under the makespan objective."""

    schedule: Schedule
    audit: Audit
    score: float
    outline: Outline


def judge(problem: Problem, schedule: Schedule) -> Candidate | None:
    """The schedule with the simulator's verdict, or None if the plant cannot run it."""
    verdict = audit(problem.scenario, schedule, problem.state)
    if any(violation.rule != "demand" for violation in verdict.violations):
        return None
    score = verdict.cost
    if problem.for_makespan:
        unmet = sum(violation.amount for violation in verdict.violations)
        score = problem.end + UNMET_DEMAND * unmet if verdict.makespan is None else verdict.makespan
    return Candidate(schedule, verdict, score, trace(problem, schedule, verdict.makespan))


def score_of(candidate: Candidate | None) -> float:
    return candidate.score if candidate else inf


def better(one: Candidate | None, other: Candidate | None) -> Candidate | None:
    return min(one, other, key=score_of)


def retime(problem: Problem, outline: Outline, allowance: Allowance) -> Candidate | None:
    """The best schedule with the outline's choices. Those that turn out idle are then dropped."""
    best = _timed(problem, outline, allowance)
    if best and len(best.outline.slots) < len(outline.slots):
        return better(_timed(problem, best.outline, allowance), best)
    return best


def _timed(problem: Problem, outline: Outline, allowance: Allowance) -> Candidate | None:
    frame = build(problem, outline)
    _break_ties(frame)
    answer = solve_linear(frame.program, allowance)
    if not answer:
        return None
    candidate = judge(problem, read_schedule(frame, answer))
    if candidate or all(slot.shortest for slot in outline.slots):
        return candidate
    return _timed(problem, _without_slivers(frame, answer), allowance)


def _without_slivers(frame: Frame, answer: Answer) -> Outline:
    outline = read_outline(frame, answer)
    slots = tuple(replace(slot, shortest=SHORTEST_SLOT) for slot in outline.slots)
    return replace(outline, slots=slots)


def _break_ties(frame: Frame) -> None:
    problem, program = frame.problem, frame.program
    for time in (*frame.times, *(lift.start for lift in frame.lifts)):
        program.charge(TIE_BREAK, time)
    unlimited = [pipe for pipe, limit in problem.pipe_limits.items() if limit == inf]
    for flows in frame.flows:
        program.charge(TIE_BREAK / 100, through(flows, unlimited))
