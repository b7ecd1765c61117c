"""Whether a schedule serves any demand at all, and what it leaves wanting."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf
from typing import Literal, NamedTuple

from ..network import Flowsheet, LevelCorrection, Plant, Scenario, State
from ..network.graph import inlets
from ..network.plant import AMOUNT_TOLERANCE
from ..sim import Audit


class Want(NamedTuple):
    """An order, an outlet or a market that is short of a material at the horizon."""

    kind: Literal["order", "outlet", "market"]
    name: str
    material: str


def outlets_in_need(plant: Plant) -> list[str]:
    """Those that can be short: of a `min`, or of the low end of a `rate`."""
    return [name for name, one in plant.outlets.items() if one.min or one.least_rate]


def wants(scenario: Scenario, verdict: Audit) -> Iterator[Want]:
    for name, outcome in verdict.orders.items():
        if outcome.short:
            yield Want("order", name, scenario.book[name].material)
    for name in verdict.outlets_short:
        yield Want("outlet", name, scenario.plant.outlets[name].material)
    for row in verdict.periods.backorders:
        if row.owed and row.period == len(scenario.period_ends):
            yield Want("market", row.market, row.material)


def serves_any(scenario: Scenario, verdict: Audit, start: State) -> bool:
    """What was served before the `start` does not count, nor what an outlet has no need of."""
    served = [got.lifted - start.progress(name).lifted for name, got in verdict.orders.items()]
    for name, outlet in scenario.plant.outlets.items():
        most = inf if outlet.least_rate else outlet.min
        needed = min(verdict.state.delivered.get(name, 0.0), most)
        served.append(needed - start.delivered.get(name, 0.0))
    served += [shipment.amount for shipment in verdict.periods.shipments]
    return any(amount > AMOUNT_TOLERANCE for amount in served)


def out_of_reach(scenario: Scenario, start: State, wanted: list[Want]) -> list[Want]:
    """Those to which no supply, receipt or stock can bring their material."""
    reached = Flowsheet(_stocked(scenario, start)).reachable(inlets(scenario))

    def places(want: Want) -> list[str]:
        if want.kind == "order":
            return [pipe.source for pipe in scenario.pipes_of(want.name)]
        return [want.name]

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
