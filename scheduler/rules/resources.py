"""No more of a resource is held than there is, and none while it is shut.

A hold goes on for the resource's turnaround after its user has finished.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ..models.aggregate import Aggregate, Bucket, NamedLimit
from ..models.arcs import CARRIED
from ..models.detailed import Model, Use
from ..models.flows import through
from ..models.timeline import NEAR
from ..solvers.program import Switch, Term, total
from .movements import add_use
from .units.modes import duty_under_way


class Turnaround(NamedTuple):
    """One that begins at a `point` if `happens`. `hour` is where its `time` lay when last timed."""

    point: int
    hour: float
    time: Term
    happens: Switch
    number: float


def add_resources(model: Model) -> None:
    if not model.problem.plant.resources:
        return
    _add_runs(model)
    _add_batches(model)
    for name in model.problem.plant.resources:
        _share(model, name, [use for use in model.uses if name in use.uses])


def _add_runs(model: Model) -> None:
    for name, duties in model.duties.items():
        modes = model.problem.plant.units[name].modes
        for duty, before in duty_under_way(model, name).items():
            if uses := modes[duty.what].uses:
                add_use(model, name, uses, before, {s: duties[s][duty] for s in model.slots})


def _add_batches(model: Model) -> None:
    for arc, (chosen, _) in model.batches.items():
        if uses := model.problem.plant.units[arc.unit].modes[arc.mode].uses:
            carried = arc.start == CARRIED
            starts, held = (
                [] if carried else [(arc.start, chosen)],
                dict.fromkeys(arc.slots, chosen),
            )
            model.uses.append(Use(arc.unit, uses, 0.0, held, starts, [(arc.end, chosen)]))


def _share(model: Model, name: str, uses: list[Use]) -> None:
    """sum(held) + sum(turnarounds that are not over) <= capacity, in each slot"""
    resource, program = model.problem.plant.resources[name], model.program
    loads: dict[int, list[Term]] = defaultdict(list)
    starts: dict[int, list[Switch]] = defaultdict(list)
    for use in uses:
        for slot, held in use.held.items():
            loads[slot].append(held * use.uses[name])
        for point, start in use.starts:
            starts[point].append(start)
    coming = sorted(_turnarounds(model, name, uses), key=lambda one: (one.point, one.hour))[::-1]
    turning: list[Turnaround] = []
    for slot in model.slots:
        own, load = model.outline.slots[slot], total(loads[slot])
        while resource.turnaround and coming and coming[-1].point <= slot:
            turning.append(coming.pop())
        if model.time_indexed:
            turning = [one for one in turning if one.hour + resource.turnaround > own.start + NEAR]
        if name in own.era.shut:
            program.at_most(load, _under_way(model, name, slot))
            continue
        if starts[slot] and not model.time_indexed:
            load += _in_turn(model, name, slot, starts[slot], turning, program.span(load)[0])
        elif starts[slot]:
            load += total(one.happens * one.number for one in turning)
        if program.span(load)[1] > resource.capacity:
            program.at_most(load, resource.capacity)


def _under_way(model: Model, name: str, slot: int) -> Term:
    """What batches under way hold in a shut slot, as they cannot yet have ended.

    After a surprise one may also have to wait there for room, as a last resort.
    """
    problem, held = model.problem, []
    arcs = [arc for arc in model.batches if arc.start == CARRIED]
    for arc in (arc for arc in arcs if slot < arc.end):
        chosen, size = model.batches[arc]
        number = problem.plant.units[arc.unit].modes[arc.mode].uses.get(name, 0.0)
        waits = any(other.unit == arc.unit and other.end <= slot for other in arcs)
        if number and (problem.surprised or not waits):
            held.append(chosen * number)
            model.penalties += [size * (problem.dearest / len(model.slots))] * waits
    return total(held)


def _turnarounds(model: Model, name: str, uses: list[Use]) -> Iterator[Turnaround]:
    """Those that the state has, unless their holds go on, and those of the plan."""
    problem, slots = model.problem, model.outline.slots
    holds = sorted((h for h in problem.state.holds if h.resource == name), key=lambda h: h.until)
    batches = {unit for unit, state in problem.state.units.items() if state.batch}
    holds = [h for h in holds if not (h.user in batches and h.until > problem.start - NEAR)]
    for use in uses:
        if use.before != 0 and (own := [hold for hold in holds if hold.user == use.user]):
            holds.remove(last := own[-1])
            yield Turnaround(0, last.until, last.until, 1 - use.held.get(0, 0.0), last.count)
        for point, end in (one for one in use.ends if one[0] in model.slots):
            yield Turnaround(point, slots[point].start, model.times[point], end, use.uses[name])
    yield from (Turnaround(0, hold.until, hold.until, 1.0, hold.count) for hold in holds)


def _in_turn(
    model: Model,
    name: str,
    slot: int,
    starts: list[Switch],
    turning: list[Turnaround],
    load: float,
) -> Term:
    """Where times are free: a start >= a turnaround's end, but for the latest, for which it leaves
    room. Returns what those hold. Any that are sure to be over are taken out of `turning`.
    """
    program, resource = model.program, model.problem.plant.resources[name]
    fewest = min((use.uses[name] for use in model.uses if name in use.uses), default=0.0)
    room, held = resource.capacity - max(load, fewest), []
    for one in turning[::-1]:
        if one.happens != 0 and one.number <= room:
            room -= one.number
            held.append(one.happens * one.number)
            continue
        for start in starts:
            program.at_least(model.times[slot], one.time + resource.turnaround, one.happens, start)
        if 1 in starts:
            turning.remove(one)
    return total(held)


def aggregate_resources(model: Aggregate) -> None:
    """sum(hours held) <= capacity * open hours, with all that flows at its highest rate."""
    for bucket in model.buckets if model.plant.resources else ():
        loads: dict[str, list[Term]] = defaultdict(list)
        for uses, hours in _hours_held(model, bucket):
            for name, number in uses.items():
                loads[name].append(hours * number)
        for name, load in loads.items():
            hours = model.hours.open(name, bucket.era.start, bucket.era.end)
            most = hours * model.plant.resources[name].capacity
            model.keep(NamedLimit("resource", name), total(load), most, bucket.era)


def _hours_held(model: Aggregate, bucket: Bucket) -> Iterator[tuple[Mapping[str, float], Term]]:
    problem = model.problem
    # A batch runs on through an outage that nobody knew of.
    foreseen = model.estimates or all(e.known <= problem.start for e in problem.scenario.events)
    for (unit, mode), hours in bucket.mode_hours.items():
        if foreseen or unit in model.plant.continuous_units:
            yield model.plant.units[unit].modes[mode].uses, hours
    for pipe, line in model.plant.lines.items():
        if line.uses and (limit := problem.pipe_limits[pipe]):
            yield line.uses, bucket.flows.get(pipe, 0.0) * (1 / limit)
    for name in model.windows:
        if (uses := problem.scenario.shipments[name].uses) and (rate := problem.top_rate(name)):
            yield uses, through(bucket.flows, model.lift_pipes(name)) * (1 / rate)
