"""Planning margins. Going without one has a price, too low ever to be worth missing demand."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from math import inf

from ...network import Schedule
from ...sim import Audit
from ...sim.replay.spans import all_movements
from ..models.detailed import Model
from ..problem.problem import Problem
from ..solvers.program import total

# What going without a margin costs, as a share of the price of what it guards against.
# More keeps more of the margins, and pays more in real costs for them.
ORDER_SHARE, MARKET_SHARE = 0.01, 0.25


def add_margins(model: Model) -> None:
    _add_lift_margins(model)
    _add_safety_stocks(model)


def _add_lift_margins(model: Model) -> None:
    """end <= window.high - time + missing, and level - min_level + missing >= stock * amount"""
    problem, program, margins = model.problem, model.program, model.problem.scenario.margins
    for lift in model.lifts if not problem.for_makespan else ():
        if margins.time:
            missing = program.variable(0.0, problem.hours + margins.time, model.time_step)
            due = problem.orders[lift.order].window.high - margins.time
            program.at_most(lift.end - missing, due, lift.used)
            program.charge(problem.costs.late * ORDER_SHARE, missing)
        if margins.stock:
            missing = model.amount(margins.stock * program.span(lift.amount)[1])
            spare = model.tanks[lift.tank].arriving[lift.slot + 1]
            spare -= problem.plant.tanks[lift.tank].min_level
            program.at_least(spare + missing, lift.amount * margins.stock, lift.used)
            program.charge(problem.costs.order_short * ORDER_SHARE, missing)


def _add_safety_stocks(model: Model) -> None:
    """After a period's shipments, tanks hold `stock` times the next period's demand."""
    for period, tanks, wanted, price in _safety_stocks(model.problem):
        with model.at(point := model.timeline.closings[period]):
            missing = model.amount(wanted)
        held = total(model.tanks[tank].levels[point] for tank in tanks)
        model.program.at_least(held + missing, wanted)
        model.program.charge(price, missing)


def _safety_stocks(problem: Problem) -> Iterator[tuple[int, list[str], float, float]]:
    """For each period and product: the tanks that ship it, the stock wanted, and its price."""
    plant, share = problem.plant, problem.scenario.margins.stock
    accounts = defaultdict(list)
    for market, material in problem.dues if share and not problem.for_makespan else ():
        accounts[material].append(market)
    for material, markets in accounts.items():
        lanes = (p for name in markets for p in problem.pipes_into[name] if p.material == material)
        tanks = list(dict.fromkeys(lane.source for lane in lanes if lane.source in plant.tanks))
        prices = (plant.markets[name].backorder_cost.get(material, 0) for name in markets)
        price = MARKET_SHARE * min(prices)
        for period in list(problem.dues[markets[0], material])[:-1]:
            wanted = share * sum(problem.dues[market, material][period + 1] for market in markets)
            yield period, tanks, wanted, price


def margin_cost(problem: Problem, schedule: Schedule, verdict: Audit) -> float:
    margins, costs, cost = problem.scenario.margins, problem.costs, 0.0
    if problem.for_makespan or not (margins.time or margins.stock):
        return cost
    for lift in all_movements(row for row in schedule.transfers if row.target in problem.orders):
        late = lift.end - problem.orders[lift.target].window.high + margins.time
        levels = verdict.levels[lift.source]
        level = levels[bisect_right(levels, (lift.end, inf)) - 1][1]
        short = margins.stock * lift.amount - level + problem.plant.tanks[lift.source].min_level
        cost += ORDER_SHARE * (costs.late * max(late, 0.0) * bool(margins.time))
        cost += ORDER_SHARE * costs.order_short * max(short, 0.0)
    stocks = {(row.period, row.tank): row.amount for row in verdict.periods.stock}
    for period, tanks, wanted, price in _safety_stocks(problem):
        cost += price * max(wanted - sum(stocks[period, tank] for tank in tanks), 0.0)
    return cost
