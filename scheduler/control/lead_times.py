"""How long before it is wanted a material has to be begun, however little of it is made."""

from collections import defaultdict

from ...network import Mode, Plant, Unit


def lead_times(plant: Plant) -> dict[str, float]:
    """By material, the changeovers, batches and settling on the slowest way to it.

    A recycle is gone round once.
    """
    makers: dict[str, list[tuple[Unit, str, Mode]]] = defaultdict(list)
    for unit in plant.units.values():
        for label, mode in unit.modes.items():
            for material in mode.outputs:
                makers[material].append((unit, label, mode))
    waits: dict[str, float] = defaultdict(float)
    for tank in plant.tanks.values():
        for material in tank.materials:
            change = max(tank.changeover(held, material).time for held in tank.materials)
            waits[material] = max(waits[material], change + tank.settle * tank.standing)
    leads: dict[str, float] = {}

    def lead(material: str) -> float:
        if material not in leads:
            leads[material] = 0.0
            ways = (
                _own_hours(unit, label) + max(map(lead, mode.inputs), default=0.0)
                for unit, label, mode in makers[material]
            )
            leads[material] = max(ways, default=0.0) + waits[material]
        return leads[material]

    return {material: lead(material) for material in [*makers, *waits]}


def _own_hours(unit: Unit, label: str) -> float:
    batch, change = unit.modes[label].batch, max(unit.changeover(m, label).time for m in unit.modes)
    return change + (batch.hours(batch.size.high) if batch else 0.0)


def longest_lead(plant: Plant) -> float:
    """How long it may take for a decision to reach a shipment or a market."""
    bound = max((max(unit.min_run, unit.min_down) for unit in plant.units.values()), default=0.0)
    made = max(lead_times(plant).values(), default=0.0)
    return bound + made + max(plant.transit.values(), default=0.0)
