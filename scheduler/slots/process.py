"""The flows of each slot: the whole process side exactly, or its envelope for CP-SAT."""

from functools import partial
from math import inf

from ...network import Pipe
from ..models.detailed import Frame
from ..models.envelope import Envelope, Face, Stream
from ..models.flows import add_flows, share_hours, through
from ..models.outline import Choice
from ..solvers.program import Switch, Term, total


def add_process(frame: Frame) -> None:
    for slot in frame.slots:
        era, hours = frame.outline.slots[slot].era, frame.hours[slot]
        amount = partial(_flow, frame, slot)
        mode_hours = (_mode_hours if frame.modes[slot] else _shared_hours)(frame, slot)
        frame.mode_hours.append(mode_hours)
        frame.flows.append(add_flows(frame.program, frame.problem, era, hours, mode_hours, amount))


def _mode_hours(frame: Frame, slot: int) -> dict[tuple[str, str], Term]:
    """A unit spends all of a slot in its mode."""
    program = frame.program
    mode_hours = {}
    for name, unit in frame.problem.plant.units.items():
        hours = frame.clock(name).hours[slot]
        spent = {
            (name, m): program.gated(hours, frame.modes[slot][name, m], 1.0) for m in unit.modes
        }
        running = frame.chosen(slot, Choice("on", frame.problem.leaders[name]))
        program.equal(total(spent.values()), program.gated(hours, running, 1.0))
        mode_hours |= spent
    return mode_hours


def _shared_hours(frame: Frame, index: int) -> dict[tuple[str, str], Term]:
    """Units share out a slot among their modes and idling, unless the outline settles it."""
    problem, slot, hours = frame.problem, frame.outline.slots[index], frame.hours[index]
    mode_hours = share_hours(frame.program, problem, slot.era, hours)
    for leader, *_ in problem.tied_units:
        if not slot.is_open(running := Choice("on", leader)):
            spent = total(time for (unit, _), time in mode_hours.items() if unit == leader)
            frame.program.equal(spent, hours * float(running in slot.chosen))
    return mode_hours


def _flow(frame: Frame, slot: int, pipe: Pipe) -> Term:
    """The amount on a pipe: nothing unless the line-up opens it at both ends."""
    problem, program = frame.problem, frame.program
    valves = _valves(frame, slot, pipe)
    if 0 in valves:
        return 0.0
    rate, hours = problem.pipe_rate(pipe), frame.clock(frame.timekeeper(pipe)).hours[slot]
    most = min(rate * program.span(hours)[1], problem.largest_amount)
    tank = problem.plant.tanks.get(pipe.target)
    if tank and tank.standing:
        most = min(most, tank.capacity - tank.min_level)
    amount = frame.amount(most)
    for valve in valves:
        program.at_most(amount, 0.0, 1 - valve)
    if problem.pipe_limits[pipe] == inf:
        program.at_most(amount, hours * rate)
    return amount


def _valves(frame: Frame, slot: int, pipe: Pipe) -> list[Switch]:
    unit = frame.problem.plant.units.get(pipe.source)
    if unit and unit.blender and pipe.source in frame.places:
        modes = [name for name, mode in unit.modes.items() if pipe.material in mode.outputs]
        duties = [frame.chosen(slot, Choice("duty", pipe.source, m, pipe.target)) for m in modes]
        filling = frame.program.one_of(duties)
    else:
        filling = frame.chosen(slot, Choice("fill", pipe.target), 1.0)
    return [
        filling,
        frame.in_step(slot, pipe),
        frame.chosen(slot, Choice("draw", pipe.source), 1.0),
        frame.chosen(slot, Choice("service", pipe.source, pipe.material), 1.0),
        frame.chosen(slot, Choice("service", pipe.target, pipe.material), 1.0),
    ]


def add_envelope(frame: Frame, envelope: Envelope) -> None:
    for slot in frame.slots:
        out = frame.outline.slots[slot].era.out
        flows = {
            pipe: _flow(frame, slot, pipe) for pipe in envelope.pipes if out.isdisjoint(pipe[:2])
        }
        frame.flows.append(flows)
        for stream in envelope.streams:
            _stream_rates(frame, envelope, slot, stream)
    for face in filter(envelope.can_bind, envelope.faces):
        _reservoir(frame, envelope, face)


def _stream_rates(frame: Frame, envelope: Envelope, slot: int, stream: Stream) -> None:
    """A unit's stream keeps to the rates that the plant allows it in the unit's mode."""
    program, units = frame.program, frame.problem.plant.units
    flow, era = through(frame.flows[slot], stream), frame.outline.slots[slot].era
    name = next((place for place in stream[0][:2] if place in units), None)
    if name is None:
        program.at_most(flow, frame.hours[slot] * frame.problem.pipe_rate(stream[0]))
        return
    hours = frame.hours[slot]
    giving = []
    for mode in units[name].modes:
        switch = frame.modes[slot][name, mode]
        if switch == 0:
            continue
        rates = envelope.rates(stream, name, mode, era)
        if rates is None:
            program.at_most(switch, 0.0)
        elif rates.high > 0:
            giving.append((switch, rates))
    for switch, rates in giving:
        if rates.low > 0:
            # A rate that is all but fixed would never land on whole steps.
            room = frame.amount_step if rates.low > 0.9 * rates.high else 0.0
            program.at_least(flow + room, hours * rates.low, switch)
        program.at_most(flow, hours * rates.high, switch if len(giving) > 1 else 1.0)
    program.at_most(flow, 0.0, 1 - program.one_of(switch for switch, _ in giving))


def _reservoir(frame: Frame, envelope: Envelope, face: Face) -> None:
    """stock[slot + 1] <= stock[slot] + ceiling * hours - weights . streams, and never below 0."""
    problem, program = frame.problem, frame.program
    stock: Term
    stock, room = envelope.reservoir(face)
    groups = [group for group in problem.tied_units if not set(group).isdisjoint(envelope.units)]
    for slot in frame.slots:
        era, hours = frame.outline.slots[slot].era, frame.hours[slot]
        pairs = zip(face.weights, envelope.streams, strict=True)
        taken = total(through(frame.flows[slot], stream) * weight for weight, stream in pairs)
        after = frame.amount(room)
        ceiling = envelope.ceiling(face, era)
        if ceiling < inf:
            program.at_most(after + taken, stock + hours * ceiling)
        for group in groups if room else ():
            stopped = 1 - frame.chosen(slot, Choice("on", group[0]))
            if stopped != 0 and (lower := envelope.ceiling(face, era, group)) < ceiling - 1e-6:
                program.at_most(after + taken, stock + hours * lower, stopped)
        stock = after
