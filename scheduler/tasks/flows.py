"""Chains of flows: shipments, racks, and lines into tanks and outlets."""

from collections.abc import Mapping
from itertools import combinations, pairwise, product
from math import inf
from typing import NamedTuple

from ...network import Line, Pipe, Range
from ..models.flows import price_of
from ..rules.movements import LEAST_SHARE
from ..solvers.program import Switch, Term, total
from .model import Holder, Placed, Stretch, TaskModel, Visit
from .plan import Chain, Freedom, Task, lacking


class Phase(NamedTuple):
    """A task of a chain of flows, with the switch of each of its pipes."""

    stretch: Stretch
    on: Switch
    pipes: Mapping[Pipe, Switch]
    amount: Term


def add_shipments(model: TaskModel) -> None:
    problem, wholes = model.problem, {}
    for name in problem.shipments:
        chain = Chain("shipment", name)
        if model.plan[chain]:
            wholes[name] = _add_shipment(model, chain)
    for name, (whole, on, _) in wholes.items():
        first = problem.shipments[name].after
        if problem.state.progress(name).first_start is not None or first in model.later:
            continue
        if first in wholes:
            earlier, taken, short = wholes[first]
            model.at_most(earlier.end, whole.start, on, taken)
            model.at_most(short, 0.0, on)
        elif first and first in problem.scenario.shipments:
            model.at_most(on, float(not problem.left_of(first).low))


def _add_shipment(model: TaskModel, chain: Chain) -> tuple[Stretch, Switch, Term]:
    """Returns its times from first to last, whether it flows at all, and what it is short."""
    problem, program, name = model.problem, model.program, chain.place
    shipment, tasks = problem.shipments[name], model.plan[chain]
    tops = {pipe: problem.tank_rate(tank, name) for tank, pipe in problem.serving[name].items()}
    low, high = shipment.rate or (0.0, inf)
    low = low or shipment.unbroken * LEAST_SHARE * min(high, *tops.values())
    phases = _add_phases(model, chain, tops, Range(low, high))
    on, freedom = program.any_of(phase.on for phase in phases), tasks[0].freedom
    begun = problem.state.progress(name).first_start is not None
    whole = _whole(model, phases, begun)
    flowing = total(phase.stretch.length for phase in phases)
    model.at_most(flowing, whole.length)
    model.at_most(whole.length, flowing, shipment.unbroken and on)
    if shipment.uses:
        model.holders.append(Holder(name, shipment.uses, whole, on, on if begun else 0.0))
    (least, most), moved = shipment.amount, total(phase.amount for phase in phases)
    short = lacks = lacking(problem, name, tasks)
    if freedom >= Freedom.KEPT:
        short = model.amount(least if not model.firm else lacks * (freedom is Freedom.KEPT))
        model.at_most(least - model.steps.amount * 0.501, moved + short)
        model.at_most(moved, most + model.steps.amount * 0.501)
    program.charge(problem.costs.short_price(shipment), short)
    if freedom:
        _add_window(model, name, whole, on)
    for phase in phases if name in problem.orders else ():
        for pipe, used in phase.pipes.items():
            lifting = problem.state.tanks[pipe.source].lifting == name
            goes_on = _goes_on(model, phase, used) if lifting else 0.0
            program.charge(problem.plant.tanks[pipe.source].lift_cost, used - goes_on)
    return whole, on, short


def _whole(model: TaskModel, phases: list[Phase], begun: bool) -> Stretch:
    """From the first transfer to the last, or from now if that has been made."""
    first, last = phases[0].stretch, phases[-1].stretch
    if first is last and not begun:
        return first
    reach = Range(model.start if begun else first.reach.low, last.reach.high)
    lay = [phase.stretch.was for phase in phases if phase.stretch.was]
    was = Range(model.problem.start if begun else lay[0].low, lay[-1].high) if lay else None
    start, end = model.start if begun else first.start, last.end
    if not first.chain:
        start = start if begun else model.time(*reach, was and was.low)
        end = model.time(*reach, was and was.high)
        for phase in phases:
            model.at_most(start, phase.stretch.start)
            model.at_most(phase.stretch.end, end)
            model.at_most(phase.stretch.start, start, 1 - phase.on)
    length = end - start
    if first.freedom:
        model.program.equal(length, length := model.time(0.0, reach.high - reach.low))
    return Stretch(start, end, length, reach, was, first.freedom)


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


