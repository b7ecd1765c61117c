"""What a tank pays to change service."""

from math import inf

from ..models.aggregate import Aggregate
from ..solvers.program import total


def aggregate_services(model: Aggregate) -> None:
    """moved <= (changed + first) * the most that can be: each new material but the first pays."""
    program = model.program
    for name, tank in model.plant.tanks.items():
        state, most = model.problem.state.tanks[name], model.most_into(name)
        if not tank.changeovers or most == inf or model.readings(name):
            continue
        pipes, firsts = [pipe for pipe in model.buckets[0].flows if name in pipe[:2]], []
        for material in (one for one in tank.materials if one != state.material):
            changed, first = program.switch(), 0.0 if state.material else program.switch()
            prices = (tank.changeover(old, material).cost for old in {*tank.materials} - {material})
            program.charge(min(prices, default=0.0), changed)
            moved = model.moved([pipe for pipe in pipes if pipe.material == material])
            program.at_most(moved, (changed + first) * (2 * most + state.level))
            firsts.append(first)
        program.at_most(total(firsts), 1.0)
