"""Better plans: a few shipments at a time are opened again, with all that moves near them."""

from itertools import product
from math import inf

from ...network import Pin, Range, Transfer
from ..problem.calm.departures import departures
from ..problem.problem import Problem
from ..rules.calm import prices_change
from ..search.candidates import Candidate
from ..solvers.discrete import Style
from .model import Scope
from .plan import Chain, Plan, traced
from .pruning import overlap
from .queueing import families, queue_of, without_stranded
from .reopening import Opening
from .solving import Solved, TaskSolver, Way

# So many shipments are opened at first. They grow by the second figure whenever CP-SAT sees all
# the way through, and else shrink by the third.
FIRST_COUNT, GROWTH, SHRINKING = 4.0, 1.2, 0.3
# The shipments that are opened are of one material, of one family of them, or of any.
KINDS = ("material", "family", "all")
# Coarse steps see through many shipments. The last way is the surest to find what is lacking.
WAYS = (Way(Style.TASKS, 2, 10), Way(Style.TASKS, 4, 25), Way(Style.WITH_LP, 8, 100))
BATCH_WAYS = (Way(Style.TASKS, 3, 20), Way(Style.WITH_LP, 3, 20), Way(Style.WITH_LP, 6, 40))
# While something is short: the share of steps that go all out to mend it, and that insist on it.
MENDING, FIRM = 0.7, 0.6
# Where change has a price, the share of the other steps that go where the plan has changed.
CALMING = 0.7


class Improver:
    def __init__(self, solver: TaskSolver) -> None:
        self.solver, self.problem, self.random = solver, solver.problem, solver.random
        self._families, self._queue = families(self.problem), queue_of(self.problem)
        self._counts: dict[tuple[str, Way], float] = dict.fromkeys(
            product(KINDS, WAYS + BATCH_WAYS), FIRST_COUNT
        )

    def step(self, current: Candidate, work: float) -> Solved:
        """It is `proven` only if every shipment was open."""
        problem, random, plan = self.problem, self.random, traced(self.problem, current.schedule)
        hour, material, dear = self._seed(current)
        ways = BATCH_WAYS if problem.plant.units else WAYS
        kind, way = key = random.choice(KINDS), random.choice(ways)
        if dear and leaves_short(current) and random.random() < MENDING:
            kind, way = key = random.choice(KINDS[:2]), ways[-1]
        count = max(round(self._counts[key] * random.uniform(0.7, 1.4)), 1)
        opening = self._opening(plan, kind, count, hour, material)
        opening = without_stranded(problem, plan, _with_pins(current, opening))
        short = leaves_short(current, opening)
        firm = not short or random.random() < FIRM
        way = way if firm else way._replace(style=Style.WITH_LP)
        opening = opening._replace(roomy=short and random.random() < MENDING)
        found, proven = self.solver.solved(plan, opening, Scope(firm), work, way)
        change = GROWTH if proven else -SHRINKING
        self._counts[key] = min(max(self._counts[key] + change, 1), len(problem.shipments) + 1)
        return Solved(found, proven and len(opening.shipments) == len(problem.shipments))

    def _opening(self, plan: Plan, kind: str, count: int, hour: float, material: str) -> Opening:
        problem, random, usual = self.problem, self.random, self.solver.reopener.usual
        family = next(family for family in self._families if material in family)
        materials = {"material": [material], "family": family}.get(kind)
        queue = [
            n for n in self._queue if not materials or problem.shipments[n].material in materials
        ]
        middle = sum(sum(problem.loading_hours(name)) / 2 < hour for name in queue)
        first = max(min(middle - random.randint(0, count), len(queue) - count), 0)
        names = queue[first : first + count]
        hours = [hour, *(time for name in names for time in problem.loading_hours(name))]
        hours += [time for n in names for task in plan[Chain("shipment", n)] for time in task.hours]
        start = max(min(hours) - usual * random.uniform(0, 3), problem.start)
        end = min(max(hours) + usual * random.uniform(0, 3), problem.end)
        if (materials or len(names) == len(queue)) and random.random() < 0.7:
            start = start if first else problem.start
            end = end if queue[first + count :] else problem.end
        materials = materials or [material, *(problem.shipments[name].material for name in names)]
        return Opening(names, materials, Range(start, end))

    def _seed(self, current: Candidate) -> tuple[float, str, bool]:
        """An hour, a material, and if they are of something missed: as often as that is dear."""
        problem, costs, verdict, seeds = self.problem, self.problem.costs, current.audit, []
        outcomes = verdict.shipments
        for name, one in problem.shipments.items():
            short, late = outcomes[name].short, outcomes[name].late
            price = short * costs.short_price(one) + late * costs.late_price(one)
            while short and one.after in problem.shipments and outcomes[one.after].short:
                one = problem.shipments[name := one.after]
            seeds.append((price, sum(problem.loading_hours(name)) / 2, one.material))
        for gap, name in current.starving:
            price = (gap.end - gap.start) * problem.racks[name].low * costs.outlet_short
            seeds.append((price, gap.start, problem.plant.outlets[name].material))
        for name in problem.wanted:
            price = verdict.outlets_short.get(name, 0.0) * costs.outlet_short
            hour = self.random.uniform(problem.start, problem.end)
            seeds.append((price, hour, problem.plant.outlets[name].material))
        for name, tank in problem.plant.tanks.items():
            state, (low, high) = verdict.state.tanks[name], tank.closing or (0, inf)
            price = costs.closing * max(low - state.level, state.level - high, 0.0)
            seeds.append((price, problem.end, state.material or tank.materials[0]))
        for pin in broken_pins(current):
            seeds += [(problem.violation_price, pin.start, m) for m in _materials(problem, pin)]
        missed = sum(prices := [price for price, _, _ in seeds])
        if missed > 1e-6 and self.random.random() < 0.9 * missed / max(abs(current.cost), missed):
            return *self.random.choices(seeds, prices)[0][1:], True
        calming = prices_change(problem) and self.random.random() < CALMING
        if calming and (found := departures(problem, current.schedule)):
            (_, new, promised), *_ = self.random.choices(found, [one.size for one in found])
            if rows := [row for row in (*new, *promised) if isinstance(row, Transfer)]:
                return (row := self.random.choice(rows)).start, row.material, False
        return self.random.uniform(problem.start, problem.end), self.random.choice(seeds)[2], False


