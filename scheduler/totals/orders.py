"""What orders get, against what they ask for."""

from ..models.aggregate import Aggregate


def aggregate_orders(model: Aggregate) -> None:
    """low <= lifted + short - over <= high. In a bound, an order not wholly short pays a lift."""
    problem, program = model.problem, model.program
    for name in model.windows:
        progress, order = problem.state.progress(name), problem.orders.get(name)
        room = max(problem.scenario.book[name].amount.high - progress.lifted, 0.0)
        least, most = order.amount if order else (0.0, room)
        short, over = program.variable(), program.variable()
        lifted = model.lifted(name) + model.position.had.get(name, 0.0)
        program.within(least, lifted + short - over, most)
        program.charge(problem.costs.order_short, short)
        program.charge(problem.costs.order_over, over)
        model.shortfalls.append(short)
        model.missed[name] += short
        model.over[name] = over
        tanks = [model.plant.tanks[pipe.source] for pipe in model.lift_pipes(name)]
        price = min((tank.lift_cost for tank in tanks), default=0.0)
        if price and progress.first_start is None and not (model.estimates or problem.for_makespan):
            program.charge(price, served := program.switch())
            program.at_most(lifted, served * most + over)
            program.at_least(short, (1 - served) * least - over)
