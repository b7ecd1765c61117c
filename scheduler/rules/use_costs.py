"""A unit is paid for once if it ever runs, and a tank that starts empty if it is ever filled."""

from ..models.detailed import Model
from ..models.flows import charge_use, through
from ..models.outline import has_valves
from ..solvers.program import Switch, total


def add_use_costs(model: Model) -> None:
    """used >= on[slot], and used >= fill[slot]"""
    problem, program = model.problem, model.program
    for name, unit in problem.plant.units.items():
        if not unit.use_cost or problem.state.units[name].mode is not None:
            continue
        if name in model.places:
            program.charge(unit.use_cost, model.ever([model.running(s, name) for s in model.slots]))
        elif model.mode_hours and not problem.for_makespan:
            spent = (hours.get((name, m), 0.0) for hours in model.mode_hours for m in unit.modes)
            charge_use(program, problem, name, total(spent))
    for name, terms in model.tanks.items():
        if terms.tank.use_cost and not problem.state.tanks[name].in_use:
            program.charge(terms.tank.use_cost, _is_filled(model, name))


def _is_filled(model: Model, name: str) -> Switch:
    program, terms, pipes = model.program, model.tanks[name], model.problem.pipes_into[name]
    if has_valves(terms.tank) and model.problem.instant_pipes.isdisjoint(pipes):
        return model.ever(terms.fills)
    used = program.switch()
    for flows in (*model.flows, *model.instants):
        program.at_most(through(flows, pipes), 0.0, 1 - used)
    return used
