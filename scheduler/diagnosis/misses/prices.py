"""Whether a miss is cheaper than what it would take to avoid it."""

import logging
from math import inf

from ...models.aggregate import Aggregate
from ...problem.problem import Problem
from ...problem.scaling import fixed_costs
from ...rules.aggregate_rules import FIXED_COSTS
from ..explanation import Reason
from ..relaxation import Unanswered, solved
from ..words import Words, number
from .reach import Reach

log = logging.getLogger(__name__)
# More buckets price a miss better, in a slower MIP.
FEW_BUCKETS = 4


def for_free(key: str) -> Reason:
    binds = f"Nothing was found to rule it out, but missing it is free: {key} is 0."
    return Reason("price", binds, [f"A price for {key}."])


def not_worth_it(
    reach: Reach, problem: Problem, need: float, short: float, price: float, key: str
) -> Reason | None:
    """Compares the least cost of the plant's work with the `need` met, and `short` of it.

    The miss costs `price` in all, and `key` is where the scenario sets that for an amount.
    """
    amounts = need - short, need
    try:
        # The LP settles most cases, as even all the fixed costs would not tip them.
        most = _extra_cost(reach, problem, amounts, fixed=False) + sum(fixed_costs(problem.plant))
        extra = _extra_cost(reach, problem, amounts, fixed=True) if most >= price else most
    except Unanswered as why:
        log.info("What it costs to meet %s is left open: %s", reach.name, why)
        return None
    if not price <= extra < inf:
        return None
    work = (
        "making and lifting" if reach.name in problem.orders and problem.plant.units else "moving"
    )
    binds = (
        f"It appears cheaper to miss than to meet. The miss costs {number(price)}, and {work} "
        f"the last {Words(problem.scenario).amount(short)} is estimated to cost more."
    )
    helps = [f"A {key} above about {number(extra / short)} would make it worth meeting."]
    return Reason("price", binds, helps, {"break_even_price": extra / short})


def _extra_cost(
    reach: Reach, problem: Problem, amounts: tuple[float, float], *, fixed: bool
) -> float:
    model, goal = reach.model(problem, most=FEW_BUCKETS)
    # What the others might lose is never a saving.
    model.program.charges[-1] *= problem.dearest
    if fixed:
        _add_fixed_costs(model, reach.name)
    costs = []
    for amount in amounts:
        model.program.at_least(goal, amount)
        costs.append(solved(model.program, reach.budget).cost)
    return costs[1] - costs[0]


def _add_fixed_costs(model: Aggregate, name: str) -> None:
    """What is paid at least once for using a unit, a mode or a tank."""
    problem, program = model.problem, model.program
    for rule in FIXED_COSTS:
        rule(model)
    for lift in model.lift_pipes(name) if name in problem.orders else ():
        program.charge(problem.plant.tanks[lift.source].lift_cost, used := program.switch())
        program.at_most(model.moved([lift]), used * problem.orders[name].amount.high)
