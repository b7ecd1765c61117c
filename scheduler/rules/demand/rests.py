"""Lifts from resting tanks.

A standing tank is lifted only in a rest between its fills, when nothing else in the plant depends
on its level. So a lift keeps its own times and hangs on the first slot of that rest, and orders add
no slots.
"""

from itertools import pairwise
from math import inf

from ...models.detailed import LiftTerms, Model, TankTerms
from ...models.outline import Choice
from ...solvers.program import Sum, Switch, Term, total
from ..tanks.services import longest_changeover
from .lifts import choose_lift, is_under_way, lift_amount, queue_of


def add_rests(model: Model) -> None:
    """settled <= a lift's start, and its end <= the start of the next lift or fill"""
    for name, terms in model.tanks.items():
        if name in model.resting:
            _add_queue(model, terms)


def _add_queue(model: Model, terms: TankTerms) -> None:
    program = model.program
    queue = sorted(queue_of(model, terms), key=lambda name: _place_in_queue(model, terms, name))
    if not queue:
        return
    breaks = _breaks(model, terms)
    opens, closes = _rest_opens(model, terms, breaks), _rest_closes(model, terms, breaks)
    free: Term = model.problem.start
    for slot in model.slots:
        begins = program.any_of((terms.fills[slot - 1], breaks[slot])) if slot else 1.0
        lifts: list[LiftTerms] = []
        for name in queue:
            choice = Choice("lift", terms.name, name)
            rests = 1 - terms.fills[slot]
            if model.outline.slots[slot].is_open(choice):
                rests = program.all_of(rests, begins)
            used = choose_lift(model, terms, slot, name, rests != 0)
            if used == 0:
                continue
            program.at_most(used, rests)
            if model.treatment(name) == "whole":
                lift = _whole_lift(model, terms, slot, name, used)
                program.at_least(lift.start, opens[slot], used)
            else:
                start = _late_moment(model, terms)
                amount = lift_amount(model, terms, name, used, model.problem.hours)
                end = start + amount * (1 / model.problem.lone_rate(terms.name, name))
                lift = LiftTerms(terms.name, name, slot, used, start, end, amount)
                program.at_least(start, opens[slot])
                program.at_least(start, free)
                free = end
            _in_turn(model, lift, lifts)
            program.at_most(lift.end, closes[slot], used)
            if slot == 0 and is_under_way(model, terms, name):
                program.at_most(lift.start, model.problem.start, used)
            else:
                program.charge(terms.tank.lift_cost, used)
            lifts.append(lift)
        model.lifts += lifts
        terms.lifted[slot] = total(lift.amount for lift in lifts) + _topping_up(model, terms, lifts)


def _place_in_queue(model: Model, terms: TankTerms, name: str) -> float:
    if is_under_way(model, terms, name):
        return -inf
    window = model.problem.orders[name].window
    return model.outline.lift_times.get((terms.name, name), (window.low + window.high) / 2)


def _whole_lift(model: Model, terms: TankTerms, slot: int, name: str, used: Switch) -> LiftTerms:
    """The least that an order takes, in one go. Its start is shared by all its possible lifts."""
    if name not in model.lift_starts:
        model.lift_starts[name] = model.moment(*model.firm_hours(name))
    start = model.lift_starts[name]
    end = start + model.problem.orders[name].amount.low / model.problem.lone_rate(terms.name, name)
    model.program.at_most(end, model.firm_hours(name).high, used)
    return LiftTerms(terms.name, name, slot, used, start, end, used * model.ordered(name).low)


def _in_turn(model: Model, lift: LiftTerms, ahead: list[LiftTerms]) -> None:
    """A lift waits for those ahead of it. Lifts that are not whole already follow one another."""
    program = model.program
    for other in ahead:
        ordered = "whole" not in (model.treatment(lift.order), model.treatment(other.order))
        if not ordered and program.span(other.end)[1] > program.span(lift.start)[0]:
            program.at_least(lift.start, other.end, lift.used, other.used)


def _topping_up(model: Model, terms: TankTerms, lifts: list[LiftTerms]) -> Term:
    """What the whole lifts of one rest take beyond their least. Its hours are left to the LP."""
    spares = []
    for lift in lifts:
        if model.treatment(lift.order) == "whole":
            amount = model.ordered(lift.order)
            opens, closes = model.firm_hours(lift.order)
            most = min(amount.high, model.problem.lone_rate(*lift[:2]) * (closes - opens))
            spares.append(lift.used * max(most - amount.low, 0.0))
    extra = model.amount(model.program.span(total(spares))[1])
    model.program.at_most(extra, total(spares))
    return extra


def _late_moment(model: Model, terms: TankTerms) -> Term:
    """A time that may lie past the horizon, as the settling of a last fill does."""
    return model.moment(latest=model.problem.end + terms.tank.settle)


def _breaks(model: Model, terms: TankTerms) -> list[Switch]:
    """The slot starts that no lift may cross: new service, an outage's edge, a gauge reading."""
    eras = pairwise(slot.era for slot in model.outline.slots)
    fixed = [False, *(model.problem.interrupts(terms.name, *pair) for pair in eras)]
    return [
        1.0 if interrupted else model.program.one_of(change for _, _, change in changes)
        for interrupted, changes in zip(fixed, terms.changes, strict=True)
    ]


def _settled_times(model: Model, terms: TankTerms) -> list[Term]:
    """For each slot, when the fills before it have settled."""
    problem, settle = model.problem, terms.tank.settle
    last = problem.state.tanks[terms.name].last_fill
    times: list[Term] = [problem.start if last is None else max(last + settle, problem.start)]
    for slot in model.slots[:-1]:
        settled = terms.clock.times[slot + 1] + settle
        times.append(model.latest(times[-1], settled, terms.fills[slot]))
    return times


def _rest_opens(model: Model, terms: TankTerms, breaks: list[Switch]) -> list[Term]:
    """opens >= the last fill's end + settle, and >= the last break"""
    opens = _settled_times(model, terms)
    broken: Term = model.problem.start
    for slot in model.slots:
        broken = model.latest(broken, terms.clock.times[slot], breaks[slot])
        if isinstance(broken, Sum) or broken > model.problem.start:
            settled, opens[slot] = opens[slot], _late_moment(model, terms)
            model.program.at_least(opens[slot], settled)
            model.program.at_least(opens[slot], broken)
    return opens


def _rest_closes(model: Model, terms: TankTerms, breaks: list[Switch]) -> list[Term]:
    """closes <= the next fill or break, less the time of a change of service there"""
    program, tank = model.program, terms.tank
    closes: list[Term] = [model.makespan]
    for slot in reversed(model.slots[1:]):
        needed = program.any_of((terms.fills[slot], breaks[slot]))
        if needed == 0:
            closes.append(closes[-1])
            continue
        close = model.moment(earliest=model.problem.start - longest_changeover(terms))
        program.at_most(close, closes[-1])
        program.at_most(close, terms.clock.times[slot], needed)
        for old, new, change in terms.changes[slot]:
            if wait := tank.changeover(old, new).time:
                program.at_most(close, terms.clock.times[slot] - wait, change)
        closes.append(close)
    return closes[::-1]
