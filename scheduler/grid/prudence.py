"""An LP leaves everything to the last moment, which a real plant then cannot make.

So a dive pays a little for putting work off, and earns a little for having in stock what falls due
soonest. Neither is any part of a schedule's cost.
"""

from collections import defaultdict
from statistics import median

from ..models.detailed import Model
from ..models.flows import Flows
from ..problem.problem import Problem
from ..problem.scaling import fixed_costs
from ..solvers.program import Term, total
from .subprograms import Subprogram

# Stock for a typical order that is just falling due is worth so many petty costs, and half as much
# if the order is this share of the horizon away. Each material's next few orders count.
# More cover misses fewer orders, and makes stock that was not needed so soon.
COVER, HALF_AT, COVERED = 20.0, 0.05, 4
# A rounding is doubted if it costs more than so many petty costs. Fewer makes a dive thriftier,
# and likelier to put work off until it is too late.
DOUBTED = 4.0


def petty_cost(problem: Problem) -> float:
    """What a typical decision costs: a run or a changeover, or a thousandth of an order's worth."""
    fixed = [] if problem.for_makespan else fixed_costs(problem.plant)
    return max(median(fixed or [0.0]), 1e-3 * problem.dearest * problem.typical_amount)


class Prudence:
    """Putting a typical amount off from the start to the horizon costs `haste` petty costs."""

    def __init__(self, problem: Problem, haste: float) -> None:
        self.problem, self.doubted = problem, DOUBTED * petty_cost(problem)
        self._delay = haste * petty_cost(problem) / (problem.typical_amount * problem.hours)
        self._cover = haste * COVER * 1e-3 * problem.dearest
        # By material: when each demand falls due, how much it is, and its order if it has one.
        self._demands: dict[str, list[tuple[float, float, str]]] = defaultdict(list)
        for name, order in problem.orders.items():
            due = order.window.high - problem.settling(order.material)
            self._demands[order.material].append((due, order.amount.low, name))
        accounts = problem.dues.items()
        for period, end in enumerate(problem.scenario.period_ends, 1):
            for material in dict.fromkeys(material for _, material in problem.dues):
                dues = (own.get(period, 0.0) for key, own in accounts if key[1] == material)
                self._demands[material] += [(end, amount, "")] if (amount := sum(dues)) else []

    def charge_delays(self, model: Model) -> None:
        """On a grid by when tanks fill and lifts are made, and else by the times of the points."""
        program, problem = model.program, self.problem
        if not model.outline.grid:
            program.charge(self._delay * problem.typical_amount, total(model.times))
            return
        times = model.timeline.earliest
        for stages in (model.flows, model.instants):
            for time, flows in zip(times, stages, strict=False):
                program.charge(self.delay_price(time), self.filled(flows))
        for lift in model.lifts:
            program.charge(self.delay_price(times[lift.slot]) / 10, lift.amount)

    def delay_price(self, time: float) -> float:
        return self._delay * (time - self.problem.start)

    def filled(self, flows: Flows) -> Term:
        tanks = self.problem.plant.tanks
        return total(flow for pipe, flow in flows.items() if pipe.target in tanks)

    def reward_cover(self, part: Subprogram, point: int) -> None:
        """covered <= each demand still to come, and sum(covered) <= what is in stock for them"""
        problem, model, program = self.problem, part.index.model, part.program
        time, half_at = model.timeline.earliest[point], HALF_AT * problem.hours
        for material, demands in self._demands.items():
            coming = sorted(demand for demand in demands if demand[0] > time)[:COVERED]
            names = {name for _, _, name in coming}
            held = [
                model.tanks[name].levels[point] - tank.min_level
                for name, tank in problem.plant.tanks.items()
                if tank.materials == (material,)
            ]
            held += [one.amount for one in model.lifts if one.order in names and one.slot < point]
            covered = [program.variable(0.0, amount) for _, amount, _ in coming if held]
            for (due, _, _), share in zip(coming, covered, strict=False):
                program.charge(-self._cover * half_at / (half_at + due - time), share)
            if covered:
                # A tank may open below its minimum.
                lack = program.variable()
                program.at_most(total(covered), part.term(total(held)) + lack)
                program.charge(2 * self._cover, lack)
