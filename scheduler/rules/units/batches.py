"""A batch takes its feeds at one point and gives its outputs at later ones, alone in its unit."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import chain, pairwise

from ....network import Pipe, Range, Tank, TankState
from ....network.plant import TIME_TOLERANCE
from ...models.aggregate import Aggregate
from ...models.arcs import CARRIED, Arc, carried_arcs, made_arcs, new_arcs
from ...models.detailed import Model
from ...models.flows import price_of
from ...models.outline import Choice
from ...models.specs import add_feed_specs
from ...problem.problem import Problem
from ...solvers.program import Sum, Switch, Term, total

# What a unit takes in (True) or gives out of a material at a point.
Ports = dict[tuple[str, bool, str, int], list[Term]]


def add_batches(model: Model) -> None:
    ports: Ports = defaultdict(list)
    for name in (name for name in model.problem.plant.batch_units if name in model.places):
        arcs = []
        for arc, known in _arcs_of(model, name):
            with model.at(max(arc.start, 0), name):
                add = _add_carried if arc.start == CARRIED else _add_fresh
                if terms := add(model, arc, known, ports):
                    model.batches[arc] = terms
                    arcs.append(arc)
        _one_at_a_time(model, name, arcs)
        if not model.outline.grid:
            _add_durations(model, name, [arc for arc in arcs if arc.start != CARRIED])
    _pipe_up(model, ports)


def _arcs_of(model: Model, name: str) -> Iterator[tuple[Arc, bool | None]]:
    """Each batch, and whether the outline has it; None if it has to stay, as a slot is closed."""
    problem, outline, limits = model.problem, model.outline, model.timeline.limits
    free = [slot.is_open(Choice("duty", name)) for slot in outline.slots]
    arcs = made_arcs(problem, outline, name)
    made = {arc: all(free[arc.start : arc.end]) or None for arc in arcs}
    for slot in (slot for arc, movable in made.items() if not movable for slot in arc.slots):
        free[slot] = False
    yield from made.items()
    carried, new = (
        carried_arcs(problem, limits, name),
        new_arcs(problem, outline, limits, name, free),
    )
    for arc in (arc for arc in chain(carried, new) if arc not in made):
        if arc.start == CARRIED or outline.slots[arc.start].is_open(Choice("duty", name, arc.mode)):
            yield arc, False


def _add_fresh(
    model: Model, arc: Arc, known: bool | None, ports: Ports
) -> tuple[Switch, Term] | None:
    """size.low * chosen <= size <= the largest that fits the arc * chosen"""
    problem, program, limits = model.problem, model.program, model.timeline.limits
    unit, era = problem.plant.units[arc.unit], model.outline.slots[arc.start].era
    mode, batch = unit.modes[arc.mode], unit.batches[arc.mode]
    fitting = batch.largest(limits[arc.end].high - limits[arc.start].low)
    largest = min(batch.size.high * era.factor(arc.unit), fitting)
    shares = problem.assays.cut_shares(arc.unit, arc.mode)
    if largest < batch.size.low or largest <= 0 or shares is None:
        return None
    chosen = 1.0 if known is None else program.switch(known if model.hinted else None)
    size = chosen * largest
    if batch.size.low < largest:
        size = program.variable(0.0, largest)
        program.at_most(size, chosen * largest)
        if batch.size.low:
            program.at_least(size, chosen * batch.size.low)
    program.charge(mode.run_cost, chosen)
    program.charge(mode.amount_cost, size)
    fed = _parts(model, mode.inputs, size)
    add_feed_specs(program, problem, era, (arc.unit, arc.mode), fed)
    for material, part in fed.items():
        ports[arc.unit, True, material, arc.start].append(part)
    _release(model, arc, _parts(model, shares, size), (era.start + era.end) / 2, ports)
    return chosen, size


def _add_carried(model: Model, arc: Arc, _: bool | None, ports: Ports) -> tuple[Switch, Term]:
    problem = model.problem
    before = problem.state.units[arc.unit]
    assert before.batch and before.running_since is not None
    chosen, began, gone = model.program.switch(), before.running_since, before.batch.released
    yields = problem.scenario.yields(arc.unit, began)
    shares = problem.assays.carried_shares(arc.unit)
    left = {material: share for material, share in shares.items() if material not in gone}
    out = sum(amount / yields.get(material, 1.0) for material, amount in gone.items())
    size = chosen * before.batch.size
    _release(model, arc, _parts(model, left, size, size - chosen * out), began, ports)
    if not arc.finished:
        # Output that stays in the unit is the last resort.
        model.penalties.append(chosen * (problem.dearest * before.batch.size))
    return chosen, size


def _parts(
    model: Model, shares: Mapping[str, Range], size: Term, whole: Term | None = None
) -> dict[str, Term]:
    """Each material takes its share of a batch, and the shares make up the whole."""
    program, parts = model.program, {}
    for material, (low, high) in shares.items():
        parts[material] = size * low
        if low < high:
            parts[material] = part = program.variable(0.0, high * program.span(size)[1])
            program.at_least(part, size * low)
            program.at_most(part, size * high)
    if any(low < high for low, high in shares.values()):
        program.equal(total(parts.values()), size if whole is None else whole)
    return parts


def _release(model: Model, arc: Arc, parts: Mapping[str, Term], began: float, ports: Ports) -> None:
    early, yields = dict(arc.releases), model.problem.scenario.yields(arc.unit, began)
    for material, part in parts.items():
        if arc.finished or material in early:
            point = early.get(material, arc.end)
            ports[arc.unit, False, material, point].append(part * yields.get(material, 1.0))


def _one_at_a_time(model: Model, name: str, arcs: list[Arc]) -> None:
    """sum(arcs over a slot) <= 1, and exactly one arc finishes a batch that is under way."""
    program, unit = model.program, model.problem.plant.units[name]
    made: list[dict[Choice, list[Switch]]] = [defaultdict(list) for _ in model.points]
    for arc in arcs:
        chosen = model.batches[arc][0]
        for slot in arc.slots:
            made[slot][Choice("duty", name, arc.mode)].append(chosen)
        if arc.start != CARRIED:
            made[arc.start][Choice("batch", name, arc.mode)].append(chosen)
        for material, point in arc.releases:
            made[point][Choice("release", name, material)].append(chosen)
    # Only changeovers, pins and the price of use need a unit's modes as single switches.
    either = model.either if unit.changeovers or unit.use_cost or model.problem.pins else total
    for slot in model.each(model.slots, name):
        for choice, switches in made[slot].items():
            cleaned = choice.kind == "batch" and choice.what in unit.cleanings
            model.choices[slot][choice] = (either if cleaned else total)(switches)
        covering = {mode: made[slot].get(Choice("duty", name, mode), []) for mode in unit.modes}
        if len(switches := [*chain(*covering.values())]) > 1:
            program.at_most(total(switches), 1.0)
        model.modes[slot] |= {(name, mode): either(own) for mode, own in covering.items()}
        model.choices[slot][Choice("on", name)] = either(switches)
    if carried := [model.batches[arc][0] for arc in arcs if arc.start == CARRIED]:
        program.equal(total(carried), 1.0)


def _add_durations(model: Model, name: str, arcs: list[Arc]) -> None:
    """time[end] - time[start] >= duration * chosen + duration_per_amount * size

    If tightened, the same holds of all the open batches between any two points of a period.
    """
    program, times = model.program, model.clock(name).times
    batches = model.problem.plant.units[name].batches
    taken: dict[tuple[int, int], list[Term]] = defaultdict(list)
    for arc in arcs:
        batch, (chosen, size) = batches[arc.mode], model.batches[arc]
        taken[arc.start, arc.end].append(chosen * batch.duration + size * batch.duration_per_amount)
        for material, point in arc.releases:
            program.equal(times[point] - times[arc.start], batch.release[material], chosen)
    spans = {span: total(hours) for span, hours in taken.items()}
    free = [arc for arc in arcs if isinstance(model.batches[arc][0], Sum) and model.tightened]
    for first, last in pairwise(sorted({0, *model.timeline.closings.values()})):
        own = [arc for arc in free if first <= arc.start < last]
        inside = {span: total(hours) for span, hours in taken.items() if first <= span[0] < last}
        for start in {arc.start for arc in own}:
            for end in {arc.end for arc in own if arc.end > start}:
                between = (hours for (i, j), hours in inside.items() if start <= i and j <= end)
                spans[start, end] = total(between)
    for (start, end), hours in spans.items():
        program.at_most(hours, times[end] - times[start])


def _pipe_up(model: Model, ports: Ports) -> None:
    """What a unit takes in or gives out at a point goes through the pipes that are open then."""
    problem, program, plant = model.problem, model.program, model.problem.plant

    def is_open(pipe: Pipe, feeding: bool, point: int) -> bool:
        other = pipe.source if feeding else pipe.target
        if other in plant.units and (other, not feeding, pipe.material, point) not in ports:
            return False
        return not plant.needs_time(pipe) and not model.timeline.is_out(other, point)

    for (unit, feeding, material, point), parts in ports.items():
        ways = (problem.pipes_into if feeding else problem.pipes_from)[unit]
        pipes = [p for p in ways if p.material == material and is_open(p, feeding, point)]
        amount, flows = total(parts), model.instants[point]
        alone = len(pipes) == 1 and not all(end in plant.units for end in pipes[0][:2])
        for pipe in (pipe for pipe in pipes if pipe not in flows):
            with model.at(point, unit):
                flows[pipe] = amount if alone else program.variable(0.0, program.span(amount)[1])
            program.charge(price_of(plant, pipe), flows[pipe])
        if not alone:
            program.equal(total(flows[pipe] for pipe in pipes), amount)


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
    lines = {pipe: line for pipe, line in plant.lines.items() if pipe in pipes}
    state = replace(state, tanks=contents)
    return problem.with_plant(state, tanks=tanks, connections=pipes, lines=lines)
