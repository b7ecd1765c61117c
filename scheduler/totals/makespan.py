"""The makespan objective in aggregate."""

from ..models.aggregate import Aggregate
from ..problem.problem import UNMET_DEMAND
from ..solvers.program import total


def aggregate_makespan(model: Aggregate) -> None:
    """cost = hours used, in place of all other costs, with no shortfall. An estimate may pay."""
    problem, program = model.problem, model.program
    if not problem.for_makespan:
        return
    hours, short = total(bucket.hours for bucket in model.buckets), total(model.shortfalls)
    if model.estimates:
        program.charges[model.first_charge :] = [hours, short * UNMET_DEMAND]
        return
    program.at_most(short, 0.0)
    # Demand that is already met was met at some earlier hour.
    amounts = [order.amount.low for order in problem.orders.values()]
    amounts += [due for dues in problem.dues.values() for due in dues.values()]
    owing = problem.wanted or any(amounts)
    program.charges[model.first_charge :] = [hours + problem.start] if owing else []
