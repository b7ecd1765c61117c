"""Unit-specific event points: the slot rules, with a clock of its own for each unit and tank.

Event n of one place need not fall when event n of another does. Only a pipe in use brings its two
ends into step. So a tank's fills and draws within one event are simultaneous and steady, and its
level need only be checked between events.
"""

from math import inf

from ...network import Pipe
from ..models.detailed import Clock, Frame
from ..models.outline import Choice, Outline
from ..problem.problem import Problem
from ..solvers.program import Switch, total


class EventFrame(Frame):
    """Tied units share a clock. Supplies with a `max_rate` keep the frame's own."""

    def __init__(self, problem: Problem, outline: Outline) -> None:
        super().__init__(problem, outline, None, frozenset(problem.flowsheet.graph))
        plant = problem.plant
        self._owners = {**problem.leaders, **{name: name for name in plant.tanks}}
        self._clocks = {owner: self.new_clock() for owner in dict.fromkeys(self._owners.values())}
        self._owners |= {name: "" for name, s in plant.supplies.items() if s.max_rate < inf}
        self._clocks[""] = self.shared_clock

    def clock(self, place: str) -> Clock:
        return self._clocks[self._owners.get(place, "")]

    def in_step(self, slot: int, pipe: Pipe) -> Switch:
        ends = sorted({self._owners[place] for place in pipe[:2] if place in self._owners})
        if len(ends) < 2:
            return 1.0
        choice = Choice("link", *ends)
        if choice not in self.choices[slot]:
            linked = self.choose(slot, choice)
            for boundary in (slot, slot + 1):
                first, second = (self._clocks[end].times[boundary] for end in ends)
                self.program.equal(first, second, linked)
        return self.choices[slot][choice]


def add_valid_inequalities(frame: EventFrame) -> None:
    """Rows that cut off no schedule, but tie the links to what the units are doing."""
    problem, program = frame.problem, frame.program
    for slot in frame.slots:
        for choice, linked in list(frame.choices[slot].items()):
            if choice.kind == "link":
                for end in (choice.place, choice.what):
                    program.at_most(linked, frame.chosen(slot, Choice("on", end), 1.0))
        for name, unit in problem.plant.units.items():
            for label, mode in unit.modes.items():
                sides = (mode.inputs, problem.pipes_into), (mode.outputs, problem.pipes_from)
                for shares, pipes in sides if mode.rate.low > 0 else ():
                    for material in (m for m, share in shares.items() if share.low > 0):
                        ways = [pipe for pipe in pipes[name] if pipe.material == material]
                        _needs_one(frame, slot, frame.modes[slot][name, label], ways)


def _needs_one(frame: EventFrame, slot: int, running: Switch, pipes: list[Pipe]) -> None:
    """A running unit is in step with some source of each feed, and some target of each product."""
    program = frame.program
    if running == 0:
        return
    program.at_most(running, total(frame.in_step(slot, pipe) for pipe in pipes))
    program.at_most(
        running, total(frame.chosen(slot, Choice("draw", p.source), 1.0) for p in pipes)
    )
    program.at_most(
        running, total(frame.chosen(slot, Choice("fill", p.target), 1.0) for p in pipes)
    )
