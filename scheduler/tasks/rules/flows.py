"""Chains of flows: shipments, racks, and lines into tanks and outlets."""

from collections.abc import Mapping
from math import inf
from typing import NamedTuple

from ....network import Line, Pipe, Range
from ...models.tracing import SAME_TIME
from ...rules.movements import LEAST_SHARE
from ...solvers.program import Switch, Term, total
from ..model import Holder, Stretch, TaskModel
from ..plan import Chain, Freedom, lacking
from .phases import ANY_RATE, Flow, Phase


class Served(NamedTuple):
    """A shipment's times from first to last, whether it flows at all, and what it is short."""

    whole: Stretch
    on: Switch
    short: Term


def add_shipments(model: TaskModel) -> None:
    """One that comes `after` another waits for it, and flows only if that is not short."""
    problem = model.problem
    chains = (Chain("shipment", name) for name in problem.shipments)
    served = {chain.place: _add_shipment(model, chain) for chain in chains if model.plan[chain]}
    for name, own in served.items():
        first = problem.shipments[name].after
        if problem.state.progress(name).first_start is not None or first in model.later:
            continue
        if first in served:
            model.at_most(served[first].whole.end, own.whole.start, own.on, served[first].on)
            model.at_most(served[first].short, 0.0, own.on)
        elif first and first in problem.scenario.shipments and problem.left_of(first).low:
            model.at_most(own.on, 0.0)


def _add_shipment(model: TaskModel, chain: Chain) -> Served:
    problem, program, name = model.problem, model.program, chain.place
    shipment, begun = problem.shipments[name], problem.state.progress(name).first_start is not None
    tops = {pipe: problem.tank_rate(tank, name) for tank, pipe in problem.serving[name].items()}
    low, high = shipment.rate or ANY_RATE
    if shipment.unbroken and not low:
        low = LEAST_SHARE * min(high, *tops.values())
    flow = Flow(model, chain, tops, Range(low, high))
    on = program.any_of(phase.on for phase in flow.phases)
    whole = _whole(model, flow.phases, begun)
    flowing = total(phase.stretch.length for phase in flow.phases)
    model.at_most(flowing, whole.length)
    if shipment.unbroken:
        model.at_most(whole.length, flowing, on)
    if shipment.uses:
        model.holders.append(Holder(name, shipment.uses, whole, on, on if begun else 0.0))
    short = _add_amount(model, chain, flow.phases)
    if whole.freedom:
        _add_window(model, name, whole, on)
    tanks = problem.state.tanks
    lifting = [pipe for tank, pipe in problem.serving[name].items() if tanks[tank].lifting == name]
    for movement in flow.movements(lifting):
        if tank := problem.plant.tanks.get(movement.pipe.source):
            program.charge(tank.lift_cost, movement.on - movement.goes_on)
    model.served[name] = whole, on
    return Served(whole, on, short)


def _add_amount(model: TaskModel, chain: Chain, phases: list[Phase]) -> Term:
    """least - short <= moved <= most. Returns what is short."""
    problem, tasks = model.problem, model.plan[chain]
    shipment, freedom = problem.shipments[chain.place], tasks[0].freedom
    short = lacking(problem, chain.place, tasks)
    if freedom >= Freedom.KEPT:
        least, most = shipment.amount
        moved = total(amount for phase in phases for amount in phase.amounts.values())
        if model.firm:
            short = model.amount(short if freedom is Freedom.KEPT else 0.0)
        else:
            short = model.amount(least)
        model.at_most(least - model.half_step, moved + short)
        model.at_most(moved, most + model.half_step)
    model.program.charge(problem.costs.short_price(shipment), short)
    return short


def _whole(model: TaskModel, phases: list[Phase], begun: bool) -> Stretch:
    """From the first transfer to the last, or from now if that has been made."""
    first, last = phases[0].stretch, phases[-1].stretch
    if first is last and not begun:
        return first
    reach = Range(model.start if begun else first.reach.low, last.reach.high)
    lay = [phase.stretch.was for phase in phases if phase.stretch.was]
    now = model.blurred(model.problem.start)
    was = Range(now if begun else lay[0].low, lay[-1].high) if lay else None
    start, end = model.start if begun else first.start, last.end
    if in_any_order := not first.chain:
        start = start if begun else model.time(*reach, was and was.low)
        end = model.time(*reach, was and was.high)
    for phase in phases if in_any_order else ():
        model.at_most(start, phase.stretch.start)
        model.at_most(phase.stretch.end, end)
        model.at_most(phase.stretch.start, start, 1 - phase.on)
    return model.between(start, end, reach, was, first.freedom)


def _add_window(model: TaskModel, name: str, whole: Stretch, on: Switch) -> None:
    problem, program, reach = model.problem, model.program, whole.reach
    opens, closes = map(model.down, problem.loading_hours(name))
    early, late = model.time(0.0, opens - reach.low), model.time(0.0, reach.high - closes)
    model.at_most(opens - early, whole.start, on)
    model.at_most(whole.end - late, closes, on)
    # Keeping to a window comes before all else that has no price.
    slight = 1e-4 * problem.dearest * model.steps.amount + 1e-3
    program.charge(problem.costs.early or slight, early)
    program.charge(problem.costs.late_price(problem.shipments[name]) or slight, late)


def add_feeds(model: TaskModel, chains: Mapping[Chain, list[Pipe]]) -> None:
    problem = model.problem
    for chain, pipes in chains.items():
        if chain.kind != "feed" or not model.plan[chain]:
            continue
        rate = problem.racks.get(chain.place, ANY_RATE)
        flow = Flow(model, chain, {pipe: problem.pipe_rate(pipe) for pipe in pipes}, rate)
        if rate.low:
            _add_rack(model, rate.low, flow.phases)
        for pipe, stretch, on, goes_on in flow.movements(list(problem.state.moving)):
            line = problem.plant.lines.get(pipe, Line())
            if line.uses:
                model.holders.append(Holder(pipe, line.uses, stretch, on, goes_on))
            if (supply := problem.plant.supplies.get(pipe.source)) and supply.max_rate < inf:
                model.holders.append(Holder(pipe, {pipe.source: flow.tops[pipe]}, stretch, on))
            model.program.charge(line.start_cost, on - goes_on)


def _add_rack(model: TaskModel, rate: float, phases: list[Phase]) -> None:
    """It goes without in the gaps between the phases that are not open, less those that are."""
    problem, opened = model.problem, []
    before, last = (model.block(time, time) for time in (problem.start, model.until))
    for stretch in (*(phase.stretch for phase in phases), last):
        if stretch.freedom is Freedom.OPEN:
            opened.append(stretch.length)
            continue
        joined = before.was and stretch.was and stretch.was.low - before.was.high < SAME_TIME
        gap = stretch.start - before.end - total(opened)
        firm = model.firm and (opened or joined)
        unfed = model.time(0.0, 0.0 if firm else model.program.span(gap)[1])
        model.at_most(gap, unfed)
        if opened:
            model.at_most(0.0, gap)
        model.program.charge(rate * problem.costs.outlet_short, unfed)
        before, opened = stretch, []


def add_totals(model: TaskModel) -> None:
    """Outlets get their `min`, and neither they nor supplies pass their `max`."""
    problem = model.problem
    for name, most in problem.allowances.items():
        model.at_most(total(model.moved[name]), most + model.steps.amount)
    for name, wanted in problem.wanted.items():
        wanted *= (model.until - problem.start) / problem.hours
        model.at_most(wanted, total(model.moved[name]) + (short := model.amount(wanted)))
        model.program.charge(problem.costs.outlet_short, short)
