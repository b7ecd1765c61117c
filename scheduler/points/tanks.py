"""The rules for tanks."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from ...network import Pipe
from ..solvers.program import Switch, Term, total
from .sheet import LEAST_AMOUNT, Sheet


class Moment(NamedTuple):
    """A tank's transfers at a point, or its flows from one point to the next."""

    start: int
    end: int
    fills: dict[Pipe, Term]
    draws: dict[Pipe, Term]

    @property
    def flows(self) -> dict[Pipe, Term]:
        return self.fills | self.draws


def add_tanks(sheet: Sheet) -> None:
    moments: dict[str, dict[tuple[int, int], Moment]] = defaultdict(dict)
    for point in range(sheet.last + 1):
        for end, flows in ((point, sheet.instants[point]), (point + 1, sheet.steps[point])):
            for pipe, flow in flows.items():
                for name in (name for name in pipe[:2] if name in sheet.plant.tanks):
                    moment = moments[name].setdefault((point, end), Moment(point, end, {}, {}))
                    (moment.fills if name == pipe.target else moment.draws)[pipe] = flow
    for name, tank in sheet.plant.tanks.items():
        own = list(moments[name].values())
        arriving = _levels(sheet, name, moments[name])
        _costs(sheet, name, own)
        if tank.standing:
            _standing(sheet, name, own)
        if len(tank.materials) > 1:
            _services(sheet, name, own, arriving)


def _levels(sheet: Sheet, name: str, moments: dict[tuple[int, int], Moment]) -> list[Term]:
    """level = level before + fills - draws, within the tank's limits after every moment.

    Returns the level as each point is reached, before its transfers.
    """
    problem, program = sheet.problem, sheet.program
    level, held = sheet.openings[name], problem.state.tanks[name].level
    least, most = min(sheet.plant.tanks[name].min_level, held), max(problem.capacity(name), held)

    def after(level: Term, moment: Moment | None, point: int, always: bool = False) -> Term:
        if not moment and not always:
            return level
        with sheet.about(point, name):
            later = program.variable(least, most)
        gain = total(moment.fills.values()) - total(moment.draws.values()) if moment else 0.0
        program.equal(later, level + gain)
        return later

    closings, arriving = set(sheet.closings.values()), []
    sheet.levels[name] = []
    for index, point in enumerate(sheet.points):
        level = after(level, moments.get((index - 1, index)), index - 1)
        for by in problem.corrections(name, point.earliest) if point.fixed else ():
            with sheet.about(index, name):
                level = _corrected(sheet, level + by, least if by < 0 else most, least, most)
        arriving.append(level)
        level = after(level, moments.get((index, index)), index, always=index in closings)
        sheet.levels[name].append(level)
    return arriving


def _corrected(sheet: Sheet, reading: Term, limit: float, least: float, most: float) -> Term:
    """The reading, or the `limit` if it is beyond that."""
    program = sheet.program
    level, beyond = program.variable(least, most), program.switch()
    program.equal(level, reading, 1 - beyond)
    program.equal(level, limit, beyond)
    (program.at_most if limit == least else program.at_least)(reading, limit, beyond)
    return level


def _costs(sheet: Sheet, name: str, moments: list[Moment]) -> None:
    program, tank, levels = sheet.program, sheet.plant.tanks[name], sheet.levels[name]
    for point in sheet.closings.values():
        program.charge(tank.holding_cost, levels[point])
    program.charge(sheet.problem.costs.full_tank / tank.capacity - tank.value, levels[-1])
    if tank.use_cost and not sheet.problem.state.tanks[name].in_use:
        used = program.switch()
        program.charge(tank.use_cost, used)
        for moment in moments:
            program.at_most(total(moment.fills.values()), 0.0, 1 - used)


def _switch(sheet: Sheet, name: str, point: int, flows: dict[Pipe, Term]) -> Switch:
    """A switch that has to be on for any of the flows."""
    if not flows:
        return 0.0
    with sheet.about(point, name):
        switch = sheet.program.switch()
    sheet.program.at_most(total(flows.values()), 0.0, 1 - switch)
    return switch


