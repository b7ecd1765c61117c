"""Resources in the task model. CP-SAT shares each out, and the LP keeps to the order it found."""

from collections.abc import Iterator

from ..solvers.program import Interval
from .model import Holder, TaskModel


def add_resources(model: TaskModel) -> None:
    problem = model.problem
    for name, resource in problem.plant.resources.items():
        holders = [holder for holder in model.holders if name in holder.uses and holder.on != 0]
        moving = [holder.stretch.reach for holder in holders if holder.stretch.freedom]
        if not moving:
            continue
        closed = [*problem.scenario.shut_hours[name], *model.outages(name)]
        for holder in holders:
            if not (holder.goes_on == 1 and holder.user in problem.plant.units):
                model.keep_clear(holder.stretch, closed, holder.on)
        turnaround = model.down(resource.turnaround)
        low, high = (
            min(r.low for r in moving) - turnaround,
            max(r.high for r in moving) + turnaround,
        )
        holders += _earlier(model, name, holders)
        near = [h for h in holders if low <= h.stretch.reach.high and h.stretch.reach.low <= high]
        if not model.stepped:
            _keep_order(model, name, near)
            continue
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


def _keep_order(model: TaskModel, name: str, holders: list[Holder]) -> None:
    """Holds that did not overlap stay in turn, so no more can come together than did."""
    resource = model.problem.plant.resources[name]
    holders = sorted(holders, key=lambda holder: holder.stretch.was or ())
    for first, later in _pairs(holders, resource.turnaround):
        one, other = first.stretch, later.stretch
        assert one.was and other.was
        overlap = one.was.high + resource.turnaround - other.was.low
        too_many = first.uses[name] + later.uses[name] > resource.capacity
        if too_many or overlap < max(model.blur - 1e-6, 1e-6):
            model.at_most(one.end + resource.turnaround, other.start)


def _pairs(holders: list[Holder], turnaround: float) -> Iterator[tuple[Holder, Holder]]:
    for index, first in enumerate(holders):
        until = first.stretch.reach.high + turnaround
        yield from ((first, one) for one in holders[index + 1 :] if one.stretch.reach.low < until)
