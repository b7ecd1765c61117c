"""The audit: follow a schedule to the letter, report every broken rule, and price it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from ...network import Scenario, Schedule, State
from ...network.schedule import table
from ..replay.replay import Replay
from ..replay.resource_log import Holding
from ..replay.violations import Violation, merged
from .certificates import Certificate, Reading, certify, quality, readings
from .costs import price
from .demand import OrderOutcome, makespan, order_outcome, outlets_short
from .feeds import (
    Composition,
    CrudeRun,
    CrudeStock,
    FeedQuality,
    compositions,
    crude_runs,
    crude_stocks,
    feed_faults,
    feed_qualities,
    limited_feeds,
)
from .periods import Backorder, Periods, Production, Shipment, Stock, tally
from .rules.batch_rules import BATCH_RULES
from .rules.exemptions import Exemptions
from .rules.pin_rules import pin_faults
from .rules.plant_rules import PLANT_RULES
from .rules.resource_rules import RESOURCE_RULES
from .rules.shipment_rules import shipment_faults
from .rules.tank_rules import TANK_RULES
from .rules.unit_rules import UNIT_RULES
from .shipment_times import ShipmentTimes, shipment_times
from .steadiness import Steadiness, steadiness

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, kw_only=True)
class Audit:
    """The verdict on a schedule.

    `state` is the plant at the horizon. `levels` gives each tank's hour and level at every
    breakpoint, with straight lines between. `outlets_short` has what each outlet that is short
    has missed, of its `min` and of its `rate`. `holds` are by resource, earliest first.
    `compositions` are by tank, and `feed_qualities` by unit, each in order of time.
    """

    violations: tuple[Violation, ...]
    costs: dict[str, float]
    makespan: float | None
    orders: Mapping[str, OrderOutcome] = field(repr=False)
    state: State = field(repr=False)
    levels: Mapping[str, Sequence[tuple[float, float]]] = field(repr=False)
    periods: Periods = field(default_factory=Periods, repr=False)
    certificates: tuple[Certificate, ...] = field(default=(), repr=False)
    receipts: Mapping[str, OrderOutcome] = field(default_factory=dict, repr=False)
    outlets_short: Mapping[str, float] = field(default_factory=dict, repr=False)
    holds: tuple[Holding, ...] = field(default=(), repr=False)
    steadiness: Steadiness = field(default=Steadiness(), repr=False)
    shipment_times: tuple[ShipmentTimes, ...] = field(default=(), repr=False)
    compositions: tuple[Composition, ...] = field(default=(), repr=False)
    feed_qualities: tuple[FeedQuality, ...] = field(default=(), repr=False)
    crude_runs: tuple[CrudeRun, ...] = field(default=(), repr=False)

    @property
    def shipments(self) -> Mapping[str, OrderOutcome]:
        """The orders and the receipts."""
        return {**self.orders, **self.receipts} if self.receipts else self.orders

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def cost(self) -> float:
        return sum(self.costs.values(), 0.0)

    def violations_table(self) -> "DataFrame":
        return table(self.violations, Violation._fields)

    def costs_table(self) -> "DataFrame":
        return table(self.costs.items(), ("term", "cost"))

    def orders_table(self) -> "DataFrame":
        rows = ((name, *outcome) for name, outcome in self.orders.items())
        return table(rows, ("order", *OrderOutcome._fields))

    def receipts_table(self) -> "DataFrame":
        rows = ((name, *outcome) for name, outcome in self.receipts.items())
        return table(rows, ("receipt", *OrderOutcome._fields))

    def shipment_times_table(self) -> "DataFrame":
        return table(self.shipment_times, ShipmentTimes._fields)

    def holds_table(self) -> "DataFrame":
        return table(self.holds, Holding._fields)

    def levels_table(self) -> "DataFrame":
        rows = ((tank, *point) for tank, points in self.levels.items() for point in points)
        return table(rows, ("tank", "time", "level"))

    def certificates_table(self) -> "DataFrame":
        return table(readings(self.certificates), Reading._fields)

    def compositions_table(self) -> "DataFrame":
        return table(crude_stocks(self.compositions), CrudeStock._fields)

    def feed_qualities_table(self) -> "DataFrame":
        return table(self.feed_qualities, FeedQuality._fields)

    def crude_runs_table(self) -> "DataFrame":
        return table(self.crude_runs, CrudeRun._fields)

    def production_table(self) -> "DataFrame":
        return table(self.periods.production, Production._fields)

    def stock_table(self) -> "DataFrame":
        return table(self.periods.stock, Stock._fields)

    def shipments_table(self) -> "DataFrame":
        return table(self.periods.shipments, Shipment._fields)

    def backorders_table(self) -> "DataFrame":
        return table(self.periods.backorders, Backorder._fields)


def audit(scenario: Scenario, schedule: Schedule, state: State | None = None) -> Audit:
    """Judges a schedule from `state` (default: hour zero), under all of the scenario's events."""
    replay = Replay(scenario, schedule, state or State.opening(scenario), scenario.horizon)
    shipments = {name: order_outcome(replay, name) for name in scenario.shipments}
    short = outlets_short(replay)
    holds = (hold for log in replay.resources.values() for hold in log.holds)
    times = (shipment_times(replay.shipments[name], got) for name, got in shipments.items())
    periods, certificates = tally(replay), certify(replay)
    feeds, crudes = limited_feeds(replay), crude_runs(replay)
    return Audit(
        violations=merged([*_faults(replay), *feed_faults(replay, feeds)]),
        costs=price(replay, shipments, short, periods, certificates, crudes),
        compositions=compositions(replay),
        feed_qualities=feed_qualities(replay, feeds),
        crude_runs=crudes,
        certificates=certificates,
        periods=periods,
        makespan=makespan(replay),
        orders={name: shipments[name] for name in scenario.book},
        receipts={name: one for name, one in shipments.items() if name not in scenario.book},
        outlets_short=short,
        holds=tuple(hold for hold in holds if hold.released > replay.state.time),
        steadiness=steadiness(replay),
        shipment_times=tuple(sorted(times, key=lambda one: one.arrival)),
        state=replay.closing_state(),
        levels={name: tuple(log.levels) for name, log in replay.tanks.items()},
    )


def _faults(replay: Replay) -> Iterator[Violation]:
    exemptions = Exemptions(replay)
    for plant_rule in (*PLANT_RULES, shipment_faults, quality, pin_faults):
        yield from plant_rule(replay)
    for unit in replay.units.values():
        for unit_rule in UNIT_RULES:
            yield from unit_rule(unit, exemptions)
    for batches in replay.batches.values():
        for batch_rule in BATCH_RULES:
            yield from batch_rule(batches, exemptions)
    for tank in replay.tanks.values():
        for tank_rule in TANK_RULES:
            yield from tank_rule(tank, replay.scenario)
    for resource in replay.resources.values():
        for resource_rule in RESOURCE_RULES:
            yield from resource_rule(resource, exemptions)
