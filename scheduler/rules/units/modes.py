"""A continuous unit has one duty at a time, and none during an outage. Tied units run together."""

from ....network import Unit
from ...models.detailed import Duties, Model
from ...models.outline import Choice, duties_of
from ...problem.eras import Era
from ...solvers.program import Switch, total


def add_modes(model: Model) -> None:
    """sum(duties of a unit) = on, with one `on` for each tied group and slot"""
    problem = model.problem
    for group in problem.tied_units:
        names = [n for n in group if n in model.places and n in problem.plant.continuous_units]
        options = {name: duties_of(problem, name) for name in group}
        model.duties |= {name: [] for name in names}
        for slot in model.each(model.slots, group[0]) if names else ():
            running = model.choose(slot, Choice("on", group[0]), _can_run(model, options, slot))
            for name in names:
                model.duties[name].append(_one_duty(model, name, options[name], slot, running))
    _add_companions(model)


def _can_run(model: Model, options: dict[str, list[Choice]], slot: int) -> bool:
    units, era = model.problem.plant.units, model.outline.slots[slot].era
    if model.sketch and not options.keys().isdisjoint(model.sketch.envelope.idle):
        return False
    return all(any(is_available(units[n], d, era) for d in own) for n, own in options.items())


def is_available(unit: Unit, duty: Choice, era: Era) -> bool:
    mode = unit.modes[duty.what]
    fast_enough = mode.rate.high * era.factor(duty.place) >= mode.rate.low
    in_service = duty.place not in era.out and duty.target not in era.out
    return fast_enough and in_service and era.shut.isdisjoint(mode.uses)


def _one_duty(model: Model, name: str, options: list[Choice], slot: int, running: Switch) -> Duties:
    unit, era = model.problem.plant.units[name], model.outline.slots[slot].era
    if len(options) == 1:
        model.choices[slot].update(duties := {options[0]: running})
    else:
        duties = {
            duty: model.choose(slot, duty, running != 0 and is_available(unit, duty, era))
            for duty in options
        }
        model.program.equal(total(duties.values()), running)
    for mode in unit.modes:
        switches = [switch for duty, switch in duties.items() if duty.what == mode]
        model.modes[slot][name, mode] = running if len(unit.modes) == 1 else model.either(switches)
    return duties


def _add_companions(model: Model) -> None:
    """on <= sum(on of the units of which it needs one). A sketch has no flows to say so."""
    for name, others in model.problem.ties.among(model.duties).companions:
        for slot in model.slots:
            own, *theirs = (model.running(slot, unit) for unit in (name, *others))
            model.program.at_most(own, total(theirs))


def duty_under_way(model: Model, name: str) -> Duties:
    """The duty that a unit is on as the plan begins.

    A blender that has served its minimum run with no target goes on into whichever it takes first.
    """
    problem, state, first = model.problem, model.problem.state.units[name], model.duties[name][0]
    if state.running_since is None:
        return dict.fromkeys(first, 0.0)
    unit = problem.plant.units[name]
    if unit.blender and not state.target and state.running_since + unit.min_run <= problem.start:
        return {duty: on if duty.what == state.mode else 0.0 for duty, on in first.items()}
    return {duty: float(duty[2:] == (state.mode, state.target or "")) for duty in first}