def _goes_on(model: TaskModel, phase: Phase, used: Switch) -> Switch:
    """Whether a flow that is under way as the plan begins does not pause."""
    stretch = phase.stretch
    if stretch.freedom < Freedom.OPEN:
        goes_on = used * bool(stretch.was and stretch.was.low < model.problem.start + 1e-6)
    elif stretch.reach.low > model.start:
        goes_on = 0.0
    else:
        model.program.at_most(goes_on := model.program.switch(), used)
    model.at_most(stretch.start, model.start, goes_on)
    return goes_on


def add_feeds(model: TaskModel, chains: Mapping[Chain, list[Pipe]]) -> None:
    problem, plant = model.problem, model.problem.plant
    for chain, pipes in chains.items():
        if chain.kind != "feed" or not model.plan[chain]:
            continue
        rack = problem.racks.get(chain.place)
        tops = {pipe: problem.pipe_rate(pipe) for pipe in pipes}
        phases = _add_phases(model, chain, tops, rack or Range(0.0, inf))
        if rack and rack.low:
            _add_rack(model, rack.low, phases)
        for phase in phases:
            for pipe, used in phase.pipes.items():
                line, under_way = plant.lines.get(pipe, Line()), pipe in problem.state.moving
                goes_on = _goes_on(model, phase, used) if under_way else 0.0
                if line.uses:
                    model.holders.append(Holder(pipe, line.uses, phase.stretch, used, goes_on))
                model.program.charge(line.start_cost, used - goes_on)


def _add_rack(model: TaskModel, rate: float, phases: list[Phase]) -> None:
    """It goes without in the gaps between its phases."""
    problem, before, run = model.problem, model.block(model.problem.start, model.problem.start), []
    for stretch in (*(phase.stretch for phase in phases), model.block(model.until, model.until)):
        if stretch.freedom is Freedom.OPEN:
            run.append(stretch.length)
            continue
        joined = before.was and stretch.was and stretch.was.low - before.was.high < 1e-6
        gap = stretch.start - before.end - total(run)
        firm = model.firm and (run or joined)
        model.at_most(gap, unfed := model.time(0.0, 0.0 if firm else model.program.span(gap)[1]))
        model.at_most(0.0, gap, float(bool(run)))
        model.program.charge(rate * problem.costs.outlet_short, unfed)
        before, run = stretch, []


def _add_phases(
    model: TaskModel, chain: Chain, tops: Mapping[Pipe, float], rate: Range
) -> list[Phase]:
    """They take turns. Of open phases that keep their order, those that are used come first."""
    tasks = model.plan[chain]
    phases = [
        _add_phase(
            model, chain, model.stretch(None if task.tied else chain, turn, task), task, tops, rate
        )
        for turn, task in enumerate(tasks)
    ]
    tied = [phase for phase, task in zip(phases, tasks, strict=True) if task.tied]
    groups = [
        tied if tied and phase is tied[0] else [phase] for phase in phases if phase not in tied[1:]
    ]
    for before, after in (pair for groups in pairwise(groups) for pair in product(*groups)):
        model.at_most(before.stretch.end, after.stretch.start)
        if before.stretch.freedom is after.stretch.freedom is Freedom.OPEN:
            model.at_most(after.on, before.on)
            model.at_most(after.stretch.start, before.stretch.end, 1 - after.on)
    for one, other in combinations(tied, 2):
        if one.pipes.keys() == other.pipes.keys():
            model.at_most(other.on, one.on)
            model.at_most(one.stretch.end, other.stretch.start, other.on)
        else:
            model.in_turn(one.stretch, other.stretch, (0.0, 0.0), one.on, other.on)
    return phases


