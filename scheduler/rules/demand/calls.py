"""Shipment terms where lifts are in rests, and keep their own times.

A shipment's *call* lasts from its first transfer to its last. Calls take turns pair by pair. With
the lifts still open, the rows on rates and pauses are a relaxation, which retiming makes exact.
"""

from collections.abc import Iterator, Mapping
from itertools import groupby, pairwise
from typing import NamedTuple

from ....network import Range
from ...models.detailed import LiftTerms, Model
from ...models.timeline import NEAR
from ...problem.queues import lone_hours
from ...solvers.program import Switch, Term, total


class Call(NamedTuple):
    """`hours` are where it lay when last timed, or else its window. It may move within `reach`."""

    hours: Range
    reach: Range
    start: Term
    end: Term
    on: Switch
    uses: Mapping[str, float]
    settled: bool = True
    moved: Term = 0.0


def add_calls(model: Model) -> None:
    problem = model.problem
    if not model.has_calls:
        return
    parcels: dict[str, list[LiftTerms]] = {name: [] for name in problem.with_terms}
    for parcel in (one for one in (*model.lifts, *model.discharges) if one.order in parcels):
        parcels[parcel.order].append(parcel)
    calls = {
        name: _call(model, name, own) if model.sees(name) else _unseen_call(model, name)
        for name, own in parcels.items()
    }
    for name, call in calls.items():
        if name in problem.orders:
            _keep_pace(model, name, call, parcels[name])
        _follow(model, name, calls)
    for name in dict.fromkeys(resource for call in calls.values() for resource in call.uses):
        own = [call for call in calls.values() if name in call.uses and call.on != 0]
        _avoid_shut_hours(model, name, own)
        holds = (h for h in problem.state.holds if h.resource == name and h.user not in calls)
        _take_turns(model, name, [*own, *(_past(h.until, {name: h.count}) for h in holds)])


def _past(until: float, uses: Mapping[str, float]) -> Call:
    hours = Range(until - 1, until)
    return Call(hours, hours, until - 1, until, 1.0, uses)


def _call(model: Model, name: str, parcels: list[LiftTerms]) -> Call:
    """start <= each transfer's start, and its end <= end"""
    problem, program, shipment = model.problem, model.program, model.problem.shipments[name]
    window, firm = model.firm_hours(name), model.treatment(name) != "priced"
    known, last = model.outline.hours_of(name), problem.state.progress(name).last_end
    closes = window.high + (0.0 if firm else lone_hours(problem, name))
    hours = known or Range(window.low, max(window))
    reach = Range(min(window.low, hours.low), max(closes, hours.high))
    limits = window if firm else Range(problem.start, problem.end)
    if last is None:
        start, end = model.lift_starts.get(name) or model.moment(*limits), model.moment(*limits)
        required = model.sketch and firm and name in model.sketch.required and shipment.amount.low
        on = 1.0 if required and parcels else program.any_of(one.used for one in parcels)
        program.at_least(end, start)
    else:
        start, end, on = last - 1, model.moment(last, limits.high), 1.0
        hours, reach = Range(start, known.high if known else last), Range(start, reach.high)
    for parcel in parcels:
        program.at_least(parcel.start, start, parcel.used)
        program.at_most(parcel.end, end, parcel.used)
    if firm and (due := problem.loading_hours(name).high) < window.high:
        program.at_most(end - (late := model.moment(0.0, window.high - due)), due, on)
        program.charge(problem.costs.late_price(shipment), late)
    settled = all(one.used == 1 for one in parcels) and bool(known or not parcels)
    moved = total(one.amount for one in parcels)
    return Call(hours, reach, start, end, on, shipment.uses, settled, moved)


def _unseen_call(model: Model, name: str) -> Call:
    """A receipt that the sketch leaves out keeps its hours, or else comes in as it arrives."""
    problem, receipt = model.problem, model.problem.shipments[name]
    opens = problem.loading_hours(name).low
    if hours := model.outline.hours_of(name):
        return Call(hours, hours, *hours, 1.0, receipt.uses, moved=receipt.amount.high)
    hours = Range(opens, opens + lone_hours(problem, name))
    latest = max(problem.loading_hours(name).high, hours.high)
    under_way = problem.state.progress(name).last_end is not None
    wait = model.moment(0.0, 0.0 if under_way else max(problem.end - hours.high, 0.0))
    model.program.at_least(late := model.moment(0.0, problem.hours), wait + hours.high - latest)
    model.program.charge(problem.costs.late_price(receipt), late)
    start, end = model.unseen[name] = wait + hours.low, wait + hours.high
    reach = Range(opens, latest + hours.high - opens)
    return Call(hours, reach, start, end, 1.0, receipt.uses, under_way, receipt.amount.high)


