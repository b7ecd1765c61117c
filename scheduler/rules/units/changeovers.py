"""A unit stays set up for its last mode while idle. Leaving that mode costs money and time.

So does a cleaning, which is a changeover from a mode to itself that each new batch of it needs.
"""

from collections import defaultdict
from itertools import combinations, permutations
from math import inf

from ...models.aggregate import Aggregate, Bucket
from ...models.detailed import Model, Timer
from ...models.outline import Choice
from ...models.timeline import NEAR
from ...solvers.program import Sum, Switch, Term, total

# By unit and mode, whether it is visited in each bucket.
Visits = dict[tuple[str, str], list[Term]]


def add_changeovers(model: Model) -> None:
    for name, unit in model.problem.plant.units.items():
        if name in model.places and unit.changeovers and (len(unit.modes) > 1 or unit.cleanings):
            priced = any(changeover.cost for changeover in unit.changeovers.values())
            on_a_grid = _as_a_flow if priced else _as_conflicts
            (on_a_grid if model.time_indexed else _by_conjunction)(model, name)


def _entering(model: Model, name: str, slot: int, old: str, new: str) -> Switch:
    """What calls for a changeover from `old`: to be in a new mode, or to start one more batch."""
    if old == new:
        return model.chosen(slot, Choice("batch", name, new))
    return model.modes[slot][name, new]


def _by_conjunction(model: Model, name: str) -> None:
    """change = set_up[old] and in_mode[new], and then time[slot] >= last ran + its time"""
    program, unit = model.program, model.problem.plant.units[name]
    state = model.problem.state.units[name]
    longest = max(changeover.time for changeover in unit.changeovers.values())
    timer = Timer(model, name, state.last_ran, longest)
    set_up: dict[str, Switch] = {mode: float(mode == state.mode) for mode in unit.modes}
    for slot in model.slots:
        modes = {mode: model.modes[slot][name, mode] for mode in unit.modes}
        running = model.running(slot, name)
        for (old, new), changeover in unit.changeovers.items():
            if old != new or old in unit.cleanings:
                change = program.all_of(set_up[old], _entering(model, name, slot, old, new))
                program.charge(changeover.cost, change)
                if changeover.time:
                    timer.wait(slot, changeover.time, change)
        set_up = {
            mode: program.one_of((modes[mode], program.all_of(set_up[mode], 1 - running)))
            for mode in unit.modes
        }
        if longest:
            timer.mark(slot + 1, running)


def _as_conflicts(model: Model, name: str) -> None:
    """in_mode[slot] + the modes too soon after it <= 1, unless the unit runs in between"""
    program, unit = model.program, model.problem.plant.units[name]
    state, times = model.problem.state.units[name], model.timeline.earliest
    ends = (
        [(0, state.mode, state.last_ran, 1.0)] if state.mode and state.last_ran is not None else []
    )
    ends += [
        (s + 1, m, times[s + 1], model.modes[s][name, m]) for s in model.slots for m in unit.modes
    ]
    for first, old, time, ran in (end for end in ends if end[3] != 0):
        waits, between = {new: unit.changeover(old, new).time for new in unit.modes}, 0.0
        for slot in model.slots[first:]:
            if not (barred := [m for m, wait in waits.items() if time + wait > times[slot] + NEAR]):
                break
            if (soon := total(_entering(model, name, slot, old, new) for new in barred)) != 0:
                program.at_most(ran + soon - between, 1.0)
            between = between + model.running(slot, name)


def _as_a_flow(model: Model, name: str) -> None:
    """One set-up flows through the modes, and moves only into a mode that then runs.

    in_mode[slot] <= set_up[slot], and on[slot] + sum(changes too soon after it) <= 1. A batch that
    starts with no change into its mode starts with a cleaning.
    """
    program, unit = model.program, model.problem.plant.units[name]
    state, times = model.problem.state.units[name], model.timeline.earliest
    set_up: dict[str | None, Term] = {
        mode: float(mode == state.mode) for mode in (*unit.modes, state.mode)
    }
    too_soon: dict[int, list[Term]] = defaultdict(list)
    for slot in model.each(model.slots, name):
        modes = {mode: model.modes[slot][name, mode] for mode in unit.modes}
        changes, set_up = _changes(model, set_up, modes)
        for mode in unit.cleanings:
            if (starts := _entering(model, name, slot, mode, mode)) != 0:
                into = total(change for (_, new), change in changes.items() if new == mode)
                changes[mode, mode] = program.variable(0.0, 1.0)
                program.at_least(changes[mode, mode], starts - into)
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


def aggregate_changeovers(model: Aggregate) -> None:
    """set up before + changes in = set up after + changes out, and hours <= visited * length.

    A bound follows the units that fill lift tanks bucket by bucket, as deadlines make them change
    often. Any other walk is taken over the whole time at once.
    """
    lift_tanks = {name for name, tank in model.plant.tanks.items() if tank.lift_rate}
    visits: Visits = {}
    for name, unit in model.plant.units.items():
        if not any(changeover.cost for changeover in unit.changeovers.values()):
            continue
        targets = {pipe.target for pipe in model.problem.pipes_from[name]}
        if targets & lift_tanks and model.windows and not model.explains:
            visits |= _walk_modes(model, name, [[bucket] for bucket in model.buckets])
        else:
            _walk_modes(model, name, [model.buckets])
    for material in dict.fromkeys(order.material for order in model.problem.orders.values()):
        _orders_need_visits(model, material, visits)


