"""A schedule made ready to operate: what it asks for at each tick, and where it makes no sense."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from math import inf
from typing import NamedTuple

from ...network import LabResult, Pipe, Scenario, Schedule, State, Transfer, YieldLoss
from ...network.graph import LiveFlowsheet
from ...network.qualities.streams import assay_yields
from ..auditing.demand import order_outcome, outlets_short
from ..auditing.rules import unit_rules
from ..auditing.rules.exemptions import Exemptions
from ..auditing.rules.plant_rules import supply_rate
from ..replay.replay import Replay
from ..replay.rows import INSTANT
from ..replay.spans import Timed, breakpoints, movements
from ..replay.unit_log import UnitLog, WholeRun
from .clock import hours, ticks
from .rates.assays import Assay
from .tasks import LiftTask, planned_batch, planned_lifts, planned_shipments

# A unit cannot follow a plan while the plan breaks one of these.
IMPOSSIBLE = (
    unit_rules.one_mode,
    unit_rules.idle_flow,
    unit_rules.unit_balance,
    partial(unit_rules.recipe, cuts=False),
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


class PlanStep(NamedTuple):
    """What the plan asks for until tick `end`, lifts aside, and the rules it breaks by unit.

    `assays` has what it assumes of the feed of each unit that is in an assay mode.
    """

    end: int
    flows: list[Flow]
    runs: dict[str, WholeRun]
    faults: dict[str, list[str]]
    assays: dict[str, Assay]


class Plan:
    """A schedule from `state` on. `scenario` holds only the events known as the plan is given.

    The audit's rules say where the plan is at fault. Everywhere else its figures are taken as they
    stand, so that whatever the audit tolerates causes no cut.
    """

    def __init__(
        self, scenario: Scenario, flowsheet: LiveFlowsheet, schedule: Schedule, state: State
    ) -> None:
        replay = Replay(scenario, schedule, state, scenario.horizon)
        plant = scenario.plant
        self.scenario, self.state, self.tanks = scenario, state, replay.tanks
        batches = [(log, run) for log in replay.batches.values() for run in log.runs]
        tasks = [(planned_batch(flowsheet, replay, log, run), run.carried) for log, run in batches]
        self.batches = [task for task, carried in tasks if not carried]
        self.carried = [task for task, carried in tasks if carried]
        self.shipments = planned_shipments(flowsheet, replay)
        self.promised = {name: order_outcome(replay, name) for name in scenario.shipments}
        self.outlets_short = outlets_short(replay)
        self.overdrawn = [fault.where for fault in supply_rate(replay)]
        flows = {
            pipe: [row for row in rows if row.end - row.start > 2 * INSTANT]
            for pipe, rows in replay.rows.pipes.items()
            if not plant.is_instant(pipe)
        }
        edges: list[Timed] = [edge for rows in flows.values() for edge in rows]
        edges += [run for log in replay.units.values() for run in log.runs]
        times = {state.time, replay.end, *(e.start for e in edges), *(e.end for e in edges)}
        labs = scenario.events_of(LabResult) if flowsheet.assay_units else ()
        # These change what the plan's rates should be, whether or not the plan heeds them.
        changes = [time for loss in scenario.events_of(YieldLoss) for time in (loss.at, loss.end)]
        changes += [lab.at for lab in labs]
        times.update(time for time in changes if state.time < time < replay.end)
        self._ticks, position = breakpoints(ticks(time) for time in times)
        self._position = {time: position[ticks(time)] for time in times}
        ends = [*self._ticks[1:], self._ticks[-1]]
        self._steps = [PlanStep(int(end), [], {}, defaultdict(list), {}) for end in ends]
        self.lifts: list[LiftTask] = []
        for pipe, rows in flows.items():
            if flowsheet.is_lift(pipe):
                self.lifts += planned_lifts(scenario, rows)
            else:
                self._add_flows(pipe, rows)
        self.lifts = [lift for lift in self.lifts if not state.progress(lift.shipment).left]
        self.lifts.sort(key=lambda lift: lift.legs[0].earliest)
        self._changes: dict[str, list[int]] = {}
        exemptions = Exemptions(replay)
        for log in replay.units.values():
            self._add_unit(log, exemptions)
            if log.name in flowsheet.assay_units:
                self._add_assays(log, exemptions)

    def total(self, shipment: str) -> float:
        """What a shipment is to have moved in the end. One that is unheard of has no limit."""
        return self.promised[shipment].lifted if shipment in self.promised else inf

    def step_at(self, tick: int) -> PlanStep:
        return self._steps[bisect_right(self._ticks, tick) - 1]

    def next_change(self, unit: str, tick: int) -> float:
        """The next tick at which the plan asks something else of a unit."""
        changes = self._changes[unit]
        place = bisect_right(changes, tick)
        return changes[place] if place < len(changes) else inf

    def _add_flows(self, pipe: Pipe, rows: list[Transfer]) -> None:
        moved = movements(rows)[::-1]
        for row in rows:
            while moved and moved[-1].end <= row.start:
                moved.pop()
            real = bool(moved) and moved[-1].start < row.end
            first, last = self._position[row.start], self._position[row.end]
            rate = row.amount / hours(int(self._ticks[last] - self._ticks[first]))
            flow = Flow(pipe, rate, moved[-1].end if real else row.end, not real)
            for step in self._steps[first:last]:
                if step.flows and step.flows[-1].pipe == pipe:
                    other = step.flows.pop()
                    until, noise = max(flow.until, other.until), flow.noise and other.noise
                    step.flows.append(Flow(pipe, rate + other.rate, until, noise))
                else:
                    step.flows.append(flow)

    def _add_unit(self, log: UnitLog, exemptions: Exemptions) -> None:
        for run in log.runs:
            for step in self._between(run.start, run.end):
                step.runs[log.name] = run
        for rule in (*IMPOSSIBLE, unit_rules.rate, unit_rules.min_run):
            for fault in rule(log, exemptions):
                for step in self._between(fault.time, fault.end):
                    step.faults[log.name].append(fault.rule)
        asked = [(step.runs.get(log.name), step.faults.get(log.name)) for step in self._steps]
        pairs = zip(self._steps, asked, asked[1:], strict=False)
        self._changes[log.name] = [step.end for step, one, other in pairs if one != other]

    def _add_assays(self, log: UnitLog, exemptions: Exemptions) -> None:
        feeds = [piece for _, piece in exemptions.replay.qualities.feeds[log.name]]
        for start, step in zip(self._ticks, self._steps, strict=True) if feeds else ():
            run = step.runs.get(log.name)
            if run and run.mode in log.unit.modes and log.unit.modes[run.mode].assay:
                begun = bisect_right(feeds, hours((start + step.end) / 2), key=lambda f: f.start)
                feed = feeds[max(begun - 1, 0)].course.mean
                step.assays[log.name] = Assay(assay_yields(log.scenario.plant, feed))
        for fault in unit_rules.recipe(log, exemptions):
            for step in self._between(fault.time, fault.end):
                if assay := step.assays.get(log.name):
                    step.assays[log.name] = assay._replace(kept=False)

    def _between(self, start: float, end: float) -> Iterator[PlanStep]:
        """The steps between two hours, which may be a rounding error off their ticks."""
        first, last = (bisect_right(self._ticks, ticks(time) + 1) - 1 for time in (start, end))
        return iter(self._steps[max(first, 0) : max(last, 0)])
