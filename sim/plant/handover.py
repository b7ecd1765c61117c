"""All that happens in one instant: batches end and start, and shipments leave."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import takewhile
from math import inf

from ...network import Outage, Pipe, Scenario, Transfer
from ...network.dates import time_text
from ...network.plant import AMOUNT_TOLERANCE, SAME_INSTANT, TIME_TOLERANCE
from ..alerts import Alert, ShipmentAlert, UnitAlert
from ..replay.markets import Ledger, demand_at
from .floor import Floor
from .jobs import Job, LiveBatch, scaled
from .lots import Lot, fit
from .plan import Flow
from .tank_gate import TankGate


@dataclass
class Outlook:
    """When to look again, and the room in tanks that finished batches are waiting for."""

    wake: float = inf
    room: dict[str, float] = field(default_factory=dict)
    alerts: list[tuple[object, Alert]] = field(default_factory=list)


class Handover:
    """Does on the floor as much of what is due as it can. `scenario` has all events.

    Each alert comes with the piece of work that it is about, so that it can be raised once.
    """

    def __init__(self, scenario: Scenario, floor: Floor) -> None:
        self.scenario, self.plant, self.floor, self.now = (
            scenario,
            scenario.plant,
            floor,
            floor.time,
        )
        self.gate = TankGate(self.plant, floor, ())
        self.outlook = Outlook()
        self._admitted: dict[str, list[Flow]] = {}

    def carry_out(self) -> Outlook:
        self._lose_batches()
        while True:
            self._admitted = {}
            releases = dict(self._releases())
            starts = dict(self._starts(releases))
            moves = list(self._moves())
            self.outlook.room = fit(
                self.plant, self.floor, [*releases.values(), *starts.values(), *moves]
            )
            starved = [job for job, lot in starts.items() if lot.is_starved]
            for job in starved:
                self._drop(job, "has no feed for")
            if not starved:
                break
        self._release(releases)
        self._start(starts)
        self._move(moves)
        self._look_ahead()
        return self.outlook

    def _is_due(self, time: float) -> bool:
        """Whether an hour has come. One that has not is a time to look again."""
        if time > self.now + SAME_INSTANT:
            self.outlook.wake = min(self.outlook.wake, time)
        return time <= self.now + SAME_INSTANT

    def _tell(self, job: Job, what: str, words: str, amount: float | None = None) -> None:
        when = time_text(self.scenario.start, job.start)
        message = f"{job.unit} {words} its batch of {job.mode} planned for {when}"
        alert = UnitAlert(time=self.now, where=job.unit, what=what, message=message, amount=amount)
        self.outlook.alerts.append(((job.unit, job.start, what), alert))

    def _drop(self, job: Job, why: str) -> None:
        self.floor.jobs[job.unit] = self.floor.jobs[job.unit][1:]
        self._tell(job, "stopped", why, amount=job.size)

    def _outages(self, name: str) -> list[Outage]:
        return self.scenario.events_of(Outage, name)

    def _due(self, live: LiveBatch, row: Transfer | None = None) -> float:
        """When a batch ends, or releases an output that leaves early. A plan may hold it longer."""
        job = live.job
        batch = self.plant.units[job.unit].batches[job.mode]
        early = row is not None and row.material in batch.release
        hours = batch.release[row.material] if row and early else batch.hours(job.size)
        due = self.scenario.done_at(job.unit, live.started, hours)
        planned = row.start if row and early else job.end
        close = abs(planned - due) <= TIME_TOLERANCE
        return planned if close or (planned > due and not early) else due

    def _lose_batches(self) -> None:
        for name, live in list(self.floor.batches.items()):
            batch = self.plant.units[name].batches[live.job.mode]
            done = self.scenario.done_at(name, live.started, batch.hours(live.job.size))
            if done > self.now + TIME_TOLERANCE and any(
                outage.loses_batch and outage.covers(self.now) for outage in self._outages(name)
            ):
                self.floor.end_batch(name)
                self._tell(live.job, "lost", "has lost", amount=live.job.size)

    def _admits(self, rows: list[Transfer]) -> bool:
        """Whether the tanks at the ends of these transfers will have them. If so, they count."""
        ends = [
            (name, Flow(row.pipe, 0.0, self.now))
            for row in rows
            for name in row[:2]
            if name in self.plant.tanks and row.amount > AMOUNT_TOLERANCE
        ]
        for name, flow in ends:
            if any(o.at + TIME_TOLERANCE < self.now < o.end for o in self._outages(name)):
                return False
            if name not in self._admitted:
                flows = self.floor.flowing.values()
                self._admitted[name] = [f for f in flows if name in f.pipe[:2] and not f.noise]
            if hold := self.gate.hold(name, flow, self._admitted[name]):
                self._is_due(hold.until)
                return False
        for name, flow in ends:
            self._admitted[name].append(flow)
        return True

    def _releases(self) -> Iterator[tuple[str, Lot]]:
        for name, live in self.floor.batches.items():
            ends = self._is_due(self._due(live))
            due = [row for row in live.job.outputs if ends or self._is_due(self._due(live, row))]
            if ends or due:
                yields = self.scenario.yields(name, live.started)
                rows = [r._replace(amount=r.amount * yields.get(r.material, 1.0)) for r in due]
                yield (
                    name,
                    Lot(rows, float(self._admits(rows)), least=1.0, releases=True, frees=ends),
                )

    def _starts(self, releases: dict[str, Lot]) -> Iterator[tuple[Job, Lot]]:
        jobs = [job for name in self.floor.jobs if (job := self._next_job(name))]
        for job in sorted(jobs, key=lambda job: job.start):
            release = releases.get(job.unit)
            busy = job.unit in self.floor.batches and not (release and release.frees)
            if busy or not self._is_ready(job) or not self._admits(list(job.charges)):
                self._tell(job, "late", "cannot yet start")
                continue
            low, high = self.plant.units[job.unit].batches[job.mode].size
            high *= self.scenario.rate_factor(job.unit, self.now)
            fits = job.size <= high + AMOUNT_TOLERANCE
            least = max(low - AMOUNT_TOLERANCE / 2, AMOUNT_TOLERANCE) / max(job.size, 1e-9)
            least = least if job.size > AMOUNT_TOLERANCE else inf if low else 0.0
            share = 1.0 if fits else high / job.size
            awaited = self._awaited(job)
            yield job, Lot(list(job.charges), share, least, after=release, waits_for=awaited)

    def _next_job(self, name: str) -> Job | None:
        """The first job whose time has come and not gone."""
        while self.floor.jobs[name] and self._is_due((job := self.floor.jobs[name][0]).start):
            if not job.sound:
                self._drop(job, "cannot follow the recipe or the pipes of")
            elif self.now > self._last_chance(job) + TIME_TOLERANCE:
                self._drop(job, "has no time left in the period for")
            else:
                return job
        return None

    def _hours(self, job: Job) -> float:
        return self.plant.units[job.unit].batches[job.mode].hours(job.size)

    def _last_chance(self, job: Job) -> float:
        return self.scenario.end_of_period_after(job.start) - self._hours(job)

    def _is_ready(self, job: Job) -> bool:
        """Whether the changeover is done, and no outage that is known or under way is ahead."""
        live, running = self.floor.units[job.unit], self.floor.batches.get(job.unit)
        mode, last_ran = (running.job.mode, self.now) if running else (live.mode, live.last_ran)
        ready = last_ran + self.plant.units[job.unit].changeover(mode, job.mode).time
        end = self.now + self._hours(job) - TIME_TOLERANCE
        for outage in self._outages(job.unit):
            if min(outage.at, outage.known) <= self.now and outage.at < end:
                ready = max(ready, outage.end)
        return ready <= self.now + TIME_TOLERANCE or self._is_due(ready)

    def _awaited(self, job: Job) -> set[Pipe]:
        """The feeds that are worth waiting for, as an earlier batch has yet to release them."""
        if self._is_due(self._last_chance(job)):
            return set()
        jobs = [live.job for live in self.floor.batches.values()]
        for queue in self.floor.jobs.values():
            jobs += takewhile(lambda other: other.start < job.start, queue)
        coming = {
            (row.target, row.material)
            for other in jobs
            for row in other.outputs
            if row.start <= job.start + TIME_TOLERANCE and not self._comes_now(other, row)
        }
        return {
            row.pipe
            for row in job.charges
            if not coming.isdisjoint({(row.source, row.material), (job.unit, row.material)})
        }

    def _comes_now(self, job: Job, row: Transfer) -> bool:
        live = self.floor.batches.get(job.unit)
        return bool(live and live.job is job and self._due(live, row) <= self.now + SAME_INSTANT)

    def _moves(self) -> Iterator[Lot]:
        view = None
        taken: dict[tuple[str, str], list[Transfer]] = defaultdict(list)
        for row in self.floor.moves:
            if not self._is_due(row.start):
                return
            share = float(self._admits([row]))
            if row.target in self.plant.markets:
                view = view or demand_at(self.scenario, self.now)
                account = row.target, row.material
                shipped = [*self.floor.shipped[account], *taken[account]]
                ledger = Ledger(self.scenario, self.floor.opening, shipped)
                room = min(ledger.balances(account, view)[ledger.arrival(row) - 1 :])
                if room < row.amount - AMOUNT_TOLERANCE / 2:
                    share = min(share, max(room, 0.0) / row.amount)
                taken[account].append(row._replace(amount=share * row.amount))
            yield Lot([row], share)

    def _release(self, releases: dict[str, Lot]) -> None:
        for name, lot in releases.items():
            live = self.floor.batches[name]
            if not lot.share:
                self._tell(live.job, "blocked", "has nowhere to put")
                continue
            self.floor.transfer(lot.rows)
            pipes = {row.pipe for row in lot.rows}
            self.floor.batches[name] = live.without(
                [r for r in live.job.outputs if r.pipe in pipes]
            )
            if lot.frees:
                self.floor.end_batch(name)

    def _start(self, starts: dict[Job, Lot]) -> None:
        for job, lot in starts.items():
            if not lot.share:
                self._tell(job, "late", "waits for feed, or for room, to start")
                continue
            if (cut := job.size * (1 - lot.share)) > AMOUNT_TOLERANCE:
                self._tell(job, "cut", f"starts only {lot.share:.1%} of", amount=cut)
            batch = scaled(job, lot.share)
            # What comes straight from another batch has been recorded as that one's output.
            self.floor.transfer([r for r in batch.charges if r.source not in self.plant.units])
            self.floor.batches[job.unit] = LiveBatch(batch, self.now)
            self.floor.jobs[job.unit] = self.floor.jobs[job.unit][1:]

    def _move(self, moves: list[Lot]) -> None:
        self.floor.moves = self.floor.moves[len(moves) :]
        for lot in moves:
            row = lot.rows[0]
            self.floor.transfer([row._replace(amount=row.amount * lot.share)])
            if (cut := row.amount * (1 - lot.share)) > AMOUNT_TOLERANCE:
                message = f"{row.target} gets {cut:.6g} less {row.material} than planned"
                alert = ShipmentAlert(
                    time=self.now, where=row.target, what="short", message=message, amount=cut
                )
                self.outlook.alerts.append((row, alert))

    def _look_ahead(self) -> None:
        for live in self.floor.batches.values():
            for row in (None, *live.job.outputs):
                self._is_due(self._due(live, row))
        for queue in self.floor.jobs.values():
            for job in queue[:2]:
                self._is_due(job.start)
        self._is_due(self.scenario.end_of_period_after(self.now))
