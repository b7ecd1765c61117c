"""What the process side can deliver to the lift tanks, in a handful of inequalities.

CP-SAT sequences well but balances flows badly. So it is given only the lift tanks and the units
that fill them, and for everything upstream, the faces of the set of steady deliveries. A face is
found by shooting a ray through that set with an LP. The LP's duals also price the upstream tanks,
which turns the face into a reservoir: its stock is the worth of what those tanks hold, and lets
the plant run beyond the steady limit for a while.

All of it follows from the LP of one steady hour, so what is found is kept under that LP's own
figures, and serves every later plan of the plant.
"""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache, partial
from hashlib import sha256
from itertools import combinations
from math import inf
from typing import Any

from ...network import Pipe, Range
from ..problem.eras import Era
from ..problem.problem import Problem
from ..solvers.answer import Answer
from ..solvers.linear import solve_linear
from ..solvers.program import Program, Sum, Term, total
from .flows import add_flows, share_hours, through
from .outline import Choice

# A stream is the pipes of one material between one outside place and any of the lift tanks.
Stream = tuple[Pipe, ...]
# More rays find more faces, and so rule out more that cannot be made. Each takes an LP.
MOST_RAYS = 80
# The findings on so many different hours are kept. More spare more LPs, and hold more memory.
HOURS_KEPT = 64


@dataclass(frozen=True)
class Face:
    """weights . streams + prices . (rise of upstream tanks) <= a ceiling per hour."""

    weights: tuple[float, ...]
    prices: tuple[tuple[str, float], ...]


class Envelope:
    """The limits on the streams, with the units in `idle` left unused."""

    def __init__(self, problem: Problem, idle: Collection[str] = ()) -> None:
        self.problem = problem
        self.idle = tuple(idle)
        plant = problem.plant
        self.tanks = [name for name, tank in plant.tanks.items() if tank.lift_rate]
        streams: dict[tuple[str, str, bool], list[Pipe]] = {}
        for pipe in plant.connections:
            inward = pipe.target in self.tanks
            if inward != (pipe.source in self.tanks):
                outside = pipe.source if inward else pipe.target
                streams.setdefault((outside, pipe.material, inward), []).append(pipe)
        self.streams: list[Stream] = [tuple(pipes) for pipes in streams.values()]
        self.units = list(dict.fromkeys(place for place, _, _ in streams if place in plant.units))
        self.pipes = [p for p in plant.connections if any(end in self.tanks for end in p[:2])]
        self.places = self._places()
        self._findings: dict[tuple[object, ...], dict[object, Any]] = {}
        self.faces: list[Face] = self._found(Era(0, 1), (), "faces", self._faces)

    def _places(self) -> frozenset[str]:
        """The lift tanks, the units beside them, and the units and outlets that those settle."""
        problem, units = self.problem, self.problem.plant.units
        leaders = {problem.leaders[unit] for unit in self.units}
        tied = [
            name
            for name, unit in units.items()
            if problem.leaders[name] in leaders and len(unit.modes) == 1 and not unit.blender
        ]
        outlets = [
            name
            for name in problem.plant.outlets
            if all(pipe.source in self.tanks for pipe in problem.pipes_into[name])
        ]
        return frozenset([*self.tanks, *self.units, *tied, *outlets])

    def leaves_out(self, choice: Choice) -> bool:
        """Whether a choice is about the process side, which the envelope stands in for."""
        if choice.kind == "on":
            return all(self.problem.leaders[unit] != choice.place for unit in self.units)
        if choice.kind == "move":
            return Pipe(choice.place, choice.target, choice.what) not in self.pipes
        return bool(choice.place) and choice.place not in self.places

    def reservoir(self, face: Face) -> tuple[float, float]:
        """What a face's reservoir holds at first, and the most that it can hold."""
        problem = self.problem
        stock = room = 0.0
        for name, price in face.prices:
            tank, level = problem.plant.tanks[name], problem.state.tanks[name].level
            least, most = tank.limits(level).low, problem.capacity(name)
            stock += price * (level - (least if price > 0 else most))
            room += abs(price) * (most - least)
        return stock, room

    def _found(
        self, era: Era, idle: tuple[str, ...], question: object, find: Callable[["SteadyHour"], Any]
    ) -> Any:
        """What `find` makes of a steady hour, which it may change."""
        idle = (*idle, *sorted(era.idle))
        hour = partial(SteadyHour, self.problem, era, (*self.idle, *idle), self.tanks)
        if (conditions := (era.conditions, idle)) not in self._findings:
            self._findings[conditions] = _findings_on((*self.streams, hour().figures()))
        if question not in (findings := self._findings[conditions]):
            findings[question] = find(hour())
        return findings[question]

    def _faces(self, hour: "SteadyHour") -> list[Face]:
        rows = hour.balance_tanks()
        streams = [through(hour.flows, stream) for stream in self.streams]
        peaks = [hour.best(stream) for stream in streams]
        # A stream that nothing limits is in no face.
        streams = [stream if peak else 0.0 for stream, peak in zip(streams, peaks, strict=True)]
        trough = hour.best(total(streams) * -1.0)
        corners = [corner for corner in (trough, *peaks) if corner]
        if len(corners) < 2:
            return []
        centre = [sum(corner[stream] for corner in corners) / len(corners) for stream in streams]
        sizes = [max(corner[stream] for corner in corners) for stream in streams]
        faces: dict[tuple[float, ...], Face] = {}
        for ray in list(_rays(sizes))[:MOST_RAYS]:
            face = _shoot(hour, streams, centre, ray, rows)
            if face and (face.prices or sum(map(bool, face.weights)) > 1):
                faces.setdefault(tuple(round(weight, 3) for weight in face.weights), face)
        return list(faces.values())

    def ceiling(self, face: Face, era: Era, idle: tuple[str, ...] = ()) -> float:
        """The most that the face's left side can be in an hour, with `idle` units stopped."""

        def find(hour: SteadyHour) -> float:
            pairs = zip(face.weights, self.streams, strict=True)
            worth = total(through(hour.flows, stream) * weight for weight, stream in pairs)
            worth += total(hour.rises[tank] * price for tank, price in face.prices)
            best = hour.best(worth)
            return best[worth] if best else inf

        return self._found(era, idle, face, find)

    def streams_into(self, material: str) -> list[Stream]:
        """The streams of a material into the lift tanks."""
        alike = (stream for stream in self.streams if stream[0].material == material)
        return [stream for stream in alike if stream[0].target in self.tanks]

    def can_bind(self, face: Face) -> bool:
        """Whether the streams at their peaks could empty the face's reservoir in time."""
        pairs = zip(face.weights, self.streams, strict=True)
        most = sum(weight * self.peak(stream) for weight, stream in pairs if weight > 0)
        drain = most - min(0.0, *(self.ceiling(face, era) for era in self.problem.eras))
        return drain * self.problem.hours > self.reservoir(face)[0]

    def peak(self, stream: Stream) -> float:
        """The stream's highest rate."""
        weights = tuple(float(other == stream) for other in self.streams)
        return max(self.ceiling(Face(weights, ()), era) for era in self.problem.eras)

    def rates(self, stream: Stream, unit: str, mode: str, era: Era) -> Range | None:
        """The stream's lowest and highest rate while `unit` is in `mode`; None if it cannot be."""

        def find(hour: SteadyHour) -> Range | None:
            hour.program.equal(hour.mode_hours.get((unit, mode), 0.0), 1.0)
            flow = through(hour.flows, stream)
            lowest, highest = hour.best(flow * -1.0), hour.best(flow)
            most = highest[flow] if highest else sum(self.problem.pipe_limits[p] for p in stream)
            impossible = highest.proven and not highest
            return None if impossible else Range(lowest[flow] if lowest else 0.0, most)

        return self._found(era, (), (stream, unit, mode), find)


