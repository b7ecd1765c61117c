"""Each run is paid for as it starts."""

from ..models.detailed import Model
from .modes import duty_under_way


def add_run_costs(model: Model) -> None:
    """start[slot] >= duty[slot] - duty[slot - 1]"""
    for name, duties in model.duties.items():
        modes, before = model.problem.plant.units[name].modes, duty_under_way(model, name)
        model.run_starts[name] = []
        for slot in model.each(model.slots, name):
            begun = {duty: model.begins(on, before[duty]) for duty, on in duties[slot].items()}
            for duty, switch in begun.items():
                model.program.charge(modes[duty.what].run_cost, switch)
            model.run_starts[name].append(begun)
            before = duties[slot]
