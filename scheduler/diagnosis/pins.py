"""Two pins that a rule about time sets against each other, which no total over hours would show."""

from collections.abc import Iterator, Mapping
from itertools import combinations

from ...network import Pin, Unit
from ...network.plant import TIME_TOLERANCE
from ...sim.auditing.rules.pin_rules import pin_text
from ..problem.problem import Problem
from .words import number


def pin_in_words(problem: Problem, index: int) -> str:
    """One of the problem's pins, as the user gave it."""
    pin = list(problem.state.pins_ahead(problem.scenario))[index]
    return f"It is pinned that {pin_text(problem.scenario, pin)} (pin)."


def clashing_pair(problem: Problem) -> list[str]:
    """Sentences for the first two that cannot both be kept, and for the rule; none if none."""
    by_start = sorted(enumerate(problem.pins), key=lambda pair: pair[1].start)
    for (first, one), (second, other) in combinations(by_start, 2):
        for rule in (_one_duty, _one_way, _one_tank, _one_resource):
            if reason := next(rule(problem, one, other), None):
                return [pin_in_words(problem, first), pin_in_words(problem, second), reason]
    return []


def _within(one: Pin, later: Pin, hours: float = 0.0) -> bool:
    """Whether a later pin begins less than so many hours after one has ended."""
    return later.start < one.end + hours - 2 * TIME_TOLERANCE


def _one_duty(problem: Problem, one: Pin, later: Pin) -> Iterator[str]:
    if not one.unit or one.unit != later.unit:
        return
    other_target = one.target and later.target and one.target != later.target
    if _within(one, later) and (one.mode != later.mode or other_target):
        yield f"{one.unit} does one thing at a time."
    elif one.mode and later.mode and one.mode != later.mode:
        hours = _quickest_change(problem.plant.units[one.unit], one.mode, later.mode)
        if _within(one, later, hours):
            change = f"{number(hours)} h to go from {one.mode} to {later.mode}"
            yield f"{one.unit} takes at least {change} (changeover_time)."


def _quickest_change(unit: Unit, old: str, new: str) -> float:
    """By way of other modes it has at least to leave the one and enter the other."""
    others = [mode for mode in unit.modes if mode not in (old, new)]
    detours = (
        unit.changeover(old, first).time + unit.changeover(last, new).time
        for first in others
        for last in others
    )
    return min([unit.changeover(old, new).time, *detours])


def _one_way(problem: Problem, one: Pin, later: Pin) -> Iterator[str]:
    same = one.source and (one.source, one.target) == (later.source, later.target)
    timed = not problem.scenario.is_instant(one)
    if same and timed and one.forbids != later.forbids and _within(one, later):
        yield f"Material cannot both flow and not flow from {one.source} to {one.target}."


def _one_tank(problem: Problem, one: Pin, later: Pin) -> Iterator[str]:
    scenario, tanks = problem.scenario, problem.plant.tanks
    if any(pin.forbids or scenario.is_instant(pin) for pin in (one, later)):
        return
    if one.target == later.source and (tank := tanks.get(later.place)) and tank.standing:
        if _within(one, later):
            yield f"{one.target} cannot be drawn while it is filled (fill_and_draw)."
        elif _within(one, later, tank.settle):
            yield f"{one.target} settles for {number(tank.settle)} h after a fill (settle)."
    if one.source in tanks and _within(one, later):
        if one.source == later.target and tanks[one.place].standing:
            yield f"{one.source} cannot be filled while it is drawn (fill_and_draw)."
        if one.source == later.source and len({one.target, later.target} & {*scenario.book}) > 1:
            yield f"{one.source} loads one order at a time (one_order)."


def _one_resource(problem: Problem, one: Pin, later: Pin) -> Iterator[str]:
    (user, uses), (rival, wants) = (_holder(problem, pin) for pin in (one, later))
    for name in (name for name in uses if name in wants and user != rival):
        resource = problem.plant.resources[name]
        if uses[name] + wants[name] > resource.capacity and _within(
            one, later, resource.turnaround
        ):
            wait = f", with {number(resource.turnaround)} h between" * bool(resource.turnaround)
            most = f"{resource.capacity:g} at a time{wait}"
            yield f"Both need {name}, which serves {most} (resource)."


def _holder(problem: Problem, pin: Pin) -> tuple[object, Mapping[str, float]]:
    """Who holds resources throughout a pin, and which."""
    scenario = problem.scenario
    if pin.forbids or scenario.is_instant(pin):
        return None, {}
    if pin.unit:
        return pin.unit, problem.plant.units[pin.unit].modes[pin.mode or ""].uses
    for name in (name for name in pin.names if name in scenario.shipments):
        return name, scenario.shipments[name].uses
    pipes = scenario.pipes_between(pin.source, pin.target)
    line = problem.plant.lines.get(pipes[0]) if len(pipes) == 1 else None
    return pin.names, line.uses if line else {}
