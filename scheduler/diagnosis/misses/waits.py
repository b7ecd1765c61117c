"""Where a shipment's time goes under a schedule: what it waits for, and how fast it then flows."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import groupby, takewhile

from ....network.plant import AMOUNT_TOLERANCE, TIME_TOLERANCE
from ....sim import OrderOutcome
from ....sim.replay.replay import Replay
from ....sim.replay.spans import Span, unbroken_spans
from ...problem.problem import Problem
from ..words import Words, listed
from .obstacles import Obstacle, Scene, Wait, summed

# Telling of more obstacles says more, in a longer sentence.
MOST_OBSTACLES = 4
# A mean rate within this share of a limit is at it.
NEARLY = 0.99


class Story:
    """For a shipment that the `problem` still has."""

    def __init__(self, problem: Problem, replay: Replay, name: str, outcome: OrderOutcome) -> None:
        self.problem, self.name, self.outcome = problem, name, outcome
        self.shipment, self.log = problem.shipments[name], replay.shipments[name]
        self.scene = Scene(replay, name, self.shipment.material, inward=self.log.inward)
        self.words, self.tanks = Words(problem.scenario), list(problem.serving[name])
        self.opens, self.closes = problem.loading_hours(name)

    def __str__(self) -> str:
        return " ".join(self._sentences()) if self.tanks else ""

    def _sentences(self) -> Iterator[str]:
        first, last = self.outcome.first_start, self.outcome.last_end
        if first is None or last is None:
            if any(obstacle.kind for obstacle in self.before):
                yield f"It never begins, and in its window waits {told(self.words, self.before)}."
            return
        if self.before:
            yield f"It waits {told(self.words, self.before)}."
        cut_off = self.outcome.short and last >= self.problem.end - TIME_TOLERANCE
        if self.log.movements and (self.outcome.late or cut_off):
            yield f"It flows for {self.words.hours(self.pumping)}, {self._pace()}."
        pauses = (Span(max(s.start, self.problem.start), s.end) for s in self.log.pauses(last))
        if paused := summed(wait for span in pauses for wait in self._waits(span)):
            yield f"It pauses {told(self.words, paused)}."
        if cut_off:
            yield "It is still flowing at the horizon."
        elif self.outcome.short:
            since = max(last, self.opens)
            done = since + self.outcome.short / self.problem.top_rate(self.name)
            rest = summed(self._waits(Span(since, min(max(done, self.closes), self.problem.end))))
            waits = f", and the rest waits {told(self.words, rest)}" if rest else ""
            yield f"It stops at {self.words.time(last)}{waits}."

    @cached_property
    def before(self) -> dict[Obstacle, float]:
        """The hours that it waits to begin."""
        first = self.outcome.first_start
        return summed(self._waits(Span(self.opens, self.closes if first is None else first)))

    @property
    def ahead(self) -> Obstacle | None:
        """The last resource that it waits for while others have it."""
        return next(
            (one for one in reversed(self.before) if one.kind == "resource" and one.who), None
        )

    def _waits(self, span: Span) -> Iterator[Wait]:
        """Of several obstacles at once, the one that stays longest is what it waits for."""
        steps, uses = list(self.scene.steps(span)), self.shipment.uses
        queues = [(step, self.scene.resource_at(uses, time) or Obstacle()) for step, time in steps]
        begun = self.outcome.first_start is not None and self.outcome.first_start <= span.start
        lanes = [
            [(step, self._turn_at(time) or Obstacle()) for step, time in steps],
            queues if begun else list(self._with_short_gaps(queues)),
            [(step, self._tanks_at(time, span.end) or Obstacle()) for step, time in steps],
        ]
        for index, (step, _) in enumerate(steps):
            stays = [len(list(takewhile(_is_held_up, lane[index:]))) for lane in lanes]
            yield step, lanes[stays.index(max(stays))][index][1]

    def _turn_at(self, time: float) -> Obstacle | None:
        first, begun = self.shipment.after or "", self.outcome.first_start
        log = self.scene.replay.shipments.get(first)
        if not log or (begun is not None and begun <= time):
            return None
        if self.problem.left_of(first).low > log.moved + AMOUNT_TOLERANCE:
            return Obstacle("unfinished", first)
        return Obstacle("after", first) if time < (log.progress.last_end or 0.0) else None

    def _tanks_at(self, time: float, resumes: float) -> Obstacle | None:
        """Tanks are to blame if they have less for it than it needs, and than when it goes on."""
        scene, rows = self.scene, self.log.movements
        need = self.shipment.amount.low - sum(row.amount for row in rows if row.end <= time)
        soon = resumes + 2 * TIME_TOLERANCE
        going = (row for row in rows if row.start <= soon < row.end)
        used = [row.target if self.log.inward else row.source for row in going]
        if used:
            ready = [tank for tank in self.tanks if not scene.busy(tank, soon)]
            need = min(need, sum(scene.available(tank, resumes) for tank in ready))
        worse = [
            tank
            for tank in used
            if scene.free([tank], time) < scene.available(tank, resumes) - AMOUNT_TOLERANCE
        ]
        if scene.free(self.tanks, time) <= max(need - AMOUNT_TOLERANCE, AMOUNT_TOLERANCE):
            return scene.tanks_at(worse or self.tanks, time)
        busy = [tank for tank in used if scene.busy(tank, time)]
        return scene.tanks_at(busy, time) if busy else None

    def _with_short_gaps(self, waits: Sequence[Wait]) -> Iterator[Wait]:
        """Hours that are free, but too few to be done in, go to what then takes the resource."""
        problem, shipment = self.problem, self.shipment
        needed = shipment.amount.low / problem.top_rate(self.name)
        groups = [list(own) for _, own in groupby(waits, _is_held_up)]
        for group, later in zip(groups, [*groups[1:], None], strict=False):
            span, obstacle = Span(group[0][0].start, group[-1][0].end), group[0][1]
            coming = later[0][1] if later and not obstacle.kind else Obstacle()
            ends_it = coming.kind in ("resource", "shift", "outage")
            turning = problem.plant.resources[coming.place].turnaround if ends_it else 0.0
            hours = needed + turning * (coming.kind == "resource")
            too_few = ends_it and span.end - span.start < hours
            yield from ((step, coming if too_few else own) for step, own in group)

    @cached_property
    def pumping(self) -> float:
        return sum(span.end - span.start for span in unbroken_spans(self.log.movements))

    @cached_property
    def headroom(self) -> float:
        """How many times faster it might flow, on its own terms and with the tanks that it uses."""
        return min(self._own_most, self._tanks_most) / self._mean_rate

    @property
    def _mean_rate(self) -> float:
        return self.log.moved / self.pumping

    @property
    def _own_most(self) -> float:
        return self.shipment.rate.high if self.shipment.rate else float("inf")

    @property
    def _tanks_most(self) -> float:
        rows = zip(self.used, self.log.movements, strict=True)
        most = sum(self.problem.tank_rate(t, self.name) * (r.end - r.start) for t, r in rows)
        return most / self.pumping

    @cached_property
    def used(self) -> list[str]:
        """The tank of each movement."""
        return [row.target if self.log.inward else row.source for row in self.log.movements]

    @property
    def held_to(self) -> str:
        """The kind of limit that its rate is at, if any."""
        if self._mean_rate >= NEARLY * self._own_most:
            return "shipment_rate"
        kind = "receipt_rate" if self.log.inward else "lift_rate"
        return kind if self._mean_rate >= NEARLY * self._tanks_most else ""

    def _pace(self) -> str:
        rate = f"{self.words.amount(self._mean_rate)}/h"
        if self.held_to == "shipment_rate":
            return f"held to its own top rate of {self.words.rate(self._own_most)}"
        if self.held_to:
            return f"at {rate}, held to the {self.held_to.replace('_', ' ')} of {listed(self.used)}"
        return (
            f"at {rate}, though {self.words.amount(self._mean_rate * self.headroom)}/h is allowed"
        )


def _is_held_up(wait: Wait) -> bool:
    return bool(wait[1].kind)


def story_of(problem: Problem, replay: Replay, name: str, outcome: OrderOutcome) -> str:
    return str(Story(problem, replay, name, outcome)) if name in problem.shipments else ""


def told(words: Words, waits: dict[Obstacle, float]) -> str:
    """The longest waits, in order of time."""
    longest = sorted(waits, key=lambda obstacle: -waits[obstacle])[:MOST_OBSTACLES]
    parts = [f"{words.hours(hours)} {one}" for one, hours in waits.items() if one in longest]
    if rest := sum(hours for one, hours in waits.items() if one not in longest):
        parts.append(f"{words.hours(rest)} for other reasons")
    return parts[0] if len(parts) == 1 else f"{'; '.join(parts[:-1])}; and {parts[-1]}"
