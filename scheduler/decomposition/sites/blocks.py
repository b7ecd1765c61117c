"""The scheduling problem of one site in one period, cut loose from the stocks around it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from ....network import Costs, DemandChange, Mode, Plant, Tank, TankState, UnitState
from ...grid.plans import GridPlan
from ...models.arcs import CARRIED, Arc
from ...models.detailed import Model
from ...problem.parts import part_of
from ...problem.problem import Problem
from ...problem.views import with_modes
from ...rules.detailed_rules import with_rules
from ...search.grids import open_grid
from ...solvers.program import Term, total


class Block(NamedTuple):
    """A site between two points of a plan."""

    plan: GridPlan
    site: str
    period: int
    first: int
    last: int

    def build(self) -> tuple[Model, dict[tuple[str, str, int], Term]]:
        """The model, with its figures: each tank's opening stock, and what is made into it."""
        times = self.plan.model.timeline.earliest[self.first : self.last + 1]
        problem = self._problem(times[0], times[-1])
        outline = open_grid(problem, times)
        model = Model(problem, replace(outline, holds=0))
        program, plant, shipped = model.program, problem.plant, model.instants[-1]
        lanes = [pipe for pipe in plant.connections if pipe.target in plant.markets]
        for lane in {pipe[::2]: pipe for pipe in lanes}.values():
            shipped[lane] = program.variable(0.0, self.plan.problem.largest_amount)
        for name, tank in plant.tanks.items() if self.first else ():
            lowest = tank.limits(problem.state.tanks[name].level).low
            model.openings[name] = program.variable(lowest, problem.capacity(name))
        with_rules(model)
        figures: dict[tuple[str, str, int], Term] = {}
        for name, opening in model.openings.items():
            left = total(shipped.get(lane, 0.0) for lane in lanes if lane.source == name)
            figures["opening", name, self.period] = opening
            figures["made", name, self.period] = model.tanks[name].levels[-1] + left - opening
        return model, figures

    def placed(self, arc: Arc) -> Arc:
        """One of the block's arcs, as one of the plan's."""
        releases = tuple((material, point + self.first) for material, point in arc.releases)
        start = CARRIED if arc.start == CARRIED else arc.start + self.first
        return arc._replace(start=start, end=arc.end + self.first, releases=releases)

    def _problem(self, start: float, end: float) -> Problem:
        model = self.plan.model
        places = [place for place, site in model.problem.sites.items() if site == self.site]
        feeds = [pipe for place in places for pipe in model.problem.pipes_into[place]]
        part = part_of(model.problem, {*places, *feeds})
        scenario = replace(
            part.scenario,
            plant=_unpriced(part.plant),
            horizon=end,
            costs=Costs(),
            demand={},
            events=tuple(e for e in part.scenario.events if not isinstance(e, DemandChange)),
        )
        state = part.state
        if self.first:
            units = dict.fromkeys(state.units, UnitState())
            tanks = {n: _unknown(t, state.tanks[n].level) for n, t in part.plant.tanks.items()}
            state = replace(state, time=start, units=units, tanks=tanks)
        return Problem(scenario, state)


def blocks_of(plan: GridPlan) -> Iterator[Block]:
    first = 0
    for period, last in plan.model.timeline.closings.items():
        for site in plan.index.sites if first < last else ():
            yield Block(plan, site, period, first, last)
        first = last


def _unknown(tank: Tank, level: float) -> TankState:
    """A later period's opening, which recalls only a level that began outside the tank's limits."""
    inside = tank.limits(level) == (tank.min_level, tank.capacity)
    return TankState(level=tank.min_level if inside else level)


def _unpriced(plant: Plant) -> Plant:
    """The plant without the prices that the planning problem pays."""

    def unfilled(mode: Mode) -> Mode:
        size = mode.batch.size.high if mode.batch else 0.0
        return replace(mode, amount_cost=-mode.run_cost / size if size else 0.0)

    units = with_modes(plant, unfilled).units
    free = {"holding_cost": 0.0, "value": 0.0, "use_cost": 0.0}
    return replace(
        plant,
        units={name: replace(unit, use_cost=0.0) for name, unit in units.items()},
        tanks={name: replace(tank, **free) for name, tank in plant.tanks.items()},
        supplies={name: replace(supply, price=0.0) for name, supply in plant.supplies.items()},
        outlets={name: replace(one, price=0.0, min=0.0) for name, one in plant.outlets.items()},
        connections=dict.fromkeys(plant.connections, 0.0),
    )
