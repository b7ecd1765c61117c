"""A linear program as plain data, which CP-SAT and the LP and MIP solvers can all be given.

The search builds hundreds of models in which most choices are already made. A made choice is a
plain 0 or 1 here and the rows that it settles are never written, so one formulation shrinks to a
small LP by itself.
"""

from collections.abc import Iterable, Sequence
from math import inf
from typing import NamedTuple


class Sum:
    """A weighted sum of columns, plus a constant."""

    __slots__ = ("constant", "weights")

    def __init__(self, weights: dict[int, float], constant: float = 0.0) -> None:
        self.weights = weights
        self.constant = constant

    def __add__(self, other: "Term") -> "Term":
        if not isinstance(other, Sum):
            return Sum(self.weights, self.constant + other)
        return total((self, other))

    __radd__ = __add__

    def __sub__(self, other: "Term") -> "Term":
        if not isinstance(other, Sum):
            return Sum(self.weights, self.constant - other)
        weights = dict(self.weights)
        for column, weight in other.weights.items():
            if left := weights.pop(column, 0.0) - weight:
                weights[column] = left
        constant = self.constant - other.constant
        return Sum(weights, constant) if weights else constant

    def __rsub__(self, other: float) -> "Term":
        return Sum(
            {column: -weight for column, weight in self.weights.items()}, other - self.constant
        )

    def __mul__(self, factor: float) -> "Term":
        if not factor:
            return 0.0
        if factor == 1:
            return self
        weights = {column: weight * factor for column, weight in self.weights.items()}
        return Sum(weights, self.constant * factor)

    __rmul__ = __mul__


Term = Sum | float
# A term that is 0 or 1: a constant, a binary column, or one minus such a column.
Switch = Sum | float


def total(terms: Iterable[Term]) -> Term:
    weights: dict[int, float] = {}
    constant = 0.0
    for term in terms:
        if not isinstance(term, Sum):
            constant += term
            continue
        constant += term.constant
        if not weights:
            weights = term.weights.copy()
            continue
        for column, weight in term.weights.items():
            if column not in weights or (weight := weight + weights.pop(column)):
                weights[column] = weight
    return Sum(weights, constant) if weights else constant


def weighted(terms: Iterable[tuple[Term, float]]) -> Term:
    """The total of each term times its factor, without making each product."""
    weights: dict[int, float] = {}
    constant = 0.0
    for term, factor in terms:
        if not isinstance(term, Sum):
            constant += term * factor
        elif factor:
            constant += term.constant * factor
            for column, weight in term.weights.items():
                if column not in weights:
                    weights[column] = weight * factor
                elif weight := weight * factor + weights.pop(column):
                    weights[column] = weight
    return Sum(weights, constant) if weights else constant


def value_of(term: Term, values: Sequence[float]) -> float:
    if not isinstance(term, Sum):
        return term
    value = 0.0
    for column, weight in term.weights.items():
        value += weight * values[column]
    return term.constant + value


def literal(switch: Sum) -> int:
    """A switch as CP-SAT numbers it: its column, or the column's complement if negated."""
    ((column, weight),) = switch.weights.items()
    return column if weight > 0 else ~column


class Column(NamedTuple):
    """A variable. `step` is how finely CP-SAT resolves it; the other solvers ignore that."""

    low: float
    high: float
    integer: bool
    step: float


class Row(NamedTuple):
    """`low <= weights . columns <= high`, whenever all the literals in `when` are true."""

    weights: dict[int, float]
    low: float
    high: float
    when: tuple[int, ...]


class Interval(NamedTuple):
    """A `number` held while a switch is `on`. Each time has one column at most, of one step."""

    start: Term
    length: Term
    end: Term
    on: Switch
    number: float


class Section(NamedTuple):
    """Some columns and rows that were added together, and what they cost."""

    columns: range
    rows: range
    cost: Term


