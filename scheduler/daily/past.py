"""What the plant has done since its plan began: by the actuals or, failing those, by the plan."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, TypeVar

from ...network import Run, Scenario, Schedule, State, Transfer
from ...network.plant import TIME_TOLERANCE
from ...sim import Operation, audit
from ..diagnosis.words import Words

# A log's times are rounded. Work that goes on is taken to bridge a gap of up to so many hours.
ROUNDING_HOURS = 0.25
Row = TypeVar("Row", Run, Transfer)


class Past(NamedTuple):
    """What has happened, and `notes` on anything that was assumed."""

    schedule: Schedule
    notes: list[str]


def as_planned(scenario: Scenario, plan: Schedule, state: State, at: float) -> Past:
    """The plan to the letter or, where news has ruled that out, as the plant would follow it."""
    done = plan.before(at)
    faults = audit(scenario, plan, state).violations
    faults = [one.message for one in faults if one.time < at and one.rule not in ("pin", "demand")]
    for row in done.between(state.time).transfers:
        for name in scenario.shipments.keys() & row[:2]:
            one = scenario.shipments[name]
            if max(one.arrival - row.start, row.end - one.cancelled) > TIME_TOLERANCE:
                faults.append(f"{name} was not there")
    if not faults:
        return Past(done, [])
    plant = Operation(scenario, state, warnings=False)
    plant.follow(plan)
    while plant.time < at - TIME_TOLERANCE / 10:
        plant.advance(at)
    note = f"The plan could not be followed to the letter ({faults[0]}), so it was simulated."
    return Past(plant.history.before(at), [note])


def as_logged(
    scenario: Scenario, plan: Schedule, actuals: Schedule, state: State, at: float
) -> Past:
    """Amounts are taken as they are. Times are mended only so that work under way stays so."""
    words, notes = Words(scenario), []
    rows = (*actuals.runs, *actuals.transfers)
    if later := sum(row.start > at + TIME_TOLERANCE for row in rows):
        notes.append(f"Left out of the actuals: {later} rows that begin after {words.time(at)}.")
    logged = actuals.between(state.time).before(at)
    last = max((row.end for row in (*logged.runs, *logged.transfers)), default=state.time)
    if last < at - ROUNDING_HOURS and _breaks_off(scenario, logged, last):
        notes.append(f"The actuals end at {words.time(last)}. The plan was followed from then.")
        logged = logged.then(plan.between(last).before(at))
    elif last < at - ROUNDING_HOURS and plan.between(last + ROUNDING_HOURS).before(at).transfers:
        notes.append(f"The actuals show nothing done {words.span(last, at)}, unlike the plan.")
    batches = scenario.plant.batch_units
    runs = [_carried_over(run, logged, state) for run in logged.runs if run.unit in batches]
    runs += _bridged([r for r in logged.runs if r.unit not in batches], plan.runs, state.time, at)
    rows = _bridged(logged.transfers, plan.transfers, state.time, at)
    return Past(Schedule(tuple(_still_at_work(runs, logged, batches, at)), tuple(rows)), notes)


def _across(rows: Iterable[Row], hour: float) -> set[tuple[str, str]]:
    """The units and modes, or the ways, that are at work just before an hour and just after."""
    rows = list(rows)
    before = {row[:2] for row in rows if row.start < hour - TIME_TOLERANCE <= row.end}
    return before & {row[:2] for row in rows if row.start <= hour + TIME_TOLERANCE < row.end}


def _breaks_off(scenario: Scenario, logged: Schedule, last: float) -> bool:
    """Whether all that never stops ends with a log, as when that was taken earlier."""
    plant, soon = scenario.plant, last + ROUNDING_HOURS
    endless = {name for name, unit in plant.units.items() if unit.must_run}
    endless |= {name for name, outlet in plant.outlets.items() if outlet.least_rate}
    ending = {row.target for row in logged.transfers if row.end > last - ROUNDING_HOURS}
    return (
        bool(endless) and endless <= ending and not any(scenario.is_out(n, soon) for n in endless)
    )


def _bridged(rows: Sequence[Row], planned: Sequence[Row], start: float, end: float) -> list[Row]:
    """A row reaches on to the next like it, or to an end of the log if the plan goes on there."""
    alike: dict[tuple[str, str], list[Row]] = defaultdict(list)
    for row in sorted(rows, key=lambda row: row.start):
        alike[row[:2]].append(row)
    opening = {row[:2] for row in planned if row.start <= start + TIME_TOLERANCE < row.end}
    closing, found = _across(planned, end), []
    replaced = {row[0] for row in rows if isinstance(row, Run) and row.end >= end}
    for key, own in alike.items():
        goes_on = key in closing and key[0] not in replaced
        edges = [*(row.start for row in own), *[end] * goes_on]
        for row in own:
            following = min((edge for edge in edges if edge >= row.end), default=row.end)
            if row.start < row.end < following <= row.end + ROUNDING_HOURS:
                row = row._replace(end=following)
            first = row.start == own[0].start and row.start < row.end
            if first and key in opening and row.start <= start + ROUNDING_HOURS:
                row = row._replace(start=start)
            found.append(row)
    return found


def _carried_over(run: Run, logged: Schedule, state: State) -> Run:
    """A batch that the log takes up just after its start is the one that was in the unit."""
    unit = state.units[run.unit]
    same = unit.batch and unit.mode == run.mode and run.start <= state.time + ROUNDING_HOURS
    emptied = any(row.source == run.unit and row.start <= run.start for row in logged.transfers)
    return run._replace(start=state.time) if same and not emptied else run


def _still_at_work(
    runs: Iterable[Run], logged: Schedule, batch_units: Iterable[str], at: float
) -> Iterator[Run]:
    """A batch that has only just ended, and given nothing, is still in its unit."""
    given = {(row.source, row.start) for row in logged.transfers}
    for run in runs:
        emptied = any(name == run.unit and hour >= run.end - ROUNDING_HOURS for name, hour in given)
        waits = run.unit in batch_units and run.end >= at - ROUNDING_HOURS and not emptied
        yield run._replace(end=at) if waits else run
