"""The task model: what its rules share.

With `steps` it is for CP-SAT, and what is frozen is rounded down to them, which keeps its order.
Without, it is an LP for a plan that has nothing open.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from math import ceil, floor, inf
from typing import NamedTuple

from ...network import Outage, Pipe, Range
from ..models.flows import price_of
from ..models.tracing import SAME_TIME
from ..problem.problem import Problem
from ..solvers.answer import Answer
from ..solvers.program import Program, Sum, Switch, Term
from .plan import Chain, Freedom, Plan, Task

# Amounts and hours below this are a solver's noise.
NOTHING = 1e-7


class Steps(NamedTuple):
    time: float
    amount: float


class Scope(NamedTuple):
    """If `firm`, nothing that is open may be short.

    In a plan that is not finished, racks are served `until` an hour, and some shipments are left
    for `later`.
    """

    firm: bool = False
    until: float = inf
    later: Collection[str] = ()


@dataclass(frozen=True, eq=False)
class Stretch:
    """The times of a task, or of a part of one. `turn` is its place in its `chain`."""

    start: Term
    end: Term
    length: Term
    reach: Range
    was: Range | None
    freedom: Freedom
    chain: Chain | None = None
    turn: int = 0

    def instant(self, time: Term, was: float | None) -> "Stretch":
        hours = None if was is None else Range(was, was)
        return replace(self, start=time, end=time, length=0.0, was=hours, chain=None)


class Visit(NamedTuple):
    """A task at a tank, which it fills or draws on. Its least rate is its `pace`."""

    stretch: Stretch
    fills: bool
    on: Switch
    amount: Term
    planned: float
    material: str
    lifts: bool = False
    pace: float = 0.0


class Carrying(NamedTuple):
    """What a task moves along one pipe if that is `on`, and what it was `planned` to before."""

    stretch: Stretch
    pipe: Pipe
    on: Switch
    amount: Term
    planned: float


class Holder(NamedTuple):
    """A task that holds resources if it is `on`. If it `goes_on`, it has held them already."""

    user: str | Pipe
    uses: Mapping[str, float]
    stretch: Stretch
    on: Switch
    goes_on: Switch = 0.0


class Placed(NamedTuple):
    """The terms from which a task is read back."""

    stretch: Stretch
    on: Switch
    amounts: Mapping[Pipe, Term] = {}
    size: Term = 0.0
    services: Mapping[str, Switch] = {}


class TaskModel:
    """The LP for a plan that CP-SAT has made is told its step of time, the `blur`."""

    def __init__(
        self, problem: Problem, plan: Plan, scope: Scope, steps: Steps | None, blur: float = 0.0
    ) -> None:
        self.problem, self.plan, self.blur = problem, plan, blur
        self.firm, self.later = scope.firm, scope.later
        self.stepped, self.steps = bool(steps), steps or Steps(0.0, 0.0)
        self.half_step = self.steps.amount * 0.501
        self.program, self.until = Program(), min(scope.until, problem.end)
        self.start = self.down(problem.start)
        self.placed: dict[Chain, list[Placed]] = defaultdict(list)
        self.visits: dict[str, list[Visit]] = defaultdict(list)
        self.carried: list[Carrying] = []
        self.served: dict[str, tuple[Stretch, Switch]] = {}
        self.holders: list[Holder] = []
        self.moved: dict[str, list[Term]] = defaultdict(list)
        self._orders: dict[tuple[Stretch, Stretch], Switch] = {}
        self._guesses: dict[int, float] = {}
        self._numbers: dict[Stretch, int] = {}

    def down(self, hours: float) -> float:
        return _down(hours, self.steps.time)

    def blurred(self, hours: float) -> float:
        """An hour as CP-SAT saw it, so that the LP puts things in the same order."""
        return _down(hours, self.blur)

    def lasted(self, task: Task) -> float:
        return self.down(task.was.high) - self.down(task.was.low) if task.was else 0.0

    def up(self, hours: float) -> float:
        return ceil(hours / self.steps.time - 1e-6) * self.steps.time if self.stepped else hours

    def time(self, low: float, high: float, hint: float | None = None) -> Term:
        return self._variable(low, high, self.steps.time, hint and self.down(hint))

    def amount(self, most: float, hint: float | None = None) -> Term:
        step = self.steps.amount
        return self._variable(0.0, ceil(most / step) * step if step else most, step, hint)

    def _variable(self, low: float, high: float, step: float, hint: float | None) -> Term:
        if hint is not None and step and low < high:
            self.program.hints[len(self.program.columns)] = min(max(hint, low), high) / step
        return self.program.variable(low, max(low, high), step or 1.0)

    def switch(self, task: Task, made: bool, possible: bool = True) -> Switch:
        if task.freedom < Freedom.OPEN or not possible:
            return float(made and possible)
        return self.program.switch(made)

    def stretch(
        self, chain: Chain | None, turn: int, task: Task, length: Range | None = None
    ) -> Stretch:
        """One that slides keeps its length. Any other's may be given."""
        (low, high), was = map(self.down, task.reach), task.was
        if was and task.freedom <= Freedom.SLIDES:
            first, last = map(self.down, was)
            length = Range(last - first, last - first)
            low, high = (first, last) if task.freedom is Freedom.FROZEN else (low, high)
        shortest, longest = length or (0.0, high - low)
        start = self.time(low, high - shortest, was and was.low)
        end, hours = start + shortest, shortest
        if shortest < longest:
            end = self.time(low + shortest, high, was and was.high)
            hours = self.time(shortest, longest)
            self.program.equal(start + hours, end)
        if was and task.freedom < Freedom.OPEN:
            first, last = map(self.down, was)
            for term, value in ((start, first), (end, last), (hours, last - first)):
                self.settle(term, value)
        was = was and Range(*map(self.blurred, was))
        return Stretch(start, end, hours, Range(low, high), was, task.freedom, chain, turn)

    def settle(self, term: Term, value: float) -> None:
        """Says where, on the steps, a time or an amount of a task that is not open now lies."""
        if self.stepped and isinstance(term, Sum) and len(term.weights) == 1:
            ((column, weight),) = term.weights.items()
            step = self.program.columns[column].step
            self._guesses[column] = round((value - term.constant) / weight / step) * step

    def between(
        self, start: Term, end: Term, reach: Range, was: Range | None, freedom: Freedom
    ) -> Stretch:
        """The stretch from one time that the model has to another."""
        length = end - start
        if freedom:
            length = self.time(0.0, reach.high - reach.low)
            self.program.equal(end - start, length)
        return Stretch(start, end, length, reach, was, freedom)

    def block(self, start: float, end: float) -> Stretch:
        first, last = self.down(start), self.down(end)
        was = Range(self.blurred(start), self.blurred(end))
        return Stretch(first, last, last - first, Range(first, last), was, Freedom.FROZEN)

    def at_most(self, term: Term, limit: Term, *when: Switch) -> None:
        """What is frozen throughout is taken as it is.

        What is not open may stay as far out as rounding to the steps has put it.
        """
        if 0 in when:
            return
        excess = term - limit
        free = isinstance(excess, Sum) or any(isinstance(switch, Sum) for switch in when)
        if free and self.program.span(excess)[1] > NOTHING:
            self.program.within(-inf, excess, self._rounded_out(excess, when), *when)

    def _rounded_out(self, excess: Term, when: tuple[Switch, ...]) -> float:
        guesses = self._guesses
        if not isinstance(excess, Sum) or any(isinstance(switch, Sum) for switch in when):
            return 0.0
        if not excess.weights.keys() <= guesses.keys():
            return 0.0
        return max(excess.constant + sum(w * guesses[c] for c, w in excess.weights.items()), 0.0)

    def before(self, one: Stretch, other: Stretch) -> Switch:
        """Whether one comes first, of two that have to take turns."""
        if one.chain and one.chain == other.chain:
            return float(one.turn < other.turn)
        if are_tied(one, other):
            numbers = self._numbers
            return float(
                numbers.setdefault(one, len(numbers)) < numbers.setdefault(other, len(numbers))
            )
        was = _first(one.was, other.was) if one.was and other.was else None
        if was is not None and max(one.freedom, other.freedom) < Freedom.OPEN:
            return float(was)
        if one.reach.high <= other.reach.low or other.reach.high <= one.reach.low:
            return float(one.reach < other.reach)
        if (other, one) in self._orders:
            return 1 - self._orders[other, one]
        if (one, other) not in self._orders:
            self._orders[one, other] = self.program.switch(was)
        return self._orders[one, other]

    def in_turn(self, one: Stretch, other: Stretch, *when: Switch) -> None:
        first = self.before(one, other)
        self.at_most(one.end, other.start, first, *when)
        self.at_most(other.end, one.start, 1 - first, *when)

    def keep_clear(self, stretch: Stretch, closed: Iterable[Range], on: Switch) -> None:
        low, high = stretch.reach
        for start, end in closed if stretch.freedom else ():
            if start < high and low < end:
                self.in_turn(stretch, self.block(start, end), on)

    def outages(self, place: str) -> list[Range]:
        events = self.problem.scenario.events_of(Outage, place)
        return [Range(outage.at, outage.end) for outage in events if outage.duration]

    def closed(self, name: str) -> list[Range]:
        return [*self.problem.scenario.shut_hours.get(name, ()), *self.outages(name)]

    def add_transfer(
        self,
        stretch: Stretch,
        pipe: Pipe,
        on: Switch,
        amount: Term,
        planned: float,
        pace: float = 0.0,
    ) -> None:
        """Its price, and its visits to the tanks at its ends. `planned` is what it moved before."""
        plant, lifts = self.problem.plant, pipe.target in self.problem.orders
        if on == 0:
            return
        self.carried.append(Carrying(stretch, pipe, on, amount, planned))
        if stretch.freedom is Freedom.KEPT:
            self.settle(amount, planned)
        if pipe in plant.connections:
            self.program.charge(price_of(plant, pipe), amount)
        # What a pool gives is not followed here, so it earns the mean of its crudes' margins.
        self.program.charge(-sum(self.problem.pools.margins.get(pipe, ())) / 2, amount)
        for place, fills in ((pipe.source, False), (pipe.target, True)):
            if place in plant.tanks:
                visit = Visit(stretch, fills, on, amount, planned, pipe.material, lifts, pace)
                self.visits[place].append(visit)
            else:
                self.moved[place].append(amount)
            if place not in plant.units:
                self.keep_clear(stretch, self.outages(place), on)

    def read(self, answer: Answer) -> Plan:
        """The tasks that do anything, in order of time."""
        plan: Plan = {}
        for chain, placed in self.placed.items():
            tasks = (self._read(one, answer) for one in placed if answer[one.on] > 0.5)
            tasks = (task for task in tasks if task.amounts or task.size or task.material)
            plan[chain] = sorted(tasks, key=lambda task: task.hours)
        return {chain: plan.get(chain, []) for chain in self.plan}

    def _read(self, placed: Placed, answer: Answer) -> Task:
        problem, stretch = self.problem, placed.stretch
        times = (round(answer[time], 9) for time in (stretch.start, stretch.end))
        hours = Range(*(min(max(time, problem.start), problem.end) for time in times))
        amounts = {p: answer[one] for p, one in placed.amounts.items() if answer[one] > NOTHING}
        material = next((name for name, on in placed.services.items() if answer[on] > 0.5), "")
        return Task(hours, amounts, answer[placed.size], material)


def are_tied(one: Stretch, other: Stretch) -> bool:
    """Whether both keep their order, and yet their hours do not say which it is."""
    if not (one.was and other.was) or max(one.freedom, other.freedom) is Freedom.OPEN:
        return False
    return max(abs(one.was.low - other.was.low), abs(one.was.high - other.was.high)) < SAME_TIME


def _first(one: Range, other: Range) -> bool:
    """Of two that start together, an instant is first, and else the longer, which may span."""
    if abs(one.low - other.low) >= SAME_TIME:
        return one.low < other.low
    return (one.high > one.low, -one.high) < (other.high > other.low, -other.high)


def _down(hours: float, step: float) -> float:
    return floor(hours / step + 1e-6) * step if step and abs(hours) < inf else hours