def broken_pins(current: Candidate) -> list[Pin]:
    def is_broken(pin: Pin) -> bool:
        own = (one for one in current.breaches if one.where == pin.place)
        return any(pin.start <= one.time <= pin.end for one in own)

    return list(filter(is_broken, current.problem.pins))


def _materials(problem: Problem, pin: Pin) -> list[str]:
    """Those that the tasks under a pin move or make."""
    name = pin.unit or (pin.target if pin.target in problem.plant.units else None)
    pipes = problem.pipes_from[name] if name else problem.scenario.pipes_between(*pin.names)
    made = problem.plant.units[name].modes[pin.mode].outputs if name and pin.mode else None
    return [pipe.material for pipe in pipes if not made or pipe.material in made]


def _with_pins(current: Candidate, opening: Opening) -> Opening:
    """With the shipments and all the hours of the broken pins that its window meets."""
    for pin in broken_pins(current):
        (start, end), known = opening.window, current.problem.shipments
        if pin.start <= end and start <= pin.end:
            names = [*opening.shipments, *(name for name in pin.names if name in known)]
            opening = Opening(
                list(dict.fromkeys(names)),
                [*opening.materials, *_materials(current.problem, pin)],
                Range(min(start, pin.start), max(end, pin.end)),
            )
    return opening


def leaves_short(current: Candidate, opening: Opening | None = None) -> bool:
    """Whether a shipment or a rack is short, or a pin is broken: anywhere, or within an opening."""
    outlets, outcomes = current.problem.plant.outlets, current.audit.shipments
    if not opening:
        return bool(current.starving or current.breaches) or any(
            one.short for one in outcomes.values()
        )
    if any(opening.window.low <= one.time <= opening.window.high for one in current.breaches):
        return True
    return any(outcomes[name].short for name in opening.shipments) or any(
        overlap(Range(*gap[:2]), opening.window) and outlets[name].material in opening.materials
        for gap, name in current.starving
    )
