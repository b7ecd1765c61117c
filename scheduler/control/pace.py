"""Rows that keep an aggregate LP from leaving things later than the plant can afford to."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from math import floor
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
    """ready + lack >= all that is due, at the last deadline in each bucket.

    What is ready grows evenly through a bucket. Returns the price of the lacks.
    """
    program, lacks = model.program, []
    edges = [model.buckets[0].era.start, *(bucket.era.end for bucket in model.buckets)]
    needed: dict[tuple[str, bool], float] = defaultdict(float)

    def place(one: Deadline) -> tuple[str, bool, int]:
        edge = bisect_left(edges, one.time - TIME_TOLERANCE, hi=len(edges) - 1)
        return one.material, one.inward, edge

    for (material, inward, edge), group in groupby(sorted(due, key=place), place):
        own = list(group)
        needed[material, inward] += sum(one.amount for one in own)
        ready = _ready(model, material, inward, edge)
        if edge and (left := edges[edge] - max(one.time for one in own)) > TIME_TOLERANCE:
            gain = ready - _ready(model, material, inward, edge - 1)
            ready -= gain * (left / (edges[edge] - edges[edge - 1]))
        program.at_least(ready + (lack := program.variable()), needed[material, inward])
        lacks.append(lack * (RISK * max(one.price for one in own)))
    return total(lacks)


def _ready(model: Aggregate, material: str, inward: bool, edge: int) -> Term:
    """After so many buckets: stock and all shipped or, if `inward`, room and all received."""
    problem, plant = model.problem, model.plant
    stocks = model.buckets[edge - 1].stocks if edge else model.position.stocks
    now = model.buckets[edge - 1].era.end if edge else model.buckets[0].era.start
    tanks = {name: tank for name, tank in plant.tanks.items() if material in tank.materials}
    pipes = [pipe for name in model.windows for pipe in model.lift_pipes(name)]
    pipes += [pipe for name in plant.markets for pipe in problem.pipes_into[name]]
    pipes = [p for p in pipes if p.material == material and (p.target in tanks) == inward]
    held, moved = total(stocks[name, material] for name in tanks), model.moved(pipes, until=now)
    if inward:
        return sum(map(problem.capacity, tanks)) - held + moved
    heels = sum(tank.min_level for tank in tanks.values() if not tank.materials[1:])
    outlets = (name for name in problem.wanted if plant.outlets[name].material == material)
    return held - heels + moved + total(_had(model, name, now) for name in outlets)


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
