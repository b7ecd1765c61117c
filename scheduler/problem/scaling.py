"""Amounts, money and time are scaled once, so that solvers and tolerances see ordinary figures."""

from collections.abc import Iterable
from dataclasses import replace
from math import floor, inf, log10
from statistics import median

from ...network import Plant, Range, State
from ...network.dimensions import PER_HOUR
from ...network.plant import AMOUNT_TOLERANCE
from ...network.restating import Units
from .problem import Problem

# A typical figure in one of these ranges is left as it is, which spares a second audit of every
# schedule. Any other is moved by a power of ten, so that round figures stay round.
USUAL_AMOUNT, USUAL_COST, USUAL_HOURS = Range(2, 2000), Range(0.5, 500), Range(2, 5000)


def units_for(problem: Problem) -> Units:
    plant, costs = problem.plant, problem.costs
    modes = [mode for unit in plant.units.values() for mode in unit.modes.values()]
    amounts = [order.amount.low for order in problem.scenario.shipments.values()]
    amounts += [mode.batch.size.high for mode in modes if mode.batch]
    amounts += [figure for t in plant.tanks.values() for figure in (t.capacity, t.initial_level)]
    rates = [*(mode.rate.high for mode in modes), *(s.max_rate for s in plant.supplies.values())]
    totals = (rate * problem.hours for rate in rates)
    amount = _typical(amounts) or _typical([*problem.wanted.values(), *totals])
    amount = amount or _typical(problem.scenario.demand.values())
    prices = [one.price for one in (*plant.supplies.values(), *plant.outlets.values())]
    prices += [*plant.connections.values(), *(mode.amount_cost for mode in modes)]
    prices += [price for t in plant.tanks.values() for price in (t.value, t.holding_cost)]
    misses = [costs.order_short, costs.outlet_short, costs.receipt_short, costs.closing]
    misses += [price for one in plant.markets.values() for price in one.backorder_cost.values()]
    # With no fixed costs, a hundredth of what a typical amount is worth stands in for them.
    cost = _typical(fixed_costs(plant)) or _typical(u.start_cost for u in plant.units.values())
    cost = cost or (_typical(prices) or _typical(misses)) * amount / 100
    figures = (amount, USUAL_AMOUNT), (cost, USUAL_COST), (problem.end, USUAL_HOURS)
    weekly = any(resource.open for resource in plant.resources.values())
    return Units(*(_factor(figure, usual) for figure, usual in figures[: 2 if weekly else 3]))


def fixed_costs(plant: Plant) -> list[float]:
    """The prices of runs, movements, changeovers and first use, where there are any."""
    equipment = [*plant.units.values(), *plant.tanks.values()]
    prices = [mode.run_cost for unit in plant.units.values() for mode in unit.modes.values()]
    prices += [*(t.lift_cost for t in plant.tanks.values()), *(one.use_cost for one in equipment)]
    prices += [change.cost for one in equipment for change in one.changeovers.values()]
    prices += [line.start_cost for line in plant.lines.values()]
    return [price for price in prices if price]


def _typical(figures: Iterable[float]) -> float:
    return median([abs(figure) for figure in figures if 0 < abs(figure) < inf] or [0.0])


def _factor(figure: float, usual: Range) -> float:
    if not figure or usual.low <= figure < usual.high:
        return 1.0
    return 10.0 ** -floor(log10(figure / (10 * usual.low)) + 1e-9)


def restated(problem: Problem, units: Units) -> Problem:
    old = problem.preferences
    preferences = replace(
        old,
        promised=old.promised and units.schedule(old.promised),
        promised_from=old.promised_from and old.promised_from * units.time,
        hour=old.hour * units.time,
        promised_until=old.promised_until * units.time,
        change_price=old.change_price * (1 if problem.for_makespan else units.factor(PER_HOUR)),
        mending=old.mending
        and old.mending._replace(
            conceded={name: loss * units.money for name, loss in old.mending.conceded.items()},
            since=old.mending.since * units.time,
        ),
        tolerance=old.tolerance * units.amount,
    )
    state = units.state(_without_slips(problem))
    return Problem(units.scenario(problem.scenario), state, problem.ties, preferences)


def _without_slips(problem: Problem) -> State:
    """A level that is past a limit within the tolerance must not be magnified into a fault."""
    tanks = dict(problem.state.tanks)
    for name, tank in problem.plant.tanks.items():
        within = tank.corrected(tanks[name].level, 0.0)
        if abs(within - tanks[name].level) <= AMOUNT_TOLERANCE:
            tanks[name] = replace(tanks[name], level=within)
    return replace(problem.state, tanks=tanks)
