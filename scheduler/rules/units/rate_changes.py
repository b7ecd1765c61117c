"""A unit that keeps running pays for each step in its throughput.

A rate is an amount over a slot's hours. That is linear on a grid. On free slots it is taken to the
first order, about the rates and lengths of the schedule that the outline was traced from.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from ....network import Pipe
from ...models.detailed import Model
from ...models.flows import through
from ...models.outline import Outline
from ...models.timeline import NEAR
from ...solvers.program import Sum, Term, total

# The mean rate of each pipe, or of each tank's lifts of an order, in each slot.
SlotRates = Mapping[Pipe, Sequence[float]]


def add_rate_changes(model: Model) -> None:
    units = model.problem.plant.units
    priced = [name for name in model.duties if units[name].rate_change_cost and not model.sketch]
    rates = traced_rates(model.outline) if priced and not model.outline.grid else {}
    for name in priced:
        if model.outline.grid or rates or model.problem.state.units[name].rate is not None:
            steps = (step for step, _ in throughput_steps(model, name, rates))
            model.program.charge(units[name].rate_change_cost, total(steps))


def throughput_steps(model: Model, name: str, rates: SlotRates) -> Iterator[tuple[Term, float]]:
    """step >= rate - rate before - top * (1 - on before), and likewise down

    Each comes with the size that it has in `rates`.
    """
    problem, program, state = model.problem, model.program, model.problem.state.units[name]
    feeds, top = problem.pipes_into[name], top_rate(model, name)
    was_on = float(state.running_since is not None and state.rate is not None)
    before = last = (state.rate or 0.0) * was_on
    for slot in model.each(model.slots, name):
        on = model.running(slot, name)
        seen = sum(rates[pipe][slot] for pipe in feeds if pipe in rates)
        hours = total(model.mode_hours[slot][name, m] for m in problem.plant.units[name].modes)
        guess = seen or last
        rate = on * guess + per_hour(model, slot, through(model.flows[slot], feeds) - hours * guess)
        if on != 0 and was_on != 0:
            step = program.variable()
            program.at_least(step, rate - before - (1 - was_on) * top)
            program.at_least(step, before - rate - (1 - on) * max(top, last))
            yield step, abs(guess - last)
        was_on, before, last = on, rate, guess


def top_rate(model: Model, name: str) -> float:
    problem = model.problem
    top = max(mode.rate.high for mode in problem.plant.units[name].modes.values())
    return min(top, sum(map(problem.pipe_rate, problem.pipes_into[name])))


def per_hour(model: Model, index: int, amount: Term) -> Term:
    """Over the hours that a slot had when last timed or, if it had none, those of a usual one."""
    slot = model.outline.slots[index]
    hours = slot.end - slot.start
    if hours <= 0 or (hours < NEAR and isinstance(model.hours[index], Sum)):
        hours = model.problem.hours / len(model.slots)
    return amount * (1 / hours)


def hold_lengths(model: Model, give: float, price: float = 0.0) -> None:
    """Each slot's hours stay within a share of what they were. With no `give`, rates are exact."""
    program, usual = model.program, model.problem.hours / len(model.slots)
    for slot, hours in zip(model.outline.slots, model.hours, strict=True):
        if isinstance(hours, Sum):
            length = slot.end - slot.start
            longer = program.variable(0.0, give * max(length, usual))
            shorter = program.variable(0.0, give * length)
            program.equal(hours, longer - shorter + length)
            program.charge(price / max(length, usual / 10), longer + shorter)


def traced_rates(outline: Outline) -> SlotRates:
    slots = outline.slots
    starts, ends = [slot.start for slot in slots], [slot.end for slot in slots]
    rates: dict[Pipe, list[float]] = defaultdict(lambda: [0.0] * len(slots))
    for row in (row for row in outline.traced_from.transfers if row.start < row.end):
        for index in range(bisect_right(ends, row.start), bisect_left(starts, row.end)):
            start, end = starts[index], ends[index]
            share = (
                (min(end, row.end) - max(start, row.start)) / (end - start) if end > start else 1
            )
            rates[row.pipe][index] += row.rate * share
    return dict(rates)
