"""Under the makespan objective, demand counts only if it is met by the makespan."""

from ...models.aggregate import Aggregate
from ...models.detailed import Model
from ...models.outline import Choice
from ...problem.magnitudes import UNMET_DEMAND
from ...solvers.program import Switch, Term, total

DELIVER = Choice("deliver")


def add_makespan(model: Model) -> None:
    """makespan >= time[slot + 1] where a slot delivers, as all before it then do too.

    On a grid, makespan = start + sum(hours * delivers).
    """
    problem, program = model.problem, model.program
    if not problem.for_makespan:
        return
    marked = model.slots if problem.wanted or problem.dues or model.time_indexed else range(0)
    counting = [model.choose(slot, DELIVER) for slot in model.each(marked)]
    for slot in marked[1:]:
        program.at_most(counting[slot], counting[slot - 1])
    if model.time_indexed:
        spent = (program.gated(model.hours[slot], counting[slot], 1.0) for slot in marked)
        model.makespan = total(spent) + problem.start
        return
    model.makespan = model.moment()
    sinks = (*problem.wanted, *problem.plant.markets)
    clocks = [model.timeline.clock_of(pipe) for name in sinks for pipe in problem.pipes_into[name]]
    for clock in {id(clock): clock for clock in clocks}.values():
        for slot, counts in enumerate(counting):
            program.at_least(model.makespan, clock.times[slot + 1], counts)


def counts_at(model: Model, point: int) -> Switch:
    """Whether what has been delivered by a point counts."""
    return model.chosen(point - 1, DELIVER, 1.0) if point else 1.0


def within_makespan(model: Model, times: list[Term], slot: int, used: Switch) -> None:
    """A shipment is met as it ends, so it flows only in slots that are over by the makespan."""
    if model.problem.for_makespan and model.time_indexed:
        model.program.at_most(used, counts_at(model, slot + 1))
    elif model.problem.for_makespan:
        model.program.at_most(times[slot + 1], model.makespan, used)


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
    for name, one in problem.shipments.items():
        settled = all(event.known <= problem.start for event in problem.scenario.events)
        if one.amount.low and settled and (rate := problem.top_rate(name)):
            program.at_least(hours, max(one.arrival - problem.start, 0.0) + one.amount.low / rate)
    # Demand that is already met was met at some earlier hour.
    amounts = [order.amount.low for order in problem.shipments.values()]
    amounts += [due for dues in problem.dues.values() for due in dues.values()]
    owing = problem.wanted or any(amounts)
    program.charges[model.first_charge :] = [hours + problem.start] if owing else []
