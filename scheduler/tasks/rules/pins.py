"""The user's pins in the task model. Breaking one has a price, so that a search can work it off.

A task that is not open stays on the side of a pin that it lies on.
"""

from math import inf
from typing import NamedTuple

from ....network import Pin
from ...models.tracing import SAME_TIME
from ...rules.movements import LEAST_SHARE
from ...rules.pins import slowest, top_rate
from ...solvers.program import Switch, Term, total
from ..model import Stretch, TaskModel
from ..plan import Freedom


class Work(NamedTuple):
    """A batch or a transfer that a pin is about."""

    stretch: Stretch
    on: Switch
    amount: Term = 0.0


def add_pins(model: TaskModel) -> None:
    for pin in model.problem.pins:
        works = _works(model, pin)
        if not any(one.stretch.freedom for one in works):
            continue
        block = model.block(pin.start, pin.end)
        if pin.forbids:
            for one in (one for one in works if one.stretch.freedom):
                if one.stretch.freedom is Freedom.OPEN or not _lay_in(one.stretch, block):
                    model.in_turn(one.stretch, block, one.on)
        else:
            _keep(model, pin, block, [(one, _counts(model, one, block)) for one in works])


def _works(model: TaskModel, pin: Pin) -> list[Work]:
    if pin.source:
        own = (one for one in model.carried if one.pipe[:2] == (pin.source, pin.target))
        return [Work(one.stretch, one.on, one.amount) for one in own]
    chains = (chain for chain in model.placed if chain[:2] == ("batch", pin.unit))
    modes = (chain for chain in chains if pin.mode in (None, chain.mode))
    return [Work(one.stretch, one.on) for chain in modes for one in model.placed[chain]]


def _lay_in(stretch: Stretch, block: Stretch) -> bool:
    assert block.was
    if not (was := stretch.was):
        return False
    # An instant counts at either end of a pin, and what lasts has to overlap it.
    lasts = was.high - was.low > SAME_TIME and block.was.high - block.was.low > SAME_TIME
    margin = SAME_TIME if lasts else -SAME_TIME
    return was.low < block.was.high - margin and block.was.low + margin < was.high


def _counts(model: TaskModel, work: Work, block: Stretch) -> Switch:
    """Whether a task is one of those that keep a pin."""
    stretch = work.stretch
    if stretch.freedom < Freedom.OPEN:
        return work.on * _lay_in(stretch, block)
    if stretch.reach.high < block.reach.low or block.reach.high < stretch.reach.low:
        return 0.0
    model.at_most(counts := model.program.switch(_lay_in(stretch, block)), work.on)
    return counts


def _keep(model: TaskModel, pin: Pin, block: Stretch, works: list[tuple[Work, Switch]]) -> None:
    """sum(hours shared with the pin) >= its hours, and sum(amounts) = its amount

    Where it has an amount, or is on an instant, each task lies inside it or outside.
    """
    problem, program, steps = model.problem, model.program, model.steps
    instant, price = problem.scenario.is_instant(pin), problem.violation_price
    top = top_rate(problem, pin) if pin.source and not instant else 0.0
    shared, moved, hours = [], [], block.reach.high - block.reach.low
    for (stretch, on, amount), counts in works:
        if instant or pin.amount is not None:
            model.at_most(block.start, stretch.start, counts)
            model.at_most(stretch.end, block.end, counts)
        if pin.amount is not None and stretch.freedom:
            model.in_turn(stretch, block, on, 1 - counts)
        if counts == 0:
            continue
        moved.append(program.gated(amount, counts, steps.amount or 1.0))
        shared.append(part := model.time(0.0 if model.stepped else -problem.hours, hours))
        for most in (stretch.length, stretch.end - block.start, block.end - stretch.start):
            model.at_most(part, most, counts)
        model.at_most(part, 0.0, 1 - counts)
        if top and not model.stepped:
            model.at_most(stretch.length * slowest(problem, pin, LEAST_SHARE * top), amount)
    program.charge(price, 1 - program.any_of(counts for _, counts in works))
    if not instant:
        lacking = model.time(0.0, hours if model.stepped else inf)
        model.at_most(hours, total(shared) + lacking)
        program.charge(price, lacking)
    least = LEAST_SHARE * problem.typical_amount * instant if pin.amount is None else pin.amount
    if least:
        off, room = model.amount(problem.largest_amount + least), model.half_step
        # On steps a pin may have become shorter than its amount takes.
        lost = top * max(pin.end - pin.start - hours, 0.0)
        model.at_most(least - room - lost, total(moved) + off)
        model.at_most(total(moved), least + room + off, float(pin.amount is not None))
        program.charge(price / problem.typical_rate, off)
