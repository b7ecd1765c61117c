"""When events excuse a short run, a late batch, or a must-run unit that stands idle."""

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from math import inf

import networkx as nx

from ....network import Drift, Event, Mode, Outage, Pipe, Plant, Scenario
from ....network.events import Spell
from ....network.plant import AMOUNT_TOLERANCE, TIME_TOLERANCE
from ...memo import flowsheet_of, once_each
from ...replay.replay import Replay
from ...replay.resource_log import SAME_COUNT
from ...replay.spans import Span, clash, unbroken
from ...replay.tank_log import TankLog


class Exemptions:
    """Answers for one replay. Nothing is worked out until a rule asks."""

    def __init__(self, replay: Replay) -> None:
        self.replay, self.scenario, self.plant = replay, replay.scenario, replay.plant

    def _events_near(self, unit: str) -> list[Event]:
        return _reaching(self.scenario)[unit] if self.scenario.events else []

    def surprised(self, unit: str, time: float) -> bool:
        """Whether something that could reach `unit`, and was unknown at first, came by `time`."""
        events = self._events_near(unit)
        return any(event.known > 0 and min(event.at, event.known) < time for event in events)

    def cut_short(self, unit: str, time: float) -> bool:
        """Whether an event accounts for a run of `unit` ending at `time`."""
        events = self._events_near(unit)
        if any(abs(time - hour) <= TIME_TOLERANCE for e in events for hour in (e.at, e.known)):
            return True
        struck = [event for event in events if event.at < time]
        return bool(struck) and self._is_held_up(_rundown_groups(self.plant)[unit], time, struck)

    def _is_held_up(self, group: tuple[str, ...], time: float, struck: list[Event]) -> bool:
        pipes = [pipe for pipe in self.plant.connections if {*pipe[:2]}.intersection(group)]
        places = {*group, *(end for pipe in pipes for end in pipe[:2])}
        if any(isinstance(e, Spell) and e.target in places and e.covers(time) for e in struck):
            return True
        needs = [mode.uses for name in group for mode in self.plant.units[name].modes.values()]
        needs += [self.plant.lines[pipe].uses for pipe in pipes if pipe in self.plant.lines]
        if any(self._is_denied(*use, group, time) for uses in needs for use in uses.items()):
            return True
        if any(self._is_used_up(place, time) for place in places):
            return True
        tanks = self.replay.tanks
        return any(
            (pipe.source in tanks and self._cannot_give(tanks[pipe.source], pipe, time))
            or (pipe.target in tanks and self._cannot_take(tanks[pipe.target], pipe, time))
            for pipe in pipes
        )

    def _is_denied(self, resource: str, count: float, group: tuple[str, ...], time: float) -> bool:
        """Whether a resource is shut, out or taken by others than `group`, just after `time`."""
        log, soon = self.replay.resources[resource], Span(time, time + 3 * TIME_TOLERANCE)
        taken = sum(
            hold.count
            for hold in log.holds
            if clash(Span(hold.start, hold.released), soon)
            and {*group}.isdisjoint(hold.user[:2] if isinstance(hold.user, Pipe) else [hold.user])
        )
        return log.is_closed(soon) or taken + count > log.resource.capacity + SAME_COUNT

    def _is_used_up(self, place: str, time: float) -> bool:
        """Whether a supply or an outlet has reached its `max` by `time`."""
        replay = self.replay
        if place in self.plant.supplies:
            room, rows = self.plant.supplies[place].max - replay.supplied(place), replay.outflows
        elif place in self.plant.outlets:
            room, rows = self.plant.outlets[place].max - replay.delivered(place), replay.inflows
        else:
            return False
        return room <= AMOUNT_TOLERANCE and all(r.end <= time + TIME_TOLERANCE for r in rows[place])

    def _cannot_give(self, log: TankLog, pipe: Pipe, time: float) -> bool:
        tank = log.tank
        if log.level_at(time) <= tank.min_level + AMOUNT_TOLERANCE:
            return True
        filling = any(fill.start - TIME_TOLERANCE <= time < fill.end for fill in log.fills)
        unsettled = filling or time < log.last_fill_by(time) + tank.settle
        return (tank.standing and unsettled) or self._in_other_service(log, pipe.material, time)

    def _cannot_take(self, log: TankLog, pipe: Pipe, time: float) -> bool:
        if log.level_at(time) >= log.tank.capacity - AMOUNT_TOLERANCE:
            return True
        drawn = any(draw.start - TIME_TOLERANCE <= time < draw.end for draw in log.draws)
        return (log.tank.standing and drawn) or self._in_other_service(log, pipe.material, time)

    def _in_other_service(self, log: TankLog, material: str, time: float) -> bool:
        service = log.service_at(time + TIME_TOLERANCE)
        if service is None or service == material:
            return False
        holds = log.level_at(time) > AMOUNT_TOLERANCE
        ends = [row.end for row in log.movements if row.start <= time + TIME_TOLERANCE]
        last = max(ends, default=log.before.last_transfer)
        ready = -inf if last is None else last + log.tank.changeover(service, material).time
        return time < ready or (holds and not self.plant.may_downgrade(service, material))

    def standstills(self, unit: str) -> Iterator[Span]:
        """The stretches in which outages, derates and the `min_down` after them idle `unit`."""
        horizon = self.scenario.horizon
        tied = _tied_units(self.plant)[unit]
        shortest = max(self.plant.units[name].min_run for name in tied)
        for span in unbroken(Span(*hours) for hours, stuck in self._stuck if unit in stuck):
            no_time_left = horizon - span.end < shortest
            yield Span(span.start, horizon) if no_time_left else span

    @cached_property
    def _stuck(self) -> list[tuple[tuple[float, float], set[str]]]:
        spells, stretches = self.scenario.events_of(Spell), []
        times = {time for spell in spells for time in (spell.at, spell.end)}
        rests = list(self._rests()) if spells else []
        times.update(time for _, rest in rests for time in (rest.start, rest.end))
        forced: list[tuple[str, Span]] = []
        for start, end in pairwise(sorted(times)):
            stuck = self._stuck_at(start, {name for name, rest in forced if start < rest.end})
            stretches.append(((start, end), stuck))
            forced += [
                (name, rest)
                for name, rest in rests
                if name in stuck and abs(rest.start - start) <= TIME_TOLERANCE
            ]
        return stretches

    def _rests(self) -> Iterator[tuple[str, Span]]:
        """The `min_down` that follows each stop of each unit."""
        for name, log in self.replay.units.items():
            last = log.runs[-1].end if log.runs else log.before.last_ran
            for stop in (*(start.stopped for start in log.starts), last):
                if log.unit.min_down and stop is not None:
                    yield name, Span(stop, stop + log.unit.min_down)

    def _stuck_at(self, time: float, resting: set[str]) -> set[str]:
        outages = self.scenario.events_of(Outage)
        stuck = resting | {event.target for event in outages if event.covers(time)}
        while found := [
            name
            for name, unit in self.plant.continuous_units.items()
            if name not in stuck
            and not any(self._can_run(name, mode, time, stuck) for mode in unit.modes.values())
        ]:
            stuck.update(found)
        return stuck

    def _can_run(self, unit: str, mode: Mode, time: float, stuck: set[str]) -> bool:
        factor = self.scenario.rate_factor(unit, time)
        if factor < 1 and factor * mode.rate.high < mode.rate.low:
            return False
        if not stuck.isdisjoint(mode.uses):
            return False
        flowsheet, lines = flowsheet_of(self.plant), self.plant.lines
        feeds = [p for p in flowsheet.pipes_into(unit) if self.plant.may_feed(p.source, mode)]
        for shares, pipes in ((mode.inputs, feeds), (mode.outputs, flowsheet.pipes_from(unit))):
            needs = {
                pipe: (*pipe[:2], *(lines[pipe].uses if pipe in lines else ())) for pipe in pipes
            }
            lost = {pipe.material for pipe in pipes}
            lost -= {pipe.material for pipe in pipes if stuck.isdisjoint(needs[pipe])}
            left = sum(share.high for name, share in shares.items() if name not in lost)
            needed = any(share.low > 0 for name, share in shares.items() if name in lost)
            if lost and mode.rate.low > 0 and (needed or left < 1 - 1e-9):
                return False
        return True


