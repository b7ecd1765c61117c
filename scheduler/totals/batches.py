"""Batches in aggregate: each flows evenly while it lasts."""

from dataclasses import replace

from ...network import Pipe, Tank, TankState
from ...network.plant import TIME_TOLERANCE
from ..models.aggregate import Aggregate
from ..models.flows import price_of
from ..problem.problem import Problem
from ..solvers.program import total


def aggregate_batches(model: Aggregate) -> None:
    """cost = run_cost * hours / (hours of a full batch), and releases <= what is under way."""
    program, plant = model.program, model.plant
    for name, unit in plant.batch_units.items():
        for label, batch in unit.batches.items():
            price = unit.modes[label].run_cost / (batch.hours(batch.size.high) * model.fill)
            program.charge(price, model.spent(name, model.buckets, label))
    for (name, material), inside in model.position.inside.items():
        releases = []
        for pipe in model.problem.flowsheet.pipes_from(name, material):
            for bucket in model.buckets:
                releases.append(amount := program.variable())
                program.charge(price_of(plant, pipe), amount)
                bucket.flows[pipe] += amount
        program.at_most(total(releases), inside)


def aggregate_work_in_process(model: Aggregate) -> None:
    """stock = what even flows would leave - held, with -early releases <= held <= batch sizes.

    As a period closes, batches hold only the feed that the next period's first ones have taken.
    """
    problem, program, units = model.problem, model.program, model.plant.batch_units
    sizes = {name: max(b.size.high for b in unit.batches.values()) for name, unit in units.items()}
    releasing = {n for n, unit in units.items() if any(b.release for b in unit.batches.values())}
    for name, material in ((n, m) for n, tank in model.plant.tanks.items() for m in tank.materials):
        feeds = [p for p in problem.flowsheet.pipes_from(name, material) if p.target in units]
        makers = [p.source for p in problem.flowsheet.pipes_into(name, material)]
        taken = sum(sizes[pipe.target] for pipe in feeds)
        unmade = sum(sizes.get(maker, 0.0) for maker in makers)
        early = sum(sizes[maker] for maker in makers if maker in releasing)
        before = 0.0
        for bucket in model.buckets if taken or unmade else ():
            end = bucket.era.end
            if bucket.hours != bucket.length or not model.hours.parts_batches(end):
                held = program.variable(-early, taken + unmade)
            else:
                held = program.variable(0.0, taken * (end < problem.end - TIME_TOLERANCE))
                closes = problem.scenario.end_of_period_after(end)
                if held != 0 and any(b.era.end == closes for b in model.buckets):
                    program.at_most(held, model.moved(feeds, end, closes))
            bucket.gains[name, material] += before - held
            before = held


def with_buffers(problem: Problem) -> Problem:
    """The problem with an unlimited tank in each pipe from one batch unit to another.

    One batch gives its output before the next begins, so their even flows cannot be the same.
    """
    plant, state = problem.plant, problem.state
    piped = [pipe for pipe in plant.connections if set(pipe[:2]) <= plant.batch_units.keys()]
    if not piped:
        return problem
    pipes, tanks, contents = dict(plant.connections), dict(plant.tanks), dict(state.tanks)
    for source, target, material in piped:
        name = f"the {material} line from {source} to {target}"
        tanks[name], contents[name] = Tank(materials=(material,)), TankState(material=material)
        pipes[Pipe(source, name, material)] = pipes.pop(Pipe(source, target, material))
        pipes[Pipe(name, target, material)] = 0.0
    scenario = replace(problem.scenario, plant=replace(plant, tanks=tanks, connections=pipes))
    return problem.about(scenario, replace(state, tanks=contents), problem.ties)
