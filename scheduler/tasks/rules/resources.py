"""Resources in the task model. CP-SAT shares each out, and the LP keeps to the order it found.

A supply with a `max_rate` is one too, of which each pipe holds its own highest rate.
"""

from ....network import Resource
from ....sim.replay.resource_log import SAME_COUNT
from ...solvers.program import Interval
from ..model import Holder, TaskModel


def add_resources(model: TaskModel) -> None:
    problem = model.problem
    for name, resource in problem.plant.resources.items():
        _add_resource(model, name, resource)
    for name, supply in problem.plant.supplies.items():
        if sum(map(problem.pipe_rate, problem.pipes_from[name])) > supply.max_rate:
            _add_resource(model, name, Resource(capacity=supply.max_rate))


def _add_resource(model: TaskModel, name: str, resource: Resource) -> None:
    holders = [holder for holder in model.holders if name in holder.uses and holder.on != 0]
    moving = [holder.stretch.reach for holder in holders if holder.stretch.freedom]
    if not moving:
        return
    closed, turnaround = model.closed(name), model.down(resource.turnaround)
    for holder in holders:
        is_batch_under_way = holder.goes_on == 1 and holder.user in model.problem.plant.units
        if not is_batch_under_way:
            model.keep_clear(holder.stretch, closed, holder.on)
    low = min(reach.low for reach in moving) - turnaround
    high = max(reach.high for reach in moving) + turnaround
    holders += _earlier(model, name, holders)
    near = [h for h in holders if low <= h.stretch.reach.high and h.stretch.reach.low <= high]
    if not model.stepped:
        _keep_order(model, name, resource, near)
        return
    spells = [
        Interval(s.start, s.length + turnaround, s.end + turnaround, on, uses[name])
        for _, uses, s, on, _ in near
    ]
    model.program.shared.append((spells, resource.capacity))


def _earlier(model: TaskModel, name: str, holders: list[Holder]) -> list[Holder]:
    """The holds of the state. Each user's last has no turnaround if it goes on."""
    holds = sorted(model.problem.state.holds, key=lambda hold: -hold.until)
    going_on = {holder.user: holder.goes_on for holder in holders if holder.goes_on != 0}
    found = []
    for hold in (hold for hold in holds if hold.resource == name):
        if (over := 1 - going_on.pop(hold.user, 0.0)) != 0:
            stretch = model.block(hold.until, hold.until)
            found.append(Holder(hold.user, {name: hold.count}, stretch, over))
    return found


def _keep_order(model: TaskModel, name: str, resource: Resource, holders: list[Holder]) -> None:
    """Each hold may overlap the last to end of those before it, as many as there is room for.

    It waits for all the others, so there is never more held than there is.
    """
    before: list[Holder] = []
    for holder in sorted(holders, key=_turn):
        room, stretch = resource.capacity - holder.uses[name], holder.stretch
        for other in sorted(before, key=lambda other: -_turn(other)[-1]):
            if other.stretch.reach.high + resource.turnaround <= stretch.reach.low:
                continue
            if other.uses[name] <= room + SAME_COUNT:
                room -= other.uses[name]
            else:
                model.at_most(other.stretch.end + resource.turnaround, stretch.start)
        before.append(holder)


def _turn(holder: Holder) -> tuple[float, bool, bool, float]:
    """By their starts. At one hour, the state's holds are first, and then those that go on."""
    assert holder.stretch.was
    start, end = holder.stretch.was
    return start, bool(holder.stretch.freedom), holder.goes_on == 0, end
