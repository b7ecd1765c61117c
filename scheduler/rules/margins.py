"""Planning margins. Going without one has a price, too low ever to be worth missing demand."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from math import inf

from ...network import Pipe, Schedule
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
    """end <= window.high - time + missing, and level - min_level + missing >= stock * lifted

    All that one tank gives one order counts as one lift, or a plan would gain by tapering it.
    """
    problem, program, margins = model.problem, model.program, model.problem.scenario.margins
    pieces = defaultdict(list)
    for lift in model.lifts if (margins.time or margins.stock) and not problem.for_makespan else ():
        pieces[lift.tank, lift.order].append(lift)
    for (tank, name), lifts in pieces.items():
        order, heel, lifted = problem.orders[name], problem.plant.tanks[tank].min_level, 0.0
        late = program.variable(
            0.0, (problem.hours + margins.time) * bool(margins.time), model.time_step
        )
        most = program.span(total(lift.amount for lift in lifts))[1]
        short = model.amount(margins.stock * most)
        program.charge(problem.costs.late * ORDER_SHARE, late)
        program.charge(problem.costs.order_short * ORDER_SHARE, short)
        for lift in sorted(lifts, key=lambda lift: lift.slot):
            if margins.time:
                program.at_most(lift.end - late, order.window.high - margins.time, lift.used)
            if margins.stock:
                spare, lifted = (
                    model.tanks[tank].arriving[lift.slot + 1] - heel,
                    lifted + lift.amount,
                )
                program.at_least(spare + short, lifted * margins.stock, lift.used)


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
    lifted, late, short = (defaultdict[Pipe, float](float) for _ in range(3))
    lifts = all_movements(row for row in schedule.transfers if row.target in problem.orders)
    for lift in sorted(lifts, key=lambda lift: lift.end):
        pipe, levels = lift.pipe, verdict.levels[lift.source]
        level = levels[bisect_right(levels, (lift.end, inf)) - 1][1]
        spare = level - problem.plant.tanks[lift.source].min_level
        lifted[pipe] += lift.amount
        late[pipe] = max(lift.end - problem.orders[lift.target].window.high + margins.time, 0.0)
        short[pipe] = max(short[pipe], margins.stock * lifted[pipe] - spare)
    cost += ORDER_SHARE * costs.late * sum(late.values()) * bool(margins.time)
    cost += ORDER_SHARE * costs.order_short * sum(short.values())
    stocks = {(row.period, row.tank): row.amount for row in verdict.periods.stock}
    for period, tanks, wanted, price in _safety_stocks(problem):
        cost += price * max(wanted - sum(stocks[period, tank] for tank in tanks), 0.0)
    return cost
