"""What a new plan changes of the last one."""

from ...network import Schedule
from ..problem.calm.adjustments import MOVES, RATES, SWITCHES, adjustments, counted, instructions
from ..problem.nervousness import changed_hours, lineup
from ..problem.problem import Problem
from .records import Revision


def revision_of(
    problem: Problem,
    old: Schedule,
    new: Schedule,
    until: float,
    cost_before: float | None = None,
    cost_after: float | None = None,
) -> Revision:
    """From the problem's start to hour `until`."""
    until = max(until, problem.start)
    hours = changed_hours(lineup(problem, old), lineup(problem, new), problem.start, until)
    found = adjustments(problem, instructions(problem, old), instructions(problem, new), until)
    rates, switches, moves = (len(counted(found, kinds)) for kinds in (RATES, SWITCHES, MOVES))
    nervousness = sum(hours.values(), 0.0)
    return Revision(cost_before, cost_after, nervousness, hours, rates, switches, moves, (*found,))
