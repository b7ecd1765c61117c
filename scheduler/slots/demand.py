"""What orders and outlets ask for, and the price of missing it."""

from ..flows import through
from ..program import Sum, Switch, total
from .frame import Frame, Lift
from .outline import Choice


def add_orders(frame: Frame) -> None:
    lifts: dict[str, list[Lift]] = {name: [] for name in frame.problem.orders}
    for lift in frame.lifts:
        lifts[lift.order].append(lift)
    for name, own in lifts.items():
        if frame.treatment(name) == "priced":
            _priced_amount(frame, name, own)
            _priced_window(frame, name, own)
        else:
            _firm(frame, name, own)


def _firm(frame: Frame, name: str, lifts: list[Lift]) -> None:
    """The order is met in full and on time, or dropped at the price of all of it."""
    problem, program = frame.problem, frame.program
    amount = problem.orders[name].amount
    frame.served[name] = served = program.switch()
    frame.charge_shortfall(problem.costs.order_short, (1 - served) * amount.low)
    count = total(lift.used for lift in lifts)
    if frame.treatment(name) == "whole":
        program.equal(count, served)
        return
    lifted = total(lift.amount for lift in lifts)
    program.at_least(count, served)
    program.at_least(lifted, served * amount.low)
    program.at_most(lifted, served * amount.high)
    opens, closes = problem.loading_hours(name)
    for lift in lifts:
        program.at_least(lift.start, opens, lift.used)
        program.at_most(lift.end, closes, lift.used)


def _priced_amount(frame: Frame, name: str, lifts: list[Lift]) -> None:
    """amount.low - short <= lifted <= amount.high + over"""
    problem, program = frame.problem, frame.program
    amount = problem.orders[name].amount
    lifted = total(lift.amount for lift in lifts)
    short, over = frame.amount(amount.low), frame.amount(program.span(lifted)[1])
    program.within(amount.low, lifted + short - over, amount.high)
    frame.charge_shortfall(problem.costs.order_short, short)
    program.charge(problem.costs.order_over, over)


def _priced_window(frame: Frame, name: str, lifts: list[Lift]) -> None:
    """window.low - early <= start and end <= window.high + late, while the vessel is there."""
    problem, program, order = frame.problem, frame.program, frame.problem.orders[name]
    opens, closes = problem.loading_hours(name)
    earliest, latest = max(order.arrival, problem.start), min(order.cancelled, problem.end)
    early = program.variable(0.0, max(opens - earliest, 0.0), frame.time_step)
    late = program.variable(0.0, max(latest - closes, 0.0), frame.time_step)
    program.charge(problem.costs.early, early)
    program.charge(problem.costs.late, late)
    for lift in lifts:
        program.at_least(lift.start + early, opens, lift.used)
        program.at_most(lift.end - late, closes, lift.used)


def add_outlets(frame: Frame) -> None:
    """Each outlet gets its `min`, by the makespan if that is the objective, or is short."""
    problem, program = frame.problem, frame.program
    counting = _delivering(frame)
    for name, wanted in problem.wanted.items():
        if name not in frame.places:
            continue
        delivered = [
            program.gated(through(flows, problem.pipes_into[name]), counts, frame.amount_step)
            for flows, counts in zip(frame.flows, counting, strict=True)
        ]
        short = frame.amount(wanted)
        program.at_least(total(delivered) + short, wanted)
        frame.charge_shortfall(problem.costs.outlet_short, short)


def _delivering(frame: Frame) -> list[Switch]:
    """Whether each slot lies before the makespan."""
    if not isinstance(frame.makespan, Sum) or not frame.problem.wanted:
        return [1.0 for _ in frame.slots]
    counting = [frame.choose(slot, Choice("deliver")) for slot in frame.slots]
    for slot, counts in enumerate(counting):
        frame.program.at_least(frame.makespan, frame.times[slot + 1], counts)
        if slot:
            frame.program.at_most(counts, counting[slot - 1])
    return counting
