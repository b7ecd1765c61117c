"""Shipments leave as a period ends. What a market does not get, it is owed in the next period."""

from collections import defaultdict

from ..models.detailed import Model
from ..models.flows import price_of
from ..solvers.program import Term, total
from .makespan import counts_at


def add_markets(model: Model) -> None:
    """owed[period] = owed[period - 1] + demand - arrivals, and never below zero"""
    problem, program, plant = model.problem, model.program, model.problem.plant
    closings = model.timeline.closings
    for (market, material), dues in problem.dues.items():
        arrivals: dict[int, list[Term]] = defaultdict(list)
        most = sum(dues.values())
        for lane in (pipe for pipe in problem.pipes_into[market] if pipe.material == material):
            for period, point in closings.items():
                arrives = problem.arrival(lane, period)
                if most and arrives in dues and not model.timeline.is_out(lane.source, point):
                    with model.at(point, lane.source):
                        model.instants[point][lane] = shipped = program.variable(0.0, most)
                    program.charge(price_of(plant, lane), shipped)
                    program.only_if(shipped, counts_at(model, closings[arrives]))
                    arrivals[arrives].append(shipped)
        owed: Term = 0.0
        model.owed[market, material] = {}
        for period, due in dues.items():
            with model.at(closings[period]):
                model.owed[market, material][period] = left = program.variable(0.0, most)
            program.equal(left, owed + due - total(arrivals[period]))
            program.charge(plant.markets[market].backorder_cost.get(material, 0.0), left)
            owed = left
        model.charge_shortfall(0.0, owed)
