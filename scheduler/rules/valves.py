"""Nothing passes through a pipe unless the line-up opens it at both ends."""

from collections.abc import Iterator
from typing import NamedTuple

from ...network import Pipe
from ..models.detailed import Model, TankTerms
from ..models.outline import AT_END, AT_START, Choice, has_valves, move
from ..solvers.program import Switch
from .links import in_step


class ValveSetting(NamedTuple):
    """A tank's valves from one point to the next or, in an instant, at one."""

    start: int
    end: int
    fill: Switch
    draws: tuple[Switch, ...]


def add_valves(model: Model) -> None:
    """A tank fills when a blender feeds it and, if only blenders can, only then."""
    problem = model.problem
    for name, tank in problem.plant.tanks.items():
        if name not in model.places:
            continue
        model.tanks[name] = terms = TankTerms(name, tank, model.clock(name))
        ways = problem.pipes_into[name], problem.pipes_from[name]
        feeds, outlets = ([p for p in pipes if p not in problem.instant_pipes] for pipes in ways)
        for slot in model.each(model.slots, name):
            terms.fills.append(_fill(model, terms, slot, feeds))
            terms.draws.append(_valve(model, slot, Choice("draw", name), outlets))


def blender_duties(model: Model, tank: str, slot: int) -> dict[Choice, Switch]:
    feeders = dict.fromkeys(pipe.source for pipe in model.problem.pipes_into[tank])
    duties = (model.duties[name][slot].items() for name in feeders if name in model.duties)
    return {duty: switch for own in duties for duty, switch in own if duty.target == tank}


def _valve(model: Model, slot: int, choice: Choice, pipes: list[Pipe]) -> Switch:
    if not has_valves(model.problem.plant.tanks[choice.place]):
        return 1.0
    in_service = choice.place not in model.outline.slots[slot].era.out
    return model.choose(slot, choice, bool(pipes) and in_service)


def _fill(model: Model, terms: TankTerms, slot: int, pipes: list[Pipe]) -> Switch:
    """duty <= fill, or fill = any(duties) if only blenders feed the tank"""
    program, units, choice = model.program, model.problem.plant.units, Choice("fill", terms.name)
    if not has_valves(terms.tank):
        return 1.0
    duties = blender_duties(model, terms.name, slot)
    sources = {pipe.source for pipe in pipes}
    if all(source in model.duties and units[source].blender for source in sources):
        alone = model.time_indexed and len(sources) == 1 and terms.name not in model.resting
        fill = (model.either if alone else program.any_of)(duties.values())
        model.choices[slot][choice] = fill
        return fill
    fill = _valve(model, slot, choice, pipes)
    for switch in duties.values():
        program.at_most(switch, fill)
    return fill


def valves_of(model: Model, slot: int, pipe: Pipe) -> list[Switch]:
    """The switches that have to be on for anything to flow through a pipe in a slot."""
    unit = model.problem.plant.units.get(pipe.source)
    if unit and unit.blender and pipe.source in model.duties:
        modes = [name for name, mode in unit.modes.items() if pipe.material in mode.outputs]
        duties = [model.chosen(slot, Choice("duty", pipe.source, m, pipe.target)) for m in modes]
        filling = model.either(duties)
    else:
        filling = model.chosen(slot, Choice("fill", pipe.target), 1.0)
    drawing = model.chosen(slot, Choice("draw", pipe.source), 1.0)
    moving = model.chosen(slot, move(pipe), 1.0) if model.problem.switched_lines else 1.0
    return [filling, in_step(model, slot, pipe), drawing, moving, *_services(model, slot, pipe)]


def _services(model: Model, slot: int, pipe: Pipe) -> Iterator[Switch]:
    return (model.chosen(slot, Choice("service", end, pipe.material), 1.0) for end in pipe[:2])


def add_instant_valves(model: Model) -> None:
    """amount <= 0 unless the valves are open, for the transfers of each instant"""
    valved = {name for name, terms in model.tanks.items() if has_valves(terms.tank)}
    for point, flows in enumerate(model.instants):
        slot, when = instant(model, point)
        for pipe, amount in ((p, a) for p, a in flows.items() if not valved.isdisjoint(p[:2])):
            valves = list(_services(model, slot, pipe))
            for choice in (Choice("draw", pipe.source, when), Choice("fill", pipe.target, when)):
                if choice.place in valved and choice not in model.choices[slot]:
                    with model.at(point, choice.place):
                        model.choose(slot, choice)
                valves.append(model.chosen(slot, choice, 1.0))
            for valve in valves:
                model.program.only_if(amount, valve)


def instant(model: Model, point: int) -> tuple[int, str]:
    """The slot that has the choices about a point, and which end of it that is."""
    return (point, AT_START) if point in model.slots else (point - 1, AT_END)


def valve_settings(model: Model, terms: TankTerms) -> Iterator[ValveSetting]:
    """A tank's instants and slots in order of time. Each belongs to its first point."""
    for point in model.each(model.points, terms.name):
        slot, when = instant(model, point)
        fill, draw = (model.chosen(slot, Choice(k, terms.name, when)) for k in ("fill", "draw"))
        if fill != 0 or draw != 0:
            yield ValveSetting(point, point, fill, (draw,))
        if point in model.slots:
            lifting = model.either(terms.lifting.get(point, ()))
            yield ValveSetting(point, point + 1, terms.fills[point], (terms.draws[point], lifting))
