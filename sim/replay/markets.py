"""What markets are owed, period by period, and the rule for shipments."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import accumulate

from ...network import DemandChange, Scenario, State, Transfer
from ...network.plant import AMOUNT_TOLERANCE, SAME_INSTANT, TIME_TOLERANCE
from .violations import Violation

Account = tuple[str, str]


class Ledger:
    """The shipments to each market and material since a state, and those then in transit."""

    def __init__(self, scenario: Scenario, state: State, shipments: Iterable[Transfer]) -> None:
        self.scenario, self.state, self.shipments = scenario, state, list(shipments)
        self.periods = len(scenario.period_ends)
        # Nothing is left to come in a state at the horizon.
        self.first = scenario.period_of(state.time) + (state.time >= scenario.horizon)
        self.rows: dict[Account, list[tuple[int, Transfer]]] = defaultdict(list)
        for row in (*state.in_transit, *self.shipments):
            self.rows[row.target, row.material].append((self.arrival(row), row))

    def arrival(self, row: Transfer) -> int:
        """The period for which a shipment counts: the first to end once it has arrived."""
        return self.scenario.period_of(row.start + self.scenario.plant.transit.get(row.pipe, 0.0))

    @property
    def accounts(self) -> list[Account]:
        return list(dict.fromkeys([*self.scenario.needs, *self.rows]))

    def balances(self, account: Account, view: Scenario | None = None) -> list[float]:
        """What is owed after each period, and after what arrives beyond the horizon.

        Only the figures from period `first` on mean anything. A surplus is below zero.
        """
        changes = [*(view or self.scenario).needs.get(account, [0.0] * self.periods), 0.0]
        changes[0] -= self.state.arrived.get(account[0], {}).get(account[1], 0.0)
        for period, row in self.rows.get(account, ()):
            changes[period - 1] -= row.amount
        return list(accumulate(changes))

    def backorders(self) -> Iterator[tuple[int, str, str, float]]:
        """Period, market, material and what is then owed."""
        for account in self.accounts:
            balances = self.balances(account)
            for period in range(self.first, self.periods + 1):
                owed = balances[period - 1]
                yield period, *account, owed if owed > AMOUNT_TOLERANCE else 0.0

    def shortfalls(self) -> dict[str, float]:
        """What each market is still owed at the horizon."""
        short: dict[str, float] = {}
        for account in self.accounts:
            if (owed := self.balances(account)[self.periods - 1]) > AMOUNT_TOLERANCE:
                short[account[0]] = short.get(account[0], 0.0) + owed
        return short

    def last_arrival(self) -> float:
        periods = [p for rows in self.rows.values() for p, r in rows if r.amount > AMOUNT_TOLERANCE]
        return self.scenario.period_ends[min(max(periods), self.periods) - 1] if periods else 0.0

    def at(self, time: float) -> tuple[dict[str, dict[str, float]], tuple[Transfer, ...]]:
        """What has arrived by a state at `time`, and what is then in transit."""
        coming = self.scenario.period_of(time) + (time >= self.scenario.horizon)
        arrived = {market: dict(totals) for market, totals in self.state.arrived.items()}
        in_transit = []
        for (market, material), rows in self.rows.items():
            for period, row in rows:
                if period >= coming:
                    in_transit.append(row._replace(end=row.start))
                else:
                    totals = arrived.setdefault(market, {})
                    totals[material] = totals.get(material, 0.0) + row.amount
        return arrived, tuple(in_transit)

    def faults(self) -> Iterator[Violation]:
        yield from self._mistimed()
        for account, rows in self.rows.items():
            balances = self.balances(account)
            sent = {period: row for period, row in rows if row not in self.state.in_transit}
            for period, row in sent.items():
                if min(balances[period - 1 :]) < -AMOUNT_TOLERANCE:
                    yield from self._surplus(account, period, row)

    def _mistimed(self) -> Iterator[Violation]:
        ends = self.scenario.period_ends
        for row in self.shipments:
            end = ends[min(self.scenario.period_of(row.end), self.periods) - 1]
            if end - row.start > TIME_TOLERANCE and row.amount > AMOUNT_TOLERANCE:
                message = f"{row.source} ships to {row.target} other than at the end of a period"
                hours = row.end - row.start
                yield Violation("market", row.target, row.start, hours, end - row.start, message)

    def _surplus(self, account: Account, period: int, row: Transfer) -> Iterator[Violation]:
        """A shipment is judged by the demand that stood as it left, if that is kinder."""
        earlier = (r for _, r in self.rows[account] if r.start <= row.start + TIME_TOLERANCE)
        then = Ledger(self.scenario, replace(self.state, in_transit=()), earlier)
        views = (self.scenario, demand_at(self.scenario, row.start))
        surplus = min(-min(then.balances(account, view)[period - 1 :]) for view in views)
        if surplus > AMOUNT_TOLERANCE:
            message = f"{account[0]} gets {surplus:.6g} more {account[1]} than it is owed"
            yield Violation("market", account[0], row.start, 0.0, surplus, message)


def demand_at(scenario: Scenario, time: float) -> Scenario:
    """The scenario with only the changes in demand that have struck, or are known, by `time`."""
    changes = scenario.events_of(DemandChange)
    due = tuple(event for event in changes if min(event.at, event.known) <= time + SAME_INSTANT)
    return scenario if len(due) == len(changes) else replace(scenario, events=due)