@lru_cache(maxsize=HOURS_KEPT)
def _findings_on(_: tuple[object, ...]) -> dict[object, Any]:
    return {}


class SteadyHour:
    """One hour of the plant at constant rates, with the `ends` tanks free to fill or empty.

    Receipts are taken to be there whenever they are wanted.
    """

    def __init__(
        self, problem: Problem, era: Era, idle: Collection[str], ends: Collection[str]
    ) -> None:
        self.program = program = Program()
        self.mode_hours = share_hours(program, problem, era, 1.0, idle)

        def amount(pipe: Pipe) -> Term:
            return program.variable(0.0, problem.pipe_limits[pipe])

        self.flows = add_flows(program, problem, era, 1.0, self.mode_hours, amount)
        self.flows |= {pipe: amount(pipe) for pipe in problem.receipt_pipes}
        self.rises: Mapping[str, Term] = {
            tank: through(self.flows, problem.pipes_into[tank])
            - through(self.flows, problem.pipes_from[tank])
            for tank in problem.plant.tanks
            if tank not in ends
        }

    def figures(self) -> bytes:
        """A digest of all that an LP on it can depend on."""
        program, named = self.program, {**self.flows, **self.mode_hours, **self.rises}
        terms = [(t.weights, t.constant) if isinstance(t, Sum) else t for t in named.values()]
        figures = program.columns, program.rows, program.contradictory, list(named), terms
        return sha256(repr(figures).encode()).digest()

    def balance_tanks(self) -> dict[str, int]:
        """Hold the other tanks' levels steady. Returns the row that does so for each."""
        rows = {}
        for tank, rise in self.rises.items():
            if rise != 0:
                rows[tank] = len(self.program.rows)
                self.program.equal(rise, 0.0)
        return rows

    def best(self, worth: Term) -> Answer:
        self.program.charges = [worth * -1.0]
        return solve_linear(self.program)


def _rays(sizes: list[float]) -> Iterator[list[float]]:
    """Directions to look in: all streams at once, each alone, and pairs with and against."""
    count = len(sizes)
    signs = [dict.fromkeys(range(count), sign) for sign in (1.0, -1.0)]
    signs += [one for index in range(count) for one in ({index: 1.0}, {index: -1.0})]
    for first, second in combinations(range(count), 2):
        signs += [{first: 1, second: 1}, {first: 1, second: -0.2}, {first: -0.2, second: 1}]
    for sign in signs:
        yield [sign.get(index, 0.0) * size for index, size in enumerate(sizes)]


def _shoot(
    hour: SteadyHour,
    streams: list[Term],
    centre: list[float],
    ray: list[float],
    tank_rows: dict[str, int],
) -> Face | None:
    """The face through which a ray from the centre leaves the set of steady deliveries."""
    program = hour.program
    first_row = len(program.rows)
    reach = program.variable(0.0, 1e3)
    rows: list[int | None] = []
    for stream, start, direction in zip(streams, centre, ray, strict=True):
        count = len(program.rows)
        program.equal(stream - reach * direction, start)
        rows.append(count if len(program.rows) > count else None)
    answer = hour.best(reach)
    del program.rows[first_row:]
    program.columns.pop()
    if not answer or not answer.duals:
        return None
    weights = [0.0 if row is None else answer.duals[row] for row in rows]
    largest = max(map(abs, weights))
    if largest < 1e-9:
        return None
    prices = {tank: round(answer.duals[row] / largest, 4) for tank, row in tank_rows.items()}
    return Face(
        tuple(round(weight / largest, 4) for weight in weights),
        tuple((tank, price) for tank, price in prices.items() if price),
    )
