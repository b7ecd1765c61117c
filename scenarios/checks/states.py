"""Faults in a state: what the scenario's plant cannot be."""

from collections.abc import Collection, Iterator

from ...network import Plant, Scenario, Unit
from ...network.dates import time_text
from ...network.plant import AMOUNT_TOLERANCE, TIME_TOLERANCE
from ..files.document import KeyPath
from ..files.faults import quoted, suggest
from ..schema.annotations import arms, below
from ..schema.fields import Hour
from ..schema.references import Finding
from ..schema.sections import Entry
from ..schema.state_file import HoldEntry, PipeEntry, StateFile, TankStateEntry, UnitStateEntry


def findings(file: StateFile, scenario: Scenario) -> Iterator[Finding]:
    plant = scenario.plant
    if file.time >= scenario.horizon:
        horizon = time_text(scenario.start, scenario.horizon)
        yield ("time",), f"is not before the horizon, {horizon}", "Make it earlier."
    receipts = [name for name in scenario.shipments if name not in scenario.book]
    sections = {"tanks": plant.tanks, "units": plant.units}
    sections |= {"orders": scenario.shipments, "receipts": receipts}
    totals = {"delivered": plant.outlets, "arrived": plant.markets, "supplied": plant.supplies}
    for key, names in (sections | totals).items():
        for name in getattr(file, key):
            yield from _among((key, name), name, names)
    if missing := [name for name in plant.tanks if name not in file.tanks]:
        yield ("tanks",), f"has no level for {', '.join(missing[:8])}", "List every tank."
    if missing := [n for n, unit in plant.units.items() if unit.initial and n not in file.units]:
        problem = f"says nothing of {', '.join(missing[:8])}, which ran at hour 0"
        yield ("units",), problem, "Give each its 'mode', and 'running_since' or 'last_ran'."
    yield from _shipments(file)
    for index, line in enumerate(file.moving):
        yield from _line(("moving", index), line, plant)
    for index, hold in enumerate(file.holds):
        yield from _hold(("holds", index), hold, scenario)
        yield from _past(("holds", index), hold, file.time, scenario)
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
        if row.pipe not in plant.transit:
            yield ("in_transit", index), "is not on a lane with a transit time", "Check the names."


def _among(path: KeyPath, name: str | None, choices: Collection[str]) -> Iterator[Finding]:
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
    yield from _running(path, entry, unit)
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


def _running(path: KeyPath, entry: UnitStateEntry, unit: Unit) -> Iterator[Finding]:
    if entry.rate is not None and (unit.batches or entry.running_since is None):
        problem = "only a continuous unit that is running has a rate"
        yield (*path, "rate"), problem, "Remove it, or add 'running_since'."
    if unit.batches and (entry.running_since or 0.0) < 0:
        yield (*path, "running_since"), "no batch begins before hour 0", "Write 0 or later."


def _shipments(file: StateFile) -> Iterator[Finding]:
    for name in file.receipts:
        if name in file.orders:
            yield ("receipts", name), "is under 'orders' too", "Delete one of them."
    for key in ("orders", "receipts"):
        for name, entry in getattr(file, key).items():
            first, last = entry.first_start, entry.last_end
            if first is not None and last is not None and last < first - TIME_TOLERANCE:
                yield (key, name, "last_end"), "is before 'first_start'", "Check both."


def _line(path: KeyPath, entry: PipeEntry, plant: Plant) -> Iterator[Finding]:
    if entry.pipe not in plant.lines:
        problem = "is not a connection with a 'rate', a 'start_cost' or 'uses'"
        yield path, problem, "Check the names, or remove it."


def _hold(path: KeyPath, entry: HoldEntry, scenario: Scenario) -> Iterator[Finding]:
    plant = scenario.plant
    yield from _among((*path, "resource"), entry.resource, plant.resources)
    if bool(entry.user) == bool(entry.line):
        yield path, "does not name one holder", "Give either 'user' or 'line'."
    elif entry.line:
        yield from _line((*path, "line"), entry.line, plant)
    elif entry.user not in plant.units and entry.user not in scenario.shipments:
        yield from _among((*path, "user"), entry.user, [*plant.units, *scenario.shipments])
    resource = plant.resources.get(entry.resource)
    if resource and entry.count > resource.capacity:
        problem = f"is more than the {resource.capacity:g} that there is"
        yield (*path, "count"), problem, "Lower it."
