"""A quick solution to a MIP: round its switches in turn, with a warm LP after each.

On a few slots of a grid this is several times faster than a MIP solver's first good solution.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from .answer import Answer
from .budget import Budget
from .linear import WarmLinearProgram
from .program import Program, Row

# More retreats from dead ends rescue more dives, and make hopeless ones slower.
MOST_RETREATS = 30
WHOLE = 1e-6


def dive(program: Program, budget: Budget, turns: Mapping[int, int], jump: float) -> Answer:
    """Switches with a lower number in `turns` go first, and of those the one most nearly on.

    Each is turned on, unless that raises the cost by over `jump` and turning it off is cheaper.
    """
    if program.contradictory:
        return Answer(proven=True)
    linear = WarmLinearProgram(program, budget)
    if not (first := linear.solve()):
        return first
    # Each switch that has been set, and whether its other setting has been tried.
    trail: list[tuple[int, float, bool]] = []
    answer, retreats, slack = first, 0, _Slack(program, linear.rows, turns)
    while not budget.cut_off:
        values = list(answer.values or ())
        while (column := _next(values, turns)) is not None:
            if not slack.allows(column, values):
                break
            values[column] = 1.0
            linear.fix(column, 1.0)
            trail.append((column, 1.0, False))
        else:
            return replace(answer, values=values, bound=first.cost, proven=False)
        answer = _branch(linear, column, answer.cost + jump, trail)
        while not answer:
            while trail and trail[-1][2]:
                linear.free(trail.pop()[0])
            if not trail or (retreats := retreats + 1) > MOST_RETREATS:
                return Answer(bound=first.cost)
            switch, setting, _ = trail.pop()
            trail.append((switch, 1 - setting, True))
            answer = linear.fix(switch, 1 - setting).solve()
    return Answer(bound=first.cost)


def _next(values: list[float], turns: Mapping[int, int]) -> int | None:
    open_ones = (
        (turn, -values[c], c) for c, turn in turns.items() if WHOLE < values[c] < 1 - WHOLE
    )
    return found[2] if (found := min(open_ones, default=None)) else None


def _branch(
    linear: WarmLinearProgram, column: int, most: float, trail: list[tuple[int, float, bool]]
) -> Answer:
    on = linear.fix(column, 1.0).solve()
    if on.cost > most and (off := linear.fix(column, 0.0).solve()).cost <= on.cost:
        trail.append((column, 0.0, not on))
        return off
    linear.fix(column, 1.0)
    trail.append((column, 1.0, False))
    return on


class _Slack:
    """Tells the switches that can be turned on for free, with all else left as it is."""

    def __init__(self, program: Program, rows: list[Row], switches: Mapping[int, int]) -> None:
        self._prices = program.cost().weights
        self._rows: dict[int, list[Row]] = defaultdict(list)
        for row in rows:
            for column in row.weights.keys() & switches.keys():
                self._rows[column].append(row)

    def allows(self, column: int, values: list[float]) -> bool:
        if self._prices.get(column, 0.0) > 0:
            return False
        rise = 1 - values[column]
        for weights, low, high, _ in self._rows[column]:
            after = sum(w * values[c] for c, w in weights.items()) + weights[column] * rise
            if not low - WHOLE <= after <= high + WHOLE:
                return False
        return True
