"""What a plant can keep up hour after hour, by LP."""

from collections.abc import Mapping
from typing import NamedTuple

from ...network import Pipe, Plant, Scenario, State
from ..problem.eras import Era
from ..problem.problem import Problem
from ..solvers.linear import solve_linear
from ..solvers.program import total
from .envelope import SteadyHour
from .flows import through


class Lineup(NamedTuple):
    """The running units' modes, and the rate on each pipe in use."""

    modes: dict[str, str]
    rates: dict[Pipe, float]


def steady_lineup(plant: Plant, modes: Mapping[str, str], load: float) -> Lineup | None:
    """A steady state with `modes` running at `load` times the most that they can make together.

    Every tank but the lift tanks stays level. Other units run as needed, each in one mode.
    """
    scenario = Scenario(plant=plant, horizon=1.0)
    problem = Problem(scenario, State.opening(scenario))
    hour = SteadyHour(
        problem, Era(0, 1), (), [n for n, tank in plant.tanks.items() if tank.lift_rate]
    )
    program = hour.program
    hour.balance_tanks()
    for key, hours in hour.mode_hours.items():
        program.equal(
            hours, float(modes[key[0]] == key[1]) if key[0] in modes else program.switch()
        )
    made = total(through(hour.flows, problem.pipes_from[unit]) for unit in modes)
    if not (fastest := hour.best(made)):
        return None
    program.equal(made, load * fastest[made])
    program.charges = list(hour.flows.values())
    if not (answer := solve_linear(program)):
        return None
    return Lineup(
        {unit: mode for (unit, mode), hours in hour.mode_hours.items() if answer[hours] > 0.5},
        {pipe: answer[flow] for pipe, flow in hour.flows.items() if answer[flow] > 1e-9},
    )
