"""A unit stays set up for its last mode while idle. Leaving that mode costs money and time."""

from collections import defaultdict

from ..models.detailed import Model, Timer
from ..models.timeline import NEAR
from ..solvers.program import Sum, Switch, Term, total


def add_changeovers(model: Model) -> None:
    for name, unit in model.problem.plant.units.items():
        if name in model.places and unit.changeovers and len(unit.modes) > 1:
            (_as_a_flow if model.time_indexed else _by_conjunction)(model, name)


def _by_conjunction(model: Model, name: str) -> None:
    """change = set_up[old] and in_mode[new], and then time[slot] >= last ran + its time"""
    program, unit = model.program, model.problem.plant.units[name]
    state = model.problem.state.units[name]
    longest = max(changeover.time for changeover in unit.changeovers.values())
    timer = Timer(model, name, state.last_ran, longest)
    set_up: dict[str, Switch] = {mode: float(mode == state.mode) for mode in unit.modes}
    for slot in model.slots:
        modes, running = (
            {m: model.modes[slot][name, m] for m in unit.modes},
            model.running(slot, name),
        )
        for (old, new), changeover in unit.changeovers.items():
            if old != new:
                change = program.all_of(set_up[old], modes[new])
                program.charge(changeover.cost, change)
                if changeover.time:
                    timer.wait(slot, changeover.time, change)
        set_up = {
            mode: program.one_of((modes[mode], program.all_of(set_up[mode], 1 - running)))
            for mode in unit.modes
        }
        if longest:
            timer.mark(slot + 1, running)


def _as_a_flow(model: Model, name: str) -> None:
    """One set-up flows through the modes, and moves only into a mode that then runs.

    in_mode[slot] <= set_up[slot], and on[slot] + sum(changes too soon after it) <= 1
    """
    program, unit = model.program, model.problem.plant.units[name]
    state, times = model.problem.state.units[name], [limits.low for limits in model.timeline.limits]
    set_up: dict[str | None, Term] = {
        mode: float(mode == state.mode) for mode in (*unit.modes, state.mode)
    }
    too_soon: dict[int, list[Term]] = defaultdict(list)
    for slot in model.each(model.slots, name):
        modes = {mode: model.modes[slot][name, mode] for mode in unit.modes}
        changes, set_up = _changes(model, set_up, modes)
        for (old, new), change in changes.items():
            changeover, earlier = unit.changeover(old, new), slot - 1
            program.charge(changeover.cost, change)
            while earlier >= 0 and times[earlier + 1] + changeover.time > times[slot] + NEAR:
                too_soon[earlier].append(change)
                earlier -= 1
            if state.last_ran is not None and state.last_ran + changeover.time > times[slot] + NEAR:
                program.at_most(change, 0.0)
    for slot, later in too_soon.items():
        program.at_most(model.running(slot, name) + total(later), 1.0)


def _changes(
    model: Model, set_up: dict[str | None, Term], modes: dict[str, Switch]
) -> tuple[dict[tuple[str | None, str], Term], dict[str | None, Term]]:
    """The changes of set-up as a slot starts, and the set-up in it. None is for a new unit."""
    program, held = model.program, {old: share for old, share in set_up.items() if share != 0}
    if not any(isinstance(switch, Sum) for switch in modes.values()):
        new = next((mode for mode, switch in modes.items() if switch), None)
        if new is None:
            return {}, set_up
        moved = {(old, new): share for old, share in held.items() if old != new}
        return moved, {mode: float(mode == new) for mode in set_up}
    pairs = [(old, new) for old in held for new, on in modes.items() if old != new and on != 0]
    changes = {pair: program.variable(0.0, 1.0) for pair in pairs}
    after: dict[str | None, Term] = {}
    for mode, share in set_up.items():
        into = total(change for (_, new), change in changes.items() if new == mode)
        stays = share - total(change for (old, _), change in changes.items() if old == mode)
        after[mode] = program.variable(0.0, 1.0) if isinstance(stays + into, Sum) else stays
        program.equal(after[mode], stays + into)
        if mode is not None:
            program.at_least(stays, 0.0)
            program.at_most(into, modes[mode])
            program.at_most(modes[mode], after[mode])
    return changes, after
