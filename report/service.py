"""Whether a schedule serves any demand at all, and what it leaves wanting."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal, NamedTuple

from ..network import Flowsheet, LevelCorrection, Plant, Scenario, State
from ..network.plant import AMOUNT_TOLERANCE
from ..sim import Audit


class Want(NamedTuple):
    """An order, an outlet with a `min` or a market that is short of a material at the horizon."""

    kind: Literal["order", "outlet", "market"]
    name: str
    material: str


def wants(scenario: Scenario, verdict: Audit) -> Iterator[Want]:
    for name, outcome in verdict.orders.items():
        if outcome.short:
            yield Want("order", name, scenario.book[name].material)
    for name, outlet in scenario.plant.outlets.items():
        if outlet.min - verdict.state.delivered.get(name, 0.0) > AMOUNT_TOLERANCE:
            yield Want("outlet", name, outlet.material)
    for row in verdict.periods.backorders:
        if row.owed and row.period == len(scenario.period_ends):
            yield Want("market", row.market, row.material)


def serves_any(scenario: Scenario, verdict: Audit, start: State) -> bool:
    """What was served before the `start` does not count, nor what an outlet has no need of."""
    served = [got.lifted - start.progress(name).lifted for name, got in verdict.orders.items()]
    for name, outlet in scenario.plant.outlets.items():
        needed = min(verdict.state.delivered.get(name, 0.0), outlet.min)
        served.append(needed - start.delivered.get(name, 0.0))
    served += [shipment.amount for shipment in verdict.periods.shipments]
    return any(amount > AMOUNT_TOLERANCE for amount in served)


def out_of_reach(scenario: Scenario, start: State, wanted: list[Want]) -> list[Want]:
    """Those to which no supply or stock can bring their material."""
    plant = _stocked(scenario, start)
    reached = Flowsheet(plant).reachable()

    def places(want: Want) -> list[str]:
        return plant.lift_tanks(want.material) if want.kind == "order" else [want.name]

    return [
        want for want in wanted if not any((at, want.material) in reached for at in places(want))
    ]


def _stocked(scenario: Scenario, start: State) -> Plant:
    """The plant with the stocks of a state, and those that gauge readings are yet to find."""
    tanks = {}
    for name, tank in scenario.plant.tanks.items():
        held, readings = start.tanks[name], scenario.events_of(LevelCorrection, name)
        found = sum(max(reading.by, 0.0) for reading in readings if reading.at > start.time)
        tanks[name] = replace(
            tank, initial_level=held.level + found, initial_material=held.material
        )
    return replace(scenario.plant, tanks=tanks)
