"""Reads a solver's answer to a detailed model back, as choices or as a schedule."""

from dataclasses import replace
from itertools import groupby, zip_longest

from ...network import Pipe, Run, Schedule, Transfer, Unit
from ..solvers.answer import Answer
from .arcs import Arc
from .detailed import Model
from .outline import Outline, Stint, nothing
from .timeline import Clock

# Amounts and hours below this are a solver's noise.
NOTHING = 1e-9


def read_outline(model: Model, answer: Answer) -> Outline:
    """The outline with the answer's choices made, and its times set free."""
    slots = [
        replace(
            slot,
            chosen=frozenset(c for c, on in model.choices[index].items() if answer[on] > 0.5),
            is_open=nothing,
            start=answer[model.times[index]],
            end=answer[model.times[index + 1]],
        )
        for index, slot in enumerate(model.outline.slots)
    ]
    stints = {name: [Stint(answer[a], answer[b], "")] for name, (a, b) in model.unseen.items()}
    for one in (*model.lifts, *model.discharges) if model.has_calls else ():
        if answer[one.used] > 0.5:
            stint = Stint(answer[one.start], answer[one.end], one.tank)
            stints.setdefault(one.order, []).append(stint)
    return replace(model.outline, slots=tuple(slots), grid=False, stints=stints)


def chosen_arcs(model: Model, answer: Answer) -> list[Arc]:
    """The batches that are run. An empty one is left out, unless it is a short cut between two."""
    problem, kept = model.problem, []
    chosen = (arc for arc, (on, _) in model.batches.items() if answer[on] > 0.5)
    arcs = sorted(chosen, key=lambda arc: (arc.unit, arc.start))
    for name, own in groupby(arcs, key=lambda arc: arc.unit):
        unit, last = problem.plant.units[name], problem.state.units[name].mode
        own = list(own)
        for arc, after in zip_longest(own, own[1:]):
            full = answer[model.batches[arc][1]] > 100 * NOTHING
            if full or (after and _is_short_cut(unit, last, arc.mode, after.mode)):
                kept.append(arc)
                last = arc.mode
    return kept


def _is_short_cut(unit: Unit, old: str | None, by: str, new: str) -> bool:
    direct, legs = unit.changeover(old, new), (unit.changeover(old, by), unit.changeover(by, new))
    dearer = direct.cost > unit.modes[by].run_cost + sum(leg.cost for leg in legs)
    return dearer or direct.time > unit.batches[by].duration + sum(leg.time for leg in legs)


def read_schedule(model: Model, answer: Answer) -> Schedule:
    problem, timeline = model.problem, model.timeline
    clocks = (timeline.shared, *timeline.clocks.values())
    hours = {id(clock): _hours(model, clock, answer) for clock in clocks}
    runs, transfers, shorter = [], [], _tapered(model, answer)
    for name, duties in model.duties.items():
        times = hours[id(model.clock(name))]
        for slot in (slot for slot in model.slots if times[slot] < times[slot + 1]):
            modes = (duty.what for duty, on in duties[slot].items() if answer[on] > 0.5)
            runs += [Run(name, mode, times[slot], times[slot + 1]) for mode in modes]
    for length, stages in ((1, model.flows), (0, model.instants)):
        for point, flows in enumerate(stages):
            for pipe, flow in flows.items():
                if (amount := answer[flow]) > NOTHING:
                    times = hours[id(timeline.clock_of(pipe))]
                    start, end = times[point], times[point + length]
                    end = (
                        start + shorter[point, pipe] if length and (point, pipe) in shorter else end
                    )
                    if end > start or not length:
                        transfers.append(Transfer(*pipe, start, end, amount))
    for lift in model.lifts:
        times = hours[id(model.clock(lift.tank))]
        start, end = times[lift.slot : lift.slot + 2]
        if lift.tank in model.resting:
            start, end = (_rounded(answer[t], problem.start, problem.end) for t in lift[4:6])
        pipe = Pipe(lift.tank, lift.order, problem.orders[lift.order].material)
        end = start + shorter[lift.slot, pipe] if (lift.slot, pipe) in shorter else end
        if (amount := answer[lift.amount]) > 100 * NOTHING and end > start:
            transfers.append(Transfer(*pipe, start, end, amount))
    joined = Schedule(tuple(runs), tuple(transfers)).joined()
    batches = [
        Run(arc.unit, arc.mode, times[max(arc.start, 0)], times[arc.end])
        for arc in chosen_arcs(model, answer)
        for times in [hours[id(model.clock(arc.unit))]]
        if arc.end > 0
    ]
    runs = sorted([*joined.runs, *batches], key=lambda run: (run.unit, run.start))
    return Schedule(tuple(runs), joined.transfers)


def _tapered(model: Model, answer: Answer) -> dict[tuple[int, Pipe], float]:
    """By slot, the hours that pipes flow for, where all of the slot would make them too slow."""
    lifted = {(lift.slot, *lift[:2]): lift.amount for lift in model.lifts} if model.tapers else {}
    shorter = {}
    for slot, pipes, rate in model.tapers:
        amounts = (lifted.get((slot, *p[:2]), model.flows[slot].get(p, 0.0)) for p in pipes)
        if (hours := sum(answer[one] for one in amounts) / rate) < answer[model.hours[slot]] - 1e-7:
            shorter |= {(slot, pipe): hours for pipe in pipes}
    return shorter


def _rounded(time: float, earliest: float, latest: float) -> float:
    return min(max(round(time, 12), earliest), latest)


def _hours(model: Model, clock: Clock, answer: Answer) -> list[float]:
    """The time of each point. A slot that takes next to no time takes none."""
    hours = [model.problem.start]
    for time, limits in zip(clock.times[1:], model.timeline.limits[1:], strict=True):
        hour = _rounded(answer[time], *limits)
        if limits.high - hour < NOTHING:
            hour = limits.high
        hours.append(hour if hour - hours[-1] >= NOTHING else hours[-1])
    return hours
