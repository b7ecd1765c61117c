"""The plant's state as a file that a user can edit to match the gauges."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from ..network import Hold, Pipe, Scenario, State, Transfer, UnitState
from ..network.dates import time_text
from ..network.plant import TIME_TOLERANCE
from .checks.states import doubts, findings, mixtures
from .files.disk import write_files
from .files.faults import Fault, Position, refuse, warn
from .loading.layers import Source
from .saving import yaml_text
from .schema.convert import to_model
from .schema.notation import schedule_notation
from .schema.sections import FORMAT
from .schema.shares import scaled
from .schema.state_file import StateFile
from .schema.validation import read_entry

DECIMALS = 9
OPENING = "opening-state.yaml"
OPENING_HEADER = "# Where the plan in this folder starts, and when it ends. Keep them together.\n"
HEADER = """\
# The plant at one hour. Edit the tanks' levels to match the gauges, and plan from it with
#   ullage solve SCENARIO --state THIS_FILE --previous SCHEDULE
"""


def write_state(state: State, path: Source) -> None:
    write_files(Path(path).parent, {Path(path).name: state_text(state)})


def state_text(state: State, horizon: float | None = None) -> str:
    """For people to edit. It has a `horizon` if that is not the scenario's own."""
    return HEADER + yaml_text(_rounded(state_document(state, horizon)))


def opening_text(state: State, horizon: float) -> str:
    """Not rounded, so that a plan is judged from the very state that it was made from."""
    return OPENING_HEADER + yaml_text(state_document(state, horizon))


def _rounded(value: Any) -> Any:
    """People edit the file, so an empty tank reads 0 and not 7e-15."""
    if isinstance(value, dict):
        return {key: _rounded(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_rounded, value))
    return round(value, DECIMALS) + 0.0 if isinstance(value, float) else value


def state_document(state: State, horizon: float | None = None) -> dict[str, Any]:
    rows = [row._replace(end=None)._asdict() for row in state.in_transit]  # pyright: ignore
    orders = {name: vars(one) | {"left": one.left or None} for name, one in state.orders.items()}
    listed = {
        "in_transit": list(map(_given, rows)),
        "moving": [pipe._asdict() for pipe in state.moving],
        "holds": list(map(_hold, state.holds)),
        "pinned": list(map(asdict, state.pinned)),
    }
    sections = _given(asdict(replace(state, orders={})) | {"orders": orders} | listed)
    first = _given({"format": FORMAT, "time": state.time, "horizon": horizon})
    return first | {"tanks": sections.get("tanks", {})} | sections


def _hold(hold: Hold) -> dict[str, Any]:
    holder = {"line": hold.user._asdict()} if isinstance(hold.user, Pipe) else {"user": hold.user}
    return {"resource": hold.resource, **holder, "count": hold.count, "until": hold.until}


def _given(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    entries = ((key, _given(item)) for key, item in value.items())
    return {key: item for key, item in entries if item not in (None, {}, [])}


def read_state(path: Source, scenario: Scenario) -> State:
    """Raises `InputError` for what cannot be read, and for what the scenario's plant cannot be."""
    extended, state = read_start(path, scenario)
    if extended is not scenario:
        problem = f"its plan runs on to {time_text(scenario.start, extended.horizon)}"
        warn([Fault(Position(str(path)), problem, "read_plan gives a scenario with that horizon.")])
    return state


def read_start(path: Source, scenario: Scenario) -> tuple[Scenario, State]:
    """A state, and the scenario with the state's `horizon` if that is the later."""
    file, tree = read_entry(Path(path), StateFile, schedule_notation(scenario).calendar)
    if file.horizon and file.horizon > scenario.horizon:
        scenario = replace(scenario, horizon=file.horizon)
    if Path(path).name == OPENING:
        _forget_dropped(file, scenario)
    refuse(tree.fault(*finding) for finding in findings(file, scenario))
    state = to_state(file, scenario)
    refuse(tree.fault(*finding) for finding in mixtures(state, scenario))
    warn(tree.fault(*finding) for finding in doubts(file, scenario))
    unlisted = () if Path(path).name == OPENING else _unlisted_holds(state, scenario)
    return scenario, replace(_with_whole_shares(state), holds=(*state.holds, *unlisted))


def _forget_dropped(file: StateFile, scenario: Scenario) -> None:
    """Nobody typed this state, so a name that the scenario lacks is a shipment it has dropped."""
    for name in [name for name in file.orders if name not in scenario.shipments]:
        del file.orders[name]
        file.holds[:] = [hold for hold in file.holds if hold.user != name]
        for key, tank in file.tanks.items():
            if tank.lifting == name:
                file.tanks[key] = tank.model_copy(update={"lifting": None})


def _with_whole_shares(state: State) -> State:
    tanks = {name: replace(tank, crudes=scaled(tank.crudes)) for name, tank in state.tanks.items()}
    units = {
        name: replace(unit, batch=replace(unit.batch, crudes=scaled(unit.batch.crudes)))
        for name, unit in state.units.items()
        if unit.batch
    }
    return replace(state, tanks=tanks, units={**state.units, **units})


def _unlisted_holds(state: State, scenario: Scenario) -> Iterator[Hold]:
    """A typed state need not list what its users hold, or have held within a turnaround."""
    listed = {hold.user for hold in state.holds}
    for user, uses, until in _last_at_work(state, scenario):
        for name, count in uses.items() if user not in listed else ():
            free = until + scenario.plant.resources[name].turnaround
            if until >= state.time - TIME_TOLERANCE or free > state.time + TIME_TOLERANCE:
                yield Hold(resource=name, user=user, count=count, until=until)


def _last_at_work(
    state: State, scenario: Scenario
) -> Iterator[tuple[str | Pipe, Mapping[str, float], float]]:
    plant = scenario.plant
    for name, unit in state.units.items():
        if unit.mode and unit.last_ran is not None:
            yield name, plant.units[name].modes[unit.mode].uses, unit.last_ran
    for name, progress in state.orders.items():
        if progress.last_end is not None:
            yield name, scenario.shipments[name].uses, progress.last_end
    # At hour 0, `moving` has every line of a running unit, though not all of them can be in use.
    for pipe in state.moving if state.time > 0 else ():
        yield pipe, plant.lines[pipe].uses, state.time


def to_state(file: StateFile, scenario: Scenario) -> State:
    units = dict.fromkeys(scenario.plant.units, UnitState())
    for name, unit in file.units.items():
        last_ran = unit.last_ran if unit.running_since is None else file.time
        units[name] = to_model(unit, last_ran=last_ran)
    tanks = {}
    for name, tank in scenario.plant.tanks.items():
        entry, only = file.tanks[name], tank.materials[0] if len(tank.materials) == 1 else None
        in_use = entry.in_use or entry.level > 0
        tanks[name] = to_model(entry, material=entry.material or only, in_use=in_use)
    return State(
        time=file.time,
        units=units,
        tanks=tanks,
        orders={name: to_model(entry) for name, entry in (file.orders | file.receipts).items()},
        delivered=file.delivered,
        arrived=file.arrived,
        in_transit=tuple(Transfer(**vars(row), end=row.start) for row in file.in_transit),
        supplied=file.supplied,
        moving=tuple(dict.fromkeys(line.pipe for line in file.moving)),
        holds=tuple(
            Hold(resource=hold.resource, user=hold.holder, count=hold.count, until=hold.until)
            for hold in file.holds
        ),
        pinned=tuple(map(to_model, file.pinned)),
    )
