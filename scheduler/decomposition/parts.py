"""Part of a plant as a problem of its own, with a supply or an outlet in place of each cut pipe."""

from collections.abc import Mapping
from dataclasses import replace
from math import inf
from typing import NamedTuple

from ...network import Derate, Event, Outage, Outlet, Pipe, Range, Supply, Unit
from ..envelope import SteadyHour
from ..flows import through
from ..problem import Era, Problem, with_only
from .cuts import Places


class Link(NamedTuple):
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


def links_between(problem: Problem, sources: Places, targets: Places) -> dict[Link, list[Pipe]]:
    links: dict[Link, list[Pipe]] = {}
    for pipe in problem.plant.connections:
        if pipe.source in sources and pipe.target in targets:
            links.setdefault(Link(pipe.material, pipe.target), []).append(pipe)
    return links


def part_of(
    problem: Problem,
    places: Places,
    *,
    with_orders: bool,
    units: Mapping[str, Unit] | None = None,
    supply_rates: Mapping[str, float] | None = None,
    events: tuple[Event, ...] | None = None,
) -> Problem:
    """The problem of `places` alone, with `units` in place of those of the same names."""
    plant, scenario = problem.plant, problem.scenario
    others = tuple(name for name in (*plant.units, *plant.tanks) if name not in places)
    pipes = {
        pipe: cost
        for pipe, cost in plant.connections.items()
        if pipe.source not in others
        and pipe.target not in others
        and not {*pipe[:2]}.isdisjoint(places)
    }
    supplies = {n: s for n, s in plant.supplies.items() if any(pipe.source == n for pipe in pipes)}
    outlets = {
        name: outlet
        if all(p in pipes for p in problem.pipes_into[name])
        else replace(outlet, min=0.0)
        for name, outlet in plant.outlets.items()
        if any(pipe.target == name for pipe in pipes)
    }
    for link in links_between(problem, others, places):
        rate = (supply_rates or {}).get(link.feed.source, inf)
        supplies[link.feed.source] = Supply(material=link.material, max_rate=rate)
        pipes[link.feed] = 0.0
    stubs = {}
    for link, cut in links_between(problem, places, others).items():
        outlets[link.outlet] = Outlet(material=link.material)
        pipes |= {pipe._replace(target=link.outlet): plant.connections[pipe] for pipe in cut}
        stubs |= {(pipe.source, pipe.target): link.outlet for pipe in cut}
    own = replace(
        plant,
        units={
            name: (units or {}).get(name, unit)
            for name, unit in plant.units.items()
            if name in places
        },
        tanks={name: tank for name, tank in plant.tanks.items() if name in places},
        supplies=supplies,
        outlets=outlets,
        connections=pipes,
    )
    states = {
        name: replace(
            state,
            target=stubs.get((name, state.target), state.target)
            if own.units[name].blender
            else None,
        )
        for name, state in problem.state.units.items()
        if name in places
    }
    orders = [
        name
        for name, order in scenario.book.items()
        if with_orders and own.lift_tanks(order.material)
    ]
    part = with_only(
        replace(scenario, plant=own, events=scenario.events if events is None else events), orders
    )
    return Problem(part, replace(problem.state, units=states), problem.ties.among(places))


def downstream_part(problem: Problem, places: Places) -> Problem:
    """A part whose feeds are held to what the rest of the plant can keep up.

    This is the dissertation's preprocessing. An LP gives the highest steady rate of each feed and,
    era by era, of each unit that takes one by rundown.
    """
    plant = problem.plant
    others = tuple(name for name in (*plant.units, *plant.tanks) if name not in places)
    links = links_between(problem, others, places)
    calm = Era(problem.start, problem.end)
    feeds: dict[str, list[Pipe]] = {}
    for link, pipes in links.items():
        feeds.setdefault(link.feed.source, []).extend(pipes)
    rates = {name: _steady_rates(problem, places, calm, pipes) for name, pipes in feeds.items()}
    fed = [name for name in plant.units if any(link.target == name for link in links)]
    units = {name: _held_to_supply(problem, places, name, calm) for name in fed}
    events = [e for e in problem.scenario.events if not (isinstance(e, Derate) and e.target in fed)]
    for era in problem.eras if problem.scenario.events else ():
        for name in fed:
            modes = units[name].modes.items() if era.disturbed else ()
            pairs = [
                (
                    mode.rate,
                    _steady_rates(problem, places, era, problem.pipes_from[name], (name, label)),
                )
                for label, mode in modes
            ]
            events.append(_setback(name, era, pairs))
        for name, pipes in feeds.items() if era.disturbed else ():
            if usual := rates[name]:
                events.append(
                    _setback(name, era, [(usual, _steady_rates(problem, places, era, pipes))])
                )
    return part_of(
        problem,
        places,
        with_orders=True,
        units=units,
        supply_rates={name: rate.high for name, rate in rates.items() if rate},
        events=tuple(events),
    )


def _held_to_supply(problem: Problem, places: Places, name: str, era: Era) -> Unit:
    unit = problem.plant.units[name]
    modes = {}
    for label, mode in unit.modes.items():
        rates = _steady_rates(problem, places, era, problem.pipes_from[name], (name, label))
        modes[label] = replace(mode, rate=rates or mode.rate)
    return replace(unit, modes=modes)


def _setback(name: str, era: Era, rates: list[tuple[Range, Range | None]]) -> Event:
    """What an era's events upstream mean for a unit or a feed, given its rates before and in it."""
    when = {"target": name, "at": era.start, "known": 0.0, "duration": era.end - era.start}
    factor = max(
        (now.high / usual.high if now and usual.high else 0.0 for usual, now in rates), default=1.0
    )
    return Derate(**when, factor=min(factor, 1.0)) if factor > 1e-9 else Outage(**when)


def _steady_rates(
    problem: Problem,
    places: Places,
    era: Era,
    pipes: list[Pipe],
    running: tuple[str, str] | None = None,
) -> Range | None:
    """The least that the pipes can carry, and the most that they can for good."""
    lifted = [name for name, tank in problem.plant.tanks.items() if tank.lift_rate]
    hour = SteadyHour(problem, era, (), [*places, *lifted])
    if running:
        hour.program.equal(hour.mode_hours.get(running, 0.0), 1.0)
    flow = through(hour.flows, pipes)
    lowest = hour.best(flow * -1.0)
    hour.balance_tanks()
    highest = hour.best(flow)
    return Range(lowest[flow], max(highest[flow], lowest[flow])) if lowest and highest else None
