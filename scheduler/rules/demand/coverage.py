"""Rows that let CP-SAT see at once that a sequence cannot meet its orders.

CP-SAT reasons from bounds. It cannot add up levels across tanks and slots by itself, so running
totals are spelled out for it. The rows leave out one thing that the rules allow: making a grade
only to downgrade it.
"""

from math import inf

from ....network import LevelCorrection, Pipe
from ...models.detailed import Model
from ...models.flows import through
from ...solvers.program import Switch, Term


def add_coverage(model: Model) -> None:
    if not model.sketch:
        return
    problem, envelope = model.problem, model.sketch.envelope
    for material in dict.fromkeys(order.material for order in problem.orders.values()):
        streams = envelope.streams_into(material)
        if streams:
            peak = sum(envelope.peak(stream) for stream in streams)
            made = _running_total(model, [pipe for stream in streams for pipe in stream], peak)
            _made_in_time(model, material, made, peak)


def _running_total(model: Model, pipes: list[Pipe], peak: float) -> list[Term]:
    """The amount that has passed by the start of each slot, and by the end."""
    program = model.program
    totals: list[Term] = [0.0]
    for flows, time in zip(model.flows, model.times[1:], strict=True):
        so_far = totals[-1]
        if (more := through(flows, pipes)) != 0:
            so_far = model.amount(program.span(totals[-1] + more)[1])
            program.equal(so_far, totals[-1] + more)
            if peak < inf:
                program.at_most(so_far, (time - model.problem.start) * peak)
        totals.append(so_far)
    return totals


def _made_in_time(model: Model, material: str, made: list[Term], peak: float) -> None:
    """While the orders due by some hour are not covered, the next slot must settle before it."""
    problem, program = model.problem, model.program
    settle = problem.settling(material)
    due = [name for name in model.served if problem.orders[name].material == material]
    need: Term = -_in_stock(model, material)
    earlier: list[Switch] = [1.0 for _ in made]
    for name in sorted(due, key=lambda name: model.firm_hours(name).high):
        made_by = model.firm_hours(name).high - settle
        need += model.served[name]
        if program.span(need)[1] <= 0:
            continue
        covered: list[Switch] = [*(program.switch() for _ in model.slots), 1.0]
        program.at_least(made[-1], need)
        for slot in model.slots:
            program.at_most(covered[slot], covered[slot + 1])
            program.at_most(covered[slot], earlier[slot])
            program.at_least(made[slot], need, covered[slot])
            program.at_most(made[slot], need - model.amount_step, 1 - covered[slot])
            program.at_most(model.times[slot + 1], made_by, 1 - covered[slot])
            if peak < inf:
                makeable = (made_by - model.times[slot]) * peak
                program.at_most(need - made[slot], makeable, 1 - covered[slot])
        earlier = covered


def _in_stock(model: Model, material: str) -> float:
    """The most of a material that can be lifted without making any."""
    problem, stock = model.problem, 0.0
    for name in problem.plant.lift_tanks(material):
        if problem.serves(problem.state.tanks[name].material, material):
            stock += model.opening_level(name)
        readings = problem.scenario.events_of(LevelCorrection, name)
        stock += sum(max(reading.by, 0.0) for reading in readings if reading.at > problem.start)
    receipts = (name for name in problem.receipts if model.sees(name))
    return stock + sum(
        model.ordered(name).high
        for name in receipts
        if problem.serves(problem.receipts[name].material, material)
    )
