"""What stands in the way of a flow under a schedule, hour by hour. These are facts, not proofs."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from ....network import Outage, Pipe
from ....network.plant import AMOUNT_TOLERANCE, TIME_TOLERANCE
from ....network.state import user_in_words
from ....sim.replay.replay import Replay
from ....sim.replay.resource_log import SAME_COUNT
from ....sim.replay.spans import Span
from ..words import listed, the

# How each kind of obstacle is told: with its place, and with who else has that.
PHRASES = {
    "after": "for {place}, which it comes after",
    "unfinished": "for {place}, which it comes after and which never gets its amount",
    "shift": "for the next shift of {who}",
    "outage": "for the outage of {place} to end",
    "resource": "for {place} behind {who}",
    "room": "for room in {place}",
    "stock": "for stock in {place}",
    "tank": "for {place}",
    "spare": "while {who} could serve it",
    "": "with nothing in its way",
}
# Telling of more tanks says more, in a longer sentence.
MOST_TANKS = 3


class Obstacle(NamedTuple):
    """`who` has the resource, is off shift, or brings the stock. With no `kind` it is nothing."""

    kind: str = ""
    place: str = ""
    who: tuple[str, ...] = ()

    def __str__(self) -> str:
        place = the(self.place) if self.kind in ("outage", "resource") else self.place
        supplier = f" from {listed(self.who)}" if self.kind == "stock" and self.who else ""
        return PHRASES[self.kind].format(place=place, who=listed(self.who, 4)) + supplier


Wait = tuple[Span, Obstacle]


def summed(waits: Iterable[Wait]) -> dict[Obstacle, float]:
    """The hours lost to each obstacle, in order of time."""
    found: dict[tuple[str, str], tuple[tuple[str, ...], float]] = {}
    for span, (kind, place, who) in waits:
        before, hours = found.get((kind, place), ((), 0.0))
        found[kind, place] = (*dict.fromkeys(before + who),), hours + span.end - span.start
    return {Obstacle(*key, who): hours for key, (who, hours) in found.items()}


class Scene:
    """A schedule as one of its flows sees it. That goes `inward` to tanks, or out of them."""

    def __init__(self, replay: Replay, name: str, material: str, *, inward: bool) -> None:
        self.replay, self.plant, self.scenario = replay, replay.plant, replay.scenario
        self.name, self.material, self.inward = name, material, inward

    @cached_property
    def _times(self) -> list[float]:
        """The hours at which anything can come to stand in the way, or cease to."""
        replay, times = self.replay, set[float]()
        times.update(t for e in self.scenario.events_of(Outage) for t in (e.at, e.end))
        for log in replay.resources.values():
            times.update(t for hold in log.holds for t in (hold.start, hold.released))
            times.update(t for span in log.shut for t in span[:2])
        for log in replay.tanks.values():
            waits = {0.0, log.tank.settle, *(way.time for way in log.tank.changeovers.values())}
            ends = [log.before.last_fill, log.before.last_transfer, *(r.end for r in log.movements)]
            times.update(end + wait for end in ends if end is not None for wait in waits)
            times.update(row.start for row in log.movements)
        return sorted(times)

    def steps(self, span: Span) -> Iterator[tuple[Span, float]]:
        """The parts of a stretch in which nothing starts or stops, and the middle of each."""
        inside = (time for time in self._times if span.start < time < span.end)
        for start, end in pairwise([span.start, *inside, span.end]):
            if end > start + TIME_TOLERANCE:
                yield Span(start, end), (start + end) / 2

    def resource_at(self, uses: Mapping[str, float], time: float) -> Obstacle | None:
        logs = [self.replay.resources[name] for name in uses]
        for log in logs:
            if self.scenario.is_out(log.name, time):
                return Obstacle("outage", log.name)
        if shut := [log.name for log in logs if any(a <= time < b for a, b, _ in log.shut)]:
            return Obstacle("shift", shut[0], tuple(map(the, shut)))
        for log in logs:
            holds = [h for h in log.holds if h.start <= time < h.released and h.user != self.name]
            held = sum(hold.count for hold in holds) + uses[log.name]
            if held > log.resource.capacity + SAME_COUNT:
                return Obstacle("resource", log.name, tuple(user_in_words(h.user) for h in holds))
        return None

    def available(self, tank: str, time: float) -> float:
        """The room, or the stock, that a tank has for the flow."""
        log = self.replay.tanks[tank]
        level = log.level_at(time)
        return max(log.tank.capacity - level if self.inward else level - log.tank.min_level, 0.0)

    def busy(self, tank: str, time: float) -> str:
        """Why a tank cannot serve the flow whatever its level; empty if it can."""
        log, own = self.replay.tanks[tank], self.plant.tanks[tank]
        fills, draws = (
            [row for row in rows if row.start <= time < row.end and self.name not in row[:2]]
            for rows in (log.fills, log.draws)
        )
        if self.scenario.is_out(tank, time):
            return "is out of service"
        if (service := log.service_at(time)) not in (None, self.material):
            ends = [log.before.last_transfer, *(r.end for r in log.movements if r.start <= time)]
            ready = (e + own.changeover(service, self.material).time for e in ends if e is not None)
            holds = log.level_at(time) > AMOUNT_TOLERANCE
            if fills or draws or (holds and not self.plant.may_downgrade(service, self.material)):
                return f"is in {service} service"
            if any(time < hour for hour in ready):
                return f"is changing over from {service}"
        if self.inward:
            return f"is feeding {listed(r.target for r in draws)}" if own.standing and draws else ""
        if own.standing and fills:
            return f"is being filled from {listed(row.source for row in fills)}"
        if own.standing and time < log.last_fill_by(time) + own.settle:
            return "is settling"
        book = self.scenario.book
        if self.name in book and (lifts := [row.target for row in draws if row.target in book]):
            return f"is loading {listed(lifts)}"
        line = self.plant.lines.get(Pipe(tank, self.name, self.material))
        if line and (lacking := self.resource_at(line.uses, time)):
            return f"lacks {the(lacking.place)}"
        return ""

    def free(self, tanks: Iterable[str], time: float) -> float:
        return sum(self.available(tank, time) for tank in tanks if not self.busy(tank, time))

    def tanks_at(self, tanks: Sequence[str], time: float) -> Obstacle:
        """What is wrong with some tanks, which between them cannot serve the flow."""
        kind, reasons = "room" if self.inward else "stock", {t: self.busy(t, time) for t in tanks}
        if not any(reasons.values()):
            fills = (row for tank in tanks for row in self.replay.tanks[tank].fills)
            first = min((r for r in fills if r.end >= time), key=lambda r: r.start, default=None)
            return Obstacle(
                kind, listed(tanks), (first.source,) if first and not self.inward else ()
            )
        if len(tanks) == 1:
            return Obstacle("tank", f"{tanks[0]}, which {reasons[tanks[0]]}")
        told = (f"{tank} {why or f'has too little {kind}'}" for tank, why in reasons.items())
        return Obstacle("tank", f"a tank, as {listed(told, MOST_TANKS + 1)}")
