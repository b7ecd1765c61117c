"""The orders, markets and lifts that a scheduler should look at first."""

from collections import defaultdict
from collections.abc import Iterator
from math import inf
from typing import NamedTuple

from ..network import Order, Plant, Range
from ..network.plant import AMOUNT_TOLERANCE
from ..network.properties import to_contents
from ..network.qualities import Limit, limits
from ..sim import Certificate
from ..sim.auditing.periods import Backorder
from .results import Case, Results, Row
from .wording import number

# An order that is loaded with fewer hours than this to spare is at risk.
LITTLE_SLACK = 2.0
STATUSES = ("missed", "tight", "met", "cancelled")


class Standing(NamedTuple):
    """How an order fared. `slack` is the hours from its last lift to the close of its window."""

    name: str
    status: str
    misses: list[str]
    slack: float | None
    outcome: Row
    order: Order | None


class Debt(NamedTuple):
    """In how many `periods` a market was owed a material, the `most` at once, and at the end."""

    market: str
    material: str
    periods: int
    first: int
    most: float
    left: float


class ClosingMiss(NamedTuple):
    """A tank whose `level` at the horizon is `by` so much outside the range that is `wanted`."""

    tank: str
    level: float
    wanted: Range
    by: float


def standings(results: Results) -> list[Standing]:
    """Every order, the worst off first."""
    found = [_standing(results, *item) for item in results.summary.get("orders", {}).items()]
    return sorted(found, key=lambda one: (STATUSES.index(one.status), one.slack or 0.0))


def _standing(results: Results, name: str, outcome: Row) -> Standing:
    scenario = results.scenario
    order = scenario.book.get(name) if scenario else None
    misses = list(_misses(outcome, scenario.measure if scenario else ""))
    end = outcome.get("last_end")
    slack = order.window.high - end if order and end is not None else None
    if misses:
        status = "missed"
    elif scenario and order and order.cancelled <= scenario.horizon:
        status = "cancelled"
    else:
        status = "tight" if (inf if slack is None else slack) < LITTLE_SLACK else "met"
    return Standing(name, status, misses, slack, outcome, order)


def _misses(outcome: Row, measure: str) -> Iterator[str]:
    units = {"short": measure, "late": "h", "early": "h", "over": measure}
    for word in filter(outcome.get, units):
        yield " ".join(filter(None, (number(outcome[word]), units[word], word)))


def closing_misses(case: Case) -> list[ClosingMiss]:
    found = []
    for name, tank in case.scenario.plant.tanks.items():
        level, wanted = case.verdict.levels[name][-1][1], tank.closing
        if wanted and (by := max(wanted.low - level, level - wanted.high)) > AMOUNT_TOLERANCE:
            found.append(ClosingMiss(name, level, wanted, by))
    return found


def missed_limits(plant: Plant, lift: Certificate) -> list[Limit]:
    """The ends of specs that a lift's mean misses."""
    contents = to_contents(plant.properties, lift.properties)
    return [limit for limit in limits(plant, lift.material) if limit.is_missed(contents)]


def debts(results: Results) -> list[Debt]:
    """The markets that were ever owed anything, those still owed most first."""
    rows = results.case.verdict.periods.backorders if results.case else []
    owed: dict[tuple[str, str], list[Backorder]] = defaultdict(list)
    for row in rows:
        if row.owed:
            owed[row.market, row.material].append(row)
    found = []
    for need, spells in owed.items():
        left = spells[-1].owed if spells[-1].period == rows[-1].period else 0.0
        most = max(row.owed for row in spells)
        found.append(Debt(*need, len(spells), spells[0].period, most, left))
    return sorted(found, key=lambda debt: (-debt.left, -debt.most))
