"""A mode that lists `sources` is fed by no other tank or supply."""

from ...models.detailed import Model
from ...models.outline import Choice
from ...solvers.program import total


def add_sources(model: Model) -> None:
    """amount <= 0 on a pipe, unless the unit is in a mode, or starts a batch, that it may feed"""
    problem, program, plant = model.problem, model.program, model.problem.plant
    for name, unit in ((name, unit) for name, unit in plant.units.items() if name in model.places):
        for pipe in problem.pipes_into[name]:
            fed = [label for label, mode in unit.modes.items() if plant.may_feed(pipe.source, mode)]
            for slot in model.slots if len(fed) < len(unit.modes) else ():
                if unit.batches:
                    amount = model.instants[slot].get(pipe, 0.0)
                    allowed = (model.chosen(slot, Choice("batch", name, mode)) for mode in fed)
                else:
                    amount = model.flows[slot].get(pipe, 0.0)
                    allowed = (model.modes[slot][name, mode] for mode in fed)
                program.at_most(amount, total(allowed) * program.span(amount)[1])
