"""Solves one part: its choices by CP-SAT or MIP, whichever suits, and then its figures by LP."""

from collections.abc import Callable, Collection
from dataclasses import replace
from math import inf
from random import Random
from typing import NamedTuple

from ....network import Schedule
from ...models.detailed import Model
from ...models.envelope import Envelope
from ...models.outline import Choice, Outline, duties_of
from ...models.reading import read_outline, read_schedule
from ...problem.problem import Problem
from ...rules.detailed_rules import build, build_for_tanks, build_sketch
from ...search.candidates import gains
from ...search.neighbourhoods import blank, grid
from ...search.sketching import cost_step, sketch_for, slots_needed
from ...search.timing import break_ties
from ...search.unfolding import rounded
from ...solvers.answer import Answer
from ...solvers.budget import Budget
from ...solvers.discrete import solve_discrete
from ...solvers.linear import solve_linear
from ...solvers.program import total
from .pauses import pause_length, with_pauses

# What a method adds to a part's model: cuts, demands or prices.
Rules = Callable[[Model], None]
# More slots may find a better sequence, and each number of them takes a solve.
MOST_SLOTS = 30
# Up to this many columns a MIP is tried after rounding. It finds better choices, and is slower.
SMALL_MODEL = 400
# The step in the history of a round that has no figures to show.
NO_ANSWER = "a sub-problem found no answer"
# What a method that ends on such a round is stopped by.
UNSOLVED = "unsolved sub-problem"


def no_rules(_: Model) -> None:
    return


class Solved(NamedTuple):
    """A part's exact model with every choice made, and its answer."""

    model: Model
    answer: Answer

    @property
    def outline(self) -> Outline:
        return read_outline(self.model, self.answer)

    @property
    def schedule(self) -> Schedule:
        return read_schedule(self.model, self.answer)


def cheaper(one: Solved | None, other: Solved | None) -> Solved | None:
    return min(one, other, key=lambda solved: solved.answer.cost if solved else inf)


def _settled_units(problem: Problem, outline: Outline) -> dict[tuple[int, str], bool]:
    """By slot and unit, whether it runs, wherever the outline does not leave that open."""
    return {
        (index, name): on in slot.chosen
        for index, slot in enumerate(outline.slots)
        for name in problem.plant.units
        if not slot.is_open(on := Choice("on", problem.leaders[name]))
    }


def _kept_on(problem: Problem, outline: Outline, settled: dict[tuple[int, str], bool]) -> Outline:
    """Rounding drops a unit from a slot of no length. One that has to run there is put back."""
    chosen = [set(slot.chosen) for slot in outline.slots]
    for slot, name in (key for key, on in settled.items() if on):
        duties = duties_of(problem, name)
        if chosen[slot].isdisjoint(duties):
            usual = max(duties, key=lambda duty: sum(duty in own for own in chosen))
            chosen[slot] |= {Choice("on", problem.leaders[name]), usual}
    pairs = zip(outline.slots, chosen, strict=True)
    return replace(outline, slots=tuple(replace(s, chosen=frozenset(own)) for s, own in pairs))


class Subproblem:
    """`work` is what one solver call may take."""

    def __init__(
        self,
        problem: Problem,
        budget: Budget,
        random: Random,
        work: float,
        idle: Collection[str] = (),
    ) -> None:
        self.problem, self.budget, self.work = problem, budget, work
        self.random = Random(random.random())
        self.envelope = Envelope(problem, idle) if problem.orders else None
        # The idle slots that it takes to fill the standing tanks that CP-SAT does not see.
        self.pause = pause_length(problem, self.envelope.places) if self.envelope else 0
        self._awkward: list[str] = []

    def blank(self) -> Outline:
        """An open outline of a likely size."""
        problem = self.problem
        if all(map(problem.lifts_in_rests, problem.orders)):
            return blank(problem, slots_needed(problem) + 1)
        return grid(problem, self.random)

    def solve_afresh(self, rules: Rules = no_rules) -> Solved | None:
        """Solve with as many slots as it takes."""
        if self.envelope:
            made = self.choose(self.blank(), rules)
            return self.time(with_pauses(made, self.pause), rules) if made else None
        best = None
        for slots in range(2, MOST_SLOTS):
            found = self.solve(blank(self.problem, slots), rules)
            gained = not best or (found and gains(best.answer.cost, found.answer.cost))
            if self.budget.cut_off or not gained:
                return cheaper(best, found)
            best = found
        return best

    def solve(self, outline: Outline, rules: Rules = no_rules) -> Solved | None:
        made = self.choose(outline, rules)
        return self.time(made, rules) if made else None

    def solve_by_rounding(self, outline: Outline, rules: Rules) -> Solved | None:
        """For a part whose units have many flows and few choices, where a MIP is slow to start.

        The MIP is still called if it is small, or if rounding leads nowhere.
        """
        model = build_for_tanks(self.problem, outline)
        settled = _settled_units(self.problem, outline)
        for (slot, name), on in settled.items():
            hours = (hours for key, hours in model.mode_hours[slot].items() if key[0] == name)
            model.program.equal(total(hours), model.hours[slot] * on)
        rules(model)
        answer = solve_linear(model.program, replace(self.budget.grace(), work=self.work))
        if not answer:
            return None
        found = self.time(_kept_on(self.problem, rounded(model, answer), settled), rules)
        large = len(model.program.columns) > SMALL_MODEL
        if found and (large or not gains(found.answer.cost, answer.cost)):
            return found
        return cheaper(found, self.solve(outline, rules))

    def choose(self, outline: Outline, rules: Rules = no_rules) -> Outline | None:
        """Make the outline's open choices."""
        if self.envelope:
            return self._sequence(self.envelope, outline, rules)
        model = build(self.problem, outline)
        rules(model)
        allowance = self.budget.grant(self.work, self._seed())
        answer = solve_linear(model.program, allowance, 2e-3, brief=not outline.grid)
        return read_outline(model, answer) if answer else None

    def time(self, outline: Outline, rules: Rules = no_rules) -> Solved | None:
        """The best times and amounts for choices already made."""
        envelope = self.envelope
        model = build(self.problem, outline.opened(envelope.leaves_out) if envelope else outline)
        rules(model)
        break_ties(model)
        answer = solve_linear(model.program, replace(self.budget.grace(), work=self.work))
        return Solved(model, answer) if answer else None

    def _sequence(self, envelope: Envelope, outline: Outline, rules: Rules) -> Outline | None:
        """Orders that cannot be lifted whole and on time are found first, and then priced."""
        orders = self.problem.orders

        def attempt(required: Collection[str]) -> tuple[Model, Answer]:
            fineness = 2.5 if outline.grid or outline.hinted or self._awkward else 1
            sketch = sketch_for(envelope, required, (), self._awkward, fineness, outline.grid)
            model = build_sketch(self.problem, outline, sketch)
            rules(model)
            work = self.work * (2 if self._awkward else 1)
            allowance = self.budget.grant(work, self._seed())
            return model, solve_discrete(model.program, allowance, cost_step(model, sketch, inf))

        model, answer = attempt(orders)
        if not answer and not self.budget.cut_off:
            proven = answer.proven
            model, answer = attempt(())
            served = model.served.items() if answer else ()
            short = [name for name, got in served if answer[got] < model.ordered(name).low - 1e-6]
            if short and proven and not self.budget.cut_off:
                self._awkward += short
                again = attempt(orders)
                model, answer = again if again[1] else (model, answer)
        return read_outline(model, answer) if answer else None

    def _seed(self) -> int:
        return self.random.randrange(2**30)
