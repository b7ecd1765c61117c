"""What a new plan changes of the last one, and what it gains."""

from dataclasses import replace

from ...network import Schedule
from ...sim import audit
from ..problem.calm.adjustments import Adjustment, adjustments, instructions
from ..problem.nervousness import changed_hours, lineup
from ..problem.problem import Problem
from ..search.candidates import Candidate
from .records import Checkpoint, Revision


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
    return Revision(cost_before, cost_after, sum(hours.values(), 0.0), hours)


def adjustments_of(
    problem: Problem, old: Schedule, new: Schedule, until: float
) -> tuple[Adjustment, ...]:
    return (*adjustments(problem, instructions(problem, old), instructions(problem, new), until),)


def with_gains(
    checkpoint: Checkpoint, before: Candidate | Schedule, best: Candidate, until: float
) -> Checkpoint:
    """Adds what the `best` plan spares the plant, against carrying on as `before`.

    That is a bare schedule if the plant cannot run it. It was never meant to serve what falls due
    after hour `until`.
    """
    problem, after = best.problem, best.audit
    if isinstance(before, Candidate):
        verdict = before.audit
    else:
        verdict = audit(problem.scenario, before, problem.state)
    missed = [
        name
        for name, shipment in problem.shipments.items()
        if verdict.shipments[name].missed and not after.shipments[name].missed
        if (shipment.window.high <= until or until >= problem.end) and name[0] != "\0"
    ]
    missed += [name for name in verdict.outlets_short if name not in after.outlets_short]
    still = {fault[:2] for fault in after.violations}
    faults = (one for one in verdict.violations if one[:2] not in still and one.rule != "demand")
    first = min(faults, key=lambda fault: fault.time, default=None)
    return replace(checkpoint, rescued=tuple(missed), breach=first.message if first else "")
