"""A tiny terminal whose figures can be worked out by hand, and shorthand for its schedules."""

from dataclasses import replace
from datetime import datetime

from support.plants import _split, assembled, flow, pipes, span, stocked
from ullage.network import Line, Order, Outlet, Pipe, Plant, Receipt, Resource, Shift, Supply, Tank

MONDAY = datetime(2027, 3, 1)
CROSSING = "north south oil"
DAYS = (Shift(days=("mon", "tue"), opens=6, closes=22),)


def harbour(receipts=None, line=None, **options):
    """receipts or spring -> north (-> south) -> orders or rack. Each tank has 50 of 100."""
    tank = Tank(
        materials=("oil",), capacity=100, lift_rate=10, receipt_rate=10, **stocked(50, "oil")
    )
    plant = Plant(
        supplies={"spring": Supply(material="oil")},
        tanks={"north": tank, "south": tank},
        outlets={"rack": Outlet(material="oil")},
        connections=pipes("spring north oil", CROSSING, "north rack oil", "south rack oil"),
    )
    changes, settings = _split(options)
    scenario = replace(assembled(plant, changes, **settings), receipts=receipts or {})
    lines = {CROSSING: line} if line else {}
    return sharing(scenario, lines, berth=changes.get("berth", {}))


def sharing(scenario, lines=None, **resources):
    """The scenario from Monday 00:00, with the fields of lines by pipe and of resources by name."""
    plant = replace(
        scenario.plant,
        lines={Pipe(*pipe.split()): Line(**terms) for pipe, terms in (lines or {}).items()},
        resources={name: Resource(**fields) for name, fields in resources.items()},
    )
    return replace(scenario, plant=plant, start=MONDAY)


def with_modes(scenario, unit, **fields):
    """The scenario with new field values in every mode of a unit."""
    units = dict(scenario.plant.units)
    modes = {name: replace(mode, **fields) for name, mode in units[unit].modes.items()}
    units[unit] = replace(units[unit], modes=modes)
    return replace(scenario, plant=replace(scenario.plant, units=units))


def cargo(amount=40, window=(10, 20), **terms):
    return Receipt(material="oil", amount=span(amount), window=span(window), **terms)


def parcel(amount=40, window=(10, 20), **terms):
    return Order(material="oil", amount=span(amount), window=span(window), **terms)


def unload(start, end, rate=10, tank="north", of="tanker"):
    return flow(f"{of} {tank} oil", start, end, rate)


def load(start, end, rate=10, tank="south", to="barge"):
    return flow(f"{tank} {to} oil", start, end, rate)


def cross(start, end, rate=4):
    return flow(CROSSING, start, end, rate)
