"""Whether an order is cheaper to miss than to meet."""

from math import inf

from ...network import Scenario
from ...sim import OrderOutcome
from ..models.flows import charge_use
from ..problem.problem import Problem
from ..solvers.program import total
from .explanation import Reason
from .inquiry import solved
from .reach import Reach
from .relaxation import Relaxation
from .words import Words, number

FEW_BUCKETS = 4


def price_of_miss(scenario: Scenario, outcome: OrderOutcome) -> float:
    return outcome.short * scenario.costs.order_short + outcome.late * scenario.costs.late


def not_worth_it(reach: Reach, problem: Problem) -> Reason | None:
    """Compares the least cost of the plant's work with the order met, and as short as it is."""
    outcome, words = reach.verdict.orders[reach.order], Words(problem.scenario)
    price, key = (
        price_of_miss(problem.scenario, outcome),
        "order_short" if outcome.short else "late",
    )
    if problem.for_makespan or (price and not outcome.short):
        return None
    if not price:
        binds = f"Nothing was found to rule it out, but missing it is free: costs.{key} is 0."
        return Reason("price", binds, [f"A price for costs.{key}."])
    # The LP settles most cases, as even all the fixed costs would not tip them.
    if _extra_cost(reach, problem, fixed=False) + _all_fixed_costs(problem) < price:
        return None
    if not price <= (extra := _extra_cost(reach, problem, fixed=True)) < inf:
        return None
    binds = (
        f"It is cheaper to miss than to meet. The miss costs {number(price)}, and making and "
        f"lifting the last {words.amount(outcome.short)} would cost more."
    )
    even = extra / outcome.short
    helps = [f"A costs.order_short above about {number(even)} would make it worth meeting."]
    return Reason("price", binds, helps, {"break_even_price": even})


def _extra_cost(reach: Reach, problem: Problem, *, fixed: bool) -> float:
    model = reach.model(problem, most=FEW_BUCKETS)
    # What the others might lose is never a saving.
    model.program.charges[-1] *= problem.dearest
    _add_running_costs(model)
    if fixed:
        _add_fixed_costs(model, reach.order)
    need, costs = problem.orders[reach.order].amount.low, []
    for amount in (need - reach.verdict.orders[reach.order].short, need):
        model.program.at_least(model.lifted(reach.order), amount)
        costs.append(solved(model.program, reach.budget).cost)
    return costs[1] - costs[0]


def _all_fixed_costs(problem: Problem) -> float:
    costs = [tank.use_cost + tank.lift_cost for tank in problem.plant.tanks.values()]
    for unit in problem.plant.units.values():
        costs += [unit.use_cost, *(mode.run_cost for mode in unit.modes.values())]
        costs += [changeover.cost for changeover in unit.changeovers.values()]
    return sum(costs)


def _add_running_costs(model: Relaxation) -> None:
    """Closing stocks, and batches as if all were full. The flows have their prices already."""
    problem, program = model.problem, model.program
    for name, tank in problem.plant.tanks.items():
        level = total(model.buckets[-1].stocks[name, material] for material in tank.materials)
        program.charge(problem.costs.full_tank / tank.capacity - tank.value, level)
    for bucket in model.buckets:
        for (name, label), hours in bucket.mode_hours.items():
            mode = problem.plant.units[name].modes[label]
            if mode.batch:
                program.charge(mode.run_cost / mode.batch.hours(mode.batch.size.high), hours)


def _add_fixed_costs(model: Relaxation, order: str) -> None:
    """What is paid at least once for using a unit, a mode or a tank."""
    problem, program = model.problem, model.program
    for name in problem.plant.units:
        _unit_costs(model, name)
    for name, tank in problem.plant.tanks.items():
        if tank.use_cost and not problem.state.tanks[name].in_use:
            program.charge(tank.use_cost, used := program.switch())
            program.at_most(model.moved(problem.pipes_into[name]), used * problem.largest_amount)
    for lift in model.lift_pipes(order):
        program.charge(problem.plant.tanks[lift.source].lift_cost, used := program.switch())
        program.at_most(model.moved([lift]), used * problem.orders[order].amount.high)


def _unit_costs(model: Relaxation, name: str) -> None:
    problem, program = model.problem, model.program
    unit, state = problem.plant.units[name], problem.state.units[name]
    hours = {mode: total(b.mode_hours[name, mode] for b in model.buckets) for mode in unit.modes}
    charge_use(program, problem, name, total(hours.values()))
    entered = []
    for label, mode in unit.modes.items():
        if (mode.run_cost or unit.changeovers) and label != state.mode:
            entered.append(used := program.switch())
            program.at_most(hours[label], used * problem.hours)
            program.charge(0.0 if mode.batch else mode.run_cost, used)
    prices = [unit.changeover(a, b).cost for a in unit.modes for b in unit.modes if a != b]
    changes = program.variable()
    program.at_least(changes, total(entered) - float(state.mode is None))
    program.charge(min(prices, default=0.0), changes)
