"""A schedule made ready to operate: what it asks for at each tick, and where it makes no sense."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from ...network import Pipe, Scenario, Schedule, State, Transfer
from ..auditing.demand import order_outcome
from ..auditing.rules import unit_rules
from ..auditing.rules.exemptions import Exemptions
from ..auditing.rules.plant_rules import supply_rate
from ..replay.replay import Replay
from ..replay.rows import INSTANT
from ..replay.spans import Timed, breakpoints, movements
from ..replay.unit_log import UnitLog, WholeRun
from .clock import hours, ticks
from .jobs import planned_job, planned_moves
from .lifts import Lift, planned_lifts

# A unit cannot follow a plan while the plan breaks one of these.
IMPOSSIBLE = (
    unit_rules.one_mode,
    unit_rules.idle_flow,
    unit_rules.unit_balance,
    unit_rules.recipe,
    unit_rules.one_outlet,
)


class Flow(NamedTuple):
    """A rate that is asked of a pipe, as part of a movement that ends at hour `until`.

    `noise` is too little to hold anything up, or to count as a use of a tank.
    """

    pipe: Pipe
    rate: float
    until: float
    noise: bool = False


class Slot(NamedTuple):
    """What the plan asks for until tick `end`, lifts aside, and the rules it breaks by unit."""

    end: int
    flows: list[Flow]
    runs: dict[str, WholeRun]
    faults: dict[str, list[str]]


class Plan:
    """A schedule from `state` on. `scenario` holds only the events known as the plan is given.

    The audit's rules say where the plan is at fault. Everywhere else its figures are taken as they
    stand, so that whatever the audit tolerates causes no cut.
    """

    def __init__(self, scenario: Scenario, schedule: Schedule, state: State) -> None:
        replay = Replay(scenario, schedule, state, scenario.horizon)
        plant = scenario.plant
        self.scenario, self.given = scenario, state.time
        batches = [(log, run) for log in replay.batches.values() for run in log.runs]
        self.jobs = [planned_job(log, run) for log, run in batches if not run.carried]
        self.carried = [planned_job(log, run) for log, run in batches if run.carried]
        self.moves = planned_moves(replay)
        self.promised = {name: order_outcome(replay, name) for name in scenario.book}
        self.overdrawn = [fault.where for fault in supply_rate(replay)]
        flows = {
            pipe: [row for row in rows if row.end - row.start > 2 * INSTANT]
            for pipe, rows in replay.rows.pipes.items()
            if not plant.is_instant(pipe)
        }
        edges: list[Timed] = [edge for rows in flows.values() for edge in rows]
        edges += [run for log in replay.units.values() for run in log.runs]
        times = {state.time, replay.end, *(e.start for e in edges), *(e.end for e in edges)}
        self._ticks, position = breakpoints(ticks(time) for time in times)
        self._position = {time: position[ticks(time)] for time in times}
        ends = [*self._ticks[1:], self._ticks[-1]]
        self._slots = [Slot(int(end), [], {}, defaultdict(list)) for end in ends]
        self.lifts: list[Lift] = []
        places = {*plant.units, *plant.tanks, *plant.outlets, *plant.supplies}
        for pipe, rows in flows.items():
            if pipe.target not in places and pipe.source in plant.lift_tanks(pipe.material):
                self.lifts += planned_lifts(scenario, rows)
            else:
                self._add_flows(pipe, rows)
        self.lifts.sort(key=lambda lift: lift.legs[0].earliest)
        exemptions = Exemptions(replay)
        for log in replay.units.values():
            self._add_unit(log, exemptions)

    def slot_at(self, tick: int) -> Slot:
        return self._slots[bisect_right(self._ticks, tick) - 1]

    def _add_flows(self, pipe: Pipe, rows: list[Transfer]) -> None:
        moved = movements(rows)[::-1]
        for row in rows:
            while moved and moved[-1].end <= row.start:
                moved.pop()
            real = bool(moved) and moved[-1].start < row.end
            first, last = self._position[row.start], self._position[row.end]
            rate = row.amount / hours(int(self._ticks[last] - self._ticks[first]))
            flow = Flow(pipe, rate, moved[-1].end if real else row.end, not real)
            for slot in self._slots[first:last]:
                if slot.flows and slot.flows[-1].pipe == pipe:
                    other = slot.flows.pop()
                    until, noise = max(flow.until, other.until), flow.noise and other.noise
                    slot.flows.append(Flow(pipe, rate + other.rate, until, noise))
                else:
                    slot.flows.append(flow)

    def _add_unit(self, log: UnitLog, exemptions: Exemptions) -> None:
        for run in log.runs:
            for slot in self._between(run.start, run.end):
                slot.runs[log.name] = run
        for rule in (*IMPOSSIBLE, unit_rules.rate, unit_rules.min_run):
            for fault in rule(log, exemptions):
                for slot in self._between(fault.time, fault.end):
                    slot.faults[log.name].append(fault.rule)

    def _between(self, start: float, end: float) -> Iterator[Slot]:
        """The slots between two hours, which may be a rounding error off their ticks."""
        first, last = (bisect_right(self._ticks, ticks(time) + 1) - 1 for time in (start, end))
        return iter(self._slots[max(first, 0) : max(last, 0)])
