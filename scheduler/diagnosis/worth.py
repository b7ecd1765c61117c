"""Whether an order is cheaper to miss than to meet."""

from math import inf

from ...network import Scenario
from ...sim import OrderOutcome
from ..models.aggregate import Aggregate
from ..problem.problem import Problem
from ..problem.scaling import fixed_costs
from ..rules.aggregate_rules import FIXED_COSTS
from .explanation import Reason
from .inquiry import solved
from .reach import Reach
from .words import Words, number

FEW_BUCKETS = 4


def price_of_miss(scenario: Scenario, outcome: OrderOutcome) -> float:
    return outcome.short * scenario.costs.order_short + outcome.late * scenario.costs.late


def not_worth_it(reach: Reach, problem: Problem) -> Reason | None:
    """Compares the least cost of the plant's work with the order met, and as short as it is."""
    outcome, words = reach.verdict.orders[reach.order], Words(problem.scenario)
    price = price_of_miss(problem.scenario, outcome)
    if problem.for_makespan or (price and not outcome.short):
        return None
    if not price:
        key = "order_short" if outcome.short else "late"
        binds = f"Nothing was found to rule it out, but missing it is free: costs.{key} is 0."
        return Reason("price", binds, [f"A price for costs.{key}."])
    # The LP settles most cases, as even all the fixed costs would not tip them.
    if _extra_cost(reach, problem, fixed=False) + sum(fixed_costs(problem.plant)) < price:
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
    if fixed:
        _add_fixed_costs(model, reach.order)
    need, costs = problem.orders[reach.order].amount.low, []
    for amount in (need - reach.verdict.orders[reach.order].short, need):
        model.program.at_least(model.lifted(reach.order), amount)
        costs.append(solved(model.program, reach.budget).cost)
    return costs[1] - costs[0]


def _add_fixed_costs(model: Aggregate, order: str) -> None:
    """What is paid at least once for using a unit, a mode or a tank."""
    problem, program = model.problem, model.program
    for rule in FIXED_COSTS:
        rule(model)
    for lift in model.lift_pipes(order):
        program.charge(problem.plant.tanks[lift.source].lift_cost, used := program.switch())
        program.at_most(model.moved([lift]), used * problem.orders[order].amount.high)
