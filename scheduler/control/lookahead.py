"""A re-plan's own problem: the window and a margin in detail, and targets for all the rest."""

from dataclasses import replace

from ...network import Need, Order, Range, Schedule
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
        """A level does not say what a tank holds, so one of several materials is drawn instead."""
        plant, scenario, share = part.plant, part.scenario, part.hours / self.whole.hours
        tanks, book, demand = {}, dict(scenario.orders), dict(scenario.demand)
        for name, tank in plant.tanks.items():
            (low, high), heel = targets.levels[name], tank.min_level
            for material, stock in targets.stocks[name].items() if tank.materials[1:] else ():
                markets = [p.target for p in part.flowsheet.pipes_from(name, material)]
                markets = [market for market in markets if (market, material) in part.dues]
                amount, heel = stock - min(stock, heel), heel - min(stock, heel)
                if amount and tank.lift_rate:
                    opens = max(part.end - 2 * amount / tank.lift_rate, self.until)
                    book[f"\0{name} {material}"] = Order(
                        material=material,
                        amount=Range(amount, amount),
                        window=Range(opens, part.end),
                        arrives=opens,
                        tanks=(name,),
                        short_cost=targets.price,
                    )
                elif amount and markets:
                    need = Need(len(scenario.period_ends), markets[0], material)
                    demand[need] = demand.get(need, 0.0) + amount
                else:
                    continue
                low, high = low - amount, high - amount
            asked = low > tank.min_level or targets.levels[name].high < part.capacity(name)
            tanks[name] = replace(tank, closing=Range(max(low, 0.0), high) if asked else None)
        outlets, supplies = dict(plant.outlets), dict(plant.supplies)
        for name, amount in targets.wanted.items():
            outlets[name] = replace(outlets[name], min=part.state.delivered.get(name, 0.0) + amount)
        for name, amount in targets.allowances.items():
            if name in outlets:
                most = part.state.delivered.get(name, 0.0) + amount
                outlets[name] = replace(outlets[name], max=most)
            else:
                most = part.state.supplied.get(name, 0.0) + amount
                supplies[name] = replace(supplies[name], max=most)
        # A unit that is brought in serves the whole horizon, so a window pays its share of that.
        units = {
            n: replace(u, use_cost=share * u.use_cost) for n, u in self.whole.plant.units.items()
        }
        return part.revised(
            plant=replace(plant, units=units, tanks=tanks, outlets=outlets, supplies=supplies),
            orders=book,
            demand=demand,
            costs=replace(
                part.costs, closing=targets.price * any(t.closing for t in tanks.values())
            ),
        )

    def cut(self, schedule: Schedule) -> Schedule:
        """The part of a plan that this problem knows of."""
        left_out = self.whole.scenario.shipments.keys() - self.problem.scenario.shipments.keys()
        part = schedule.between(self.problem.start, self.problem.end)
        return Schedule(part.runs, tuple(r for r in part.transfers if left_out.isdisjoint(r[:2])))

    def real(self, schedule: Schedule) -> Schedule:
        """A plan for this problem, without the lifts that stand for stock."""
        rows = (row for row in schedule.transfers if not row.target.startswith("\0"))
        return Schedule(schedule.runs, tuple(rows))
