"""A unit is paid for once if it ever runs, and a tank that starts empty if it is ever filled."""

from math import inf

from ...models.aggregate import Aggregate
from ...models.detailed import Model
from ...models.flows import charge_use, through
from ...models.outline import has_valves
from ...solvers.program import Switch, Term, total


def add_use_costs(model: Model) -> None:
    """used >= on[slot], and used >= fill[slot] or, failing valves, inflow <= 0 unless used"""
    problem, program = model.problem, model.program
    for name, unit in problem.plant.units.items():
        if not problem.owes_use(name):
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


def aggregate_unit_use(model: Aggregate) -> None:
    """hours run <= used * hours, in each bucket."""
    for name in model.plant.units:
        model.used[name] = used = charge_use(model.program, model.problem, name, 0.0)
        for bucket in model.buckets if used != 1 else ():
            model.program.at_most(model.spent(name, [bucket]), used * bucket.length)


def aggregate_tank_use(model: Aggregate) -> None:
    """filled <= used * the most that can come, and level <= used * capacity if it opens empty.

    Two more rows follow from those, but shorten the solver's search: for each order, lifted <=
    used * amount + over; and the second summed over a material's lift tanks.
    """
    problem, program = model.problem, model.program
    rooms: dict[str, Term] = {
        n: t.limits(problem.state.tanks[n].level).high for n, t in model.plant.tanks.items()
    }
    for name, tank in model.plant.tanks.items():
        state, most = problem.state.tanks[name], model.most_into(name)
        if not tank.use_cost or state.in_use or model.readings(name):
            continue
        program.charge(tank.use_cost, used := program.switch())
        if most < inf:
            program.at_most(model.moved(problem.pipes_into[name]), used * most)
        if tank.capacity < inf and not state.level:
            rooms[name] = used * tank.capacity
            for bucket in model.buckets:
                program.at_most(bucket.levels[name], rooms[name])
            for order, over in model.over.items():
                lifts = [pipe for pipe in model.lift_pipes(order) if pipe.source == name]
                asked = problem.scenario.shipments[order].amount.high
                if lifts:
                    program.at_most(model.moved(lifts), used * asked + over)
    for material in dict.fromkeys(order.material for order in problem.orders.values()):
        tanks = model.plant.lift_tanks(material)
        least, most = program.span(room := total(rooms[name] for name in tanks))
        for bucket in model.buckets if least < most < inf else ():
            program.at_most(total(bucket.stocks[name, material] for name in tanks), room)