def _add_phase(
    model: TaskModel,
    chain: Chain,
    stretch: Stretch,
    task: Task,
    tops: Mapping[Pipe, float],
    rate: Range,
) -> Phase:
    """low * length <= amount <= high * length, for each pipe and for all together"""
    problem, program, plant, steps = model.problem, model.program, model.problem.plant, model.steps
    opened, pipes, amounts = task.freedom is Freedom.OPEN, {}, {}
    lasted = model.down(task.hours.high) - model.down(task.hours.low) if task.was else 0.0

    def keep(amount: Term, was: float, low: float, high: float, when: Switch = 1.0) -> None:
        """A task that was timed finely may be as far out as it is on the steps."""
        if task.freedom >= Freedom.KEPT and high < inf:
            over = max(was - lasted * high + steps.amount / 2, 0.0) * bool(was) * model.stepped
            over = max(over, steps.amount * (max(low, rate.low) > 0.9 * high))
            model.at_most(amount, stretch.length * high + over)
        if task.freedom >= Freedom.KEPT and low:
            under = max(lasted * low - was + steps.amount / 2, 0.0) * bool(was) * model.stepped
            # A shipment may end within a step. A rack has to be fed to the end of it.
            under = under if chain.place in problem.racks else steps.time * low
            model.at_most(stretch.length * low - under, amount, when)

    for pipe in [task.tied] if task.tied else tops if opened else task.amounts:
        line, top = plant.lines.get(pipe), tops[pipe]
        alone = not task.abreast and top < rate.low
        pipes[pipe] = used = model.switch(task, pipe in task.amounts, not (opened and alone))
        amounts[pipe] = amount = task.amounts.get(pipe, 0.0)
        if task.freedom >= Freedom.KEPT and used != 0:
            hours = stretch.reach.high - stretch.reach.low + steps.time
            amounts[pipe] = amount = model.amount(_most(model, pipe, top * hours), amount)
            program.only_if(amount, used)
            model.at_most(steps.amount * opened, amount, used)
            keep(
                amount,
                task.amounts.get(pipe, 0.0),
                line.rate.low if line and line.rate else 0.0,
                top if top < rate.high else inf,
                1.0 if task.tied else used,
            )
        pace = rate.low if pipe.target in problem.racks and len(task.amounts) < 2 else 0.0
        add_transfer(model, stretch, pipe, used, amount, pace * (not task.abreast))
    on = (program.any_of if task.abreast or not opened else program.one_of)(pipes.values())
    model.at_most(stretch.length, 0.0, 1 - on)
    keep(whole := total(amounts.values()), task.amount, *rate)
    if opened and not (task.abreast or task.tied):
        speeds = {min(top, rate.high) for top in tops.values()}
        keep(whole, task.amount, 0.0, max(speeds) if max(speeds) < rate.high else inf)
    model.placed[chain].append(Placed(stretch, on, amounts))
    return Phase(stretch, on, pipes, whole)


def _most(model: TaskModel, pipe: Pipe, most: float) -> float:
    problem = model.problem
    for end in pipe[:2]:
        if end in problem.shipments:
            most = min(most, problem.shipments[end].amount.high)
        elif (tank := problem.plant.tanks.get(end)) and (tank.standing or end == pipe.target):
            most = min(most, problem.capacity(end))
    return min(most, problem.largest_amount)


def add_transfer(
    model: TaskModel, stretch: Stretch, pipe: Pipe, on: Switch, amount: Term, pace: float = 0.0
) -> None:
    """Its price, and its visits to the tanks at its ends."""
    problem, plant = model.problem, model.problem.plant
    if on == 0:
        return
    if pipe in plant.connections:
        model.program.charge(price_of(plant, pipe), amount)
    for place, fills in ((pipe.source, False), (pipe.target, True)):
        if place in plant.tanks:
            lifts = pipe.target in problem.orders
            model.visits[place].append(
                Visit(stretch, fills, on, amount, pipe.material, lifts, pace)
            )
            model.keep_clear(stretch, model.outages(place), on)
        else:
            model.moved[place].append(amount)


def add_totals(model: TaskModel) -> None:
    """Outlets get their `min`, and neither they nor supplies pass their `max`."""
    problem = model.problem
    for name, most in problem.allowances.items():
        model.at_most(total(model.moved[name]), most + model.steps.amount)
    for name, wanted in problem.wanted.items():
        wanted *= (model.until - problem.start) / problem.hours
        model.at_most(wanted, total(model.moved[name]) + (short := model.amount(wanted)))
        model.program.charge(problem.costs.outlet_short, short)
