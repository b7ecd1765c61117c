"""A receipt flows into tanks that are open to fill, no faster than their `receipt_rate`."""

from collections import defaultdict

from ...models.detailed import LiftTerms, Model
from ...solvers.program import Term, total
from .lifts import choose_lift, lift_amount, serve
from .makespan import within_makespan


def add_receipts(model: Model) -> None:
    """used <= fill, sum(amounts) <= receipt_rate * hours, and no more comes in than there is"""
    problem, program = model.problem, model.program
    taken: dict[tuple[str, int], list[Term]] = defaultdict(list)
    for name in problem.receipts:
        received: dict[int, Term] = defaultdict(float)
        for tank, pipe in problem.serving[name].items():
            if not (terms := model.tanks.get(tank)):
                continue
            for slot in model.each(model.outline.slots_for(serve(model, tank, name)), tank):
                if (used := choose_lift(model, terms, slot, name, terms.fills[slot] != 0)) == 0:
                    continue
                program.at_most(used, terms.fills[slot])
                amount = lift_amount(model, terms, name, used, program.span(model.hours[slot])[1])
                within_makespan(model, model.times, slot, used)
                start, end = model.times[slot : slot + 2]
                model.discharges.append(LiftTerms(tank, name, slot, used, start, end, amount))
                model.flows[slot][pipe] = amount
                taken[tank, slot].append(amount)
                received[slot] += amount
        model.running_totals(received, model.ordered(name).high)
    for (tank, slot), amounts in taken.items():
        rate = problem.plant.tanks[tank].receipt_rate or 0.0
        program.at_most(total(amounts), model.hours[slot] * rate)
