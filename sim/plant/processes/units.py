"""A continuous unit's story."""

from contextlib import suppress
from math import inf

from simpy import Interrupt

from ....network.plant import TIME_TOLERANCE
from ...replay.unit_log import WholeRun
from ..arbiter import Arbiter
from ..clock import Story, Wait, ticks
from .actor import Actor


class UnitProcess(Actor):
    """Stands while it has a `wait`. Otherwise it runs as planned, at the rate that it is given."""

    def __init__(self, arbiter: Arbiter, name: str) -> None:
        super().__init__(arbiter)
        self.name, self.unit = name, self.state.plant.units[name]
        self.wait: Wait | None = None
        self._stalled = False
        arbiter.units[name] = self

    def story(self) -> Story[None]:
        with self.arbiter.news_of(self.process, self.name):
            while True:
                with suppress(Interrupt):
                    yield from self._follow_plan()

    def _follow_plan(self) -> Story[None]:
        """Does what the plan now asks of the unit, until it asks something else."""
        plan, tick = self.state.plan, self.state.tick
        step, end = plan.step_at(tick), plan.next_change(self.name, tick)
        run, faults = step.runs.get(self.name), step.faults.get(self.name, ())
        self.wait = None
        if self.name in self.state.conditions.out:
            yield from self._stand("is out of use")
        elif broken := [rule for rule in faults if rule not in ("rate", "min_run")]:
            yield from self._stand(f"cannot follow a plan that breaks {broken[0]}", end)
        elif run is None:
            yield from self.env.sleep(end)
        elif run.mode not in self.unit.modes:
            yield from self._stand(f"has no mode {run.mode}", end)
        elif self.state.is_in(self.name, run):
            yield from self._run(run, end)
        else:
            yield from self._start(run, end, too_short="min_run" in faults)

    def _start(self, run: WholeRun, end: float, *, too_short: bool) -> Story[None]:
        live, now = self.state.units[self.name], self.state.time
        as_planned = now <= run.start + TIME_TOLERANCE and not too_short
        ready = live.last_ran + self.unit.changeover(live.mode, run.mode).time
        why = f"is changing over to {run.mode}"
        rested = live.last_ran + self.unit.min_down
        if live.last_ran + TIME_TOLERANCE < max(ready, now) < rested:
            ready, why = rested, "has not stood for its min_down"
        if not as_planned and run.end - now < self.unit.min_run - TIME_TOLERANCE:
            yield from self._stand("has too little of its run left to start it", end)
        elif now < ready - TIME_TOLERANCE:
            yield from self._stand(why, min(ticks(ready), end), ready - TIME_TOLERANCE)
        else:
            yield from self._run(run, end)

    def _stand(self, why: str, end: float = inf, soonest: float = inf) -> Story[None]:
        self.wait = Wait(self.name, "stopped", why)
        return self.env.sleep(end, soonest)

    def _run(self, run: WholeRun, end: float) -> Story[None]:
        """A unit that others have stopped waits to restart, once rested and if the run can last."""
        soonest = -inf if self.unit.min_down else run.end - self.unit.min_run
        return self.env.sleep(end, soonest if self._stalled else inf)

    def grant(self, share: float) -> None:
        if self._stalled != (share == 0):
            self._stalled = share == 0
            self.process.interrupt()
