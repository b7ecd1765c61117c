"""When shipments would flow at their full rates, if nothing held them up but one another."""

from collections import defaultdict
from typing import NamedTuple

from ...network import Range
from .outstanding import Outstanding


class _Held(NamedTuple):
    until: float
    number: float


def first_come(problem: Outstanding) -> dict[str, Range]:
    """The hours of each receipt and shipment with terms, served in the order of their windows.

    One that is pinned has its own hours, and the others keep clear of those.
    """
    names = dict.fromkeys([*problem.with_terms, *problem.receipts])
    resources, hours = problem.plant.resources, {}
    holds: dict[str, list[_Held]] = defaultdict(list)
    for hold in problem.state.holds:
        if hold.user not in names or hold.until < problem.start:
            released = hold.until + resources[hold.resource].turnaround
            holds[hold.resource].append(_Held(released, hold.count))
    pinned = {name: own for name in names if (own := _as_pinned(problem, name))}
    for name in sorted(names, key=lambda name: _place(problem, name)):
        shipment, start = problem.shipments[name], problem.loading_hours(name).low
        if not (length := lone_hours(problem, name)):
            continue
        start = max(start, hours[shipment.after].high if shipment.after in hours else start)
        for used, number in shipment.uses.items():
            room = resources[used].capacity - number
            for hold in sorted(holds[used], reverse=True):
                if (room := room - hold.number) < 0:
                    start = max(start, hold.until)
                    break
        for other, taken in sorted(pinned.items(), key=lambda pair: pair[1]):
            shared = shipment.uses.keys() & problem.shipments[other].uses.keys()
            waits = [resources[used].turnaround for used in shared if resources[used].capacity < 2]
            if waits and taken.low < start + length + max(waits):
                start = max(start, taken.high + max(waits))
        hours[name] = pinned.get(name, Range(start, start + length))
        for used, number in shipment.uses.items() if name not in pinned else ():
            holds[used].append(_Held(start + length + resources[used].turnaround, number))
    return dict(sorted(hours.items(), key=lambda pair: pair[1].low)) if pinned else hours


def _as_pinned(problem: Outstanding, name: str) -> Range | None:
    """What its pins leave of it flows after them or, where there is no time for that, before."""
    if not (hours := problem.pinned_hours(name)) or not (whole := lone_hours(problem, name)):
        return hours
    pace, pins = whole / problem.shipments[name].amount.low, problem.pins
    spans = ((p.end - p.start, p.amount) for p in pins if name in p.names and not p.forbids)
    rest = max(whole - sum(span if amount is None else amount * pace for span, amount in spans), 0)
    opens, closes = problem.loading_hours(name)
    if problem.state.progress(name).first_start is not None:
        return Range(problem.start, max(hours.high, hours.high + rest - hours.low + problem.start))
    before = min(max(hours.high + rest - closes, 0.0), max(hours.low - opens, 0.0), rest)
    return Range(hours.low - before, hours.high + rest - before)


def _place(problem: Outstanding, name: str) -> tuple[float, int, bool, float]:
    """None is served before one that it comes after, or before one that is under way."""
    chain = [name]
    while (first := problem.shipments[chain[-1]].after) in problem.shipments and first not in chain:
        chain.append(first or "")
    opens = max(problem.loading_hours(one).low for one in chain)
    waiting = problem.state.progress(name).first_start is None
    return opens, len(chain), waiting, problem.loading_hours(name).high


def lone_hours(problem: Outstanding, name: str) -> float:
    """How long a shipment's least amount takes with its fastest tank; 0 if it has none."""
    rate = max((problem.lone_rate(tank, name) for tank in problem.serving[name]), default=0.0)
    return problem.shipments[name].amount.low / rate if rate else 0.0
