"""A checked scenario file as the plant model's frozen types."""

from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

from .. import network
from ..network import Changeover, Mode, Order, Pipe, Plant, Range, Scenario, Tank, Unit
from . import schema

EVENTS = {
    event.kind: event
    for event in (
        network.Outage,
        network.Derate,
        network.Delay,
        network.LevelCorrection,
        network.OrderChange,
        network.Cancellation,
    )
}


def to_scenario(file: schema.ScenarioFile, default_name: str) -> Scenario:
    labels = file.model_dump(include={"measure", "objective"}, exclude_none=True)
    return Scenario(
        name=file.name or default_name,
        horizon=file.horizon,
        plant=_plant(file),
        orders={name: _order(entry) for name, entry in file.orders.items()},
        costs=network.Costs(**_given(file.costs or schema.CostsEntry())),
        events=tuple(_event(entry) for entry in file.events),
        **labels,
    )


def _given(entry: schema.Entry, *, skip: tuple[str, ...] = (), **converted: object) -> Any:
    """An entry's values by key, with some replaced, and without those left to their defaults."""
    values = {key: value for key, value in entry if value is not None and key not in skip}
    return values | converted


def _plant(file: schema.ScenarioFile) -> Plant:
    return Plant(
        units={name: _unit(entry) for name, entry in file.units.items()},
        tanks={name: _tank(entry) for name, entry in file.tanks.items()},
        supplies={name: network.Supply(**_given(e)) for name, e in file.supplies.items()},
        outlets={name: network.Outlet(**_given(e)) for name, e in file.outlets.items()},
        materials={name: network.Material(**_given(e)) for name, e in file.materials.items()},
        connections={
            Pipe(source, target, material): entry.cost
            for material, entries in file.connections.items()
            for entry in entries
            for source, target in _pairs(entry)
        },
    )


def _pairs(entry: schema.PairsEntry) -> Iterator[tuple[str, str]]:
    return (pair for pair in product(entry.sources, entry.targets) if pair[0] != pair[1])


def _changeovers(owner: schema.EquipmentEntry) -> dict[tuple[str, str], Changeover]:
    return {
        pair: Changeover(cost=entry.cost, time=entry.time)
        for entry in owner.changeovers
        for pair in _pairs(entry)
    }


def _unit(entry: schema.UnitEntry) -> Unit:
    modes = {name: _mode(mode) for name, mode in entry.modes.items()}
    return Unit(**_given(entry, modes=modes, changeovers=_changeovers(entry)))


def _mode(entry: schema.ModeEntry) -> Mode:
    inputs, outputs = _ranges(entry.inputs), _ranges(entry.outputs)
    return Mode(**_given(entry, rate=Range(*entry.rate), inputs=inputs, outputs=outputs))


def _ranges(shares: Mapping[str, tuple[float, float]]) -> dict[str, Range]:
    return {material: Range(*share) for material, share in shares.items()}


def _tank(entry: schema.TankEntry) -> Tank:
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