def _standing(sheet: Sheet, name: str, moments: list[Moment]) -> None:
    """A standing tank is not drawn while it fills, nor until it has settled."""
    settle, clock = sheet.plant.tanks[name].settle, sheet.clock(name)
    fills = [_switch(sheet, name, moment.start, moment.fills) for moment in moments]
    draws = [_switch(sheet, name, moment.start, moment.draws) for moment in moments]
    earlier = sheet.problem.state.tanks[name].last_fill
    for index, moment in enumerate(moments):
        sheet.program.at_most(fills[index] + draws[index], 1.0)
        if earlier is not None and sheet.points[moment.start].earliest < earlier + settle:
            sheet.keep_apart(earlier, clock[moment.start], settle, draws[index])
        for later in _soon_after(sheet, moments, index, settle) if moment.fills else ():
            begins = clock[moments[later].start]
            sheet.keep_apart(clock[moment.end], begins, settle, fills[index] + draws[later] - 1)


def _soon_after(sheet: Sheet, moments: list[Moment], index: int, hours: float) -> Iterator[int]:
    last = max(sheet.within(moments[index].end, hours), default=-1)
    for later in range(index + 1, len(moments)):
        if moments[later].start > last:
            return
        yield later


def _services(sheet: Sheet, name: str, moments: list[Moment], arriving: list[Term]) -> None:
    """A tank is in one service from a point to the next. It changes with a transfer of the new."""
    program, tank = sheet.program, sheet.plant.tanks[name]
    before = sheet.problem.state.tanks[name]
    service: dict[str, Switch] = {m: float(m == before.material) for m in tank.materials}
    by_point: dict[int, list[Moment]] = defaultdict(list)
    for moment in moments:
        by_point[moment.start].append(moment)
    sheet.services[name], changes = [], {}
    for point in range(sheet.last + 1):
        if own := by_point.get(point):
            with sheet.about(point, name):
                new: dict[str, Switch] = {material: program.switch() for material in service}
                changes[point] = _change(sheet, name, service, new, own, arriving[point])
            service = new
        sheet.services[name].append(service)
    if any(changeover.time for changeover in tank.changeovers.values()):
        _changeover_times(sheet, name, moments, changes)


def _change(
    sheet: Sheet,
    name: str,
    old: dict[str, Switch],
    new: dict[str, Switch],
    moments: list[Moment],
    held: Term,
) -> dict[tuple[str, str], Switch]:
    program, tank, costs = sheet.program, sheet.plant.tanks[name], sheet.problem.costs
    program.at_most(total(new.values()), 1.0)
    program.at_least(total(new.values()), total(old.values()))
    changes = {}
    for material, switch in new.items():
        moved = [
            total(flow for pipe, flow in moment.flows.items() if pipe.material == material)
            for moment in moments
        ]
        program.at_most(total(moved), 0.0, 1 - switch)
        program.at_least(total(moved), (switch - old[material]) * LEAST_AMOUNT)
        for former in (former for former in old if former != material):
            changes[former, material] = change = program.all_of(old[former], switch)
            program.charge(tank.changeover(former, material).cost, change)
            if not sheet.plant.may_downgrade(former, material):
                program.at_most(held, 0.0, change)
                continue
            for price, free in ((costs.downgrade, 0.0), (costs.heel_excess, tank.max_heel)):
                if price and free < sheet.problem.capacity(name):
                    priced = program.variable(0.0, sheet.problem.capacity(name))
                    program.at_least(priced, held - free, change)
                    program.charge(price, priced)
    return changes


def _changeover_times(
    sheet: Sheet,
    name: str,
    moments: list[Moment],
    changes: dict[int, dict[tuple[str, str], Switch]],
) -> None:
    """Nothing has moved for a changeover's time before it."""
    tank, clock = sheet.plant.tanks[name], sheet.clock(name)
    longest = max(changeover.time for changeover in tank.changeovers.values())
    uses = [
        (m.start + 1, m.end, clock[m.end], _switch(sheet, name, m.start, m.flows)) for m in moments
    ]
    if (earlier := sheet.problem.state.tanks[name].last_transfer) is not None:
        uses.append((0, 0, earlier, 1.0))
    for first, end, time, used in uses:
        for point in (point for point in sheet.within(end, longest) if point >= first):
            for pair, change in changes.get(point, {}).items():
                if hours := tank.changeover(*pair).time:
                    sheet.keep_apart(time, clock[point], hours, used + change - 1)
