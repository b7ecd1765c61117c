"""A shipment moves its amount within its window, or what is missed is paid for."""

from math import inf

from ...models.aggregate import Aggregate
from ...models.detailed import LiftTerms, Model
from ...solvers.program import total


def add_orders(model: Model) -> None:
    lifts: dict[str, list[LiftTerms]] = {n: [] for n in filter(model.sees, model.problem.shipments)}
    for lift in (*model.lifts, *model.discharges):
        lifts[lift.order].append(lift)
    for name, own in lifts.items():
        if model.treatment(name) == "priced":
            _priced_amount(model, name, own)
            _priced_window(model, name, own)
        else:
            _on_time(model, name, own)


def _on_time(model: Model, name: str, lifts: list[LiftTerms]) -> None:
    """Unless it is required, a whole order may be dropped, and a split one left short."""
    problem, program = model.problem, model.program
    amount = model.ordered(name)
    required = bool(model.sketch and name in model.sketch.required and amount.low)
    count = total(lift.used for lift in lifts)
    price = problem.costs.short_price(problem.shipments[name])
    if model.treatment(name) == "whole":
        served = 1.0 if required else program.switch()
        program.equal(count, served)
        model.served[name] = served * amount.low
        model.charge_shortfall(price, amount.low - model.served[name])
        return
    model.served[name] = served = amount.low if required else model.amount(amount.low)
    model.charge_shortfall(price, amount.low - served)
    lifted = total(lift.amount for lift in lifts)
    program.at_least(count, float(required))
    program.at_least(lifted, served)
    program.at_most(lifted, amount.high)
    opens, closes = model.firm_hours(name)
    for lift in lifts:
        program.at_least(lift.start, opens, lift.used)
        program.at_most(lift.end, closes, lift.used)


def _priced_amount(model: Model, name: str, lifts: list[LiftTerms]) -> None:
    """amount.low - short <= lifted <= amount.high + over"""
    problem, program = model.problem, model.program
    amount = model.ordered(name)
    lifted = total(lift.amount for lift in lifts)
    short = model.amount(amount.low)
    over = model.amount(program.span(lifted)[1] if name in problem.orders else 0.0)
    program.within(amount.low, lifted + short - over, amount.high)
    model.charge_shortfall(problem.costs.short_price(problem.shipments[name]), short)
    model.short[name] = short
    program.charge(problem.costs.order_over, over)


def _priced_window(model: Model, name: str, lifts: list[LiftTerms]) -> None:
    """window.low - early <= start and end <= window.high + late, while the vessel is there."""
    problem, program, order = model.problem, model.program, model.problem.shipments[name]
    opens, closes = problem.loading_hours(name)
    earliest, latest = max(order.arrival, problem.start), min(order.cancelled, problem.end)
    early = program.variable(0.0, max(opens - earliest, 0.0), model.time_step)
    late = program.variable(0.0, max(latest - closes, 0.0), model.time_step)
    program.charge(problem.costs.early, early)
    program.charge(problem.costs.late_price(order), late)
    for lift in lifts:
        if program.span(lift.start)[0] < opens:
            program.at_least(lift.start + early, opens, lift.used)
        if program.span(lift.end)[1] > closes:
            program.at_most(lift.end - late, closes, lift.used)


def aggregate_orders(model: Aggregate) -> None:
    """low <= lifted + short - over <= high. In a bound, an order not wholly short pays a lift."""
    problem, program = model.problem, model.program
    for name in model.windows:
        progress, order = problem.state.progress(name), problem.shipments.get(name)
        booked, outward = problem.scenario.shipments[name], name in problem.scenario.book
        room = max(booked.amount.high - progress.lifted, 0.0)
        least, most = order.amount if order else (0.0, room)
        short, over = program.variable(), program.variable(0.0, inf if outward else 0.0)
        lifted = model.lifted(name) + model.position.had.get(name, 0.0)
        program.within(least, lifted + short - over, most)
        program.charge(problem.costs.short_price(booked), short)
        program.charge(problem.costs.order_over, over)
        model.shortfalls.append(short)
        model.missed[name] += short
        model.paid[name] += short * problem.costs.short_price(booked)
        model.over[name] = over
        tanks = [model.plant.tanks[tank] for tank in problem.serving[name] if outward]
        price = min((tank.lift_cost for tank in tanks), default=0.0)
        if price and progress.first_start is None and not (model.estimates or problem.for_makespan):
            program.charge(price, served := program.switch())
            program.at_most(lifted, served * most + over)
            program.at_least(short, (1 - served) * least - over)
