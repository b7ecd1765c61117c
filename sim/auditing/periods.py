"""Production, stock, shipments and backorders, period by period."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ...network import Flowsheet, Scenario, Transfer
from ...network.plant import TIME_TOLERANCE
from ..replay.replay import Replay
from ..replay.rows import INSTANT


class Production(NamedTuple):
    period: int
    site: str
    material: str
    amount: float


class Stock(NamedTuple):
    """What a tank holds after a period's shipments."""

    period: int
    site: str
    tank: str
    material: str | None
    amount: float


class Shipment(NamedTuple):
    """What leaves at the end of `period`, and counts for the period in which it `arrives`."""

    period: int
    site: str
    market: str
    material: str
    amount: float
    arrives: int


class Backorder(NamedTuple):
    period: int
    market: str
    material: str
    demand: float
    owed: float


@dataclass(frozen=True)
class Periods:
    """The four tables. They are empty for a scenario with no periods, batches or markets."""

    production: Sequence[Production] = ()
    stock: Sequence[Stock] = ()
    shipments: Sequence[Shipment] = ()
    backorders: Sequence[Backorder] = ()


def tally(replay: Replay) -> Periods:
    scenario = replay.scenario
    if not (scenario.period or replay.plant.is_discrete):
        return Periods()
    sites = {p: site for site, places in Flowsheet(replay.plant).sites().items() for p in places}
    made: dict[tuple[int, str, str], float] = defaultdict(float)
    for name in replay.plant.units:
        for row in replay.outflows[name]:
            for period, amount in _by_period(scenario, row):
                made[period, sites[name], row.material] += amount
    shipped: dict[tuple[int, str, str, str, int], float] = defaultdict(float)
    for row in replay.ledger.shipments:
        lane = sites.get(row.source, row.source), row.target, row.material
        shipped[scenario.period_of(row.start), *lane, replay.ledger.arrival(row)] += row.amount
    owed = [
        Backorder(period, market, material, _demand(scenario, market, material, period), amount)
        for period, market, material, amount in replay.ledger.backorders()
    ]
    return Periods(
        production=[Production(*key, amount) for key, amount in sorted(made.items())],
        stock=list(_stock(replay, sites)),
        shipments=[Shipment(*key[:4], amount, key[4]) for key, amount in sorted(shipped.items())],
        backorders=sorted(owed, key=lambda row: row.period),
    )


def _demand(scenario: Scenario, market: str, material: str, period: int) -> float:
    amounts = scenario.needs.get((market, material))
    return amounts[period - 1] if amounts else 0.0


def _by_period(scenario: Scenario, row: Transfer) -> Iterator[tuple[int, float]]:
    ends, last = scenario.period_ends, scenario.period_of(row.end)
    if row.end - row.start <= TIME_TOLERANCE:
        yield last, row.amount
        return
    start = row.start
    for period in range(scenario.period_of(start + 2 * TIME_TOLERANCE), last + 1):
        end = row.end if period == last else ends[period - 1]
        yield period, row.rate * (end - start)
        start = end


def _stock(replay: Replay, sites: dict[str, str]) -> Iterator[Stock]:
    for period in range(replay.ledger.first, replay.ledger.periods + 1):
        after = replay.scenario.period_ends[period - 1] + 2 * INSTANT
        for name, log in replay.tanks.items():
            several = len(log.tank.materials) > 1
            material = log.service_at(after) if several else log.tank.materials[0]
            yield Stock(period, sites[name], name, material, max(log.level_at(after), 0.0))
