"""A checked scenario file as the plant model's frozen types."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ... import network
from ...network import Changeover, Mode, Order, Pipe, Plant, Range, Scenario, Tank, Unit
from . import sections as schema
from .references import pairs_of

BATCH_TIMING = ("duration", "duration_per_amount", "release")
EVENTS = {
    event.kind: event
    for event in (
        network.Outage,
        network.Derate,
        network.Delay,
        network.LevelCorrection,
        network.OrderChange,
        network.Cancellation,
        network.YieldLoss,
        network.DemandChange,
        network.Drift,
        network.LabResult,
    )
}


def to_scenario(file: schema.ScenarioFile, default_name: str) -> Scenario:
    plain = {"measure", "objective", "period", "start", "tables"}
    labels = file.model_dump(include=plain, exclude_none=True)
    return Scenario(
        name=file.name or default_name,
        horizon=file.horizon,
        plant=_plant(file),
        orders={name: _order(entry) for name, entry in file.orders.items()},
        costs=network.Costs(**_given(file.costs or schema.CostsEntry())),
        events=tuple(_event(entry) for entry in file.events),
        demand={
            network.Need(int(row.period), row.market, row.material): row.amount
            for row in file.demand
        },
        rolling=to_rolling(file.rolling or schema.RollingEntry(), network.Rolling()),
        margins=to_margins(file.margins, network.Margins()),
        uncertainty={name: _hazard(entry) for name, entry in file.uncertainty.items()},
        **labels,
    )


def to_rolling(entry: schema.RollingEntry, before: network.Rolling) -> network.Rolling:
    """The settings `before`, with those that the entry gives laid over them."""
    thresholds = dict(before.thresholds)
    for kind, given in entry.thresholds.items():
        thresholds[kind] = replace(thresholds.get(kind, network.Threshold()), **_given(given))
    triggers = before.triggers if entry.triggers is None else tuple(entry.triggers)
    return replace(before, **_given(entry, thresholds=thresholds, triggers=triggers))


def to_margins(entry: schema.MarginsEntry | None, before: network.Margins) -> network.Margins:
    return replace(before, **_given(entry)) if entry else before


def _given(entry: schema.Entry, *, skip: tuple[str, ...] = (), **converted: object) -> Any:
    """An entry's values by key, with some replaced, and without those left to their defaults."""
    values = {
        key: Range(*value) if isinstance(value, tuple) else value
        for key, value in entry
        if value is not None and key not in skip
    }
    return values | converted


def _plant(file: schema.ScenarioFile) -> Plant:
    pipes = {
        Pipe(source, target, material): entry
        for material, entries in file.connections.items()
        for entry in entries
        for source, target in pairs_of(entry)
    }
    return Plant(
        units={name: _unit(entry) for name, entry in file.units.items()},
        tanks={name: to_tank(entry) for name, entry in file.tanks.items()},
        supplies={name: network.Supply(**_given(e)) for name, e in file.supplies.items()},
        outlets={name: network.Outlet(**_given(e)) for name, e in file.outlets.items()},
        markets={name: network.Market(**_given(e)) for name, e in file.markets.items()},
        materials={name: _material(entry) for name, entry in file.materials.items()},
        properties={name: to_property(entry) for name, entry in file.properties.items()},
        connections={pipe: entry.cost for pipe, entry in pipes.items()},
        transit={pipe: entry.transit for pipe, entry in pipes.items() if entry.transit},
    )


def to_property(entry: schema.PropertyEntry) -> network.Property:
    return network.Property(**_given(entry))


def _material(entry: schema.MaterialEntry) -> network.Material:
    specs = {name: network.Spec(**_given(spec)) for name, spec in entry.specs.items()}
    return network.Material(**_given(entry, specs=specs))


def _hazard(entry: schema.HazardEntry) -> network.Hazard:
    return network.Hazard(**_given(entry, targets=tuple(dict.fromkeys(entry.targets or ()))))


def _changeovers(owner: schema.EquipmentEntry) -> dict[tuple[str, str], Changeover]:
    return {
        pair: Changeover(cost=entry.cost, time=entry.time)
        for entry in owner.changeovers
        for pair in pairs_of(entry, owner)
    }


def _unit(entry: schema.UnitEntry) -> Unit:
    modes = {name: _mode(mode) for name, mode in entry.modes.items()}
    return Unit(**_given(entry, modes=modes, changeovers=_changeovers(entry)))


def _mode(entry: schema.ModeEntry) -> Mode:
    values = _given(entry, inputs=_ranges(entry.inputs), outputs=_ranges(entry.outputs))
    if entry.batch:
        timing = {key: values.pop(key) for key in BATCH_TIMING if key in values}
        batch = network.Batch(size=values["batch"], **timing)
        values |= {"batch": batch, "rate": batch.rate}
    return Mode(**values)


def _ranges(shares: Mapping[str, tuple[float, float]]) -> dict[str, Range]:
    return {material: Range(*share) for material, share in shares.items()}


def to_tank(entry: schema.TankEntry) -> Tank:
    named = entry.initial if isinstance(entry.initial, dict) else {}
    return Tank(
        initial_level=entry.initial_level,
        initial_material=next(iter(named), None),
        materials=tuple(dict.fromkeys(entry.materials)),
        **_given(entry, skip=("initial", "materials"), changeovers=_changeovers(entry)),
    )


def _order(entry: schema.OrderEntry) -> Order:
    return Order(material=entry.material, amount=Range(*entry.amount), window=Range(*entry.window))


def _event(entry: schema.AnyEvent) -> network.Event:
    values = {"known": entry.at} | _given(entry, skip=("kind",))
    if isinstance(entry, schema.OrderChangeEntry):
        values["order"] = _order(entry.order)
    return EVENTS[entry.kind](**values)