def _keep_pace(model: Model, name: str, call: Call, lifts: list[LiftTerms]) -> None:
    """Lifts follow one another if together they would be too fast, and with no gap if unbroken."""
    problem, program, order = model.problem, model.program, model.problem.orders[name]
    rates = {lift.tank: problem.lone_rate(lift.tank, name) for lift in lifts}
    apart = bool(order.rate and sum(rates.values()) > order.rate.high)
    begun = problem.state.progress(name).last_end is not None
    start = problem.start if begun else call.start
    if call.settled and lifts:
        lifts = _in_order(model, name, lifts)
        if order.unbroken and begun:
            program.at_most(lifts[0].start, start)
        for before, after in pairwise(lifts):
            program.at_least(after.start, before.end if apart else before.start)
            if order.unbroken:
                program.at_most(after.start, before.end)
    elif lifts:
        whole = model.treatment(name) == "whole"
        pace = max(rates.values()) if apart or whole else sum(rates.values())
        moved = call.on * order.amount.low if whole else model.served.get(name, call.moved)
        program.at_least(call.end - start, moved * (1 / pace), *[call.on][: not begun])
        if order.unbroken and not whole:
            hours = total(lift.amount * (1 / rates[lift.tank]) for lift in lifts)
            program.at_most(call.end - start, hours + model.time_step * bool(model.sketch))
        elif order.unbroken and begun:
            program.at_most(model.lift_starts[name], start + model.time_step)


def _in_order(model: Model, name: str, lifts: list[LiftTerms]) -> list[LiftTerms]:
    """As they were last timed. A tank's own lifts are listed rest by rest."""
    stints, hours = model.outline.stints.get(name, ()), []
    for tank, own in groupby(lifts, lambda lift: lift.tank):
        known = (stint[:2] for stint in stints if stint.tank == tank)
        hours += [next(known, (model.outline.slots[lift.slot].start, 0.0)) for lift in own]
    return [lifts[index] for index in sorted(range(len(lifts)), key=hours.__getitem__)]


def _follow(model: Model, name: str, calls: Mapping[str, Call]) -> None:
    """start >= the other's end, and the other has had its least"""
    problem, program, call = model.problem, model.program, calls[name]
    first = problem.shipments[name].after
    if not first or problem.state.progress(name).last_end is not None:
        return
    if first in calls:
        program.at_least(call.start, calls[first].end, call.on, calls[first].on)
        if model.sees(first):
            program.at_least(calls[first].moved, model.ordered(first).low, call.on)
    elif problem.is_stranded(first) and model.sees(name):
        program.at_most(call.on, 0.0)


def _avoid_shut_hours(model: Model, name: str, calls: list[Call]) -> None:
    """end <= when it shuts, or start >= when it opens again"""
    program = model.program
    for shuts, opens in _shut_hours(model, name):
        for call in (call for call in calls if program.span(call.end)[1] > shuts + NEAR):
            before: Switch = float(sum(call.hours) < shuts + opens)
            if not call.settled and call.reach.low < opens and shuts < call.reach.high:
                before = program.switch()
            if call.hours.low < model.problem.start:
                before = 1.0
            program.at_most(call.end, shuts, before, call.on)
            program.at_least(call.start, opens, 1 - before, call.on)


def _shut_hours(model: Model, name: str) -> Iterator[Range]:
    for shut, group in groupby(model.problem.eras, lambda era: name in era.shut):
        if shut and (eras := list(group)):
            yield Range(eras[0].start, eras[-1].end)


def _take_turns(model: Model, name: str, calls: list[Call]) -> None:
    """As a call starts, those that started before it and are not over leave room for it."""
    program, resource = model.program, model.problem.plant.resources[name]
    calls = sorted(calls, key=lambda call: call.hours)
    loads: list[Term] = [call.uses[name] for call in calls]
    settled, ahead = all(call.settled for call in calls), []
    for number, call in enumerate(calls):
        room = resource.capacity - call.uses[name]
        ahead.sort(key=lambda index: -calls[index].hours.high)
        for index in list(ahead) if call.hours.low >= model.problem.start else ():
            other, held = calls[index], calls[index].uses[name]
            near = other.reach.high + resource.turnaround > call.reach.low
            if near and not (call.settled and other.settled):
                first: Switch = 1.0
                if other.hours.low >= model.problem.start:
                    first = program.switch(model.hinted or None)
                shares = held + call.uses[name] <= resource.capacity
                loads[number] += _queue(model, name, other, call, first, shares) * held
                lead = model.time_step if model.sketch else 10 * NEAR
                swapped = _queue(model, name, call, other, 1 - first, shares, lead)
                loads[index] += swapped * call.uses[name]
                continue
            overlapped = other.hours.high + resource.turnaround > call.hours.low + NEAR
            if held <= room and (settled or overlapped):
                room, loads[number] = room - held, loads[number] + held
                program.at_least(call.start, other.start, call.on, other.on)
                continue
            _queue(model, name, other, call, 1.0, False)
            if settled:
                ahead.remove(index)
        ahead.append(number)
    for load in loads:
        program.at_most(load, resource.capacity)


def _queue(
    model: Model, name: str, first: Call, second: Call, when: Switch, shares: bool, lead: float = 0
) -> Term:
    """second.start >= first.end + turnaround. Returns whether it only starts later, to share."""
    program, turnaround = model.program, model.problem.plant.resources[name].turnaround
    waits = when
    if shares and when != 0:
        program.at_most(waits := program.switch(), when)
        program.at_least(second.start, first.start + lead, when, first.on, second.on)
    if program.span(gap := second.start - first.end)[0] < turnaround:
        program.at_least(gap, turnaround, waits, first.on, second.on)
    return when - waits