def aggregate_cleanings(model: Aggregate) -> None:
    """Each batch but the first follows the quickest and the cheapest way into its mode, at best.

    hours + sum(batches * wait) <= length + one wait. The ways in that a walk has are paid there.
    """
    program = model.program
    stretches = [[bucket] for bucket in model.buckets] if model.estimates else [model.buckets]
    for name, unit in ((n, unit) for n, unit in model.plant.units.items() if unit.cleanings):
        ways = {new: [unit.changeover(old, new) for old in unit.modes] for new in unit.modes}
        waits = {mode: min(way.time for way in ways[mode]) for mode in ways}
        counts: dict[str, Term] = defaultdict(float)
        for buckets in stretches:
            shortest, spent = [], [model.spent(name, buckets)]
            for mode, batch in unit.batches.items():
                count = program.variable() if model.estimates else program.count(inf)
                hours = model.spent(name, buckets, mode)
                program.at_least(count * batch.hours(batch.size.high), hours)
                shortest.append(count * (batch.hours(batch.size.low) + waits[mode]))
                spent.append(count * waits[mode])
                counts[mode] += count
            length = total(b.hours for b in buckets) + max(waits.values()) / len(stretches)
            for taken in (shortest, spent):
                program.at_most(total(taken), length)
        first = float(model.problem.state.units[name].mode is None)
        for mode, count in counts.items():
            program.at_least(more := program.variable(), count - model.entries[name, mode] - first)
            program.charge(min(way.cost for way in ways[mode]), more)


def _walk_modes(model: Aggregate, name: str, stretches: list[list[Bucket]]) -> Visits:
    """A walk that takes one changeover more often than there are modes has a loop to spare."""
    program, unit, last = model.program, model.plant.units[name], model.problem.state.units[name]
    modes = list(unit.modes)
    set_up: dict[str, Switch] = {
        mode: float(mode == last.mode) if last.mode else program.switch() for mode in modes
    }
    program.equal(total(set_up.values()), 1.0)
    visits: Visits = {(name, mode): [] for mode in modes}
    # Small sets of modes rule out most walks that fall apart. Larger ones take many more rows.
    sizes = range(1, min(len(modes), 4 if len(modes) <= 5 else 3))
    for buckets in stretches:
        changes = {pair: program.count(len(modes)) for pair in permutations(modes, 2)}
        after: dict[str, Switch] = {mode: program.variable(0.0, 1.0) for mode in modes}
        for pair, count in changes.items():
            program.charge(unit.changeover(*pair).cost, count)
            model.changes[name, *pair] += count
        for mode in modes:
            into = total(count for (_, new), count in changes.items() if new == mode)
            out = total(count for (old, _), count in changes.items() if old == mode)
            program.equal(set_up[mode] + into, after[mode] + out)
            model.entries[name, mode] += into
            visits[name, mode].append(visit := program.variable(0.0, 1.0))
            length = sum(bucket.length for bucket in buckets)
            program.at_most(model.spent(name, buckets, mode), visit * length)
        # To visit one of a few modes, the walk starts among them or enters from another.
        for few in (few for size in sizes for few in combinations(modes, size)):
            ways_in = [set_up[mode] for mode in few]
            ways_in += [n for (old, new), n in changes.items() if new in few and old not in few]
            for mode in few:
                program.at_most(visits[name, mode][-1], total(ways_in))
        set_up = after
    return visits


def _orders_need_visits(model: Aggregate, material: str, visits: Visits) -> None:
    """An order's share of what a bucket makes is nothing unless a mode that makes it is visited.

    This repeats what the stocks say, but keeps the LP from making an order in a sliver of a visit.
    """
    problem, program, tanks = model.problem, model.program, model.plant.lift_tanks(material)
    pipes = [p for tank in tanks for p in problem.pipes_into[tank] if p.material == material]
    sources = dict.fromkeys(pipe.source for pipe in pipes)
    walking = {name for name, _ in visits} - model.plant.batch_units.keys()
    if not sources.keys() <= walking or any(model.readings(tank) for tank in tanks):
        return
    makers = [
        visited
        for (name, mode), visited in visits.items()
        if name in sources and material in model.plant.units[name].modes[mode].outputs
    ]
    shares: list[list[Term]] = [[] for _ in model.buckets]
    from_stock = []
    for name, order in problem.orders.items():
        if order.material != material:
            continue
        from_stock.append(program.variable())
        parts = [from_stock[-1], model.missed[name]]
        for index, bucket in enumerate(model.buckets):
            if bucket.era.start + problem.settling(material) < model.windows[name].high:
                parts.append(part := program.variable())
                program.at_most(part, total(maker[index] for maker in makers) * order.amount.low)
                shares[index].append(part)
        program.at_least(total(parts), order.amount.low)
    opening = total(model.position.stocks.get((tank, material), 0.0) for tank in tanks)
    program.at_most(total(from_stock), opening + model.downgraded[material])
    for bucket, parts in zip(model.buckets, shares, strict=True):
        program.at_most(total(parts), total(bucket.flows[pipe] for pipe in pipes))
