"""The operators' list: what to move and run, at what rate, and when."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from enum import IntEnum
from math import floor, inf, isfinite, log10
from typing import NamedTuple

from ...network import Pipe, Scenario, Schedule, State, Transfer
from ...network.plant import AMOUNT_TOLERANCE, TIME_TOLERANCE
from ...sim.auditing.rules.unit_rules import mode_changes
from ...sim.replay.batch_log import BatchLog
from ...sim.replay.replay import Replay
from ...sim.replay.spans import Span, movements, total_rates
from ...sim.replay.tank_log import TankLog
from ...sim.replay.unit_log import UnitLog
from ..schedules import TIMES
from ..tables.writer import Entry, Table
from .crudes import crudes_moved, shares_text

# Rates that differ by no more than this share are one setting of a valve.
SAME_RATE = 1e-3
HALF_MINUTE = 1 / 120
NEW_RATE = ", at a new rate"


class Turn(IntEnum):
    """The order of the things that are done at one time."""

    STOP = 0
    DISCHARGE = 1
    CHANGE_OVER = 2
    RUN = 3
    MOVE = 4


class Instruction(NamedTuple):
    """A line of the list. One that moves nothing has no `pipe`, and is done `at` a place."""

    start: float
    end: float
    turn: Turn
    words: str
    at: str | None = None
    amount: float | None = None
    rate: float | None = None
    pipe: Pipe | None = None
    holds: str | None = None
    crudes: str | None = None


def movement_list(scenario: Scenario, schedule: Schedule, state: State | None = None) -> Table:
    """A line for each rate of each movement and run, and for each batch, stop and changeover."""
    replay = Replay(scenario, schedule, state or State.opening(scenario), scenario.horizon)
    found = list(_flows(replay, schedule))
    for log in replay.units.values():
        found += [*_runs(log), *_changeovers(log)]
    for log in replay.batches.values():
        found += [*_batches(log), *_changeovers(log)]
    for log in replay.tanks.values():
        found += _service_changes(log)
    found.sort(key=lambda one: (on_clock(scenario.start, one.start), one.turn, one.words, one.end))
    figures = f"amount ({scenario.measure})", f"mean rate ({scenario.measure}/h)"
    columns = (*TIMES, "movement", *figures, "from", "to", "material", "at", "holds")
    columns += ("crudes",) * bool(scenario.plant.crudes)
    lines = [_line(scenario.start, one)[: len(columns)] for one in found]
    return Table(columns, lines, TIMES, printed=True)


def _line(start: datetime | None, one: Instruction) -> tuple[Entry, ...]:
    times = (on_clock(start, hour) for hour in (one.start, one.end))
    figures = map(rounded, (one.amount, one.rate))
    return *times, one.words, *figures, *(one.pipe or [None] * 3), one.at, one.holds, one.crudes


def on_clock(start: datetime | None, hour: float) -> float:
    """To the minute where hours are shown as dates, and else to two decimals."""
    if start is None:
        return round(hour, 2)
    past = start.second / 60
    return (round(hour * 60 + past) - past) / 60


def rounded(figure: float | None) -> float | None:
    """To three decimals, or to four digits if that is finer."""
    return figure and round(figure, max(3, 3 - floor(log10(abs(figure)))))


def _flows(replay: Replay, schedule: Schedule) -> Iterator[Instruction]:
    scenario = replay.scenario
    pipes: dict[Pipe, list[Transfer]] = defaultdict(list)
    for row in schedule.transfers:
        pipes[row.pipe].append(row)
    for pipe, rows in pipes.items():
        words, holds = _words(scenario, pipe), held_by(scenario, pipe)
        turn = Turn.DISCHARGE if pipe.source in scenario.plant.batch_units else Turn.MOVE
        for start, end, amount, again in _settings(rows):
            rate = amount / (end - start) if end > start else None
            said = words + NEW_RATE * again
            crudes = shares_text(crudes_moved(replay, pipe, start, end)) or None
            yield Instruction(start, end, turn, said, None, amount, rate, pipe, holds, crudes)


def _settings(rows: list[Transfer]) -> Iterator[tuple[float, float, float, bool]]:
    """One pipe's lots, and its stretches at one rate with whether each goes on from the last."""
    for lot in movements(row for row in rows if row.end - row.start <= TIME_TOLERANCE):
        yield lot.start, lot.start, lot.amount, False
    steps = total_rates([row for row in rows if row.end - row.start > TIME_TOLERANCE])
    last = -inf
    for start, end, amount in _steady(steps):
        yield start, end, amount, start <= last + TIME_TOLERANCE
        last = end


def _steady(steps: Iterable[tuple[float, float, float]]) -> list[Span]:
    """The stretches at one rate that steps of start, end and rate make, without mere noise."""
    spans: list[Span] = []
    for start, end, rate in steps:
        span = Span(start, end, rate * (end - start))
        if rate > 0:
            if spans and _is_one_setting(spans[-1], span):
                span = Span(spans[-1].start, end, spans.pop().amount + span.amount)
            spans.append(span)
    return [span for span in spans if span.amount > AMOUNT_TOLERANCE]


