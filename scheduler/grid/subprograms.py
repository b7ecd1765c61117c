"""Small programs cut out of a model's large one, with all other columns held at their values."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import replace
from itertools import pairwise
from math import inf
from typing import NamedTuple, cast

from ..models.detailed import Model
from ..solvers.answer import Answer
from ..solvers.budget import Allowance, Budget
from ..solvers.diving import dive
from ..solvers.linear import solve_linear
from ..solvers.program import Column, Program, Row, Sum, Switch, Term, literal

# What a solver's own tolerances can leave wrong in a row.
SLOP = 1e-5
# Longer stretches see further, and take longer to solve.
STRETCH_POINTS = 10


class ModelIndex:
    """A model's program, arranged to find the columns at a point and the rows of a column.

    No row ties together points that are more than `span` apart. `edges` are the points between
    stretches: the ends of periods, and more within a long one.
    """

    def __init__(self, model: Model) -> None:
        self.model, self.program, self.last = model, model.program, model.points[-1]
        self.cost, owners = model.program.cost(), model.owners
        self.sites = list(dict.fromkeys(model.problem.sites.values()))
        self.site_of = [model.problem.sites.get(owner.place) for owner in owners]
        self.point_of = points = [-1 if owner.point is None else owner.point for owner in owners]
        self.edges = [0]
        for first, last in pairwise(sorted({0, *model.timeline.closings.values(), self.last})):
            parts = max(round((last - first) / STRETCH_POINTS), 1)
            self.edges += [first + round((last - first) * n / parts) for n in range(1, parts + 1)]
        self.at_point: list[list[int]] = [[] for _ in model.points]
        for column, point in enumerate(points):
            if point >= 0:
                self.at_point[point].append(column)
        self.rows_of: list[list[int]] = [[] for _ in owners]
        self.reach: list[int] = []
        self.timeless: list[list[int]] = []
        self.span = 0
        for number, row in enumerate(self.program.rows):
            columns = [*row.weights, *(max(literal, ~literal) for literal in row.when)]
            for column in columns:
                self.rows_of[column].append(number)
            own = [points[column] for column in columns]
            self.reach.append(max(own))
            self.timeless.append([c for c in columns if points[c] < 0] if min(own) < 0 else [])
            self.span = max(self.span, max(own) - min(own))
        batches = model.batches.items()
        self.arcs = {literal(on): arc for arc, (on, _) in batches if isinstance(on, Sum)}

    def columns(self, first: int, last: int) -> list[int]:
        """The columns about the points from `first` to `last`."""
        return [c for columns in self.at_point[max(first, 0) : last + 1] for c in columns]

    def stretch(self, earliest: int, first: int, cut: int) -> list[int]:
        """The columns from `first` to `cut`, and those from `earliest` on that are amounts."""
        amounts = [c for c in self.columns(earliest, first - 1) if not self.is_whole(c)]
        own = self.columns(first, cut)
        return amounts + [c for c in own if c not in self.arcs or self.arcs[c].start < cut]

    def is_whole(self, column: int) -> bool:
        return self.program.columns[column].integer

    def holds(self, rows: Iterable[int], values: Sequence[float], new: Mapping[int, float]) -> bool:
        """Whether the rows would hold with some of the values new."""
        for number in rows:
            weights, low, high, when = self.program.rows[number]
            switches = ((new.get(c := max(on, ~on), values[c]) > 0.5) == (on >= 0) for on in when)
            if all(switches):
                sums = sum(weight * new.get(c, values[c]) for c, weight in weights.items())
                if not low - 10 * SLOP <= sums <= high + 10 * SLOP:
                    return False
        return True

    def saving(self, values: Sequence[float], new: Mapping[int, float]) -> float:
        prices = self.cost.weights
        return sum(prices[c] * (values[c] - value) for c, value in new.items() if c in prices)


class Found(NamedTuple):
    """New values for a subprogram's columns, if there are any, and the solver's own answer."""

    values: dict[int, float] | None
    answer: Answer


class Subprogram:
    """The program in the `free` columns, and in those about no one point that share their rows.

    Rows that reach beyond the point `cut` are left out. Switches from the point `relaxed` on may
    take any value from 0 to 1.
    """

    def __init__(
        self,
        index: ModelIndex,
        values: Sequence[float],
        free: Iterable[int],
        *,
        cut: float = inf,
        relaxed: float = inf,
    ) -> None:
        self.index, self.values, self.program = index, values, Program()
        self.relaxed, columns = relaxed, dict.fromkeys(free)
        rows = self._rows(columns, cut)
        timeless = dict.fromkeys(c for row in rows for c in index.timeless[row])
        columns |= timeless
        self.rows = sorted(rows | self._rows(timeless, cut))
        limits = {column: list(index.program.columns[column][:2]) for column in columns}
        touched = map(index.program.rows.__getitem__, self.rows)
        shared = [row for row in touched if not self._is_limit(row, limits)]
        self.terms = {c: self._column(c, *limits[c]) for c in columns}
        self._own = {c: literal(term) for c, term in self.terms.items() if isinstance(term, Sum)}
        for weights, low, high, when in shared:
            term = self._restricted(weights)
            if when or isinstance(term, Sum) or not low - SLOP <= term <= high + SLOP:
                self.program.within(low, term, high, *map(self._switch, when))
        prices = index.cost.weights
        self.program.charges = [term * prices[c] for c, term in self.terms.items() if c in prices]

    def _rows(self, columns: Iterable[int], cut: float) -> set[int]:
        rows_of, reach = self.index.rows_of, self.index.reach
        return {row for column in columns for row in rows_of[column] if reach[row] <= cut}

    def _is_limit(self, row: Row, limits: dict[int, list[float]]) -> bool:
        """Whether a row has only one free column. If so, it goes into that column's limits."""
        if row.when or len(free := row.weights.keys() & limits.keys()) != 1:
            return False
        weight = row.weights[column := free.pop()]
        rest = sum(w * self.values[other] for other, w in row.weights.items() if other != column)
        low, high = sorted(((row.low - rest) / weight, (row.high - rest) / weight))
        limits[column] = [max(limits[column][0], low), min(limits[column][1], high)]
        return True

    def _is_whole(self, column: int) -> bool:
        return self.index.is_whole(column) and self.index.point_of[column] < self.relaxed

    def _column(self, column: int, low: float, high: float) -> Term:
        if not self._is_whole(column):
            return self.program.variable(high if high < low <= high + SLOP else low, high)
        self.program.contradictory |= low > SLOP and high < 1 - SLOP
        return 1.0 if low > SLOP else 0.0 if high < 1 - SLOP else self.program.switch()

    def _switch(self, literal: int) -> Switch:
        on = self.term(Sum({max(literal, ~literal): 1.0}))
        return on if literal >= 0 else 1 - on

    def term(self, term: Term) -> Term:
        """One of the model's terms, as a term of this program."""
        return self._restricted(term.weights, term.constant) if isinstance(term, Sum) else term

    def _restricted(self, weights: Mapping[int, float], constant: float = 0.0) -> Term:
        own, values, kept = self._own, self.values, {}
        for column, weight in weights.items():
            if column in own:
                kept[own[column]] = weight
            else:
                constant += weight * cast(float, self.terms.get(column, values[column]))
        return Sum(kept, constant) if kept else constant

    def hint(self) -> None:
        """Offer the solver the present choices."""
        self.program.hints = {own: round(self.values[c]) for own, c in self._switches().items()}

    def _switches(self) -> dict[int, int]:
        """For each choice that is open here, its column in the model."""
        terms = ((c, t) for c, t in self.terms.items() if self._is_whole(c))
        return {literal(term): column for column, term in terms if isinstance(term, Sum)}

    def solve_sites(
        self, sites: Collection[str], found: Found, allowance: Allowance, gap: float
    ) -> Found:
        """The better of what was found, and the best with only some sites' choices made again."""
        narrow = copy(self)
        narrow.program = program = copy(self.program)
        program.columns, program.hints = list(program.columns), {}
        for own, column in self._switches().items():
            made = round((found.values or {})[column])
            if self.index.site_of[column] in (None, *sites):
                program.hints[own] = made
            else:
                program.columns[own] = Column(made, made, False, 1.0)
        values, answer = narrow.solve(allowance, gap)
        if values is None or answer.cost >= found.answer.cost:
            return found
        return Found(values, replace(answer, bound=found.answer.bound, proven=False))

    def solve(self, allowance: Allowance, gap: float) -> Found:
        answer = solve_linear(self.program, allowance, gap, brief=True)
        if answer and not self.index.holds(self.rows, self.values, self._read(answer)):
            # A switch that is only nearly 0 lets a little through, so an LP sets the amounts again.
            for own, column in enumerate(self.program.columns):
                if column.integer:
                    whole = round((answer.values or ())[own])
                    self.program.columns[own] = Column(whole, whole, False, 1.0)
            self.program.hints = {}
            again = solve_linear(self.program, Allowance(stop=allowance.stop))
            answer = replace(again, bound=answer.bound, proven=False)
        return Found(self._read(answer) if answer else None, answer)

    def dive(self, budget: Budget, jump: float, missed: Term = 0.0) -> Found:
        model = self.index.model
        turns = {own: model.turn(column) for own, column in self._switches().items()}
        answer = dive(self.program, budget, turns, jump, self.term(missed))
        return Found(self._read(answer) if answer else None, answer)

    def _read(self, answer: Answer) -> dict[int, float]:
        whole = self._is_whole
        return {c: round(answer[t]) if whole(c) else answer[t] for c, t in self.terms.items()}
