"""Steady by default: token prices on what the scenario leaves free, to choose among equal costs.

Steps and movements are to be few, not small. So each is priced by its size over the size that it
had in the last schedule, which after a few rounds is a price on their number. A `floor`, as a share
of the usual size, is added to that last size: a low one holds on to what is already steady.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

from ...network import Pipe
from ..models.detailed import Model
from ..models.outline import Choice
from ..solvers.program import Sum, Term, total
from .units.rate_changes import per_hour, throughput_steps, top_rate, traced_rates

# What a step in one pipe's rate counts for, beside one in a unit's throughput.
PIPE_STEP = 0.04
# What each choice counts for as it begins. A start also begins a movement in and a movement out.
BEGINNINGS = {"on": 3, **dict.fromkeys(("duty", "lift", "receive", "move", "fill", "draw"), 1)}


def charge_stray_hours(model: Model, price: float) -> None:
    """The hours by which shipments lie outside their windows, where those have no price."""
    problem, program = model.problem, model.program
    strays: dict[tuple[str, int], Term] = {}
    for lift in (*model.lifts, *model.discharges):
        opens, closes = problem.loading_hours(lift.order)
        prices = problem.costs.early, problem.costs.late_price(problem.shipments[lift.order])
        for side, hours in enumerate((opens - lift.start, lift.end - closes)):
            if not prices[side] and (most := program.span(hours)[1]) > 0:
                if (lift.order, side) not in strays:
                    strays[lift.order, side] = program.variable(0.0, max(most, problem.hours))
                program.at_least(strays[lift.order, side], hours, lift.used)
    program.charge(price, total(strays.values()))


def charge_beginnings(model: Model, price: float) -> None:
    """Each start of a continuous unit, new target of a blender, shipment and opening of a valve."""
    problem, program = model.problem, model.program
    running = (n for n, unit in problem.state.units.items() if unit.running_since is not None)
    before: dict[Choice, Term] = {Choice("on", name): 1.0 for name in running}
    units = {
        Choice("on", own[0]): len(own) * (own[0] in model.duties) for own in problem.tied_units
    }
    units |= {duty: 1 * bool(duty.target) for own in model.duties.values() for duty in own[0]}
    for now in model.choices:
        for choice, switch in now.items():
            if switch != 0 and (count := BEGINNINGS.get(choice.kind, 0) * units.get(choice, 1)):
                program.at_least(begun := program.variable(), switch - before.get(choice, 0.0))
                program.charge(price * count, begun)
        before = now


def charge_steps(model: Model, price: float, floor: float) -> None:
    """Each step in a unit's throughput."""
    rates = traced_rates(model.outline)
    for name in model.duties:
        if top := top_rate(model, name):
            for step, last in throughput_steps(model, name, rates):
                model.program.charge(price * (1 + floor) / (last + floor * top), step)


def charge_movements(model: Model, price: float, floor: float) -> None:
    """Each movement, and each step in the rate of one."""
    rates = traced_rates(model.outline)
    for pipe, amounts in _amounts(model):
        if any(rates.get(pipe, ())):
            _charge_amounts(model, price, floor, amounts, rates[pipe])
            _charge_pipe_steps(model, price * PIPE_STEP, floor, amounts, rates[pipe])
        else:
            model.program.charge(price / (floor * model.problem.typical_amount), total(amounts))


def _amounts(model: Model) -> Iterator[tuple[Pipe, Sequence[Term]]]:
    """What each pipe carries in each slot, and each tank's lifts of each order."""
    amounts: dict[Pipe, list[Term]] = defaultdict(lambda: [0.0] * len(model.slots))
    for slot, flows in enumerate(model.flows):
        for pipe in (pipe for pipe, flow in flows.items() if flow != 0):
            amounts[pipe][slot] = flows[pipe]
    for lift in (lift for lift in model.lifts if lift.tank not in model.resting):
        amounts[model.problem.serving[lift.order][lift.tank]][lift.slot] = lift.amount
    yield from amounts.items()


def _charge_amounts(
    model: Model, price: float, floor: float, amounts: Sequence[Term], rates: Sequence[float]
) -> None:
    """A small movement is dearer by the amount, so that larger ones take it over."""
    slots = model.outline.slots
    stretches = [list(own) for _, own in groupby(model.slots, lambda slot: rates[slot] > 0)]
    sizes = [sum(rates[s] * (slots[s].end - slots[s].start) for s in own) for own in stretches]
    for own, size in zip(stretches, sizes, strict=True) if (largest := max(sizes)) else ():
        last = (size or largest / 2) + floor * max(largest, model.problem.typical_amount / 100)
        model.program.charge(price / (2 * last), total(amounts[slot] for slot in own))


def _charge_pipe_steps(
    model: Model, price: float, floor: float, amounts: Sequence[Term], rates: Sequence[float]
) -> None:
    problem, program = model.problem, model.program
    top = max(*rates, problem.typical_amount / problem.hours / 100)

    def rate(slot: int) -> Term:
        return per_hour(model, slot, amounts[slot] - model.hours[slot] * rates[slot]) + rates[slot]

    for before, slot in pairwise(model.slots):
        if isinstance(amounts[before], Sum) and isinstance(amounts[slot], Sum):
            up, down = program.variable(), program.variable()
            program.equal(up - down, rate(slot) - rate(before))
            program.charge(price / (abs(rates[slot] - rates[before]) + floor * top), up + down)
