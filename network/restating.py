"""The same scenario, state or schedule in other units of amount, money and time."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import cache
from typing import Any, TypeVar, get_args

from .dimensions import AMOUNT, NUMBER, TIME, Dimension
from .scenario import Scenario
from .schedule import Run, Schedule, Transfer
from .settings import Hazard
from .state import State

Thing = TypeVar("Thing")
# What a hazard's `by` is measured in depends on its kind.
HAZARDS = {"delay": TIME, "level": AMOUNT}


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
                raise TypeError("A figure has no dimension: type it from network.dimensions.")
            # Rounding keeps round figures round: 0.3 is not 3 * 0.1.
            factor = self.factor(dimension)
            found = found if factor == 1 else float(f"{found * factor:.15g}")
        elif isinstance(found, Transfer):
            found = self._transfer(found)
        elif isinstance(found, Mapping):
            found = {key: self._restated(value, dimension) for key, value in found.items()}
        elif isinstance(found, tuple):
            parts = [self._restated(part, dimension) for part in found]
            found = tuple(parts) if type(found) is tuple else type(found)(*parts)
        elif hasattr(found, "__dataclass_fields__"):
            dimensions = {field.name: _dimension_in(field.type) for field in fields(found)}
            if isinstance(found, Hazard):
                dimensions["by"] = HAZARDS.get(found.kind, NUMBER)
            new = {key: self._restated(getattr(found, key), of) for key, of in dimensions.items()}
            found = replace(found, **new)
        return found


@cache
def _dimension_in(annotation: object) -> Dimension | None:
    """The unit of a field's figures; None for one that holds only names or other objects."""
    if isinstance(annotation, Dimension):
        return annotation
    return next(filter(None, map(_dimension_in, get_args(annotation))), None)
