"""When events excuse a short run, a late batch, or a must-run unit that stands idle."""

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from math import inf

import networkx as nx

from ....network import Drift, Event, Flowsheet, Mode, Outage, Pipe
from ....network.events import Spell
from ....network.plant import AMOUNT_TOLERANCE, TIME_TOLERANCE
from ...replay.replay import Replay
from ...replay.spans import Span, unbroken
from ...replay.tank_log import TankLog


class Exemptions:
    """Answers for one replay. Nothing is worked out until a rule asks."""

    def __init__(self, replay: Replay) -> None:
        self.replay, self.scenario, self.plant = replay, replay.scenario, replay.plant

    @cached_property
    def _flowsheet(self) -> Flowsheet:
        return Flowsheet(self.plant)

    @cached_property
    def _groups(self) -> dict[str, tuple[str, ...]]:
        return {unit: group for group in self._flowsheet.rundown_groups() for unit in group}

    @cached_property
    def _links(self) -> nx.Graph:
        """Units, tanks, markets and orders, joined where one can hold up the other."""
        equipment = {**self.plant.units, **self.plant.tanks, **self.plant.markets}
        links = nx.Graph()
        links.add_nodes_from(equipment)
        links.add_edges_from(
            pipe[:2]
            for pipe in self.plant.connections
            if pipe.source in equipment and pipe.target in equipment
        )
        for name, order in self.scenario.book.items():
            links.add_edges_from((tank, name) for tank in self.plant.lift_tanks(order.material))
        return links

    def _events_near(self, unit: str) -> list[Event]:
        reach = nx.node_connected_component(self._links, unit) if self.scenario.events else ()
        return [e for e in self.scenario.events if e.target in reach or isinstance(e, Drift)]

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
        return bool(struck) and self._is_held_up(self._groups[unit], time, struck)

    def _is_held_up(self, group: tuple[str, ...], time: float, struck: list[Event]) -> bool:
        pipes = [pipe for pipe in self.plant.connections if {*pipe[:2]}.intersection(group)]
        places = {*group, *(end for pipe in pipes for end in pipe[:2])}
        if any(isinstance(e, Spell) and e.target in places and e.covers(time) for e in struck):
            return True
        tanks = self.replay.tanks
        return any(
            (pipe.source in tanks and self._cannot_give(tanks[pipe.source], pipe, time))
            or (pipe.target in tanks and self._cannot_take(tanks[pipe.target], pipe, time))
            for pipe in pipes
        )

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
        """The stretches in which outages and derates leave `unit` no way to run."""
        horizon = self.scenario.horizon
        tied = next(group for group in self._flowsheet.tied_units() if unit in group)
        shortest = max(self.plant.units[name].min_run for name in tied)
        for span in unbroken(Span(*hours) for hours, stuck in self._stuck if unit in stuck):
            no_time_left = horizon - span.end < shortest
            yield Span(span.start, horizon) if no_time_left else span

    @cached_property
    def _stuck(self) -> list[tuple[tuple[float, float], set[str]]]:
        spells = self.scenario.events_of(Spell)
        times = sorted({time for spell in spells for time in (spell.at, spell.end)})
        return [(hours, self._stuck_at(hours[0])) for hours in pairwise(times)]

    def _stuck_at(self, time: float) -> set[str]:
        stuck = {event.target for event in self.scenario.events_of(Outage) if event.covers(time)}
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
        sides = (
            (mode.inputs, [(p.material, p.source) for p in self._flowsheet.pipes_into(unit)]),
            (mode.outputs, [(p.material, p.target) for p in self._flowsheet.pipes_from(unit)]),
        )
        for shares, ends in sides:
            lost = {name for name, end in ends if end in stuck}
            lost -= {name for name, end in ends if end not in stuck}
            left = sum(share.high for name, share in shares.items() if name not in lost)
            needed = any(share.low > 0 for name, share in shares.items() if name in lost)
            if lost and mode.rate.low > 0 and (needed or left < 1 - 1e-9):
                return False
        return True
