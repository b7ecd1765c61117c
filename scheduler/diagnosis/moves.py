"""Moving one job in time, and leaving the rest of a schedule as it is."""

from collections.abc import Callable
from typing import NamedTuple

from ...network import Run, Schedule, Transfer


class Job(NamedTuple):
    """Rows that move as one: those of a shipment, of a movement, or of a batch."""

    transfers: tuple[Transfer, ...]
    runs: tuple[Run, ...] = ()

    @classmethod
    def of_shipment(cls, schedule: Schedule, name: str) -> "Job":
        return cls(tuple(row for row in schedule.transfers if name in row[:2]))

    @property
    def start(self) -> float:
        return min(row.start for row in (*self.transfers, *self.runs))

    @property
    def end(self) -> float:
        return max(row.end for row in (*self.transfers, *self.runs))

    def retimed(self, schedule: Schedule, when: Callable[[float], float]) -> Schedule:
        """The schedule with each of the job's times changed to `when` of it."""
        own = {*self.transfers, *self.runs}

        def times(row: Run | Transfer) -> dict[str, float]:
            return {"start": when(row.start), "end": when(row.end)}

        return Schedule(
            tuple(run._replace(**times(run)) if run in own else run for run in schedule.runs),
            tuple(row._replace(**times(row)) if row in own else row for row in schedule.transfers),
        )

    def shifted(self, schedule: Schedule, hours: float) -> Schedule:
        return self.retimed(schedule, lambda time: time + hours)
