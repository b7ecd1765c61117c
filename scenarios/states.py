"""The plant's state as a file that a user can edit to match the gauges."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ..network import Scenario, State, Transfer, UnitState
from ..network.dates import time_text
from ..network.plant import AMOUNT_TOLERANCE, TIME_TOLERANCE
from .files.disk import write_files
from .files.document import KeyPath
from .files.faults import quoted, refuse, suggest, warn
from .loading.layers import Source
from .saving import yaml_text
from .schema.annotations import arms, below
from .schema.convert import to_model
from .schema.fields import Amount, Hour, Name, Number, Time
from .schema.notation import schedule_notation
from .schema.references import Finding
from .schema.sections import FORMAT, Entry
from .schema.stocks import outside
from .schema.validation import read_entry

DECIMALS = 9
HEADER = """\
# The plant at one hour. Edit the tanks' levels to match the gauges, and plan from it with
#   ullage solve SCENARIO --state THIS_FILE --previous SCHEDULE
"""


class BatchStateEntry(Entry):
    size: Amount
    released: dict[Name, Amount] = {}
    properties: dict[Name, Number] = {}


class UnitStateEntry(Entry):
    mode: Name | None = None
    running_since: Time | None = None
    target: Name | None = None
    last_ran: Time | None = None
    batch: BatchStateEntry | None = None


class TankStateEntry(Entry):
    level: Number
    material: Name | None = None
    in_use: bool = False
    last_fill: Time | None = None
    last_transfer: Time | None = None
    lifting: Name | None = None
    properties: dict[Name, Number] = {}


class OrderStateEntry(Entry):
    lifted: Amount = 0.0
    first_start: Time | None = None
    last_end: Time | None = None


class ShipmentEntry(Entry):
    source: Name
    target: Name
    material: Name
    start: Time
    amount: Amount


class StateFile(Entry):
    format: int = FORMAT
    time: Time
    tanks: dict[Name, TankStateEntry] = {}
    units: dict[Name, UnitStateEntry] = {}
    orders: dict[Name, OrderStateEntry] = {}
    delivered: dict[Name, Amount] = {}
    arrived: dict[Name, dict[Name, Amount]] = {}
    in_transit: list[ShipmentEntry] = []


def write_state(state: State, path: Source) -> None:
    write_files(Path(path).parent, {Path(path).name: state_text(state)})


def state_text(state: State) -> str:
    return HEADER + yaml_text(_rounded(state_document(state)))


def _rounded(value: Any) -> Any:
    """People edit the file, so an empty tank reads 0 and not 7e-15."""
    if isinstance(value, dict):
        return {key: _rounded(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_rounded, value))
    return round(value, DECIMALS) + 0.0 if isinstance(value, float) else value


def state_document(state: State) -> dict[str, Any]:
    rows = [row._replace(end=None)._asdict() for row in state.in_transit]  # pyright: ignore
    sections = _given(asdict(state) | {"in_transit": list(map(_given, rows))})
    first = {"format": FORMAT, "time": state.time, "tanks": sections.get("tanks", {})}
    return first | sections


def _given(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    entries = ((key, _given(item)) for key, item in value.items())
    return {key: item for key, item in entries if item not in (None, {}, [])}


def read_state(path: Source, scenario: Scenario) -> State:
    """Raises `InputError` for what cannot be read, and for what the scenario's plant cannot be."""
    file, tree = read_entry(Path(path), StateFile, schedule_notation(scenario).calendar)
    refuse(tree.fault(*finding) for finding in _findings(file, scenario))
    warn(
        tree.fault(("tanks", name, "level"), *finding)
        for name, tank in scenario.plant.tanks.items()
        for finding in outside(tank, file.tanks[name].level)
    )
    return to_state(file, scenario)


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
        orders={name: to_model(entry) for name, entry in file.orders.items()},
        delivered=file.delivered,
        arrived=file.arrived,
        in_transit=tuple(Transfer(**vars(row), end=row.start) for row in file.in_transit),
    )


