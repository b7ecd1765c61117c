"""The schedules that take no search, which every method has to beat."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from ...network import Schedule
from ...sim import Operation
from ..models.outline import Outline, TimeSlot
from ..models.tracing import fits_rests, trace
from ..problem.problem import Problem
from ..rules.units.modes import is_available
from ..solvers.budget import Budget
from .candidates import Candidate, judge
from .incumbent import Incumbent
from .neighbourhoods import blank
from .pooling.correction import mixes_in_haste
from .timing import decide, retime


def post_baseline(
    problem: Problem, budget: Budget, previous: Schedule | None, incumbent: Incumbent
) -> None:
    """The previous plan, as it is and retimed, and the plant doing as little as it can."""
    deferred = is_retimed_later(problem)
    if previous:
        rest = previous.between(problem.start, problem.end)
        follow = partial(judge, doubtful=True) if incumbent.best else carried_on
        incumbent.post(follow(problem, rest), "previous plan")
        for number, outline in enumerate(() if deferred else outlines_of(problem, rest)):
            if not (number and incumbent.best and incumbent.best.meets_all):
                incumbent.post(retime(problem, outline, budget.grace()), "previous plan, retimed")
    incumbent.post(judge(problem, Schedule(), doubtful=True), "idle plant")
    if not incumbent.best and any(unit.batch for unit in problem.state.units.values()):
        incumbent.post(carried_on(problem, Schedule()), "plant finishing its batches")
    if not incumbent.best or (incumbent.best.breaches and not deferred):
        work = min(budget.left / 20, 1.0) if incumbent.best else 1.0
        incumbent.post(ticking_over(problem, budget.twin(), work), "plant ticking over")


def is_retimed_later(problem: Problem) -> bool:
    """With pools that takes so long that a quick re-plan does it beside a search, not before."""
    flows = problem.plant.continuous_units and not problem.instant_pipes
    return bool(flows) and mixes_in_haste(problem)


def ticking_over(problem: Problem, budget: Budget, work: float) -> Candidate | None:
    outline = blank(problem, 1 + len(problem.eras)).opened(
        lambda choice: choice.kind != "lift" and choice.place not in problem.plant.batch_units
    )
    return decide(problem, outline, budget.grant(work), budget.grace())[0]


def outlines_of(problem: Problem, plan: Schedule) -> Iterator[Outline]:
    """A plan without the runs that outages and derates rule out, and then with those put off."""
    outline = replace(trace(problem, plan, rests=fits_rests(problem, plan)), elastic=True)
    slots = outline.slots
    possible = tuple(_without_stopped(problem, slot) for slot in slots)
    yield replace(outline, slots=possible)
    hit = next((one.era for one, slot in zip(possible, slots, strict=True) if one != slot), None)
    if hit and hit.end < problem.end and not problem.instant_pipes:
        inside = [number for number, slot in enumerate(slots) if slot.era == hit]
        first, after = inside[0], inside[-1] + 1
        later = [outline.later_part(problem, slots[first]), *slots[first + 1 : after]]
        later = [replace(s, era=slots[after].era, start=hit.end, end=hit.end) for s in later]
        later = [_without_stopped(problem, slot) for slot in later]
        waiting = replace(possible[first], end=hit.end)
        yield replace(outline, slots=(*slots[:first], waiting, *later, *possible[after:]))


def _without_stopped(problem: Problem, slot: TimeSlot) -> TimeSlot:
    """Units stop with those that they are tied to, or cannot run without."""
    units, leaders = problem.plant.continuous_units, problem.leaders
    duties = [one for one in slot.chosen if one.kind == "duty" and one.place in units]
    stopped = {leaders[d.place] for d in duties if not is_available(units[d.place], d, slot.era)}
    running = {leaders[duty.place] for duty in duties}
    while stopped and (
        more := {
            leaders[name]
            for name, others in problem.ties.companions
            if leaders[name] in running - stopped
            and (running - stopped).isdisjoint(map(leaders.get, others))
        }
    ):
        stopped |= more
    gone = (c for c in slot.chosen if c.kind in ("on", "duty") and leaders[c.place] in stopped)
    return replace(slot, chosen=slot.chosen.difference(gone))


def carried_on(problem: Problem, plan: Schedule) -> Candidate | None:
    """The plan as it stands or, if events have broken it, as far as the plant can follow it."""
    if candidate := judge(problem, plan, doubtful=True):
        return candidate
    plant = Operation(problem.scenario, problem.state)
    plant.follow(plan)
    return judge(problem, plant.expected(), doubtful=True)