@once_each
def _rundown_groups(plant: Plant) -> dict[str, tuple[str, ...]]:
    return {unit: group for group in flowsheet_of(plant).rundown_groups() for unit in group}


@once_each
def _tied_units(plant: Plant) -> dict[str, tuple[str, ...]]:
    return {unit: group for group in flowsheet_of(plant).tied_units() for unit in group}


@once_each
def _reaching(scenario: Scenario) -> dict[str, list[Event]]:
    """The events that can reach each place."""
    found = {}
    for places in nx.connected_components(_links(scenario)):
        events = [e for e in scenario.events if e.target in places or isinstance(e, Drift)]
        found |= dict.fromkeys(places, events)
    return found


def _links(scenario: Scenario) -> nx.Graph:
    """Units, tanks, markets, shipments and resources, joined where one can hold up another."""
    plant = scenario.plant
    equipment = {**plant.units, **plant.tanks, **plant.markets}
    links = nx.Graph()
    links.add_nodes_from(equipment)
    links.add_edges_from(
        pipe[:2]
        for pipe in plant.connections
        if pipe.source in equipment and pipe.target in equipment
    )
    for name, shipment in scenario.shipments.items():
        links.add_edges_from(pipe[:2] for pipe in scenario.pipes_of(name))
        links.add_edges_from((name, resource) for resource in shipment.uses)
        links.add_edges_from([(name, shipment.after)] if shipment.after else [])
    for name, unit in plant.units.items():
        links.add_edges_from((name, used) for m in unit.modes.values() for used in m.uses)
    for pipe, line in plant.lines.items():
        ends = (end for end in pipe[:2] if end in equipment)
        links.add_edges_from((end, resource) for end in ends for resource in line.uses)
    return links
