"""A tank holds one material at a time. It changes service when empty, or to a lower grade."""

from collections import defaultdict
from itertools import permutations
from math import inf

from ....network import Tank
from ...models.aggregate import Aggregate
from ...models.detailed import Model, TankTerms, Timer
from ...models.flows import through
from ...models.outline import Choice
from ...solvers.program import Switch, Term, total
from ..valves import blender_duties, valve_settings


def add_services(model: Model) -> None:
    """sum(services) = 1, and a blender feeds a tank only in a service that it makes"""
    problem, program = model.problem, model.program
    for name, terms in model.tanks.items():
        materials, held = terms.tank.materials, problem.state.tanks[name].material
        before: dict[str, Switch] = {material: float(material == held) for material in materials}
        if len(materials) == 1:
            terms.services.extend({materials[0]: 1.0} for _ in model.slots)
            terms.changes.extend([] for _ in model.slots)
            continue
        for slot in model.each(model.slots, name):
            now = {m: model.choose(slot, Choice("service", name, m)) for m in materials}
            program.equal(total(now.values()), 1.0)
            for duty, switch in blender_duties(model, name, slot).items():
                made = problem.plant.units[duty.place].modes[duty.what].outputs
                program.at_most(switch, total(now.get(material, 0.0) for material in made))
            pairs = ((old, new) for old in materials for new in materials if old != new)
            terms.changes.append([(a, b, program.all_of(before[a], now[b])) for a, b in pairs])
            terms.services.append(before := now)


def add_service_changes(model: Model) -> None:
    for terms in model.tanks.values():
        if len(terms.tank.materials) > 1:
            _add_waits(model, terms)
            detours = _detours(terms.tank)
            for slot in model.each(model.slots, terms.name):
                _add_downgrades(model, terms, slot)
                for material in detours:
                    _add_first_transfer(model, terms, slot, material)


def _detours(tank: Tank) -> list[str]:
    """The services by way of which some change is cheaper or quicker than it is directly."""
    found = []
    for old, way, new in permutations(tank.materials, 3) if tank.changeovers else ():
        direct, *legs = (tank.changeover(*pair) for pair in ((old, new), (old, way), (way, new)))
        if (
            sum(leg.cost for leg in legs) < direct.cost
            or max(leg.time for leg in legs) < direct.time
        ):
            found.append(way)
    return list(dict.fromkeys(found))


def _add_first_transfer(model: Model, terms: TankTerms, slot: int, material: str) -> None:
    """moved >= the least that counts, where the tank takes up the material"""
    problem, name = model.problem, terms.name
    pipes = [*problem.pipes_into[name], *problem.pipes_from[name]]
    moved = [through(flows[slot], pipes, material) for flows in (model.flows, model.instants)]
    lifts = (lift for lift in model.lifts if (lift.tank, lift.slot) == (name, slot))
    moved += [lift.amount for lift in lifts if problem.orders[lift.order].material == material]
    entered = total(change for _, new, change in terms.changes[slot] if new == material)
    model.program.at_least(total(moved), entered * (10 * problem.preferences.tolerance))


def longest_changeover(terms: TankTerms) -> float:
    return max((changeover.time for changeover in terms.tank.changeovers.values()), default=0.0)


def _add_waits(model: Model, terms: TankTerms) -> None:
    """time[slot] >= the last transfer's end + the changeover's time, where the service changes"""
    if not (longest := longest_changeover(terms)):
        return
    last, reached = model.problem.state.tanks[terms.name].last_transfer, -1
    timer = Timer(model, terms.name, last, longest)
    for start, end, fill, draws in valve_settings(model, terms):
        for old, new, change in terms.changes[start] if reached < start in model.slots else ():
            if wait := terms.tank.changeover(old, new).time:
                timer.wait(start, wait, change)
        timer.mark(end, model.ever([fill, *draws]))
        reached = start


def _add_downgrades(model: Model, terms: TankTerms, slot: int) -> None:
    """level <= 0 where the service changes, or else downgraded >= level - what is free"""
    problem, program, tank, level = model.problem, model.program, terms.tank, terms.arriving[slot]
    downgrading = []
    for old, new, change in terms.changes[slot]:
        program.charge(tank.changeover(old, new).cost, change)
        if problem.plant.may_downgrade(old, new):
            downgrading.append(change)
        else:
            program.at_most(level, 0.0, change)
    if (switch := program.any_of(downgrading)) == 0:
        return
    for price, free in ((problem.costs.downgrade, 0.0), (problem.costs.heel_excess, tank.max_heel)):
        if price and free < problem.capacity(terms.name):
            amount = model.amount(problem.capacity(terms.name))
            program.at_least(amount, level - free, switch)
            program.charge(price, amount)


def aggregate_services(model: Aggregate) -> None:
    """moved <= (changed + first) * the most that can be: each new material but the first pays.

    A tank that cannot be emptied also downgrades its heel.
    """
    program, heels = model.program, defaultdict[str, Term](float)
    for name, tank in model.plant.tanks.items():
        state, most = model.problem.state.tanks[name], model.most_into(name)
        heel = min(tank.min_level, state.level) * bool(state.material)
        if not (tank.changeovers or heel) or most == inf or model.readings(name):
            continue
        ways = (pipe for bucket in model.buckets for pipe in bucket.flows if name in pipe[:2])
        pipes, firsts = dict.fromkeys(ways), []
        for material in (one for one in tank.materials if one != state.material):
            changed, first = program.switch(), 0.0 if state.material else program.switch()
            prices = (tank.changeover(old, material).cost for old in {*tank.materials} - {material})
            program.charge(min(prices, default=0.0), changed)
            moved = model.moved([pipe for pipe in pipes if pipe.material == material])
            program.at_most(moved, (changed + first) * (2 * most + state.level))
            firsts.append(first)
            heels[material] += changed * heel * (heel > model.problem.preferences.tolerance)
        program.at_most(total(firsts), 1.0)
    for material, heel in heels.items():
        program.at_least(model.downgraded[material], heel)
