"""An order gets its amount within its window, or what is missed is paid for."""

from ..models.detailed import Lift, Model
from ..solvers.program import total


def add_orders(model: Model) -> None:
    lifts: dict[str, list[Lift]] = {name: [] for name in model.problem.orders}
    for lift in model.lifts:
        lifts[lift.order].append(lift)
    for name, own in lifts.items():
        if model.treatment(name) == "priced":
            _priced_amount(model, name, own)
            _priced_window(model, name, own)
        else:
            _on_time(model, name, own)


def _on_time(model: Model, name: str, lifts: list[Lift]) -> None:
    """Unless it is required, a whole order may be dropped, and a split one left short."""
    problem, program = model.problem, model.program
    amount = model.ordered(name)
    required = bool(model.sketch and name in model.sketch.required and amount.low)
    count = total(lift.used for lift in lifts)
    if model.treatment(name) == "whole":
        served = 1.0 if required else program.switch()
        program.equal(count, served)
        model.served[name] = served * amount.low
        model.charge_shortfall(problem.costs.order_short, amount.low - model.served[name])
        return
    model.served[name] = served = amount.low if required else model.amount(amount.low)
    model.charge_shortfall(problem.costs.order_short, amount.low - served)
    lifted = total(lift.amount for lift in lifts)
    program.at_least(count, float(required))
    program.at_least(lifted, served)
    program.at_most(lifted, amount.high)
    opens, closes = problem.loading_hours(name)
    for lift in lifts:
        program.at_least(lift.start, opens, lift.used)
        program.at_most(lift.end, closes, lift.used)


def _priced_amount(model: Model, name: str, lifts: list[Lift]) -> None:
    """amount.low - short <= lifted <= amount.high + over"""
    problem, program = model.problem, model.program
    amount = model.ordered(name)
    lifted = total(lift.amount for lift in lifts)
    short, over = model.amount(amount.low), model.amount(program.span(lifted)[1])
    program.within(amount.low, lifted + short - over, amount.high)
    model.charge_shortfall(problem.costs.order_short, short)
    program.charge(problem.costs.order_over, over)


def _priced_window(model: Model, name: str, lifts: list[Lift]) -> None:
    """window.low - early <= start and end <= window.high + late, while the vessel is there."""
    problem, program, order = model.problem, model.program, model.problem.orders[name]
    opens, closes = problem.loading_hours(name)
    earliest, latest = max(order.arrival, problem.start), min(order.cancelled, problem.end)
    early = program.variable(0.0, max(opens - earliest, 0.0), model.time_step)
    late = program.variable(0.0, max(latest - closes, 0.0), model.time_step)
    program.charge(problem.costs.early, early)
    program.charge(problem.costs.late, late)
    for lift in lifts:
        if program.span(lift.start)[0] < opens:
            program.at_least(lift.start + early, opens, lift.used)
        if program.span(lift.end)[1] > closes:
            program.at_most(lift.end - late, closes, lift.used)
