"""Tanks in the task model. Fills take turns, so a level has to be checked only as each is made.

Where draws take turns and are the fewer, it is checked at those.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import combinations, permutations
from math import inf
from typing import NamedTuple

from ....network import Range
from ...models.tracing import SAME_TIME
from ...solvers.program import Sum, Switch, Term, total
from ..model import Placed, Stretch, TaskModel, Visit, are_tied
from ..plan import Chain, Freedom

# Even with no settling, a standing tank has so many hours between transfers that would clash.
MOMENT = 1e-3


class Change(NamedTuple):
    """Of service: the wait before it, and the switch for each pair of materials that it may be."""

    stretch: Stretch
    on: Switch
    wait: Term
    pairs: Mapping[tuple[str, str], Switch]


def add_tanks(model: TaskModel) -> None:
    for name in model.problem.plant.tanks:
        _Tank(model, name).add()


class _Tank:
    def __init__(self, model: TaskModel, name: str) -> None:
        self.model, self.program, self.name = model, model.program, name
        self.tank, self.state = model.problem.plant.tanks[name], model.problem.state.tanks[name]
        self.visits = list(self._joined(model.visits[name]))
        self.settle = model.down(self.tank.settle * self.tank.standing)

    def _joined(self, visits: list[Visit]) -> Iterator[Visit]:
        """The pipes of one task are one visit."""
        alike: dict[tuple[Stretch, bool], list[Visit]] = defaultdict(list)
        for visit in visits:
            alike[visit.stretch, visit.fills].append(visit)
        for own in alike.values():
            on = self.program.any_of(visit.on for visit in own)
            amount, planned = total(v.amount for v in own), sum(v.planned for v in own)
            yield own[0]._replace(on=on, amount=amount, planned=planned)

    def _before(self, one: Stretch, other: Stretch) -> Switch:
        if are_tied(one, other) and (ranks := (self._rank(one), self._rank(other)))[0] != ranks[1]:
            return float(ranks[0] < ranks[1])
        return self.model.before(one, other)

    def _opens_with(self, draw: Visit, fill: Visit) -> float:
        """Whether a rack's draw starts with a fill of less than a step, and so spans it."""
        outer, inner = draw.stretch, fill.stretch
        of_rack = draw.pace and not (draw.fills or draw.lifts)
        if self.tank.standing or not (of_rack and fill.fills and inner.chain):
            return 0.0
        if not (outer.was and inner.was) or max(outer.freedom, inner.freedom) is Freedom.OPEN:
            return 0.0
        return float(outer.was.low == inner.was.low == inner.was.high < outer.was.high)

    def _rank(self, stretch: Stretch) -> tuple[int, bool]:
        """At one hour: the old service, its change, the new. Draws go first if stock allows."""
        visit = next((one for one in self.visits if one.stretch is stretch), None)
        if not visit or not stretch.was:
            return 1, False
        hour, stock = stretch.was.low, self.state.level
        for one in (one for one in self.visits if one.stretch.was):
            start, end = one.stretch.was or (0.0, 0.0)
            if end < hour + SAME_TIME and not (one.fills and start > hour - SAME_TIME):
                stock += one.planned if one.fills else -one.planned
        lacks = stock < self.tank.min_level - self.model.problem.preferences.tolerance
        fills_first = lacks and stretch.was.high < hour + SAME_TIME
        changes = self.model.plan.get(Chain("service", self.name), ())
        new = [
            t.material for t in changes if abs(self.model.blurred(t.hours.low) - hour) < SAME_TIME
        ]
        return 2 * (visit.material in new[-1:]), visit.fills is not fills_first

    def add(self) -> None:
        model, tank, state, visits = self.model, self.tank, self.state, self.visits
        changes = self._add_services()
        if not any(one.stretch.freedom for one in (*visits, *changes)):
            return
        fills, draws = ([one for one in visits if one.fills is side] for side in (True, False))
        inside = tank.min_level <= state.level <= tank.capacity
        apart = all(one.stretch.length == 0 or (one.lifts and tank.standing) for one in draws)
        instant = all(one.stretch.length == 0 for one in fills)
        at_draws = inside and apart and instant and len(draws) < len(fills)
        for visit in draws if at_draws else fills:
            self._check(visit)
        for one, other in combinations((one for one in draws if one.lifts and not at_draws), 2):
            model.in_turn(one.stretch, other.stretch, one.on, other.on)
        for draw in draws if state.last_fill is not None and tank.standing else ():
            settled = model.down((state.last_fill or 0.0) + tank.settle)
            model.at_most(settled, draw.stretch.start, draw.on)
        for change in changes:
            self._check_change(change)
        self._close(fills, draws)

    def _check(self, visit: Visit) -> None:
        """min_level <= the level before and after a visit <= capacity"""
        model, tank = self.model, self.tank
        gains: list[Term] = [self.state.level]
        spared, undrawn, drawn = [], [], []
        for other in (other for other in self.visits if other is not visit):
            first = self._opens_with(other, visit) or self._before(other.stretch, visit.stretch)
            spans = self._spans(other, visit, first)
            self._wait(other, visit, first, 1 - spans)
            if other.fills is not visit.fills:
                self._wait(visit, other, 1 - first)
            gains.append(self._gain(other, first))
            if not other.fills and self.state.level < tank.min_level:
                drawn.append(self.program.all_of(other.on, first))
            if spans != 0:
                more, less = self._parts(other, visit, spans)
                spared.append(more)
                undrawn.append(less)
        level, room = total(gains), model.steps.amount * (visit.stretch.freedom < Freedom.OPEN)
        least, most = level + total(spared), level + total(undrawn)
        least, most = (least, most + visit.amount) if visit.fills else (least - visit.amount, most)
        matters = self.program.any_of(drawn) if self.state.level < tank.min_level else 1.0
        model.at_most(tank.min_level - room, least, visit.on, matters)
        if tank.capacity < inf:
            model.at_most(most, tank.capacity + room, visit.on)

    def _wait(self, first: Visit, then: Visit, *when: Switch) -> None:
        """One visit ends before another starts. A draw also waits for a fill to settle."""
        model, gap = self.model, self.settle if first.fills and not then.fills else 0.0
        if self.tank.standing and not model.stepped and self._would_clash(first, then):
            gap = max(gap, MOMENT)
        model.at_most(first.stretch.end + gap, then.stretch.start, *when, first.on, then.on)

    def _would_clash(self, first: Visit, then: Visit) -> bool:
        """Whether a batch's transfer could fall at one instant with another, or amid a flow."""
        instants = sum(visit.stretch.length == 0 for visit in (first, then))
        chain = first.stretch.chain or then.stretch.chain
        amid = first.fills and chain is not None and len(self.model.plan[chain]) > 1
        return first.fills is not then.fills and (instants == 2 or (instants == 1 and amid))

    def _gain(self, visit: Visit, counts: Switch) -> Term:
        amount = self.program.gated(visit.amount, counts, self.model.steps.amount)
        return amount if visit.fills else amount * -1.0

    def _spans(self, draw: Visit, fill: Visit, first: Switch) -> Switch:
        """Whether a draw goes on from before a fill until after it, on a running tank."""
        outer, inner = draw.stretch, fill.stretch
        if self.tank.standing or draw.fills or not fill.fills or first == 0:
            return 0.0
        if outer.length == 0:
            return 0.0
        was = bool(outer.was and inner.was and outer.was.high > sum(inner.was) / 2 + 1e-6)
        if max(outer.freedom, inner.freedom) < Freedom.OPEN:
            spans = float(was)
        elif outer.reach.high <= inner.reach.low:
            spans = 0.0
        else:
            spans = self.program.switch()
            for needed in (first, draw.on, fill.on):
                self.program.at_most(spans, needed)
        self.model.at_most(outer.start, inner.start, spans)
        self.model.at_most(inner.end, outer.end, spans)
        return spans

    def _parts(self, draw: Visit, fill: Visit, spans: Switch) -> tuple[Term, Term]:
        """Of a draw that spans a fill: the least that is left as that starts, and the most as it
        ends.
        """
        model, outer, inner = self.model, draw.stretch, fill.stretch
        least = (outer.end - inner.start) * draw.pace
        most = draw.amount - (inner.end - outer.start) * draw.pace
        blur = model.steps.time * draw.pace * (outer.freedom < Freedom.OPEN)
        if not isinstance(spans, Sum):
            return least + blur, most - blur
        spared, undrawn = (model.amount(self.program.span(draw.amount)[1]) for _ in range(2))
        self.program.only_if(spared, spans)
        model.at_most(spared, least + blur, spans)
        model.at_most(most - blur, undrawn, spans)
        return spared, undrawn

    def _close(self, fills: list[Visit], draws: list[Visit]) -> None:
        model, problem, tank, program = self.model, self.model.problem, self.tank, self.program
        filled, drawn = (total(visit.amount for visit in side) for side in (fills, draws))
        level, room = filled - drawn + self.state.level, model.steps.amount / 2
        low = self.state.level < tank.min_level
        matters = program.any_of(draw.on for draw in draws) if low else 1.0
        model.at_most(tank.min_level - room, level, matters)
        model.at_most(level, problem.capacity(self.name) + room)
        if tank.use_cost and not self.state.in_use:
            program.charge(tank.use_cost, program.any_of(fill.on for fill in fills))
        if model.until < problem.end:
            return
        fullness = problem.costs.full_tank / tank.capacity if tank.capacity else 0.0
        program.charge(fullness + tank.holding_cost - tank.value, level)
        if tank.closing and problem.costs.closing:
            (least, most), capacity = tank.closing, problem.capacity(self.name)
            outside = model.amount(max(capacity, least))
            model.at_most(least - room, level + outside)
            model.at_most(level - outside, min(most, capacity) + room)
            program.charge(problem.costs.closing, outside)

    def _add_services(self) -> list[Change]:
        """A visit is of the material that the last change before it has left."""
        model, program, tank = self.model, self.program, self.tank
        chain = Chain("service", self.name)
        if chain not in model.plan:
            return []
        services: list[dict[str, Switch]] = [
            {material: float(material == self.state.material) for material in tank.materials}
        ]
        changes: list[Change] = []
        hinted = self.state.material
        for turn, task in enumerate(model.plan[chain]):
            stretch, old = model.stretch(chain, turn, task, Range(0, 0)), services[-1]
            hinted = task.material or hinted
            new = {m: model.switch(task, m == hinted) for m in tank.materials}
            program.within(0.0, total(new.values()), 1.0)
            program.at_least(total(new.values()), total(old.values()))
            pairs = {(a, b): program.all_of(old[a], new[b]) for a, b in permutations(new, 2)}
            on = program.one_of(program.all_of(new[m], 1 - old[m]) for m in new)
            waits = {pair: model.down(tank.changeover(*pair).time) for pair in pairs}
            wait = total(pairs[pair] * hours for pair, hours in waits.items())
            if changes:
                model.at_most(changes[-1].stretch.end, stretch.start)
            model.placed[chain].append(Placed(stretch, on, services=new))
            changes.append(Change(stretch, on, wait, pairs))
            services.append(new)
        for visit in model.visits[self.name]:
            after = [1.0, *(self._before(change.stretch, visit.stretch) for change in changes), 0.0]
            for service, since, until in zip(services, after, after[1:], strict=False):
                model.at_most(visit.on, service[visit.material], since, 1 - until)
        return changes

    def _check_change(self, change: Change) -> None:
        """The tank has rested, and is empty or else pays for what is downgraded."""
        model, problem, tank, program = self.model, self.model.problem, self.tank, self.program
        gains: list[Term] = [self.state.level]
        for visit in self.visits:
            first, both = self._before(visit.stretch, change.stretch), (visit.on, change.on)
            model.at_most(visit.stretch.end + change.wait, change.stretch.start, first, *both)
            model.at_most(change.stretch.end, visit.stretch.start, 1 - first, *both)
            gains.append(self._gain(visit, first))
        if self.state.last_transfer is not None:
            model.at_most(change.wait + model.down(self.state.last_transfer), change.stretch.start)
        level, lowered = total(gains), []
        for pair, switch in change.pairs.items():
            program.charge(tank.changeover(*pair).cost, switch)
            if problem.plant.may_downgrade(*pair):
                lowered.append(switch)
            else:
                model.at_most(level, model.steps.amount * 0.999, switch)
        downgrades = program.any_of(lowered)
        for price, free in (
            (problem.costs.downgrade, 0),
            (problem.costs.heel_excess, tank.max_heel),
        ):
            if price and free < inf and downgrades != 0:
                paid = model.amount(problem.capacity(self.name))
                model.at_most(level - free, paid, downgrades)
                program.charge(price, paid)
