"""A standing tank is not drawn while it fills, nor until it has settled."""

from bisect import bisect_left
from collections.abc import Iterator
from math import inf

from ....network import LevelCorrection
from ....network.plant import TIME_TOLERANCE
from ...models.aggregate import Aggregate, NamedLimit
from ...models.detailed import Model, Timer
from ...models.flows import through
from ...models.timeline import NEAR
from ...solvers.program import Sum, Term, total
from ..valves import ValveSetting, valve_settings


def add_standing(model: Model) -> None:
    """fill + draw <= 1, and a draw's start >= the last fill's end + settle"""
    for name, terms in model.tanks.items():
        lifted_only = name in model.resting and not model.problem.pipes_from[name]
        if not terms.tank.standing or lifted_only:
            continue
        settle = terms.tank.settle
        timer = Timer(model, name, model.problem.state.tanks[name].last_fill, settle)
        settings = []
        for start, end, fill, draws in valve_settings(model, terms):
            settings.append(ValveSetting(start, end, fill, draws))
            if len(settings) > 2 and not settle:
                _no_interruption(model, *settings[-3:])
            for draw in (draw for draw in draws if draw != 0):
                model.program.at_most(fill + draw, 1.0)
                if settle:
                    timer.wait(start, settle, draw)
            if settle:
                timer.mark(end, fill)


def _no_interruption(
    model: Model, before: ValveSetting, instant: ValveSetting, after: ValveSetting
) -> None:
    """A fill that goes on across a point leaves no instant there to draw in, and the reverse."""
    if instant.start == instant.end:
        fills = before.fill + instant.draws[0] + after.fill
        draws = (
            one + instant.fill + other for one, other in zip(before.draws, after.draws, strict=True)
        )
        for together in (one for one in (fills, *draws) if isinstance(one, Sum)):
            model.program.at_most(together, 2.0)


def add_standing_stocks(model: Model) -> None:
    """On a grid: what is drawn before a fill in a slot could settle is in stock as the slot starts.

    Likewise there is room for all of a slot's fill. These rows cut off no schedule, but keep an LP
    from passing material straight through a tank.
    """
    problem, times = model.problem, model.timeline.earliest
    for name, terms in model.tanks.items() if model.time_indexed else ():
        tank, read = terms.tank, problem.scenario.events_of(LevelCorrection, name)
        if not tank.standing or name in model.resting or read:
            continue
        held = problem.state.tanks[name].level
        least, most = min(tank.min_level, held), max(tank.capacity, held)
        drawn = [
            through(flows, problem.pipes_from[name]) + terms.lifted.get(slot, 0.0)
            for slot, flows in enumerate(model.flows)
        ]
        for slot in (slot for slot in model.slots if isinstance(terms.fills[slot], Sum)):
            settled = max(bisect_left(times, times[slot + 1] + tank.settle - NEAR), slot + 1)
            if (soon := total(drawn[slot:settled])) != 0:
                model.program.at_most(soon, terms.levels[slot] - least)
            if drawn[slot] != 0 and tank.capacity < inf:
                filled = through(model.flows[slot], problem.pipes_into[name])
                model.program.at_most(filled + terms.levels[slot], most)


def aggregate_settling(model: Aggregate) -> None:
    """drawn in the next `settle` hours <= stock now, of each grade and those above it."""
    for name, tank in model.plant.tanks.items():
        state = model.problem.state.tanks[name]
        if not (tank.standing and tank.settle) or (state.level and not state.material):
            continue
        for index, (bucket, stocks) in enumerate(model.openings()):
            until = bucket.era.start + tank.settle + TIME_TOLERANCE / 2
            found = sum(max(by, 0.0) for by in model.readings(name, bucket.era.start, until))
            for lowest in tank.materials:
                grades = [lowest]
                grades += [m for m in tank.materials if model.plant.may_downgrade(m, lowest)]
                if (drawn := total(_drawn_by(model, name, grades, index, until))) != 0:
                    stock = total(stocks.get((name, m), 0.0) for m in grades)
                    model.keep(NamedLimit("settle", name), drawn, stock + found, bucket.era)


def _drawn_by(
    model: Aggregate, tank: str, materials: list[str], first: int, until: float
) -> Iterator[Term]:
    """The steady draws from bucket `first` on that are sure to be over by an hour."""
    for bucket in (b for b in model.buckets[first:] if b.era.start < until):
        for pipe, amount in bucket.flows.items():
            if pipe.source != tank or pipe.material not in materials:
                continue
            if bucket.era.end <= until and not model.plant.is_instant(pipe):
                yield amount
            elif pipe in bucket.timely and model.windows[pipe.target].high <= until:
                yield bucket.timely[pipe]