def _is_one_setting(before: Span, after: Span) -> bool:
    """Whether two stretches touch, and either have one rate or one is too brief to matter."""
    if after.start > before.end + TIME_TOLERANCE:
        return False
    brief, long = sorted((before, after), key=lambda span: span.end - span.start)
    hours, rate = brief.end - brief.start, long.amount / (long.end - long.start)
    error = abs(brief.amount - rate * hours)
    return error <= SAME_RATE * (long.amount if hours < HALF_MINUTE else brief.amount)


def _words(scenario: Scenario, pipe: Pipe) -> str:
    plant, (source, target, material) = scenario.plant, pipe
    if target in scenario.book:
        return f"Load {material} from {source} for order {target}"
    verbs = {
        "Ship": target in plant.markets,
        "Charge": target in plant.batch_units,
        "Discharge": source in plant.batch_units,
        "Blend": source in plant.units and plant.units[source].blender,
        "Send": target in plant.outlets,
        "Feed": target in plant.units,
        "Run down": source in plant.units,
        "Receive": source in plant.supplies or source in scenario.shipments,
    }
    verb = next((verb for verb, applies in verbs.items() if applies), "Transfer")
    return f"{verb} {material} from {source} to {target}"


def held_by(scenario: Scenario, pipe: Pipe) -> str | None:
    users = scenario.plant.lines.get(pipe), *map(scenario.shipments.get, pipe[:2])
    return next((_listed(user.uses) for user in users if user), None)


def _listed(uses: Mapping[str, float]) -> str | None:
    return ", ".join(name if n == 1 else f"{name} ({n:g})" for name, n in uses.items()) or None


def held_in(log: UnitLog | BatchLog, mode: str) -> str | None:
    return _listed(log.unit.modes[mode].uses) if mode in log.unit.modes else None


def _runs(log: UnitLog) -> Iterator[Instruction]:
    """Each run at each of its throughputs, and each stop before the horizon."""
    steps: dict[str | None, list[tuple[float, float, float]]] = defaultdict(list)
    for step in log.steps:
        steps[step.mode].append((step.start, step.end, step.inflow))
    for before, run, after in zip([None, *log.runs], log.runs, [*log.runs[1:], None], strict=False):
        going = run.carried or (before is not None and run.start <= before.end + TIME_TOLERANCE)
        words = f"{'Run' if going else 'Start'} {log.name}"
        mode = f" in mode {run.mode}" * (len(log.unit.modes) > 1)
        first, holds = max(run.start, log.start), held_in(log, run.mode)
        own = steps[run.mode]
        own = own[bisect_left(own, (first,)) : bisect_left(own, (run.end,))]
        for start, end, amount in _steady(own) or [Span(first, run.end)] * (run.end > first):
            rate = amount / (end - start)
            yield Instruction(start, end, Turn.RUN, words + mode, log.name, rate=rate, holds=holds)
            words, mode = f"Run {log.name}", mode.removesuffix(NEW_RATE) + NEW_RATE
        if (after.start if after else log.scenario.horizon) > run.end + TIME_TOLERANCE:
            yield Instruction(run.end, run.end, Turn.STOP, f"Stop {log.name}", log.name)


def _batches(log: BatchLog) -> Iterator[Instruction]:
    for run in log.runs:
        size = f"{rounded(run.size):.12g} {log.scenario.measure}"
        verb = "Finish" if run.carried else "Run"
        words = f"{verb} a batch of {size} in {log.name}, mode {run.mode}"
        start, holds = max(run.start, log.start), held_in(log, run.mode)
        yield Instruction(start, run.end, Turn.RUN, words, log.name, holds=holds)


def _changeovers(log: UnitLog | BatchLog) -> Iterator[Instruction]:
    for mode, last_ran, run in mode_changes(log):
        words = f"Change {log.name} over from mode {mode} to {run.mode}"
        if mode == run.mode:
            words = f"Clean {log.name} between two batches of mode {mode}"
        yield from _change(
            log, words, last_ran, log.unit.changeover(mode, run.mode).time, run.start
        )


def _service_changes(log: TankLog) -> Iterator[Instruction]:
    for movement, old, _, last_transfer in log.service_changes:
        words = f"Change {log.name} over from {old} to {movement.material}"
        hours = log.tank.changeover(old, movement.material).time
        yield from _change(log, words, last_transfer, hours, movement.start)


def _change(
    log: UnitLog | BatchLog | TankLog, words: str, free: float | None, hours: float, due: float
) -> Iterator[Instruction]:
    start, end = change_times(log.start, free, hours, due)
    if end >= start:
        yield Instruction(start, end, Turn.CHANGE_OVER, words, log.name)


def change_times(first: float, free: float | None, hours: float, due: float) -> tuple[float, float]:
    """A changeover that takes time begins as the place comes `free`, or at the plan's `first` hour.

    Any other is done when it is `due`. One that was over before the plan ends before it starts.
    """
    if hours and free is not None and isfinite(free):
        return max(free, first), free + hours
    return due, due
