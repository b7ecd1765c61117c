"""Rows that let CP-SAT see at once that a sequence cannot meet its orders.

CP-SAT reasons from bounds. It cannot add up levels across tanks and slots by itself, so running
totals are spelled out for it. The rows leave out one thing that the rules allow: making a grade
only to downgrade it.
"""

from math import inf

from ...network import LevelCorrection
from ..envelope import Envelope, Face, Stream
from ..flows import through
from ..problem import Problem
from ..program import Switch, Term, total
from .frame import Frame


def add_coverage(frame: Frame, envelope: Envelope) -> None:
    totals = [_running_total(frame, stream) for stream in envelope.streams]
    for face in envelope.faces:
        _total_within_face(frame, envelope, face, totals)
    for material in dict.fromkeys(order.material for order in frame.problem.orders.values()):
        made = [
            running
            for stream, running in zip(envelope.streams, totals, strict=True)
            if stream[0].material == material and stream[0].target in envelope.tanks
        ]
        if made:
            _made_in_time(frame, material, [total(parts) for parts in zip(*made, strict=True)])


def _running_total(frame: Frame, stream: Stream) -> list[Term]:
    """The amount that has passed by the start of each slot, and by the end."""
    totals: list[Term] = [0.0]
    for flows in frame.flows:
        so_far = totals[-1]
        if (more := through(flows, stream)) != 0:
            so_far = frame.amount(frame.program.span(totals[-1] + more)[1])
            frame.program.equal(so_far, totals[-1] + more)
        totals.append(so_far)
    return totals


def _total_within_face(
    frame: Frame, envelope: Envelope, face: Face, totals: list[list[Term]]
) -> None:
    """weights . totals <= opening stock + the highest ceiling * the time gone by"""
    ceiling = max(envelope.ceiling(face, era) for era in frame.problem.eras)
    if ceiling == inf:
        return
    stock, _ = envelope.reservoir(face)
    for boundary, time in enumerate(frame.times[1:], 1):
        pairs = zip(face.weights, totals, strict=True)
        taken = total(running[boundary] * weight for weight, running in pairs)
        frame.program.at_most(taken, stock + (time - frame.problem.start) * ceiling)


def _made_in_time(frame: Frame, material: str, made: list[Term]) -> None:
    """While the orders due by some hour are not covered, the next slot must settle before it."""
    problem, program = frame.problem, frame.program
    tanks = [problem.plant.tanks[name] for name in problem.plant.lift_tanks(material)]
    if not tanks or not all(tank.standing for tank in tanks):
        return
    settle = min(tank.settle for tank in tanks)
    due = [name for name in frame.served if problem.orders[name].material == material]
    need: Term = -_in_stock(problem, material)
    earlier: list[Switch] = [1.0 for _ in made]
    for name in sorted(due, key=lambda name: problem.orders[name].window.high):
        order = problem.orders[name]
        need += frame.served[name] * order.amount.low
        if program.span(need)[1] <= 0:
            continue
        covered: list[Switch] = [*(program.switch() for _ in frame.slots), 1.0]
        program.at_least(made[-1], need)
        for slot in frame.slots:
            program.at_most(covered[slot], covered[slot + 1])
            program.at_most(covered[slot], earlier[slot])
            program.at_least(made[slot], need, covered[slot])
            program.at_most(made[slot], need - frame.amount_step, 1 - covered[slot])
            program.at_most(frame.times[slot + 1], order.window.high - settle, 1 - covered[slot])
        earlier = covered


def _in_stock(problem: Problem, material: str) -> float:
    """The most of a material that can be lifted without making any."""
    stock = 0.0
    for name in problem.plant.lift_tanks(material):
        held = problem.state.tanks[name]
        if held.material == material or problem.plant.may_downgrade(held.material or "", material):
            stock += held.level
        readings = problem.scenario.events_of(LevelCorrection, name)
        stock += sum(max(reading.by, 0.0) for reading in readings if reading.at > problem.start)
    return stock
