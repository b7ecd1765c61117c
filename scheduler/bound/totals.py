"""The plant summed over each era: flows, stocks, outlets and use costs."""

from math import isfinite

from ...network import LevelCorrection, Pipe
from ..models.flows import Flows, add_flows, charge_use, share_hours, through
from ..problem.problem import Problem
from ..solvers.program import Program, Switch, Term, total


class Totals:
    """Flows and hours per era, of `hours` each, and what they add up to."""

    def __init__(self, program: Program, problem: Problem, hours: list[Term]) -> None:
        self.program, self.problem = program, problem
        self.mode_hours: list[dict[tuple[str, str], Term]] = []
        self.flows: list[Flows] = []
        for era, length in zip(problem.eras, hours, strict=True):
            self.mode_hours.append(share_hours(program, problem, era, length))
            flows = add_flows(
                program, problem, era, length, self.mode_hours[-1], lambda _: program.variable()
            )
            self.flows.append(flows)
        self.used: dict[str, Switch] = {}
        self.lifted: dict[tuple[str, str], Term] = {}
        self.downgraded: dict[tuple[str, str, str], Term] = {}
        for name, unit in problem.plant.units.items():
            spent = total(self.hours(name, mode) for mode in unit.modes)
            self.used[name] = charge_use(program, problem, name, spent)
        for name in problem.plant.tanks:
            self._closing_stock(name)
            self._tank_use(name)

    def moved(self, pipes: list[Pipe], material: str | None = None) -> Term:
        return total(through(flows, pipes, material) for flows in self.flows)

    def hours(self, unit: str, mode: str) -> Term:
        return total(mode_hours.get((unit, mode), 0.0) for mode_hours in self.mode_hours)

    def readings(self, tank: str) -> list[float]:
        """The gauge corrections still to come."""
        events = self.problem.scenario.events_of(LevelCorrection, tank)
        return [event.by for event in events if event.at > self.problem.start]

    def _closing_stock(self, name: str) -> None:
        problem, program = self.problem, self.program
        tank, state = problem.plant.tanks[name], problem.state.tanks[name]
        levels: dict[str, Term] = {}
        for material in tank.materials:
            self.lifted[name, material] = program.variable(
                0.0, (tank.lift_rate or 0.0) * problem.hours
            )
            levels[material] = (
                state.level * (material == state.material)
                + self.moved(problem.pipes_into[name], material)
                - self.moved(problem.pipes_from[name], material)
                - self.lifted[name, material]
                + total(program.variable(min(by, 0.0), max(by, 0.0)) for by in self.readings(name))
            )
        for old in tank.materials:
            for new in tank.materials:
                if problem.plant.may_downgrade(old, new):
                    self.downgraded[name, old, new] = amount = program.variable()
                    program.charge(problem.costs.downgrade, amount)
                    levels[old] -= amount
                    levels[new] += amount
        for level in levels.values():
            program.at_least(level, 0.0)
        program.within(tank.min_level, total(levels.values()), tank.capacity)
        program.charge(problem.costs.full_tank / tank.capacity - tank.value, total(levels.values()))

    def _tank_use(self, name: str) -> None:
        """A tank pays to be filled at all, and for each new material but its first."""
        problem, program = self.problem, self.program
        tank, state = problem.plant.tanks[name], problem.state.tanks[name]
        pipes = problem.pipes_into[name]
        most = sum(problem.pipe_limits[pipe] for pipe in pipes) * problem.hours
        if not isfinite(most) or self.readings(name):
            return
        if tank.use_cost and not state.in_use:
            self.used[name] = used = program.switch()
            program.charge(tank.use_cost, used)
            program.at_most(self.moved(pipes), used * most)
        firsts = []
        for material in tank.materials if tank.changeovers else ():
            if material == state.material:
                continue
            changed, first = program.switch(), 0.0 if state.material else program.switch()
            others = [
                tank.changeover(old, material).cost for old in tank.materials if old != material
            ]
            program.charge(min(others, default=0.0), changed)
            moved = self.moved(pipes, material) + self.lifted[name, material]
            program.at_most(moved, (changed + first) * (2 * most + state.level))
            firsts.append(first)
        program.at_most(total(firsts), 1.0)
