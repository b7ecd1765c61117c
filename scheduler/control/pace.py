"""Rows that keep an aggregate LP from leaving things later than the plant can afford to."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from math import floor, inf
from typing import NamedTuple

from ...network import Mode, Receipt, Shipment
from ...network.plant import TIME_TOLERANCE
from ..models.aggregate import Aggregate
from ..problem.eras import Era
from ..problem.problem import Problem
from ..solvers.program import Term, total
from .lead_times import lead_times

# The share of the time to a deadline that the LP counts on. Less builds stock sooner, and leaves
# more room for the waits and changeovers that it cannot see.
PACE = 0.9
# Falling behind that pace is priced at this share of the miss that it risks.
RISK = 0.2


class Deadline(NamedTuple):
    """By `time`, an `amount` more of a material has to be begun or, if `inward`, made room for.

    `price` is that of going without.
    """

    time: float
    material: str
    amount: float
    price: float
    inward: bool = False


def deadlines(whole: Problem, later: Mapping[str, Shipment], start: float) -> list[Deadline]:
    """Those after `start`: of the `later` shipments, markets, outlets and closing stocks."""
    plant, costs, leads = whole.plant, whole.costs, defaultdict(float, lead_times(whole.plant))
    found, ends = [], whole.scenario.period_ends

    def add(time: float, material: str, amount: float, price: float, inward: bool = False) -> None:
        time = start + PACE * (time - leads[material] * (not inward) - start)
        found.extend([Deadline(time, material, amount, price, inward)] * (amount > 0))

    for name, one in later.items():
        if rate := max((whole.lone_rate(tank, name) for tank in whole.serving[name]), default=0):
            latest = max(one.window.high - one.amount.low / rate, one.window.low)
            inward = isinstance(one, Receipt)
            add(latest, one.material, one.amount.low, costs.short_price(one), inward)
    for (market, material), dues in whole.dues.items():
        lanes = [pipe for pipe in whole.pipes_into[market] if pipe.material == material]
        transit = min((plant.transit.get(lane, 0.0) for lane in lanes), default=0.0)
        price = plant.markets[market].backorder_cost.get(material, 0.0)
        for period, due in dues.items():
            add(ends[period - 1] - transit, material, due * (ends[period - 1] > start), price)
    for name, amount in whole.wanted.items():
        add(whole.end, plant.outlets[name].material, amount, costs.outlet_short)
    for tank in plant.tanks.values() if costs.closing else ():
        if tank.closing and not tank.materials[1:]:
            add(whole.end, tank.materials[0], tank.closing.low - tank.min_level, costs.closing)
    return found


def keep_deadlines(model: Aggregate, due: Iterable[Deadline]) -> Term:
    """stock + shipped + lack >= due, and room + received + lack >= due, as each bucket begins.

    Returns the price of the lacks.
    """
    program, plant, lacks = model.program, model.plant, []
    groups: dict[tuple[str, bool], list[Deadline]] = defaultdict(list)
    for one in due:
        groups[one.material, one.inward].append(one)
    openings = [model.position.stocks, *(bucket.stocks for bucket in model.buckets)]
    for (material, inward), own in groups.items():
        tanks = {name: tank for name, tank in plant.tanks.items() if material in tank.materials}
        plain = [tank for tank in tanks.values() if not tank.materials[1:]]
        pipes = [p for name in model.windows for p in model.lift_pipes(name)]
        pipes += [p for name in plant.markets for p in model.problem.pipes_into[name]]
        pipes = [p for p in pipes if p.material == material and (p.target in tanks) == inward]
        outlets = [n for n in model.problem.wanted if plant.outlets[n].material == material]
        needed, before = 0.0, -inf
        for bucket, stocks in zip(model.buckets, openings, strict=False):
            now = bucket.era.start
            if not (new := [one for one in own if before < one.time <= now + TIME_TOLERANCE]):
                continue
            needed, before = needed + sum(one.amount for one in new), now + TIME_TOLERANCE
            held = total(stocks[name, material] for name in tanks)
            if inward:
                spare = sum(map(model.problem.capacity, tanks)) - held
            else:
                spare = held - sum(tank.min_level for tank in plain)
                spare += total(_had(model, name, now) for name in outlets)
            lacks.append((lack := program.variable()) * (RISK * max(one.price for one in new)))
            program.at_least(spare + model.moved(pipes, until=now) + lack, needed)
    return total(lacks)


def _had(model: Aggregate, outlet: str, time: float) -> Term:
    """How much of its `min` an outlet has had by a time."""
    had = model.program.variable(0.0, model.problem.wanted[outlet])
    moved = model.moved(model.problem.pipes_into[outlet], until=time)
    model.program.at_most(had, model.position.had[outlet] + moved)
    return had


def keep_whole_batches(model: Aggregate) -> None:
    """hours in a mode <= those of the batches that fit between outages, shut hours and periods."""
    problem, start = model.problem, model.buckets[0].era.start
    for name, unit in model.plant.batch_units.items():
        for label, batch in unit.batches.items():
            full, stretches = batch.hours(batch.size.high), []
            wait = unit.changeover(label, label).time
            for opens, closes in _stretches(problem, name, unit.modes[label], start):
                count = floor((closes - opens + wait + TIME_TOLERANCE) / (full + wait))
                spare = closes - opens - count * (full + wait)
                hours = count * full + spare * (spare >= batch.hours(batch.size.low))
                stretches.append((opens, closes, hours / (closes - opens)))
            for bucket in model.buckets:
                era = bucket.era
                most = sum(s * max(min(b, era.end) - max(a, era.start), 0) for a, b, s in stretches)
                if most < bucket.length - TIME_TOLERANCE:
                    model.program.at_most(model.spent(name, [bucket], label), most)


def _stretches(problem: Problem, name: str, mode: Mode, start: float) -> Iterator[Sequence[float]]:
    """Those after `start` in which a unit can run batches of a mode back to back."""
    ways = [[p.source for p in problem.flowsheet.pipes_into(name, m)] for m in mode.inputs]
    ways += [[p.target for p in problem.flowsheet.pipes_from(name, m)] for m in mode.outputs]

    def period_if_open(era: Era) -> int:
        cut_off = era.out and any(era.out.issuperset(ends) for ends in [[name], *ways] if ends)
        shut = cut_off or not era.shut.isdisjoint(mode.uses)
        return 0 if shut else problem.scenario.period_of(era.end)

    ahead = (era for era in problem.eras if era.end > start + TIME_TOLERANCE)
    for period, eras in groupby(ahead, period_if_open):
        if period:
            own = list(eras)
            yield max(own[0].start, start), own[-1].end
