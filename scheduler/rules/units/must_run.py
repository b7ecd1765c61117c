"""A must-run unit never stands idle, unless an event leaves it no way to run."""

from math import inf

from ....network.plant import TIME_TOLERANCE
from ...models.aggregate import Aggregate, NamedLimit
from ...models.detailed import Model
from ...models.timeline import NEAR
from ...problem.magnitudes import LAST_RESORT, UNMET_DEMAND
from ...problem.problem import Problem
from ...solvers.program import Sum, Switch


def must_run(problem: Problem, name: str) -> bool:
    """A must-run unit holds its whole tied group on."""
    units, leaders = problem.plant.units, problem.leaders
    return any(unit.must_run and leaders[other] == leaders[name] for other, unit in units.items())


def add_must_run(model: Model) -> None:
    """on = 1. In an elastic model, and where an event may excuse it, idle hours have a price."""
    problem, program = model.problem, model.program
    price = LAST_RESORT if model.sketch else problem.violation_price
    for group in problem.tied_units:
        if model.duties.keys().isdisjoint(group) or not must_run(problem, group[0]):
            continue
        for slot in model.each(model.slots, group[0]):
            era, running = model.outline.slots[slot].era, model.running(slot, group[0])
            if not era.out.isdisjoint(group) or _no_time_to_restart(model, group, slot):
                continue
            if 0 in _when_struck(model, group[0], slot):
                continue
            held_up = any(_when_struck(model, leader, slot) for leader in problem.forced_stops)
            if era.disturbed or model.outline.elastic or held_up:
                hours = model.clock(group[0]).hours[slot]
                idle = program.gated(hours, 1 - running, model.time_step)
                if model.time_indexed and isinstance(idle, Sum):
                    # A column of its own keeps a large constant out of the cost, and so of gaps.
                    program.equal(idle, idle := program.variable())
                model.penalties.append(idle * price)
            else:
                program.equal(running, 1.0)


def _when_struck(model: Model, leader: str, slot: int) -> list[Switch]:
    """Whether a group ran on, at each event that struck less than its `min_down` before a slot."""
    slots, era = model.outline.slots, model.outline.slots[slot].era
    return [
        model.running(next(n for n, one in enumerate(slots) if one.era.end > time + NEAR), leader)
        for time, until in model.problem.forced_stops[leader]
        if time < era.start + NEAR and era.end < until + NEAR
    ]


def _no_time_to_restart(model: Model, group: tuple[str, ...], slot: int) -> bool:
    """Whether an event has stopped the group until less than a minimum run before the horizon."""
    problem, slots = model.problem, model.outline.slots
    start = slots[slot].era.start
    if problem.end - start >= max(problem.plant.units[name].min_run for name in group):
        return False
    earlier = [index for index, other in enumerate(slots) if other.era.end <= start]
    if earlier:
        return model.running(earlier[-1], group[0]) == 0
    return bool(problem.scenario.events) and problem.state.units[group[0]].running_since is None


def aggregate_must_run(model: Aggregate) -> None:
    """hours run >= hours in which no event could excuse a stop. An estimate may pay instead."""
    for name, unit in model.plant.continuous_units.items():
        for bucket in model.buckets if unit.must_run else ():
            excused = model.hours.unsettled(bucket.era.start, bucket.era.end) + TIME_TOLERANCE
            if excused >= bucket.length:
                continue
            idle = model.program.variable(0.0, inf if model.estimates else 0.0)
            # An idle hour costs far more than anything that an hour's throughput could gain.
            peak = max(mode.rate.high for mode in unit.modes.values())
            model.program.charge(UNMET_DEMAND * model.problem.dearest * max(peak, 1.0), idle)
            model.shortfalls.append(idle)
            spent = model.spent(name, [bucket]) + idle
            model.keep(NamedLimit("must_run", name), bucket.hours - excused, spent)
