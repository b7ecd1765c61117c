"""What the rules of the slot formulation share: the clock, the choices and the flows."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from itertools import pairwise
from math import ceil, floor
from typing import Literal, NamedTuple

from ...network import Pipe, Range
from ..problem.problem import UNMET_DEMAND, Problem
from ..solvers.program import Program, Sum, Switch, Term
from .envelope import Envelope
from .flows import Flows
from .outline import Choice, Outline


class Clock(NamedTuple):
    """When each slot starts, and the last one ends; and how long each lasts."""

    times: list[Term]
    hours: list[Term]


class Lift(NamedTuple):
    """A lift, or the part of one that falls in a slot."""

    tank: str
    order: str
    slot: int
    used: Switch
    start: Term
    end: Term
    amount: Term


# How an order may be served: on time in one lift, on time in any number of lifts, or at any time,
# at the price of what is missed.
Treatment = Literal["whole", "split", "priced"]


@dataclass(frozen=True)
class Sketch:
    """The simpler model that CP-SAT is given: the envelope, coarse steps and firm orders.

    Of the orders that are not priced, those in `required` must be met in full.
    """

    envelope: Envelope
    treatments: Mapping[str, Treatment]
    required: Collection[str]
    time_step: float
    amount_step: float


class Frame:
    """A program under construction. `times[slot]` is when a slot starts.

    Choices are made only about `places`.
    """

    def __init__(
        self, problem: Problem, outline: Outline, sketch: Sketch | None, places: Collection[str]
    ) -> None:
        self.problem = problem
        self.outline = outline
        self.sketch = sketch
        self.places = places
        self.time_step = sketch.time_step if sketch else 1.0
        self.amount_step = sketch.amount_step if sketch else 1.0
        self.hinted = outline.hinted
        self.program = Program()
        self.slots = range(len(outline.slots))
        self.shared_clock = self.new_clock()
        self.times, self.hours = self.shared_clock
        self.choices: list[dict[Choice, Switch]] = [{} for _ in self.slots]
        self.modes: list[dict[tuple[str, str], Switch]] = [{} for _ in self.slots]
        self.mode_hours: list[dict[tuple[str, str], Term]] = []
        self.flows: list[Flows] = []
        self.lifts: list[Lift] = []
        self.starts: dict[str, Term] = {}
        self.served: dict[str, Term] = {}
        self.penalties: list[Term] = []
        self.makespan = self.moment() if problem.for_makespan else problem.end

    def clock(self, place: str) -> Clock:
        """The clock that a place keeps. Here the whole plant keeps one."""
        return self.shared_clock

    def in_step(self, slot: int, pipe: Pipe) -> Switch:
        """Whether a pipe's two ends keep the same times in a slot, so that it can be used."""
        return 1.0

    def timekeeper(self, pipe: Pipe) -> str:
        """The end of a pipe whose clock its transfers go by."""
        return pipe.target if pipe.source in self.problem.plant.supplies else pipe.source

    def new_clock(self) -> Clock:
        times = self._times()
        return Clock(times, [self._duration(slot, times) for slot in self.slots])

    def _times(self) -> list[Term]:
        if self.outline.pinned:
            return [*(slot.start for slot in self.outline.slots), self.problem.end]
        times: list[Term] = [self.problem.start]
        for before, after in pairwise(self.outline.slots):
            earliest = before.era.start if before.era == after.era else after.era.start
            times.append(self.program.variable(earliest, before.era.end, self.time_step))
        return [*times, self.problem.end]

    def _duration(self, index: int, times: list[Term]) -> Term:
        slot = self.outline.slots[index]
        longest = slot.era.end - slot.era.start
        hours = times[index + 1] - times[index]
        if not isinstance(hours, Sum):
            return hours
        duration = self.program.variable(min(slot.shortest, longest), longest, self.time_step)
        self.program.equal(duration, hours)
        return duration

    def moment(self, earliest: float | None = None, latest: float | None = None) -> Term:
        problem = self.problem
        return self.program.variable(
            problem.start if earliest is None else earliest,
            problem.end if latest is None else latest,
            self.time_step,
        )

    def amount(self, most: float, least: float = 0.0) -> Term:
        return self.program.variable(least, most, self.amount_step)

    def choose(self, index: int, choice: Choice, possible: bool = True) -> Switch:
        """The switch for a choice in a slot: a variable if it is open, else a constant."""
        slot = self.outline.slots[index]
        made = choice in slot.chosen
        if not possible:
            switch = 0.0
        elif slot.is_open(choice):
            switch = self.program.switch(made if self.hinted else None)
        else:
            switch = float(made)
        self.choices[index][choice] = switch
        return switch

    def ordered(self, order: str) -> Range:
        """What is left of an order: for CP-SAT, in whole steps."""
        amount = self.problem.orders[order].amount
        if not self.sketch:
            return amount
        low, high = (end / self.amount_step for end in amount)
        least = max(round(low), low > 0)
        return Range(least * self.amount_step, max(floor(high + 1e-6), least) * self.amount_step)

    def opening_level(self, tank: str) -> float:
        """For CP-SAT it is rounded up, so that a stock made just for an order still covers it."""
        level = self.problem.state.tanks[tank].level
        if not self.sketch:
            return level
        most = self.problem.plant.tanks[tank].capacity
        return min(ceil(level / self.amount_step - 1e-3) * self.amount_step, most)

    def treatment(self, order: str) -> Treatment:
        return self.sketch.treatments[order] if self.sketch else "priced"

    def charge_shortfall(self, price: float, amount: Term) -> None:
        """Under the makespan objective demand is a rule, so missing it outweighs any hour."""
        if self.problem.for_makespan:
            self.penalties.append(amount * UNMET_DEMAND)
        else:
            self.program.charge(price, amount)

    def chosen(self, slot: int, choice: Choice, default: float = 0.0) -> Switch:
        return self.choices[slot].get(choice, default)

    def latest(self, before: Term, time: Term, when: Switch) -> Term:
        """A time no earlier than `before`, nor than `time` if `when` is on.

        `time` must not be earlier than `before` need be, as holds along the clock.
        """
        if not isinstance(when, Sum):
            return time if when else before
        program = self.program
        spans = program.span(before), program.span(time)
        result = self.moment(spans[0][0], max(spans[0][1], spans[1][1]))
        program.at_least(result, before)
        program.at_least(result, time, when)
        return result
