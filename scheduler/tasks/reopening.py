"""Which tasks of a plan a model may change, and the spare ones that it may add."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from math import ceil, inf
from random import Random
from statistics import median
from typing import NamedTuple

from ...network import Range
from ..problem.problem import Problem
from .plan import Chain, Freedom, Plan, Task, amount_pins, chains_of, is_carried, lacking
from .pruning import hours_of, overlap, places_of

# In lengths of a usual task: how far one that is not open may move for CP-SAT and for the LP, and
# how late an open shipment may be. More finds more, in larger models.
SLACK, LP_SLACK, LATE = 2.0, 5.0, 1.5
# Amounts give way at least this far from the window, in the same measure.
MARGIN = 8.0
# A chain gets spare tasks for this share of what is lacking, but no more than so many at once.
SPARE_SHARE, MOST_SPARES = 0.7, 5


class Opening(NamedTuple):
    """Some shipments, and all else that moves some materials within a window.

    If `roomy`, they may be far later than usual, and have more spare tasks.
    """

    shipments: Collection[str]
    materials: Collection[str]
    window: Range
    roomy: bool = False


class Reopener:
    def __init__(self, problem: Problem, random: Random) -> None:
        self.problem, self.random, self.chains = problem, random, chains_of(problem)
        lengths = [self.loading_time(name) for name in problem.shipments if problem.serving[name]]
        lengths += [b.duration for u in problem.plant.units.values() for b in u.batches.values()]
        self.usual = median([hours for hours in lengths if hours] or [problem.hours / 20])

    def loading_time(self, name: str) -> float:
        """The hours that a shipment takes with its fastest tank."""
        problem, amount = self.problem, self.problem.shipments[name].amount
        rates = [problem.tank_rate(tank, name) for tank in problem.serving[name]]
        return (amount.low or amount.high) / min(max(rates), problem.top_rate(name))

    def kept(self, plan: Plan, finished: bool, near: Opening | None = None) -> Plan:
        """For the LP: every choice stays, and times and amounts are free.

        Given an opening, they are free only `near` its window, and at its materials' tanks.
        """
        slack, result = LP_SLACK * self.usual, {}
        start, end = near.window if near else (-inf, inf)
        tanks = self.tanks_of(near.materials if near else ())
        window = Range(start - slack, end + slack)
        for chain, tasks in plan.items():
            result[chain] = []
            for task in tasks:
                alike = tasks if chain.kind == "shipment" else [task]
                free = task.freedom or overlap(hours_of(alike), window)
                free = free or not tanks.isdisjoint(places_of(chain, alike))
                freedom = Freedom.KEPT if free else Freedom.FROZEN
                result[chain].append(self._loosened(chain, task, freedom, slack))
        return result if finished else self._no_further(result)

    def tanks_of(self, materials: Collection[str]) -> set[str]:
        tanks = self.problem.plant.tanks.items()
        return {name for name, tank in tanks if not set(tank.materials).isdisjoint(materials)}

    def _no_further(self, plan: Plan) -> Plan:
        """Until a plan is finished, feeding a rack for longer would come before all else."""
        for name in self.problem.racks:
            if (tasks := plan.get(Chain("feed", name))) and tasks[-1].freedom < Freedom.OPEN:
                end = tasks[-1].hours.high
                tasks[-1] = replace(tasks[-1], reach=Range(tasks[-1].reach.low, end))
        return plan

    def _loosened(self, chain: Chain, task: Task, freedom: Freedom, slack: float) -> Task:
        (first, last), (start, end) = self._bounds(chain), task.hours
        reach = Range(max(start - slack, first), min(end + slack, last))
        return replace(task, freedom=freedom, reach=reach)

    def _bounds(self, chain: Chain) -> Range:
        problem = self.problem
        if chain.kind != "shipment":
            return Range(problem.start, problem.end)
        shipment = problem.shipments[chain.place]
        return Range(max(shipment.arrival, problem.start), min(shipment.cancelled, problem.end))

    def reopened(self, plan: Plan, opening: Opening, until: float = inf) -> Plan:
        """What shares a tank with the open tasks gives way in amount, and a rival in time."""
        shared, needs = self.tanks_of(opening.materials), self.needs(plan, opening)
        (start, end), slack = opening.window, SLACK * self.usual
        margin = max(end - start, MARGIN * self.usual)
        chains = [Chain("shipment", name) for name in opening.shipments]
        opened = {one: self._open_shipment(one, plan[one], opening.roomy) for one in chains}
        result: Plan = {}
        for chain, tasks in plan.items():
            result[chain] = opened.get(chain, [])
            for task in () if chain in opened else tasks:
                alike = tasks if chain.kind == "shipment" else [task]
                first, last = hours_of(alike)
                freedom = Freedom.FROZEN
                if start - margin < last and first < end + margin:
                    near = Range(first - slack, last + slack)
                    if not places_of(chain, alike).isdisjoint(shared):
                        freedom = Freedom.KEPT
                    elif self._is_rival(chain, task, near, opening.window, opened):
                        freedom = Freedom.SLIDES
                result[chain].append(self._loosened(chain, task, freedom, slack))
            if chain.kind != "shipment" and self._gives(chain).intersection(opening.materials):
                spares = self._spares(chain, opening, needs) + self._pinned(chain, opening.window)
                result[chain] = self._open_run(chain, result[chain], opening.window, spares, until)
        return result if until == inf else self._no_further(result)

    def _is_rival(self, chain: Chain, task: Task, near: Range, window: Range, opened: Plan) -> bool:
        """Whether a task may be in the way of the open ones, for a unit, a resource or a turn."""
        problem, lines = self.problem, self.problem.plant.lines
        if chain.kind == "shipment" and not problem.plant.units:
            own = problem.shipments[chain.place]
            return any(
                overlap(near, tasks[0].reach)
                and (
                    own.uses.keys() & other.uses or name == own.after or other.after == chain.place
                )
                for (_, name, _), tasks in opened.items()
                for other in [problem.shipments[name]] * bool(tasks)
            )
        if chain.kind == "feed":
            held = any(lines[pipe].uses for pipe in task.amounts if pipe in lines)
            return held and chain.place not in problem.racks and overlap(near, window)
        return (chain.kind == "batch" or chain.place in problem.with_terms) and overlap(
            near, window
        )

    def _gives(self, chain: Chain) -> set[str]:
        """The materials that a chain moves or makes."""
        if chain.kind == "service":
            return set(self.problem.plant.tanks[chain.place].materials)
        pipes = self.chains[chain]
        return {p.material for p in pipes if chain.kind == "feed" or p.source == chain.place}

    def _open_shipment(self, chain: Chain, tasks: list[Task], roomy: bool) -> list[Task]:
        problem, name, random = self.problem, chain.place, self.random
        shipment, tanks = problem.shipments[name], problem.serving[name]
        if not tanks:
            return []
        (opens, closes), (first, last) = problem.loading_hours(name), self._bounds(chain)
        hours, short = self.loading_time(name), roomy and lacking(problem, name, tasks) > 0
        start = min([opens - short * self.usual, *(task.hours.low for task in tasks)])
        end = max([closes, opens + hours, *(task.hours.high for task in tasks)])
        if pinned := problem.pinned_hours(name):
            start, end = min(start, pinned.low - hours), max(end, pinned.high + hours)
        late = LATE * self.usual * random.choice((2, 4, 8) if roomy else (1, 1, 2))
        reach = Range(max(start, first), min(end + late, last))
        pressed = random.random() < 0.5 if pinned else end > closes or random.random() < 0.1
        if not self._needs_abreast(name, tasks, pressed):
            return self._tied(chain, tasks, reach, int(roomy and random.random() < 0.5))
        room = median(problem.capacity(t) - problem.plant.tanks[t].min_level for t in tanks)
        count = min(ceil(shipment.amount.low / room / 2) if room else 1, MOST_SPARES)
        count += 2 * len(amount_pins(problem, self.chains[chain]))
        tasks = tasks + [Task()] * (max(count - len(tasks), 0) + random.randrange(2))
        return [
            replace(t, freedom=Freedom.OPEN, reach=reach, abreast=True) for t in tasks or [Task()]
        ]

    def _needs_abreast(self, name: str, tasks: list[Task], pressed: bool) -> bool:
        """Whether to let several tanks serve a shipment at once, which makes a larger model."""
        problem, rate = self.problem, self.problem.shipments[name].rate
        rates = [problem.tank_rate(tank, name) for tank in problem.serving[name]]
        quicker = problem.top_rate(name) > 1.05 * max(rates)
        too_slow = rate is not None and rate.low > min(rates)
        wanted = too_slow or (pressed and quicker) or any(len(task.amounts) > 1 for task in tasks)
        return wanted and len(rates) > 1

    def _tied(self, chain: Chain, tasks: list[Task], reach: Range, more: int) -> list[Task]:
        """The tasks, each tied to its pipe, a spare for every other pipe, and `more` for any."""
        pipes, used = self.chains[chain], [next(iter(task.amounts)) for task in tasks]
        spares = []
        for pipe in pipes:
            # What flows before a pin with an amount, under it and after it is three tasks.
            wanted = 1 + 2 * len(amount_pins(self.problem, [pipe]))
            spares += [pipe] * (wanted - used.count(pipe))
        spares += self.random.sample(pipes, min(more, len(pipes)))
        pairs = [*zip(tasks, used, strict=True), *((Task(), pipe) for pipe in spares)]
        return [replace(task, freedom=Freedom.OPEN, reach=reach, tied=pipe) for task, pipe in pairs]

    def _open_run(
        self, chain: Chain, tasks: list[Task], window: Range, spares: int, until: float
    ) -> list[Task]:
        """The tasks in the window, and the spares after them, all with the same reach."""
        problem, slack = self.problem, SLACK * self.usual
        carried = chain.kind == "batch" and bool(tasks) and is_carried(problem, chain, 0)
        first = max(sum(task.hours.high <= window.low for task in tasks), carried)
        last = max(sum(task.hours.low < window.high for task in tasks), first)
        if least := problem.racks.get(chain.place, Range(0, 0)).low:
            tasks, first, last = self._without_long_ends(tasks, first, last, window)
        inside = tasks[first:last]
        hours = [*window, *(time for task in inside for time in task.hours)]
        if least:
            hours.append(tasks[first - 1].hours.high - slack if first else problem.start)
            hours.append(tasks[last].hours.low + slack if tasks[last:] else until)
        reach = Range(max(min(hours), problem.start), min(max(hours), problem.end))
        if chain.kind == "batch":
            batch = problem.plant.units[chain.place].batches[chain.mode]
            if batch.hours(batch.size.high) + self.usual / 2 > reach.high - reach.low:
                return tasks
        abreast = chain.kind == "feed" and (
            any(len(task.amounts) > 1 for task in inside)
            or least > max(map(problem.pipe_rate, self.chains[chain]))
        )
        if least and not abreast:
            return [*tasks[:first], *self._tied(chain, inside, reach, spares - 1), *tasks[last:]]
        inside += [Task()] * spares
        inside = [replace(t, freedom=Freedom.OPEN, reach=reach, abreast=abreast) for t in inside]
        return [*tasks[:first], *inside, *tasks[last:]]

    def _without_long_ends(
        self, tasks: list[Task], first: int, last: int, window: Range
    ) -> tuple[list[Task], int, int]:
        """A rack's task that reaches far out of the window is kept, but may end anywhere in it."""
        far, tasks = MARGIN * self.usual, list(tasks)
        for index in range(first, last):
            task, (start, end) = tasks[index], tasks[index].hours
            if start < window.low - far or end > window.high + far:
                reach = Range(min(task.reach.low, window.low), max(task.reach.high, window.high))
                tasks[index] = replace(task, freedom=Freedom.KEPT, reach=reach)
                first, last = (index + 1, last) if start < window.low - far else (first, index)
        return tasks, first, max(first, last)

    def needs(self, plan: Plan, opening: Opening) -> dict[str, float]:
        """By material, what the open orders and the window's outlets lack, and what that takes."""
        problem, needs = self.problem, defaultdict(float)
        for name in (name for name in opening.shipments if name in problem.orders):
            tasks = plan[Chain("shipment", name)]
            needs[problem.orders[name].material] += lacking(problem, name, tasks)
        start, end = opening.window
        for name, outlet in problem.plant.outlets.items():
            tasks = plan.get(Chain("feed", name), ())
            fed = sum(max(min(t.hours.high, end) - max(t.hours.low, start), 0) for t in tasks)
            lacks = problem.wanted.get(name, 0.0) - sum(task.amount for task in tasks)
            needs[outlet.material] += outlet.least_rate * (end - start - fed)
            needs[outlet.material] += max(lacks, 0.0) * (end - start) / problem.hours
        modes = [mode for unit in problem.plant.units.values() for mode in unit.modes.values()]
        for mode in modes * len(problem.plant.units):
            made = max((needs[m] / s.high for m, s in mode.outputs.items() if s.high), default=0)
            for material, share in mode.inputs.items():
                needs[material] = max(needs[material], made * share.high)
        return needs

    def _pinned(self, chain: Chain, window: Range) -> int:
        """The tasks that the pins within a window may add to a chain."""
        ways, pins = {pipe[:2] for pipe in self.chains[chain]}, self.problem.pins
        own = (p for p in pins if (p.source, p.target) in ways or (p.unit, p.mode) == chain[1:])
        return 2 * sum(pin.start <= window.high and window.low <= pin.end for pin in own)

    def _spares(self, chain: Chain, opening: Opening, needs: dict[str, float]) -> int:
        problem, random = self.problem, self.random
        need = max(needs[material] for material in self._gives(chain))
        if chain.kind == "service":
            return random.choice((1, 1, 2))
        if chain.kind == "batch":
            start, end = opening.window
            eras = (era for era in problem.eras if era.start < end and start < era.end)
            factor = min(filter(None, (era.factor(chain.place) for era in eras)), default=1.0)
            size = factor * problem.plant.units[chain.place].batches[chain.mode].size.high
            return min(max(ceil(SPARE_SHARE * need / size), 1), MOST_SPARES)
        if chain.place in problem.racks:
            coming = (problem.receipts.get(name) for name in opening.shipments)
            fills = sum(one.material in self._gives(chain) for one in coming if one)
            return min(fills + 2, MOST_SPARES) if need > 1e-3 else random.choice((1, 2))
        room = problem.capacity(chain.place) if chain.place in problem.plant.tanks else inf
        return min(1 + int(SPARE_SHARE * need / (room or inf)), MOST_SPARES)
