"""The rules for markets, orders and outlets, and the makespan."""

from collections import defaultdict

from ...network import Pipe
from ..models.flows import price_of
from ..models.specs import Check, add_check, delivery_checks
from ..solvers.program import Switch, Term, total
from .sheet import LEAST_AMOUNT, Sheet
from .timeline import NEAR

# An order may be lifted up to this many hours outside its window, or after the start.
STRAYING = 48.0


def add_makespan(sheet: Sheet) -> None:
    """`unfinished[k]` says that demand is still being met at point k."""
    program = sheet.program
    sheet.unfinished = [1.0] * len(sheet.points)
    if not sheet.problem.for_makespan:
        return
    for point in range(1, sheet.last + 1):
        with sheet.about(point - 1):
            sheet.unfinished[point] = program.switch()
        program.at_most(sheet.unfinished[point], sheet.unfinished[point - 1])
    if all(point.fixed for point in sheet.points):
        steps = enumerate(sheet.unfinished[1:])
        sheet.penalties += [switch * sheet.hours(step) for step, switch in steps]
        return
    sheet.penalties.append(makespan := program.variable(sheet.problem.start, sheet.problem.end))
    for clock in sheet.clocks.values():
        for time, switch in zip(clock, sheet.unfinished, strict=True):
            program.at_least(makespan, time, switch)


def add_markets(sheet: Sheet) -> None:
    """owed[period] = owed[period - 1] + demand - arrivals, and never below zero."""
    problem, program, plant = sheet.problem, sheet.program, sheet.plant
    for (market, material), dues in problem.dues.items():
        arrivals: dict[int, list[Term]] = defaultdict(list)
        most = sum(dues.values())
        for lane in (pipe for pipe in problem.pipes_into[market] if pipe.material == material):
            for period, point in sheet.closings.items():
                arrives = problem.arrival(lane, period)
                if most and arrives in dues and not sheet.is_out(lane.source, point):
                    with sheet.about(point, lane.source):
                        sheet.instants[point][lane] = shipped = program.variable(0.0, most)
                    program.charge(price_of(plant, lane), shipped)
                    program.at_most(shipped, 0.0, 1 - sheet.unfinished[sheet.closings[arrives]])
                    arrivals[arrives].append(shipped)
        owed: Term = 0.0
        sheet.owed[market, material] = {}
        for period, due in dues.items():
            with sheet.about(sheet.closings[period]):
                sheet.owed[market, material][period] = left = program.variable(0.0, most)
            program.equal(left, owed + due - total(arrivals[period]))
            program.charge(plant.markets[market].backorder_cost.get(material, 0.0), left)
            owed = left
        sheet.charge_shortfall(0.0, owed)


def add_orders(sheet: Sheet) -> None:
    """A tank lifts one order in a step, all through it. What an order misses is priced."""
    problem, program, costs = sheet.problem, sheet.program, sheet.problem.costs
    serving: dict[tuple[str, int], list[Switch]] = defaultdict(list)
    for name, order in problem.orders.items():
        opens, closes = problem.loading_hours(name)
        early, late = program.variable(), program.variable()
        program.charge(costs.early, early)
        program.charge(costs.late, late)
        lifted = []
        for tank in sheet.plant.lift_tanks(order.material):
            for step, switch, amount in _lifts(sheet, Pipe(tank, name, order.material)):
                start, end = (point.earliest for point in sheet.points[step : step + 2])
                if start < opens:
                    program.at_least(early, switch * (opens - start))
                if end > closes:
                    program.at_least(late, switch * (end - closes))
                serving[tank, step].append(switch)
                lifted.append(amount)
        short, over = program.variable(0.0, order.amount.low), program.variable()
        program.within(order.amount.low, total(lifted) + short - over, order.amount.high)
        sheet.charge_shortfall(costs.order_short, short)
        program.charge(costs.order_over, over)
    for switches in serving.values():
        program.at_most(total(switches), 1.0)


def _lifts(sheet: Sheet, pipe: Pipe) -> list[tuple[int, Switch, Term]]:
    problem, program, tank = sheet.problem, sheet.program, sheet.plant.tanks[pipe.source]
    order, (opens, closes) = problem.orders[pipe.target], problem.loading_hours(pipe.target)
    first = max(order.arrival, opens - STRAYING)
    last = min(order.cancelled, max(closes, problem.start) + STRAYING)
    lifts: list[tuple[int, Switch, Term]] = []
    previous: Switch = float(problem.state.tanks[pipe.source].lifting == pipe.target)
    for step in range(sheet.last):
        start, end = (point.earliest for point in sheet.points[step : step + 2])
        out = pipe.source in problem.era_at(start + NEAR).out
        if out or start < first - 5 * NEAR or end > last + 5 * NEAR:
            previous = 0.0
            continue
        most = (tank.lift_rate or 0.0) * (end - start)
        with sheet.about(step, pipe.source):
            switch, amount = program.switch(), program.variable(0.0, most)
            begun = program.variable(0.0, 1.0)
        program.at_most(amount, switch * min(most, order.amount.high))
        program.at_least(amount, switch * min(LEAST_AMOUNT * (end - start), most))
        program.at_most(switch, sheet.unfinished[step + 1])
        program.at_least(begun, switch - previous)
        program.charge(tank.lift_cost, begun)
        sheet.steps[step][pipe], previous = amount, switch
        lifts.append((step, switch, amount))
    return lifts


def add_outlets(sheet: Sheet) -> None:
    """Each outlet gets its `min`, by the makespan if that is the objective, or is short."""
    program = sheet.program
    for name, wanted in sheet.problem.wanted.items():
        delivered = []
        for point in range(sheet.last + 1):
            for end, flows in ((point, sheet.instants[point]), (point + 1, sheet.steps[point])):
                for flow in (flow for pipe, flow in flows.items() if pipe.target == name):
                    with sheet.about(point):
                        delivered.append(program.gated(flow, sheet.unfinished[end], 1.0))
        short = program.variable(0.0, wanted)
        program.at_least(total(delivered) + short, wanted)
        sheet.charge_shortfall(sheet.problem.costs.outlet_short, short)


def add_delivery_specs(sheet: Sheet) -> None:
    """Nothing is delivered from a tank, or put into a lift tank, that might be off spec."""
    problem = sheet.problem
    checks = list(delivery_checks(problem))
    for name, order in problem.orders.items() if problem.preferences.tanks_on_spec else ():
        lifts = [
            Pipe(tank, name, order.material) for tank in sheet.plant.lift_tanks(order.material)
        ]
        limits = problem.assays.limits.get(order.material, ())
        checks += [Check([lift], limit) for lift in lifts for limit in limits]
    for point, instants, steps in zip(sheet.points, sheet.instants, sheet.steps, strict=True):
        lifted = {pipe: flow for pipe, flow in steps.items() if pipe.target in problem.orders}
        for check in checks:
            add_check(
                sheet.program, problem, problem.era_at(point.earliest), check, instants | lifted
            )
