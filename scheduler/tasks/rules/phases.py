"""The tasks of a chain of flows: their rates, their order, and the movements that they make."""

from collections.abc import Iterator, Mapping
from itertools import combinations, pairwise, product
from math import inf
from typing import NamedTuple

from ....network import Line, Pipe, Range
from ...models.tracing import SAME_TIME
from ...rules.movements import LEAST_SHARE
from ...solvers.program import Switch, Term, total
from ..model import Placed, Stretch, TaskModel
from ..plan import Chain, Freedom, Task

ANY_RATE = Range(0.0, inf)
# A flow that nothing limits lasts so many hours at least, if it may not be instantaneous.
BRIEFEST = 1e-3


class Phase(NamedTuple):
    """A task of a chain of flows, with the switch and the amount of each of its pipes."""

    stretch: Stretch
    on: Switch
    pipes: Mapping[Pipe, Switch]
    amounts: Mapping[Pipe, Term]


class Movement(NamedTuple):
    """An unbroken flow along a pipe, if it is `on`. One that `goes_on` has been paid for."""

    pipe: Pipe
    stretch: Stretch
    on: Switch
    goes_on: Switch


class Flow:
    """A chain's `phases`. `tops` are its pipes' highest rates, and `rate` is for all together."""

    def __init__(
        self, model: TaskModel, chain: Chain, tops: Mapping[Pipe, float], rate: Range
    ) -> None:
        self.model, self.chain, self.tops, self.rate = model, chain, tops, rate
        self.is_rack, tasks = chain.place in model.problem.racks, model.plan[chain]
        self.phases = [self._add_phase(turn, task) for turn, task in enumerate(tasks)]
        tied = [phase for phase, task in zip(self.phases, tasks, strict=True) if task.tied]
        self._keep_order(tied)
        self._take_turns(tied)

    def _add_phase(self, turn: int, task: Task) -> Phase:
        model, program, opened = self.model, self.model.program, task.freedom is Freedom.OPEN
        stretch = model.stretch(None if task.tied else self.chain, turn, task)
        pace = self.rate.low * (len(task.amounts) < 2 and not task.abreast)
        pipes, amounts = {}, {}
        for pipe in [task.tied] if task.tied else self.tops if opened else task.amounts:
            too_slow = opened and not task.abreast and self.tops[pipe] < self.rate.low
            pipes[pipe] = used = model.switch(task, pipe in task.amounts, not too_slow)
            amounts[pipe] = self._amount(task, stretch, pipe, used)
            model.add_transfer(
                stretch, pipe, used, amounts[pipe], task.amounts.get(pipe, 0.0), pace
            )
        on = (program.any_of if task.abreast or not opened else program.one_of)(pipes.values())
        model.at_most(stretch.length, 0.0, 1 - on)
        if task.freedom >= Freedom.KEPT:
            whole = total(amounts.values())
            self._keep_rate(task, stretch, whole, task.amount, self.rate)
            fastest = max(self.tops.values())
            if opened and not (task.abreast or task.tied) and fastest < self.rate.high:
                self._keep_rate(task, stretch, whole, task.amount, Range(0.0, fastest))
        model.placed[self.chain].append(Placed(stretch, on, amounts))
        return Phase(stretch, on, pipes, amounts)

    def _amount(self, task: Task, stretch: Stretch, pipe: Pipe, used: Switch) -> Term:
        """What one pipe moves in a phase, at a rate that it and its line allow."""
        model, top, was = self.model, self.tops[pipe], task.amounts.get(pipe, 0.0)
        if task.freedom < Freedom.KEPT or used == 0:
            return was
        hours = stretch.reach.high - stretch.reach.low + model.steps.time
        amount = model.amount(max(self._most(pipe, top * hours), was), was)
        model.program.only_if(amount, used)
        if task.freedom is Freedom.OPEN:
            model.at_most(model.steps.amount, amount, used)
        if not model.stepped and model.problem.pipe_limits.get(pipe) == inf:
            model.at_most(BRIEFEST * model.problem.plant.needs_time(pipe), stretch.length)
        low = (model.problem.plant.lines.get(pipe, Line()).rate or ANY_RATE).low
        rate = Range(low, top if top < self.rate.high else inf)
        self._keep_rate(task, stretch, amount, was, rate, 1.0 if task.tied else used)
        return amount

    def _most(self, pipe: Pipe, most: float) -> float:
        problem = self.model.problem
        for end in pipe[:2]:
            if end in problem.shipments:
                most = min(most, problem.shipments[end].amount.high)
            elif tank := problem.plant.tanks.get(end):
                # CP-SAT is quicker if no fill is more than a tankful, even of a running tank.
                tankful = tank.standing or (end == pipe.target and self.model.stepped)
                most = min(most, problem.capacity(end)) if tankful else most
        return min(most, problem.largest_amount)

    def _keep_rate(
        self, task: Task, stretch: Stretch, amount: Term, was: float, rate: Range, on: Switch = 1.0
    ) -> None:
        """low * length - under <= amount <= high * length + over

        On steps, a task that was timed finely may stay as far out as rounding has put it.
        """
        model, steps, (low, high) = self.model, self.model.steps, rate
        lasted, rounded = model.lasted(task), model.stepped and was > 0
        if high < inf:
            over = max(was - lasted * high + steps.amount / 2, 0.0) if rounded else 0.0
            if max(low, self.rate.low) > 0.9 * high:
                over = max(over, steps.amount)
            model.at_most(amount, stretch.length * high + over)
        if low:
            # A shipment may end within a step. A rack has to be fed to the end of it.
            under = max(lasted * low - was + steps.amount / 2, 0.0) if rounded else 0.0
            under = under if self.is_rack else steps.time * low
            model.at_most(stretch.length * low - under, amount, on)

    def _keep_order(self, tied: list[Phase]) -> None:
        """The tied phases have one place in it. Of open ones, those that are used come first."""
        model = self.model
        places = [tied if one in tied else [one] for one in self.phases if one not in tied[1:]]
        for before, after in (pair for near in pairwise(places) for pair in product(*near)):
            model.at_most(before.stretch.end, after.stretch.start)
            if before.stretch.freedom is after.stretch.freedom is Freedom.OPEN:
                model.at_most(after.on, before.on)
                model.at_most(after.stretch.start, before.stretch.end, 1 - after.on)

    def _take_turns(self, tied: list[Phase]) -> None:
        model = self.model
        for one, other in combinations(tied, 2):
            if one.pipes.keys() == other.pipes.keys():
                model.at_most(other.on, one.on)
                model.at_most(one.stretch.end, other.stretch.start, other.on)
            else:
                model.in_turn(one.stretch, other.stretch, one.on, other.on)

    def movements(self, under_way: list[Pipe]) -> Iterator[Movement]:
        """Phases that are not open stay one movement where a pipe flowed on through them."""
        runs: list[tuple[Pipe, list[Phase]]] = []
        latest: dict[Pipe, list[Phase]] = {}
        for phase in self.phases:
            for pipe in phase.pipes:
                if pipe not in latest or not self._flows_on(pipe, latest[pipe][-1], phase):
                    latest[pipe] = []
                    runs.append((pipe, latest[pipe]))
                latest[pipe].append(phase)
        for pipe, phases in runs:
            stretch, on = self._joined(pipe, phases), phases[0].pipes[pipe]
            yield Movement(
                pipe, stretch, on, self._goes_on(stretch, on) if pipe in under_way else 0
            )

    def _flows_on(self, pipe: Pipe, before: Phase, after: Phase) -> bool:
        """Whether they touch, and no stoppage too brief for CP-SAT's steps lies between them."""
        model, one, other = self.model, before.stretch, after.stretch
        if not (one.was and other.was) or max(one.freedom, other.freedom) is Freedom.OPEN:
            return False
        if (hour := other.was.low) - one.was.high >= SAME_TIME:
            return False
        needed = (*pipe[:2], *model.problem.plant.lines.get(pipe, Line()).uses)
        stops = (model.blurred(stop.low) for name in needed for stop in model.closed(name))
        return all(abs(stop - hour) >= SAME_TIME for stop in stops)

    def _joined(self, pipe: Pipe, phases: list[Phase]) -> Stretch:
        model = self.model
        if len(phases) == 1:
            return phases[0].stretch
        if not model.stepped:
            least = LEAST_SHARE * min(self.tops[pipe], self.rate.high, model.problem.typical_rate)
            for phase in phases:
                model.at_most(phase.stretch.length * least, phase.amounts[pipe])
            for before, after in pairwise(phases):
                model.at_most(after.stretch.start, before.stretch.end)
        first, last = phases[0].stretch, phases[-1].stretch
        assert first.was and last.was
        reach, was = Range(first.reach.low, last.reach.high), Range(first.was.low, last.was.high)
        freedom = max(phase.stretch.freedom for phase in phases)
        return model.between(first.start, last.end, reach, was, freedom)

    def _goes_on(self, stretch: Stretch, on: Switch) -> Switch:
        """Whether a flow that is under way as the plan begins does not pause."""
        model = self.model
        if stretch.freedom < Freedom.OPEN:
            goes_on = on * bool(stretch.was and stretch.was.low < model.problem.start + SAME_TIME)
        elif stretch.reach.low > model.start:
            goes_on = 0.0
        else:
            model.program.at_most(goes_on := model.program.switch(), on)
        model.at_most(stretch.start, model.start, goes_on)
        return goes_on
