"""Holds a downstream part's feeds to what the rest of the plant can keep up.

An LP gives the highest steady rate of each feed, and of each unit that takes one by rundown. What
an outage or a derate upstream does to those rates becomes an event of the part's own.
"""

from dataclasses import replace
from functools import partial

from ....network import Derate, Event, Outage, Pipe, Range, Unit
from ...models.envelope import SteadyHour
from ...models.flows import through
from ...problem.eras import Era
from ...problem.problem import Problem
from .cuts import Places
from .parts import cut_out, links_between, outside

# A rate below this is a solver's noise.
NO_FLOW = 1e-9


def downstream_part(problem: Problem, places: Places, at_peak: bool = False) -> Problem:
    """If `at_peak`, the tanks upstream give whatever is asked, so no schedule is ruled out."""
    steady_rates = partial(_steady_rates, problem, places, at_peak)
    links = links_between(problem, outside(problem, places), places)
    calm = Era(problem.start, problem.end)

    def mode_rates(era: Era, name: str, mode: str) -> Range | None:
        rates = steady_rates(era, problem.pipes_from[name], (name, mode))
        own = problem.plant.units[name].modes[mode].rate
        return Range(min(own.low, rates.high), rates.high) if rates and at_peak else rates

    def held_to_supply(name: str) -> Unit:
        unit = problem.plant.units[name]
        modes = {
            label: replace(mode, rate=mode_rates(calm, name, label) or mode.rate)
            for label, mode in unit.modes.items()
        }
        return replace(unit, modes=modes)

    feeds: dict[str, list[Pipe]] = {}
    for link, pipes in links.items():
        feeds.setdefault(link.feed.source, []).extend(pipes)
    rates = {name: steady_rates(calm, pipes) for name, pipes in feeds.items()}
    fed = [name for name in problem.plant.units if any(link.target == name for link in links)]
    units = {name: held_to_supply(name) for name in fed}
    events = [e for e in problem.scenario.events if not (isinstance(e, Derate) and e.target in fed)]
    for era in problem.eras if problem.scenario.events else ():
        # Each unit gets an event even in a calm era, so that the part keeps the plant's eras.
        for name, unit in units.items():
            modes = unit.modes.items() if era.disturbed else ()
            pairs = [(mode.rate, mode_rates(era, name, label)) for label, mode in modes]
            events.append(_setback(name, era, pairs))
        for name, pipes in feeds.items() if era.disturbed else ():
            if usual := rates[name]:
                now = steady_rates(era, pipes)
                events.append(_setback(name, era, [(usual, now)]))
    return cut_out(
        problem,
        places,
        with_orders=True,
        units=units,
        supply_rates={name: rate.high for name, rate in rates.items() if rate},
        events=tuple(events),
    )


def _setback(name: str, era: Era, rates: list[tuple[Range, Range | None]]) -> Event:
    """What an era's events upstream mean for a unit or a feed, given its rates before and in it."""
    when = {"target": name, "at": era.start, "known": 0.0, "duration": era.end - era.start}
    shares = (now.high / usual.high if now and usual.high else 0.0 for usual, now in rates)
    factor = max(shares, default=1.0)
    return Derate(**when, factor=min(factor, 1.0)) if factor > 1e-9 else Outage(**when)


def _steady_rates(
    problem: Problem,
    places: Places,
    at_peak: bool,
    era: Era,
    pipes: list[Pipe],
    running: tuple[str, str] | None = None,
) -> Range | None:
    """The least that the pipes can carry, and the most that they can for good or `at_peak`."""
    lifted = [name for name, tank in problem.plant.tanks.items() if tank.lift_rate]
    hour = SteadyHour(problem, era, (), [*places, *lifted])
    if running:
        hour.program.equal(hour.mode_hours.get(running, 0.0), 1.0)
    flow = through(hour.flows, pipes)
    lowest = hour.best(flow * -1.0)
    for rise in () if at_peak else hour.rises.values():
        hour.program.at_least(rise, 0.0)
    highest = hour.best(flow)
    if not at_peak:
        hour.balance_tanks()
        # Fixed recipes may leave no steady state but a standstill. Some tank then has to fill.
        highest = steady if (steady := hour.best(flow)) and steady[flow] > NO_FLOW else highest
    return Range(lowest[flow], max(highest[flow], lowest[flow])) if lowest and highest else None