class Program:
    """Columns, rows and a cost to minimise.

    Each of `shared` is some intervals and the most that they may hold at once. Only CP-SAT can be
    given those.
    """

    def __init__(self) -> None:
        self.columns: list[Column] = []
        self.rows: list[Row] = []
        self.charges: list[Term] = []
        self.shared: list[tuple[list[Interval], float]] = []
        self.hints: dict[int, float] = {}
        self.contradictory = False
        self._conjunctions: dict[tuple[int, ...], Switch] = {}
        self._gates: dict[tuple[object, ...], Term] = {}

    def variable(self, low: float = 0.0, high: float = inf, step: float = 1.0) -> Term:
        if low >= high:
            self.contradictory |= low > high + 1e-6
            return low
        self.columns.append(Column(low, high, False, step))
        return Sum({len(self.columns) - 1: 1.0})

    def count(self, most: float) -> Sum:
        self.columns.append(Column(0.0, most, True, 1.0))
        return Sum({len(self.columns) - 1: 1.0})

    def switch(self, hint: bool | None = None) -> Sum:
        if hint is not None:
            self.hints[len(self.columns)] = float(hint)
        return self.count(1.0)

    def charge(self, price: float, amount: Term) -> None:
        if price:
            self.charges.append(amount * price)

    def cost(self) -> Sum:
        cost = total(self.charges)
        return cost if isinstance(cost, Sum) else Sum({}, cost)

    def since(self, columns: int, rows: int, cost: Term) -> Section:
        """What has been added since there were so many columns and rows."""
        return Section(range(columns, len(self.columns)), range(rows, len(self.rows)), cost)

    def copy(self) -> "Program":
        """One that can be added to, with its charges summed."""
        other = Program()
        other.columns, other.rows = list(self.columns), list(self.rows)
        other.charges, other.hints = [self.cost()], self.hints
        other.contradictory = self.contradictory
        return other

    def without_integers(self) -> "Program":
        """A copy that is an LP."""
        linear = self.copy()
        linear.columns = [column._replace(integer=False) for column in self.columns]
        return linear

    def without(self, section: Section) -> "Program":
        """A copy in which all other columns keep their numbers."""
        rest, (columns, rows, cost) = self.copy(), section
        rest.charges = [rest.cost() - cost]
        rest.columns[columns.start : columns.stop] = [Column(0.0, 0.0, False, 1.0)] * len(columns)
        del rest.rows[rows.start : rows.stop]
        return rest

    def within(self, low: float, term: Term, high: float, *when: Switch) -> None:
        """Require `low <= term <= high` whenever all the switches in `when` are on."""
        if 0 in when:
            return
        literals = tuple([literal(one) for one in when if isinstance(one, Sum)]) if when else ()
        if isinstance(term, Sum) and term.weights:
            self.rows.append(Row(term.weights, low - term.constant, high - term.constant, literals))
        elif not low - 1e-6 <= value_of(term, ()) <= high + 1e-6:
            self.contradictory |= not literals
            if literals:
                self.at_least(total(1 - switch for switch in when), 1.0)

    def at_most(self, term: Term, limit: Term, *when: Switch) -> None:
        self.within(-inf, term - limit, 0.0, *when)

    def at_least(self, term: Term, limit: Term, *when: Switch) -> None:
        self.within(0.0, term - limit, inf, *when)

    def equal(self, term: Term, other: Term, *when: Switch) -> None:
        self.within(0.0, term - other, 0.0, *when)

    def only_if(self, amount: Term, switch: Switch) -> None:
        """Hold an amount, which is never negative, at zero unless `switch` is on.

        The switch may also be a sum of switches of which at most one can be on.
        """
        if isinstance(switch, Sum) and len(switch.weights) > 1:
            self.at_most(amount, switch * self.span(amount)[1])
        else:
            self.at_most(amount, 0.0, 1 - switch)

    def all_of(self, *switches: Switch) -> Switch:
        """A switch that is on exactly when all of `switches` are."""
        if 0 in switches:
            return 0.0
        unknown = {literal(switch): switch for switch in switches if isinstance(switch, Sum)}
        if len(unknown) <= 1:
            return next(iter(unknown.values()), 1.0)
        key = tuple(sorted(unknown))
        if key not in self._conjunctions:
            self._conjunctions[key] = result = self.switch()
            for switch in unknown.values():
                self.at_most(result, switch)
            self.at_least(result, total(unknown.values()) - (len(unknown) - 1))
        return self._conjunctions[key]

    def any_of(self, switches: Iterable[Switch]) -> Switch:
        return 1 - self.all_of(*(1 - switch for switch in switches))

    def one_of(self, switches: Iterable[Switch]) -> Switch:
        """`any_of` for switches of which at most one can be on. It is the tighter of the two."""
        possible = [switch for switch in switches if switch != 0]
        if len(possible) <= 1 or 1 in possible:
            return self.any_of(possible)
        key = tuple(sorted(~literal(switch) for switch in possible if isinstance(switch, Sum)))
        if key not in self._conjunctions:
            self._conjunctions[key] = none = self.switch()
            self.equal(total(possible) + none, 1.0)
        return 1 - self._conjunctions[key]

    def gated(self, term: Term, switch: Switch, step: float) -> Term:
        """`term`, which is never negative, while `switch` is on, and otherwise zero."""
        if not isinstance(switch, Sum):
            return term * switch
        if not isinstance(term, Sum):
            return switch * term
        key = (literal(switch), term.constant, *term.weights.items())
        if key not in self._gates:
            self._gates[key] = result = self.variable(0.0, self.span(term)[1], step)
            self.at_most(result, term)
            self.at_least(result, term, switch)
            self.at_most(result, 0.0, 1 - switch)
        return self._gates[key]

    def span(self, term: Term) -> tuple[float, float]:
        """The least and the most that the columns' own limits let `term` be."""
        if not isinstance(term, Sum):
            return term, term
        least = most = term.constant
        for index, weight in term.weights.items():
            column = self.columns[index]
            least += weight * (column.low if weight > 0 else column.high)
            most += weight * (column.high if weight > 0 else column.low)
        return least, most
