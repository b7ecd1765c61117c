"""Faults in a state: what the scenario's plant cannot be."""

from collections.abc import Collection, Iterator, Mapping

from ...network import BatchState, LevelCorrection, Mode, Plant, Scenario, State, Unit
from ...network.dates import time_text
from ...network.plant import AMOUNT_TOLERANCE, TIME_TOLERANCE
from ...network.properties import to_values
from ...network.qualities.reach import Reach, Stream, lacks
from ...network.qualities.streams import charge_contents
from ..files.document import KeyPath
from ..files.faults import quoted, suggest
from ..schema.annotations import arms, below
from ..schema.fields import Hour
from ..schema.references import Finding
from ..schema.sections import Entry
from ..schema.shares import NOTICED, ROUNDING
from ..schema.state_file import HoldEntry, PipeEntry, StateFile, TankStateEntry, UnitStateEntry
from ..schema.stocks import outside
from . import flows
from .crudes import declared, not_whole, rounded
from .qualities import in_range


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
    for index, flow in enumerate(file.pinned):
        yield from _past(("pinned", index), flow, file.time, scenario)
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
    yield from _shares((*path, "crudes"), entry.crudes, scenario.plant)
    if entry.crudes and scenario.plant.crudes and path[-1] not in scenario.plant.crude_tanks:
        problem = "nothing in the scenario gives crudes to this tank's materials"
        yield (*path, "crudes"), problem, "Remove it, or give the tank 'initial_crudes' there."


def _shares(path: KeyPath, shares: Mapping[str, float], plant: Plant) -> Iterator[Finding]:
    for name, share in shares.items():
        yield from declared((*path, name), name, plant.crudes)
        if not -NOTICED <= share <= 1 + ROUNDING:
            yield (*path, name), f"{share:g} is not from 0 to 1", "Write 25% as 0.25."


def _charge(path: KeyPath, batch: BatchState, mode: Mode, plant: Plant) -> Iterator[Finding]:
    if mode.assay and not batch.crudes:
        yield path, "names no crude, and its mode has 'assay'", "Add 'crudes', like {name: 1}."
    elif mode.assay or sum(batch.crudes.values()) > 1:
        yield from not_whole((*path, "crudes"), "shares", batch.crudes)
    for name, share in batch.crudes.items():
        if mode.assay and share and not plant.crudes[name].cuts:
            yield (*path, "crudes", name), "has no cuts", "Add them in the scenario."
    known = to_values(plant.properties, charge_contents(plant, batch))
    for lines in mode.output_properties.values():
        for name in (name for name, line in lines.items() if line.feed and name not in known):
            missing = lacks(plant, {*known, *batch.properties}, name)
            problem = f"has no {quoted(missing)}, which its mode's output_properties need"
            yield path, problem, "Add it to its 'properties'."


def mixtures(state: State, scenario: Scenario) -> Iterator[Finding]:
    """Faults in what tanks and batches hold, for a state that has no `findings`.

    Shares may sum to less than 1 where stock with no crudes can have mixed in and does no harm.
    """
    usual, reach = Reach(scenario), Reach(scenario, state.tanks)
    feeds = (reach.feeds(unit, mode) for unit, _, mode in reach.modes() if mode.assay)
    assayed = {stream.place for streams in feeds for stream in reach.upstream(streams)}
    for name, tank in state.tanks.items():
        if tank.crudes and tank.level > AMOUNT_TOLERANCE:
            streams = (Stream(name, tank.material or ""),)
            inflows = (*usual.arriving(streams), *reach.arriving(streams))
            diluted = (
                not all(inflow.crudes for inflow in inflows)
                or any(one.place in scenario.plant.units for one in reach.upstream(streams))
                or any(scenario.events_of(LevelCorrection, p) for p, _ in reach.upstream(streams))
            )
            if name in assayed or not diluted or sum(tank.crudes.values()) > 1:
                yield from not_whole(("tanks", name, "crudes"), "shares", tank.crudes)
    for name, unit in state.units.items():
        if unit.batch and unit.mode:
            mode = scenario.plant.units[name].modes[unit.mode]
            yield from _charge(("units", name, "batch"), unit.batch, mode, scenario.plant)
    yield from flows.in_state(reach)


def doubts(file: StateFile, scenario: Scenario) -> Iterator[Finding]:
    plant = scenario.plant
    for name, unit in file.units.items():
        if unit.batch:
            yield from rounded(("units", name, "batch", "crudes"), "shares", unit.batch.crudes)
    for name, entry in file.tanks.items():
        path = ("tanks", name)
        yield from (((*path, "level"), *one) for one in outside(plant.tanks[name], entry.level))
        yield from rounded((*path, "crudes"), "shares", entry.crudes)
        for quality, value in entry.properties.items():
            place = (*path, "properties", quality)
            yield from in_range(place, quality, plant.properties[quality], value)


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
    yield from _shares((*path, "batch", "crudes"), entry.batch.crudes if entry.batch else {}, plant)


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
