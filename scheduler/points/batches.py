"""The rules for batch units."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import pairwise

from ...network import Pipe, Range
from ..models.flows import price_of
from ..models.specs import add_blend_specs
from ..solvers.program import Sum, Switch, Term, total
from .arcs import CARRIED, Arc
from .changeovers import Marks, add_changeovers, charge_first_use
from .sheet import Sheet

# What units take in (True) or give out of a material at a point.
Ports = dict[tuple[str, bool, str, int], list[Term]]


def add_batches(sheet: Sheet, arcs: Iterable[Arc], inequalities: bool) -> None:
    ports: Ports = defaultdict(list)
    by_unit: dict[str, list[Arc]] = {name: [] for name in sheet.plant.batch_units}
    for arc in arcs:
        by_unit[arc.unit].append(arc)
        with sheet.about(max(arc.start, 0), arc.unit):
            sheet.batches[arc] = (_carried if arc.start == CARRIED else _fresh)(sheet, arc, ports)
    for name, own in by_unit.items():
        _one_at_a_time(sheet, own)
        _sequence(sheet, name, own)
        if not all(point.fixed for point in sheet.points):
            _durations(sheet, name, own, inequalities)
    _pipe_up(sheet, ports)


def _fresh(sheet: Sheet, arc: Arc, ports: Ports) -> tuple[Switch, Term]:
    """size.low * chosen <= size <= the largest that fits the arc * chosen"""
    program, scenario = sheet.program, sheet.problem.scenario
    unit = sheet.plant.units[arc.unit]
    mode, batch = unit.modes[arc.mode], unit.batches[arc.mode]
    start, end = sheet.points[arc.start], sheet.points[arc.end]
    factor = min(scenario.rate_factor(arc.unit, hour) for hour in {start.earliest, start.latest})
    largest = min(batch.size.high * factor, batch.largest(end.latest - start.earliest))
    if largest < batch.size.low or largest <= 0:
        return 0.0, 0.0
    chosen = program.switch()
    size = chosen * largest
    if batch.size.low < largest:
        size = program.variable(0.0, largest)
        program.at_most(size, chosen * largest)
        if batch.size.low:
            program.at_least(size, chosen * batch.size.low)
    program.charge(mode.run_cost, chosen)
    program.charge(mode.amount_cost, size)
    fed = _parts(sheet, mode.inputs, size)
    if sheet.problem.assays.limits:
        add_blend_specs(
            program, sheet.problem, sheet.problem.era_at(start.earliest), arc.unit, mode, fed
        )
    for material, part in fed.items():
        ports[arc.unit, True, material, arc.start].append(part)
    _release(sheet, arc, _parts(sheet, mode.outputs, size), start.earliest, ports)
    return chosen, size


def _carried(sheet: Sheet, arc: Arc, ports: Ports) -> tuple[Switch, Term]:
    before = sheet.problem.state.units[arc.unit]
    assert before.batch and before.running_since is not None
    chosen, began, gone = sheet.program.switch(), before.running_since, before.batch.released
    yields = sheet.problem.scenario.yields(arc.unit, began)
    shares = sheet.plant.units[arc.unit].modes[arc.mode].outputs
    left = {material: share for material, share in shares.items() if material not in gone}
    out = sum(amount / yields.get(material, 1.0) for material, amount in gone.items())
    size = chosen * before.batch.size
    _release(sheet, arc, _parts(sheet, left, size, size - chosen * out), began, ports)
    if not arc.finished:
        # Output that stays in the unit is the last resort.
        sheet.penalties.append(chosen * (sheet.problem.dearest * before.batch.size))
    return chosen, size


def _parts(
    sheet: Sheet, shares: Mapping[str, Range], size: Term, whole: Term | None = None
) -> dict[str, Term]:
    """Each material takes its share of a batch, and the shares make up the whole."""
    program, parts = sheet.program, {}
    for material, (low, high) in shares.items():
        parts[material] = size * low
        if low < high:
            parts[material] = part = program.variable(0.0, high * program.span(size)[1])
            program.at_least(part, size * low)
            program.at_most(part, size * high)
    if any(low < high for low, high in shares.values()):
        program.equal(total(parts.values()), size if whole is None else whole)
    return parts


def _release(sheet: Sheet, arc: Arc, parts: Mapping[str, Term], began: float, ports: Ports) -> None:
    early, yields = dict(arc.releases), sheet.problem.scenario.yields(arc.unit, began)
    for material, part in parts.items():
        if arc.finished or material in early:
            point = early.get(material, arc.end)
            ports[arc.unit, False, material, point].append(part * yields.get(material, 1.0))


def _one_at_a_time(sheet: Sheet, arcs: list[Arc]) -> None:
    """At most one arc covers each step, and exactly one finishes a batch that is under way."""
    covering: dict[int, list[Switch]] = defaultdict(list)
    for arc in arcs:
        for step in range(max(arc.start, 0), arc.end):
            covering[step].append(sheet.batches[arc][0])
    for switches in covering.values():
        if len(switches) > 1:
            sheet.program.at_most(total(switches), 1.0)
    if carried := [sheet.batches[arc][0] for arc in arcs if arc.start == CARRIED]:
        sheet.program.equal(total(carried), 1.0)


def _sequence(sheet: Sheet, name: str, arcs: list[Arc]) -> None:
    begins: Marks = defaultdict(list)
    ends: Marks = defaultdict(list)
    for arc in arcs:
        ends[arc.mode, arc.end].append(sheet.batches[arc][0])
        if arc.start != CARRIED:
            begins[arc.mode, arc.start].append(sheet.batches[arc][0])
    add_changeovers(sheet, name, begins, ends)
    charge_first_use(sheet, name, begins)


def _durations(sheet: Sheet, name: str, arcs: list[Arc], inequalities: bool) -> None:
    """time[end] - time[start] >= duration * chosen + duration_per_amount * size

    The valid inequalities say the same of all the batches between any two points of a period.
    """
    program, clock = sheet.program, sheet.clock(name)
    taken: dict[tuple[int, int], list[Term]] = defaultdict(list)
    for arc in (arc for arc in arcs if arc.start != CARRIED):
        batch, (chosen, size) = sheet.plant.units[name].batches[arc.mode], sheet.batches[arc]
        taken[arc.start, arc.end].append(chosen * batch.duration + size * batch.duration_per_amount)
        for material, point in arc.releases:
            program.equal(clock[point] - clock[arc.start], batch.release[material], chosen)
    spans = list(taken)
    if inequalities:
        edges = sorted({0, *sheet.closings.values()})
        periods = pairwise(edges)
        spans = [(i, j) for a, b in periods for i in range(a, b) for j in range(i + 1, b + 1)]
    for first, last in spans:
        inside = [(i, j) for i in range(first, last) for j in range(i + 1, last + 1)]
        terms = (
            term
            for span in (inside if inequalities else [(first, last)])
            for term in taken.get(span, ())
        )
        if isinstance(hours := total(terms), Sum):
            program.at_most(hours, clock[last] - clock[first])


def _pipe_up(sheet: Sheet, ports: Ports) -> None:
    """What a unit takes in or gives out at a point goes through the pipes that are open then."""
    problem, program, plant = sheet.problem, sheet.program, sheet.plant

    def is_open(pipe: Pipe, feeding: bool, point: int) -> bool:
        other = pipe.source if feeding else pipe.target
        if other in plant.units and (other, not feeding, pipe.material, point) not in ports:
            return False
        return not plant.needs_time(pipe) and not sheet.is_out(other, point)

    for (unit, feeding, material, point), parts in ports.items():
        ways = (problem.pipes_into if feeding else problem.pipes_from)[unit]
        pipes = [p for p in ways if p.material == material and is_open(p, feeding, point)]
        amount, flows = total(parts), sheet.instants[point]
        alone = len(pipes) == 1 and not all(end in plant.units for end in pipes[0][:2])
        for pipe in (pipe for pipe in pipes if pipe not in flows):
            with sheet.about(point, unit):
                flows[pipe] = amount if alone else program.variable(0.0, program.span(amount)[1])
            program.charge(price_of(plant, pipe), flows[pipe])
        if not alone:
            program.equal(total(flows[pipe] for pipe in pipes), amount)
