"""What orders and outlets ask for, and the price of missing it."""

from ..models.detailed import Frame, Lift
from ..models.flows import through
from ..models.outline import Choice
from ..solvers.program import Sum, Switch, total


def add_orders(frame: Frame) -> None:
    lifts: dict[str, list[Lift]] = {name: [] for name in frame.problem.orders}
    for lift in frame.lifts:
        lifts[lift.order].append(lift)
    for name, own in lifts.items():
        if frame.treatment(name) == "priced":
            _priced_amount(frame, name, own)
            _priced_window(frame, name, own)
        else:
            _on_time(frame, name, own)


def _on_time(frame: Frame, name: str, lifts: list[Lift]) -> None:
    """Unless it is required, a whole order may be dropped, and a split one left short."""
    problem, program = frame.problem, frame.program
    amount = frame.ordered(name)
    required = bool(frame.sketch and name in frame.sketch.required and amount.low)
    count = total(lift.used for lift in lifts)
    if frame.treatment(name) == "whole":
        served = 1.0 if required else program.switch()
        program.equal(count, served)
        frame.served[name] = served * amount.low
        frame.charge_shortfall(problem.costs.order_short, amount.low - frame.served[name])
        return
    frame.served[name] = served = amount.low if required else frame.amount(amount.low)
    frame.charge_shortfall(problem.costs.order_short, amount.low - served)
    lifted = total(lift.amount for lift in lifts)
    program.at_least(count, float(required))
    program.at_least(lifted, served)
    program.at_most(lifted, amount.high)
    opens, closes = problem.loading_hours(name)
    for lift in lifts:
        program.at_least(lift.start, opens, lift.used)
        program.at_most(lift.end, closes, lift.used)


def _priced_amount(frame: Frame, name: str, lifts: list[Lift]) -> None:
    """amount.low - short <= lifted <= amount.high + over"""
    problem, program = frame.problem, frame.program
    amount = frame.ordered(name)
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
    pipes = [pipe for name in frame.problem.wanted for pipe in frame.problem.pipes_into[name]]
    clocks = {id(clock): clock for clock in map(frame.clock, map(frame.timekeeper, pipes))}
    for slot, counts in enumerate(counting):
        for clock in clocks.values():
            frame.program.at_least(frame.makespan, clock.times[slot + 1], counts)
        if slot:
            frame.program.at_most(counts, counting[slot - 1])
    return counting
