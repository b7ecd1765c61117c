"""Builds the slot formulation from its rules, and reads a solver's answer back."""

from dataclasses import replace
from functools import cache
from itertools import pairwise

from ...network import Run, Schedule, Transfer
from ..models.detailed import Frame, Sketch
from ..models.flows import charge_use
from ..models.outline import Outline, nothing
from ..preferences.calm import charge_other_tanks
from ..preferences.margins import add_lift_margins
from ..problem.problem import Problem
from ..quality.heels import add_heel
from ..solvers.answer import Answer
from ..solvers.program import Term, total
from .coverage import add_coverage
from .demand import add_orders, add_outlets
from .event_points import EventFrame, add_valid_inequalities
from .process import add_envelope, add_process
from .running_lifts import add_running_lifts
from .standing_lifts import add_standing_lifts
from .symmetry import break_symmetry
from .tanks import add_tank, plan_tank
from .units import add_units

NOTHING = 1e-7


def build(problem: Problem, outline: Outline) -> Frame:
    """The exact model of an outline."""
    return _with_rules(Frame(problem, outline, None, frozenset(problem.flowsheet.graph)))


def build_event_points(problem: Problem, outline: Outline, inequalities: bool = False) -> Frame:
    """The exact model with unit-specific event points in place of shared slots."""
    frame = EventFrame(problem, outline)
    _with_rules(frame, symmetric=not inequalities)
    if inequalities:
        add_valid_inequalities(frame)
    return frame


def build_sketch(problem: Problem, outline: Outline, sketch: Sketch) -> Frame:
    """The model for CP-SAT: the lift tanks and their feeders, inside the envelope."""
    return _with_rules(Frame(problem, outline, sketch, sketch.envelope.places))


def build_for_tanks(problem: Problem, outline: Outline) -> Frame:
    """A relaxation in which only the tanks make choices, and units share out each slot freely."""
    places = frozenset(problem.flowsheet.graph).difference(problem.plant.units)
    frame = _with_rules(Frame(problem, outline, None, places))
    for name in () if problem.for_makespan else problem.plant.units:
        hours = total(
            time
            for shared in frame.mode_hours
            for (unit, _), time in shared.items()
            if unit == name
        )
        charge_use(frame.program, problem, name, hours)
    return frame


def _with_rules(frame: Frame, symmetric: bool = False) -> Frame:
    problem, sketch = frame.problem, frame.sketch
    add_units(frame)
    tanks = [plan_tank(frame, name) for name in problem.plant.tanks if name in frame.places]
    if sketch:
        add_envelope(frame, sketch.envelope)
    else:
        add_process(frame)
    for tank in tanks:
        (add_standing_lifts if tank.tank.standing else add_running_lifts)(frame, tank)
        add_tank(frame, tank)
        add_heel(frame, tank)
    add_orders(frame)
    add_outlets(frame)
    add_lift_margins(frame)
    charge_other_tanks(frame)
    if sketch:
        add_coverage(frame, sketch.envelope)
    if not symmetric:
        break_symmetry(frame, tanks)
    program = frame.program
    if problem.for_makespan:
        program.charges = [frame.makespan]
    program.charges += frame.penalties
    return frame


def read_outline(frame: Frame, answer: Answer) -> Outline:
    """The outline with the answer's choices made."""
    slots = [
        replace(
            slot,
            chosen=frozenset(
                c for c, switch in frame.choices[index].items() if answer[switch] > 0.5
            ),
            is_open=nothing,
            start=answer[frame.times[index]],
            end=answer[frame.times[index + 1]],
        )
        for index, slot in enumerate(frame.outline.slots)
    ]
    return replace(frame.outline, slots=tuple(slots), pinned=False)


def read_schedule(frame: Frame, answer: Answer) -> Schedule:
    problem = frame.problem

    def hour(time: Term) -> float:
        return min(max(round(answer[time], 9), problem.start), problem.end)

    @cache
    def spans(place: str) -> list[tuple[float, float]]:
        """A place's slots in hours. One that takes next to no time takes none."""
        times = [problem.start]
        for time in map(hour, frame.clock(place).times[1:]):
            times.append(time if time - times[-1] >= NOTHING else times[-1])
        return list(pairwise(times))

    runs, transfers = [], []
    for slot in frame.slots:
        for choice, switch in frame.choices[slot].items():
            if choice.kind == "duty" and answer[switch] > 0.5:
                runs.append(Run(choice.place, choice.what, *spans(choice.place)[slot]))
        for pipe, flow in frame.flows[slot].items():
            if (amount := answer[flow]) > NOTHING:
                transfers.append(Transfer(*pipe, *spans(frame.timekeeper(pipe))[slot], amount))
    for lift in frame.lifts:
        start, end, amount = hour(lift.start), hour(lift.end), answer[lift.amount]
        if amount > 100 * NOTHING:
            material = problem.orders[lift.order].material
            transfers.append(Transfer(lift.tank, lift.order, material, start, end, amount))
    runs = [run for run in runs if run.end > run.start]
    return Schedule(tuple(runs), tuple(row for row in transfers if row.end > row.start)).joined()
