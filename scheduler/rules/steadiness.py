"""Steady by default: token prices on what the scenario leaves free, to choose among equal costs.

Steps and movements are to be few, not small. A price on each one's size, over the size that it had
in the last schedule, tends to a price on their number (Candès, Wakin and Boyd's reweighting).
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from math import inf

from ...network import Pipe
from ..models.detailed import Model
from ..models.outline import Choice
from ..solvers.program import Sum, Term, total
from .units.rate_changes import SlotRates, per_hour, throughput_steps, top_rate, traced_rates

# What a step in one pipe's rate counts for, beside one in a unit's throughput.
PIPE_STEP = 0.1
# The choices that an operator has to begin and end.
BEGUN = ("on", "lift", "fill", "draw")


def charge_stray_hours(model: Model, price: float) -> None:
    """The hours by which lifts lie outside their windows, where those have no price."""
    problem, program = model.problem, model.program
    strays: dict[tuple[str, int], Term] = {}
    for lift in model.lifts:
        opens, closes = problem.loading_hours(lift.order)
        prices = problem.costs.early, problem.costs.late_price(problem.orders[lift.order])
        for side, hours in enumerate((opens - lift.start, lift.end - closes)):
            if not prices[side] and program.span(hours)[1] > 0:
                if (lift.order, side) not in strays:
                    strays[lift.order, side] = program.variable(0.0, problem.hours)
                program.at_least(strays[lift.order, side], hours, lift.used)
    program.charge(price, total(strays.values()))


def charge_beginnings(model: Model, price: float) -> None:
    """Each start of a continuous unit, each lift, and each opening of a tank's valves."""
    problem = model.problem
    running = (n for n, unit in problem.state.units.items() if unit.running_since is not None)
    before: dict[Choice, Term] = {Choice("on", name): 1.0 for name in running}
    sizes = {group[0]: len(group) for group in problem.tied_units}
    for now in model.choices:
        for choice, switch in now.items():
            batches = choice.kind == "on" and choice.place in problem.plant.batch_units
            if choice.kind in BEGUN and not batches and switch != 0:
                model.program.at_least(begun := model.program.variable(), switch - before.get(choice, 0.0))
                # A start is also one of each of the unit's movements in and out.
                model.program.charge(price * 3 * sizes.get(choice.place, 1 / 3), begun)
        before = now


def charge_steps(model: Model, price: float, floor: float = inf) -> None:
    """Each step in a unit's throughput. One of `floor` times its top rate is priced as half a one.

    With no floor, the price is by size alone.
    """
    rates = traced_rates(model.outline)
    for name in model.duties:
        if top := top_rate(model, name):
            for step, seen in throughput_steps(model, name, rates):
                model.program.charge(price * _weight(seen, top, floor), step)


def charge_movements(model: Model, price: float, floor: float = inf) -> None:
    """Each movement, and each step in the rate of one."""
    rates = traced_rates(model.outline)
    for pipe, amounts in _amounts(model):
        if pipe in rates:
            _charge_amounts(model, price, floor, amounts, rates[pipe])
            _charge_pipe_steps(model, price * PIPE_STEP, floor, amounts, rates[pipe])
        else:
            model.program.charge(price * _weight(0, model.problem.typical_amount, floor), total(amounts))


def _weight(seen: float, usual: float, floor: float) -> float:
    return 1 / usual if floor == inf else 1 / (seen + floor * usual)


def _amounts(model: Model) -> Iterator[tuple[Pipe, Sequence[Term]]]:
    """What each pipe carries in each slot, and each tank's lifts of each order."""
    problem = model.problem
    for pipe in problem.plant.connections:
        yield pipe, [flows.get(pipe, 0.0) for flows in model.flows]
    lifted: dict[Pipe, list[Term]] = defaultdict(lambda: [0.0] * len(model.slots))
    for lift in (lift for lift in model.lifts if lift.tank not in model.resting):
        lifted[Pipe(lift.tank, lift.order, problem.orders[lift.order].material)][lift.slot] = lift.amount
    yield from lifted.items()


def _charge_amounts(
    model: Model, price: float, floor: float, amounts: Sequence[Term], rates: Sequence[float]
) -> None:
    """A small movement is dearer by the amount, so that larger ones take it over."""
    slots = model.outline.slots
    stretches = [list(own) for _, own in groupby(model.slots, lambda slot: rates[slot] > 0)]
    sizes = [sum(rates[s] * (slots[s].end - slots[s].start) for s in own) for own in stretches]
    for own, size in zip(stretches, sizes, strict=True) if (largest := max(sizes)) else ():
        weight = _weight(size or largest / 2, largest, floor)
        model.program.charge(price * weight / 2, total(amounts[slot] for slot in own))


def _charge_pipe_steps(
    model: Model, price: float, floor: float, amounts: Sequence[Term], rates: Sequence[float]
) -> None:
    program, top = model.program, max(rates)

    def rate(slot: int) -> Term:
        return per_hour(model, slot, amounts[slot] - model.hours[slot] * rates[slot]) + rates[slot]

    for before, slot in pairwise(model.slots) if top else ():
        if isinstance(amounts[before], Sum) and isinstance(amounts[slot], Sum):
            up, down = program.variable(), program.variable()
            program.equal(up - down, rate(slot) - rate(before))
            program.charge(price * _weight(abs(rates[slot] - rates[before]), top, floor), up + down)


def charge_stops(model: Model, price: float) -> None:
    """The hours of each stop between two runs, so that the line-ups beside it take them over."""
    problem, slots = model.problem, model.outline.slots
    for group in (group for group in problem.tied_units if group[0] in model.duties):
        on = [model.running(slot, group[0]) != 0 for slot in model.slots]
        ran = problem.state.units[group[0]].running_since is not None
        kept_on = any(problem.plant.units[name].initial for name in group)
        for running, stretch in groupby(model.slots, on.__getitem__):
            own = list(stretch)
            if ran and not running and (kept_on or own[-1] != model.slots[-1]):
                length = max(slots[own[-1]].end - slots[own[0]].start, problem.hours / 100)
                hours = total(model.hours[slot] for slot in own)
                model.program.charge(price * 3 * len(group) / length, hours)
            ran |= running


def hold_lengths(model: Model, give: float, price: float) -> None:
    """Each slot stays within a share of its last length, and pays a little for moving at all."""
    program = model.program
    for slot, hours in zip(model.outline.slots, model.hours, strict=True):
        if isinstance(hours, Sum):
            length = slot.end - slot.start
            longer = program.variable(0.0, give * max(length, model.problem.hours / len(model.slots)))
            shorter = program.variable(0.0, give * length)
            program.equal(hours, longer - shorter + length)
            program.charge(price / max(length, model.problem.hours / 100), longer + shorter)
