"""Each run is paid for as it starts."""

from math import inf

from ...models.aggregate import Aggregate
from ...models.detailed import Model
from ...solvers.program import Term, total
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


def aggregate_run_costs(model: Aggregate) -> None:
    """runs >= changeovers into the mode, hours / longest run, and tanks that a blender fills."""
    problem, program = model.problem, model.program
    for name, unit in model.plant.units.items():
        state = problem.state.units[name]
        for label, mode in unit.modes.items():
            # Over many periods there are many batches, and rounding up gains next to nothing.
            if not mode.run_cost or (mode.batch and len(problem.scenario.period_ends) > 1):
                continue
            runs, hours = program.count(inf), model.spent(name, model.buckets, label)
            program.at_least(runs, model.entries[name, label])
            if mode.batch:
                paid_for = hours * (1 / mode.batch.hours(mode.batch.size.high))
                program.at_least(runs, paid_for)
                program.charge(mode.run_cost, runs - paid_for)
                continue
            program.charge(mode.run_cost, runs)
            under_way = state.mode == label and state.running_since is not None
            program.at_most(hours, (runs + under_way) * problem.hours)
            if unit.blender:
                program.at_least(runs + under_way, _tanks_filled(model, name, label))


def _tanks_filled(model: Aggregate, name: str, label: str) -> Term:
    """A blender's run has one target, and cannot put more in a standing tank than it holds."""
    problem, modes = model.problem, model.plant.units[name].modes
    shared = [material for other in modes if other != label for material in modes[other].outputs]
    counts = []
    for pipe in problem.pipes_from[name]:
        if list(modes[label].outputs) != [pipe.material] or pipe.material in shared:
            continue
        tank, most = model.plant.tanks.get(pipe.target), problem.pipe_limits[pipe] * problem.hours
        # A run that may pause lets the tank be drawn meanwhile.
        if tank and tank.standing and modes[label].rate.low and not model.readings(pipe.target):
            least = min(tank.min_level, problem.state.tanks[pipe.target].level)
            most = min(most, tank.capacity - least)
        counts.append(model.program.count(inf))
        model.program.at_most(model.moved([pipe]), counts[-1] * most)
    return total(counts)