def _findings(file: StateFile, scenario: Scenario) -> Iterator[Finding]:
    plant = scenario.plant
    if file.time >= scenario.horizon:
        horizon = time_text(scenario.start, scenario.horizon)
        yield ("time",), f"is not before the horizon, {horizon}", "Make it earlier."
    sections = {"tanks": plant.tanks, "units": plant.units, "orders": scenario.book}
    for key, names in (sections | {"delivered": plant.outlets, "arrived": plant.markets}).items():
        for name in getattr(file, key):
            yield from _among((key, name), name, names)
    if missing := [name for name in plant.tanks if name not in file.tanks]:
        yield ("tanks",), f"has no level for {', '.join(missing[:8])}", "List every tank."
    for name, tank in file.tanks.items():
        yield from _tank(("tanks", name), tank, scenario) if name in plant.tanks else ()
    for name, unit in file.units.items():
        yield from _unit(("units", name), unit, scenario) if name in plant.units else ()
    for key in sections:
        for name, entry in getattr(file, key).items():
            yield from _past((key, name), entry, file.time, scenario)
    for market, amounts in file.arrived.items():
        taken = [material for name, material in scenario.needs if name == market]
        for material in amounts if market in plant.markets else ():
            yield from _among(("arrived", market, material), material, taken)
    for index, row in enumerate(file.in_transit):
        yield from _past(("in_transit", index), row, file.time, scenario)
        if (row.source, row.target, row.material) not in plant.transit:
            yield ("in_transit", index), "is not on a lane with a transit time", "Check the names."


def _among(
    path: KeyPath, name: str | None, choices: Mapping[str, object] | list[str]
) -> Iterator[Finding]:
    if name is not None and name not in choices:
        yield path, f"{quoted(name)} is unknown here", suggest(name, choices)


def _past(path: KeyPath, entry: Entry, now: float, scenario: Scenario) -> Iterator[Finding]:
    for key, hour in entry:
        if arms(below(type(entry), key)) == [Hour] and (hour or 0.0) > now + TIME_TOLERANCE:
            problem = f"is after the state's own time, {time_text(scenario.start, now)}"
            yield (*path, key), problem, "Make it earlier."


def _tank(path: KeyPath, entry: TankStateEntry, scenario: Scenario) -> Iterator[Finding]:
    tank = scenario.plant.tanks[str(path[-1])]
    if entry.level < -AMOUNT_TOLERANCE:
        yield (*path, "level"), f"{entry.level:g} is below 0", "Check the reading."
    yield from _among((*path, "material"), entry.material, list(tank.materials))
    yield from _among((*path, "lifting"), entry.lifting, scenario.book)
    if entry.level > AMOUNT_TOLERANCE and not entry.material and len(tank.materials) > 1:
        yield path, "does not say which material the tank holds", "Add 'material'."
    for name in entry.properties:
        yield from _among((*path, "properties", name), name, scenario.plant.properties)


def _unit(path: KeyPath, entry: UnitStateEntry, scenario: Scenario) -> Iterator[Finding]:
    plant, name = scenario.plant, str(path[-1])
    unit, running = plant.units[name], entry.running_since is not None
    yield from _among((*path, "mode"), entry.mode, unit.modes)
    targets = [pipe.target for pipe in plant.connections if pipe.source == name]
    yield from _among((*path, "target"), entry.target, targets)
    if running and not entry.mode:
        yield path, "is running, but has no 'mode'", "Add it, or remove 'running_since'."
    if bool(entry.batch) != bool(running and unit.batches):
        problem = "a batch unit that is running has a 'batch', and no other unit has"
        yield path, problem, "Give both 'running_since' and 'batch', or neither."
    for material in entry.batch.released if entry.batch and entry.mode in unit.modes else ():
        outputs = unit.modes[entry.mode or ""].outputs
        yield from _among((*path, "batch", "released", material), material, outputs)
    for quality in entry.batch.properties if entry.batch else ():
        yield from _among((*path, "batch", "properties", quality), quality, plant.properties)
