"""Part of a plant as a problem of its own, with a supply or an outlet in place of each cut pipe."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from math import inf
from typing import NamedTuple

from ....network import Event, Outlet, Pipe, Plant, Supply, Unit, UnitState
from ...problem.problem import Problem
from ...problem.views import with_only
from .cuts import Places


class CutStream(NamedTuple):
    """The cut pipes that take one material to one place."""

    material: str
    target: str

    @property
    def outlet(self) -> str:
        """What stands in for the target upstream of the cut. No user's name starts so."""
        return f"\0{self.material}\0{self.target}"

    @property
    def feed(self) -> Pipe:
        """What stands in for the pipes downstream of the cut. Each material has one supply."""
        return Pipe(f"\0{self.material}", self.target, self.material)


def links_between(
    problem: Problem, sources: Places, targets: Places
) -> dict[CutStream, list[Pipe]]:
    links: dict[CutStream, list[Pipe]] = {}
    for pipe in problem.plant.connections:
        if pipe.source in sources and pipe.target in targets:
            links.setdefault(CutStream(pipe.material, pipe.target), []).append(pipe)
    return links


def outside(problem: Problem, places: Collection[str]) -> Places:
    plant = problem.plant
    return tuple(name for name in (*plant.units, *plant.tanks) if name not in places)


def cut_out(
    problem: Problem,
    places: Places,
    *,
    with_orders: bool,
    units: Mapping[str, Unit] | None = None,
    supply_rates: Mapping[str, float] | None = None,
    events: tuple[Event, ...] | None = None,
) -> Problem:
    """The problem of `places` alone, with `units` in place of those of the same names."""
    scenario = problem.scenario
    plant = _cut(problem, places, supply_rates or {})
    plant = replace(plant, units={**plant.units, **(units or {})})
    book = scenario.book if with_orders else {}
    orders = [name for name, order in book.items() if plant.lift_tanks(order.material)]
    part = replace(scenario, plant=plant, events=scenario.events if events is None else events)
    states = {name: _unit_state(problem, places, name, unit) for name, unit in plant.units.items()}
    return problem.about(
        with_only(part, orders), replace(problem.state, units=states), problem.ties.among(places)
    )


def _cut(problem: Problem, places: Places, rates: Mapping[str, float]) -> Plant:
    """A cut pipe's cost stays with its upstream end. An outlet that others feed asks nothing."""
    plant, others = problem.plant, outside(problem, places)
    pipes = {
        pipe: cost
        for pipe, cost in plant.connections.items()
        if {*pipe[:2]}.isdisjoint(others) and not {*pipe[:2]}.isdisjoint(places)
    }
    ends = {end for pipe in pipes for end in pipe[:2]}
    supplies = {name: supply for name, supply in plant.supplies.items() if name in ends}
    outlets = {name: outlet for name, outlet in plant.outlets.items() if name in ends}
    shared = [name for name in outlets if any(p not in pipes for p in problem.pipes_into[name])]
    outlets |= {name: replace(outlets[name], min=0.0) for name in shared}
    for link in links_between(problem, others, places):
        name = link.feed.source
        supplies[name] = Supply(material=link.material, max_rate=rates.get(name, inf))
        pipes[link.feed] = 0.0
    for link, cut in links_between(problem, places, others).items():
        outlets[link.outlet] = Outlet(material=link.material)
        pipes |= {pipe._replace(target=link.outlet): plant.connections[pipe] for pipe in cut}
    units = {name: unit for name, unit in plant.units.items() if name in places}
    tanks = {name: tank for name, tank in plant.tanks.items() if name in places}
    return replace(
        plant, units=units, tanks=tanks, supplies=supplies, outlets=outlets, connections=pipes
    )


def _unit_state(problem: Problem, places: Places, name: str, unit: Unit) -> UnitState:
    """A blender that feeds a place beyond the cut goes on feeding its stand-in."""
    state = problem.state.units[name]
    cut = links_between(problem, (name,), outside(problem, places))
    target = {link.target: link.outlet for link in cut}.get(state.target or "", state.target)
    return replace(state, target=target if unit.blender else None)
