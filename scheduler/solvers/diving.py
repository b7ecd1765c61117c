"""A quick solution to a MIP: round its switches in turn, with a warm LP after each.

On a few slots of a grid this is several times faster than a MIP solver's first good solution.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from math import inf
from typing import NamedTuple

from .answer import Answer
from .budget import Budget
from .linear import WarmLinearProgram
from .program import Program, Row, Term

# More ways out of dead ends rescue more dives, and make hopeless ones slower.
MOST_BACKJUMPS, MOST_RETREATS = 6, 30
# A backjump undoes so many turns, or failing that the next number.
TURNS_UNDONE = (2, 5, inf)
# A dive is given up after this much work. More finishes larger ones, and holds other steps up.
MOST_WORK = 5.0
WHOLE = 1e-6


class _Setting(NamedTuple):
    """It is `forced` if the other value has failed, and `early` if it was made out of turn."""

    switch: int
    value: float
    forced: bool = False
    early: bool = False


def dive(
    program: Program,
    budget: Budget,
    turns: Mapping[int, int],
    jump: float,
    missed: Term | None,
    *,
    priced: bool = False,
) -> Answer:
    """Switches with a lower number in `turns` go first, and of those the one most nearly on.

    Each is turned on, unless that raises the cost by over `jump` and turning it off is cheaper.
    `missed` is the part of the cost that the dive goes back to avoid. Without it, a dive goes
    back only out of a corner with no solution. If `priced`, prices all but settle the switches.
    """
    if program.contradictory:
        return Answer(proven=True)
    linear = WarmLinearProgram(program, budget, dual=priced)
    return _Dive(program, linear, budget, turns, jump, missed).run()


class _Dive:
    def __init__(
        self,
        program: Program,
        linear: WarmLinearProgram,
        budget: Budget,
        turns: Mapping[int, int],
        jump: float,
        missed: Term | None,
    ) -> None:
        self.budget, self.turns, self.jump, self.missed = budget, turns, jump, missed or 0.0
        self.linear = linear
        self.slack = _Slack(program, self.linear.rows, turns)
        self.trail: list[_Setting] = []
        self.hopeless: set[int] = set()
        self.backjumps, self.retreats = MOST_BACKJUMPS * (missed is None), 0

    def run(self) -> Answer:
        first = answer = self.linear.solve()
        while answer and not self.budget.cut_off and self.linear.spent < MOST_WORK:
            values = list(answer.values or ())
            while (switch := self._next(values)) is not None and self.slack.allows(switch, values):
                values[switch] = 1.0
                self._set(_Setting(switch, 1.0))
            if switch is None:
                return replace(answer, values=values, bound=first.cost, proven=False)
            most = answer[self.missed] + self.jump / 40
            answer = self._branch(switch, answer.cost + self.jump)
            if not answer or answer[self.missed] > most:
                answer = self._backjump(switch, most) or answer or self._retreat()
        return Answer(bound=first.cost) if first else first

    def _next(self, values: list[float]) -> int | None:
        turns = self.turns.items()
        open_ones = ((turn, -values[c], c) for c, turn in turns if WHOLE < values[c] < 1 - WHOLE)
        return found[2] if (found := min(open_ones, default=None)) else None

    def _set(self, setting: _Setting) -> WarmLinearProgram:
        self.trail.append(setting)
        return self.linear.fix(setting.switch, setting.value)

    def _branch(self, switch: int, most: float) -> Answer:
        on = self.linear.fix(switch, 1.0).solve()
        if on.cost > most and (off := self.linear.fix(switch, 0.0).solve()).cost <= on.cost:
            self._set(_Setting(switch, 0.0, forced=not on))
            return off
        self._set(_Setting(switch, 1.0))
        return on

    def _backjump(self, switch: int, most: float) -> Answer:
        """Earlier roundings have cornered a switch. Undo some, and set it before them instead.

        An LP can meet a small need with a small share of a run, and so leaves no room for one.
        """
        if self.backjumps >= MOST_BACKJUMPS or switch in self.hopeless:
            return Answer()
        self.backjumps += 1
        kept, linear, turns = self.trail[:-1], self.linear, self.turns
        for back in TURNS_UNDONE:
            undone = {s for s in kept if turns[s.switch] > turns[switch] - back and not s.early}
            kept = [setting for setting in kept if setting not in undone]
            for setting in undone:
                linear.free(setting.switch)
            for value in (1.0, 0.0) if undone else ():
                if (answer := linear.fix(switch, value).solve()) and answer[self.missed] <= most:
                    self.trail = [*kept, _Setting(switch, value, forced=True, early=True)]
                    return answer
        self.hopeless.add(switch)
        for setting in self.trail:
            linear.fix(setting.switch, setting.value)
        return Answer()

    def _retreat(self) -> Answer:
        """Out of an infeasible corner, a setting at a time."""
        trail, answer = self.trail, Answer()
        while not answer and self.retreats < MOST_RETREATS:
            while trail and trail[-1].forced:
                self.linear.free(trail.pop().switch)
            if not trail:
                break
            self.retreats, last = self.retreats + 1, trail.pop()
            answer = self._set(_Setting(last.switch, 1 - last.value, forced=True)).solve()
        return answer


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
