"""The same scenario, state or schedule in other units of amount, money and time."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, TypeVar

from .events import Delay, DemandChange, Drift, LevelCorrection
from .plant import Batch, Mode, Outlet
from .scenario import Scenario
from .schedule import Run, Schedule, Transfer
from .settings import Hazard
from .state import State

Thing = TypeVar("Thing")
# The powers of amount, money and time in a figure's unit.
Dimension = tuple[int, int, int]
NUMBER, AMOUNT, MONEY, TIME = (0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)
RATE, PER_AMOUNT, PER_HOUR, HOURS_PER_AMOUNT = (1, 0, -1), (-1, 1, 0), (0, 1, -1), (-1, 0, 1)

_FIELDS = {
    AMOUNT: "amount arrived capacity delivered demand initial_level level lifted max_heel "
    "min_level released size",
    MONEY: "cost full_tank lift_cost run_cost use_cost",
    TIME: "arrival at cancelled delay duration end every first_start frozen horizon hours interval "
    "known last_end last_fill last_ran last_transfer least_gap min_run notice period release "
    "running_since settle start time transit window",
    RATE: "lift_rate max_rate",
    PER_AMOUNT: "amount_cost backorder_cost connections downgrade giveaway heel_excess "
    "holding_cost off_spec order_over order_short outlet_short price value",
    PER_HOUR: "change_price early late",
    NUMBER: "chance factor initial_properties inputs least_gain materials outputs properties stock",
}
# Every figure is known by its field's name or, where that means several things, by its class too.
DIMENSIONS: dict[str | tuple[type, str], Dimension] = {
    **{name: dimension for dimension, names in _FIELDS.items() for name in names.split()},
    (Batch, "duration_per_amount"): HOURS_PER_AMOUNT,
    (Delay, "by"): TIME,
    (DemandChange, "periods"): NUMBER,
    (Drift, "by"): NUMBER,
    (LevelCorrection, "by"): AMOUNT,
    (Mode, "rate"): RATE,
    (Outlet, "min"): AMOUNT,
}
_HAZARDS = {"delay": TIME, "level": AMOUNT}


@dataclass(frozen=True)
class Units:
    """The factors by which amounts, sums of money and hours are multiplied."""

    amount: float = 1.0
    money: float = 1.0
    time: float = 1.0

    @property
    def inverse(self) -> "Units":
        return Units(1 / self.amount, 1 / self.money, 1 / self.time)

    def factor(self, dimension: Dimension) -> float:
        amount, money, time = dimension
        return self.amount**amount * self.money**money * self.time**time

    def scenario(self, scenario: Scenario) -> Scenario:
        return self._restated(scenario, None) if self != Units() else scenario

    def state(self, state: State) -> State:
        return self._restated(state, None) if self != Units() else state

    def schedule(self, schedule: Schedule) -> Schedule:
        if self == Units():
            return schedule
        hours = self.time
        runs = (Run(*run[:2], run.start * hours, run.end * hours) for run in schedule.runs)
        return Schedule(tuple(runs), tuple(map(self._transfer, schedule.transfers)))

    def _transfer(self, row: Transfer) -> Transfer:
        times = row.start * self.time, row.end * self.time
        return Transfer(*row.pipe, *times, row.amount * self.amount)

    def _restated(self, thing: Thing, dimension: Dimension | None) -> Thing:
        found: Any = thing
        if dimension == NUMBER or isinstance(found, bool):
            return thing
        if isinstance(found, float | int):
            if dimension is None:
                raise TypeError("A figure of this scenario or state has no entry in DIMENSIONS.")
            # Rounding keeps round figures round: 0.3 is not 3 * 0.1.
            found = float(f"{found * self.factor(dimension):.15g}")
        elif isinstance(found, Transfer):
            found = self._transfer(found)
        elif isinstance(found, Mapping):
            found = {key: self._restated(value, dimension) for key, value in found.items()}
        elif isinstance(found, tuple):
            parts = [self._restated(part, dimension) for part in found]
            found = tuple(parts) if type(found) is tuple else type(found)(*parts)
        elif hasattr(found, "__dataclass_fields__"):
            names = (field.name for field in fields(found))
            new = {n: self._restated(getattr(found, n), dimension_of(found, n)) for n in names}
            found = replace(found, **new)
        return found


def dimension_of(owner: object, field: str) -> Dimension | None:
    """The unit of the figures in a field; None for one that holds only names or other objects."""
    if isinstance(owner, Hazard) and field == "by":
        return _HAZARDS.get(owner.kind, NUMBER)
    return DIMENSIONS.get((type(owner), field), DIMENSIONS.get(field))
