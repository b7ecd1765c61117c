"""What flows with no unit at either end: loadings, discharges, transfers and market shipments."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ...network import Pipe, Receipt, Scenario, Transfer
from ...network.plant import AMOUNT_TOLERANCE, TIME_TOLERANCE
from ...scenarios.export.movements import held_by
from ...sim.replay.replay import Replay
from .changes import is_new_to, rate_notes, shut_places, switch_of, valve_notes, was_busy
from .lines import Action, Line, Window, source_legs, target_legs
from .settings import MINUTE, Setting, are_same_rates, settings, with_neighbours
from .words import figure

GOING_ON = {Action.LOAD: Action.LOADING, Action.DISCHARGE: Action.DISCHARGING}


def transfer_lines(replay: Replay, window: Window) -> Iterator[Line]:
    """All the tanks that serve one shipment, outlet, supply or market are one job."""
    scenario = replay.scenario
    jobs: dict[tuple[str, str], list[Transfer]] = {(name, ""): [] for name in scenario.shipments}
    for pipe in dict.fromkeys((*replay.rows.pipes, *replay.state.moving)):
        if not any(end in replay.plant.units for end in pipe[:2]):
            jobs.setdefault(_job_of(scenario, pipe), []).extend(replay.rows.pipes.get(pipe, ()))
    for (place, partner), rows in jobs.items():
        yield from Job(replay, place, partner, rows).lines(window)


def _job_of(scenario: Scenario, pipe: Pipe) -> tuple[str, str]:
    """The place at which a pipe's flow is told and, between two tanks, the other one."""
    tanks = scenario.plant.tanks
    if pipe.target not in tanks:
        return pipe.target, ""
    return pipe.source, pipe.target if pipe.source in tanks else ""


@dataclass(frozen=True)
class Job:
    replay: Replay
    place: str
    partner: str
    rows: Sequence[Transfer]

    def lines(self, window: Window) -> Iterator[Line]:
        found = settings(self.rows, (), lambda one, other: are_same_rates(one.rates, other.rates))
        found = self._with_carried(found)
        for before, now, after in with_neighbours(found):
            if now.moved and window.opens_during(now.start, now.end):
                yield self._line(GOING_ON.get(self._verb, Action.TRANSFERRING), now, window.start)
            if window.has(now.start):
                yield self._change(before, now) if before else self._start(now)
            # At the horizon it is only the plan that ends, unless a shipment does.
            goes_on = after or (window.is_last(now.end) and not self._is_shipment)
            if window.has(now.end) and not goes_on:
                action = Action.FINISH if now is found[-1] else Action.PAUSE
                line = self._line(action if self._is_shipment else Action.STOP, now, now.end)
                yield line.as_an_end()._replace(notes=line.notes)
        yield from self._lots(window)

    @property
    def _is_shipment(self) -> bool:
        return self.place in self.replay.shipments

    @property
    def _verb(self) -> Action:
        if self._is_shipment:
            return Action.DISCHARGE if self.replay.shipments[self.place].inward else Action.LOAD
        return Action.SHIP if self.place in self.replay.plant.markets else Action.TRANSFER

    def _with_carried(self, found: list[Setting]) -> list[Setting]:
        """The settings, led by what flowed as the plan began. That moves nothing if it ends."""
        state, scenario, lines = self.replay.state, self.replay.scenario, self.replay.plant.lines
        first = found[0].rates if found and found[0].start < state.time + MINUTE else {}
        was = {p for p in state.moving if _job_of(scenario, p) == (self.place, self.partner)}
        if self._is_shipment:
            last = state.progress(self.place).last_end
            flowing = last is not None and last >= state.time - TIME_TOLERANCE
            lifted = (name for name, tank in state.tanks.items() if tank.lifting == self.place)
            was = {
                Pipe(tank, self.place, scenario.shipments[self.place].material) for tank in lifted
            }
        else:
            flowing = was or any(was_busy(state, pipe) for pipe in first if pipe not in lines)
        if not flowing:
            return found
        fresh = (p not in was if was or p in lines else is_new_to(state, p) for p in first)
        if first and not any(fresh) and was.issubset(first):
            return [found[0]._replace(start=state.time - MINUTE), *found[1:]]
        return [Setting(state.time - MINUTE, state.time, None, dict.fromkeys(was, 0.0)), *found]

    def _progress(self, time: float) -> tuple[str, ...]:
        if not self._is_shipment:
            return ()
        log = self.replay.shipments[self.place]
        begun = (row for row in self.rows if row.start < time)
        moved = log.before.lifted + sum(r.rate * (min(r.end, time) - r.start) for r in begun)
        done, total = figure(moved), figure(log.progress.lifted)
        return (f"{total} in all" if done in ("0", total) else f"{done} of {total} done",)

    def _line(self, action: Action, now: Setting, time: float) -> Line:
        rate = sum(now.rates.values())
        return Line(
            time,
            action,
            self.place,
            sources=source_legs(now.rates),
            targets=target_legs(now.rates),
            rate=rate,
            amount=rate * (now.end - time) or None,
            until=now.end,
            notes=self._progress(time),
            pipes=tuple(now.rates),
        )

    def _start(self, now: Setting) -> Line:
        line, scenario = self._line(self._verb, now, now.start), self.replay.scenario
        shipment, held = scenario.shipments.get(self.place), held_by(scenario, min(now.rates))
        crude = shipment.crude if isinstance(shipment, Receipt) else None
        notes = (f"Crude: {crude}",) * bool(crude) + (f"Uses {held}",) * bool(held)
        return line._replace(notes=line.notes + notes)

    def _change(self, before: Setting, now: Setting) -> Line:
        changed = before.rates.keys() ^ now.rates.keys()
        faster = rate_notes(sum(before.rates.values()), sum(now.rates.values()))
        action = Action.CHANGE_RATE if faster else Action.CHANGE_SPLIT
        action = switch_of(self.replay.plant, changed) if changed else action
        line = self._line(action, now, now.start)
        notes = (*valve_notes(before.rates, now.rates), *faster, *line.notes)
        return line._replace(notes=notes, shut=shut_places(before.rates, now.rates))

    def _lots(self, window: Window) -> Iterator[Line]:
        """The transfers that take no time, with a line for each instant and material."""
        lots: dict[tuple[float, str], dict[Pipe, float]] = defaultdict(lambda: defaultdict(float))
        for pipe in dict.fromkeys(row.pipe for row in self.rows):
            for time, _, amount in self.replay.rows.instants.get(pipe, ()):
                if window.has(time):
                    lots[time, pipe.material][pipe] += amount
        for (time, _), amounts in lots.items():
            if real := {pipe: one for pipe, one in amounts.items() if one > AMOUNT_TOLERANCE}:
                line = self._line(self._verb, Setting(time, time, None, real), time)
                yield line._replace(rate=None, amount=sum(real.values()), until=None)
