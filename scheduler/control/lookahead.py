"""A re-plan's own problem: the window and a margin in detail, and targets for all the rest."""

from dataclasses import replace
from typing import Any

from ...network import Need, Order, Range, Schedule
from ...network.plant import AMOUNT_TOLERANCE
from ..problem.problem import Problem
from ..problem.views import shortened
from .lead_times import longest_lead
from .targets import Targets, targets_for


class Lookahead:
    """`problem` is what to solve. Its plan may be followed until hour `until`.

    If it ends before the `whole` does, its closing ranges are not the scenario's but targets.
    """

    def __init__(self, whole: Problem, window: float | None) -> None:
        self.whole, self.problem, self.until = whole, whole, whole.end
        if window is None or whole.start + window >= whole.end or whole.for_makespan:
            return
        scenario, lead = whole.scenario, longest_lead(whole.plant)
        self.until = whole.start + window
        end = self.until + max(window, lead)
        if whole.plant.is_discrete and scenario.period:
            self.until = scenario.period_ends[scenario.period_of(self.until) - 1]
            end = scenario.end_of_period_after(self.until + lead)
        near = (one.window for one in whole.shipments.values() if one.window.low < self.until)
        end = max([end, *(span.high for span in near)])
        if end < whole.end:
            part = shortened(whole, end)
            self.problem = self._aiming_at(part, targets_for(whole, part))

    def _aiming_at(self, part: Problem, targets: Targets) -> Problem:
        plant, state, share = part.plant, part.state, part.hours / self.whole.hours
        book, demand = dict(part.scenario.orders), dict(part.scenario.demand)
        tanks = {name: replace(tank, closing=None) for name, tank in plant.tanks.items()}
        for name, (low, high) in targets.levels.items():
            drawn = self._draw(part, name, targets, book, demand)
            tanks[name] = replace(tanks[name], closing=Range(max(low - drawn, 0.0), high - drawn))
        outlets, supplies = dict(plant.outlets), dict(plant.supplies)
        for name, amount in targets.wanted.items():
            outlets[name] = replace(outlets[name], min=state.delivered.get(name, 0.0) + amount)
        for name, amount in targets.allowances.items():
            ends: dict[str, Any] = outlets if name in outlets else supplies
            ends[name] = replace(ends[name], max=ends[name].max - part.allowances[name] + amount)
        # A unit that is brought in serves the whole horizon, so a window pays its share of that.
        units = {
            name: replace(unit, use_cost=share * unit.use_cost)
            for name, unit in self.whole.plant.units.items()
        }
        return part.revised(
            plant=replace(plant, units=units, tanks=tanks, outlets=outlets, supplies=supplies),
            orders=book,
            demand=demand,
            costs=replace(part.costs, closing=targets.price * bool(targets.levels)),
        )

    def _draw(
        self,
        part: Problem,
        name: str,
        targets: Targets,
        book: dict[str, Order],
        demand: dict[Need, float],
    ) -> float:
        """A level does not say what a tank of several materials holds. So its stock is added to
        the `book` or the `demand`, where it can be. Returns how much that is.
        """
        tank, drawn = part.plant.tanks[name], 0.0
        heel = tank.min_level
        for material, stock in targets.stocks[name].items() if tank.materials[1:] else ():
            amount, heel = max(stock - heel, 0.0), max(heel - stock, 0.0)
            ends = (pipe.target for pipe in part.flowsheet.pipes_from(name, material))
            market = next((end for end in ends if (end, material) in part.dues), None)
            if amount > AMOUNT_TOLERANCE and tank.lift_rate:
                opens = max(part.end - 2 * amount / tank.lift_rate, self.until)
                book[f"\0{name} {material}"] = Order(
                    material=material,
                    amount=Range(amount, amount),
                    window=Range(opens, part.end),
                    arrives=opens,
                    tanks=(name,),
                    short_cost=targets.price,
                )
                drawn += amount
            elif amount > AMOUNT_TOLERANCE and market:
                need = Need(len(part.scenario.period_ends), market, material)
                demand[need], drawn = demand.get(need, 0.0) + amount, drawn + amount
        return drawn

    def cut(self, schedule: Schedule) -> Schedule:
        """The part of a plan that this problem knows of."""
        left_out = self.whole.scenario.shipments.keys() - self.problem.scenario.shipments.keys()
        part = schedule.between(self.problem.start, self.problem.end)
        return Schedule(part.runs, tuple(r for r in part.transfers if left_out.isdisjoint(r[:2])))

    def real(self, schedule: Schedule) -> Schedule:
        """A plan for this problem, without the lifts that stand for stock."""
        rows = (row for row in schedule.transfers if not row.target.startswith("\0"))
        return Schedule(schedule.runs, tuple(rows))
