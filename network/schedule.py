"""A schedule: which unit runs when and what flows where, and the parts that a user has pinned."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import inf
from typing import TYPE_CHECKING, NamedTuple

from .dimensions import Amount, Hours
from .plant import SAME_INSTANT, Pipe

if TYPE_CHECKING:
    from pandas import DataFrame


class Run(NamedTuple):
    """A unit in one mode. Rows that touch are one run, unless each is a batch."""

    unit: str
    mode: str
    start: float
    end: float


class Transfer(NamedTuple):
    """An amount that moves at a constant rate or in an instant. A lift's target is an order."""

    source: str
    target: str
    material: str
    start: float
    end: float
    amount: float

    @property
    def pipe(self) -> Pipe:
        return Pipe(self.source, self.target, self.material)

    @property
    def rate(self) -> float:
        return self.amount / (self.end - self.start)


@dataclass(frozen=True, kw_only=True)
class Pin:
    """A decision that every plan keeps, from `start` to `end`.

    A `unit` is in its `mode` throughout or, with none, idle. A blender may be given its `target`.
    Or else material flows from `source` to `target` throughout: `amount` in all, if that is given,
    and nothing at all if it is 0. Where transfers take no time, one is made within those hours.
    """

    start: Hours
    end: Hours
    unit: str | None = None
    mode: str | None = None
    source: str | None = None
    target: str | None = None
    amount: Amount | None = None

    @property
    def place(self) -> str:
        return self.unit or self.source or ""

    @property
    def names(self) -> tuple[str, ...]:
        """The places and shipments that it is about."""
        return tuple(name for name in (self.unit, self.source, self.target) if name)

    @property
    def forbids(self) -> bool:
        """Whether it keeps a unit idle, or a way shut."""
        return not self.mode if self.unit else self.amount == 0

    def overlap(self, start: float, end: float) -> float:
        """The hours that it shares with a stretch of time."""
        return max(min(self.end, end) - max(self.start, start), 0.0)


@dataclass(frozen=True)
class Schedule:
    """Two tables. Row order carries no meaning, and splitting a row in two changes nothing."""

    runs: tuple[Run, ...] = ()
    transfers: tuple[Transfer, ...] = ()

    def between(self, start: float = -inf, end: float = inf) -> "Schedule":
        """The part of the schedule between two times. Rows that cross either are cut."""
        runs = [
            run._replace(start=max(run.start, start), end=min(run.end, end)) for run in self.runs
        ]
        transfers = []
        for row in self.transfers:
            first, last = max(row.start, start), min(row.end, end)
            if (first, last) == (row.start, row.end):
                transfers.append(row)
            elif last > first:
                amount = row.rate * (last - first)
                transfers.append(row._replace(start=first, end=last, amount=amount))
        return Schedule(tuple(run for run in runs if run.end > run.start), tuple(transfers))

    def before(self, time: float) -> "Schedule":
        """The part that a state at `time` has behind it: not the transfers of that very instant."""
        part = self.between(end=time)
        earlier = (r for r in part.transfers if r.start < r.end or r.end < time - SAME_INSTANT)
        return Schedule(part.runs, tuple(earlier))

    def then(self, later: "Schedule") -> "Schedule":
        """This schedule and a later one as one."""
        return Schedule(self.runs + later.runs, self.transfers + later.transfers).joined()

    def joined(self) -> "Schedule":
        """The same schedule in sorted rows, with rows that continue one another made one."""
        runs: list[Run] = []
        charges = {(row.target, row.start) for row in self.transfers if row.start == row.end}
        for run in sorted(self.runs):
            touches = runs and runs[-1][:2] == run[:2] and runs[-1].end == run.start
            if touches and (run.unit, run.start) not in charges:
                run = runs.pop()._replace(end=run.end)
            runs.append(run)
        transfers: list[Transfer] = []
        for row in sorted(self.transfers):
            if transfers and _continues(transfers[-1], row):
                before = transfers.pop()
                row = before._replace(end=row.end, amount=before.amount + row.amount)
            transfers.append(row)
        return Schedule(
            tuple(sorted(runs, key=lambda run: (run.unit, run.start))),
            tuple(sorted(transfers, key=lambda row: row.start)),
        )

    def runs_table(self) -> "DataFrame":
        return table(self.runs, Run._fields)

    def transfers_table(self) -> "DataFrame":
        return table(self.transfers, Transfer._fields)


def _continues(before: Transfer, after: Transfer) -> bool:
    return (
        before.start < before.end == after.start < after.end
        and before[:3] == after[:3]
        and abs(before.rate - after.rate) <= 1e-10 * abs(after.rate)
    )


def ends_of_transfers(rows: Iterable[Transfer]) -> set[str]:
    """The places and shipments that some transfers are from or to."""
    return {end for row in rows for end in row[:2]}


def table(rows: Iterable[Sequence[object]], columns: Sequence[str]) -> "DataFrame":
    """Rows as a pandas table. pandas loads on first use, as it takes half a second."""
    from pandas import DataFrame

    return DataFrame([tuple(row) for row in rows], columns=list(columns))
