"""The scheduling problem of one site in one period, cut loose from the stocks around it."""

from collections.abc import Hashable
from dataclasses import replace
from typing import NamedTuple

from ...network import Costs, Mode, Plant, TankState, UnitState
from ..chain.drafts import Draft
from ..points.arcs import CARRIED, Arc, grid_arcs
from ..points.batches import add_batches
from ..points.continuous import add_continuous
from ..points.sheet import Sheet
from ..points.tanks import add_tanks
from ..problem.parts import part_of
from ..problem.problem import Problem
from ..solvers.program import Term, total


class Block(NamedTuple):
    """A site between two points of a draft."""

    draft: Draft
    site: str
    period: int
    first: int
    last: int

    def build(self) -> tuple[Sheet, dict[Hashable, Term]]:
        """The model, with its figures: each tank's opening stock, and what is made into it."""
        problem, points = self._problem(), self.draft.sheet.points[self.first : self.last + 1]
        sheet = Sheet(problem, points)
        program, plant, shipped = sheet.program, problem.plant, sheet.instants[-1]
        add_batches(sheet, grid_arcs(problem, points), inequalities=False)
        add_continuous(sheet)
        lanes = [pipe for pipe in plant.connections if pipe.target in plant.markets]
        for lane in {pipe[::2]: pipe for pipe in lanes}.values():
            shipped[lane] = program.variable(0.0, self.draft.problem.largest_amount)
        for name, tank in plant.tanks.items() if self.first else ():
            sheet.openings[name] = program.variable(tank.min_level, problem.capacity(name))
        add_tanks(sheet)
        program.charges += sheet.penalties
        figures: dict[Hashable, Term] = {}
        for name, opening in sheet.openings.items():
            left = total(shipped.get(lane, 0.0) for lane in lanes if lane.source == name)
            figures["opening", name, self.period] = opening
            figures["made", name, self.period] = sheet.levels[name][-1] + left - opening
        return sheet, figures

    def placed(self, arc: Arc) -> Arc:
        """One of the block's arcs, as one of the draft's."""
        releases = tuple((material, point + self.first) for material, point in arc.releases)
        start = CARRIED if arc.start == CARRIED else arc.start + self.first
        return arc._replace(start=start, end=arc.end + self.first, releases=releases)

    def _problem(self) -> Problem:
        sheet = self.draft.sheet
        places = [place for place, site in sheet.sites.items() if site == self.site]
        feeds = [pipe for place in places for pipe in sheet.problem.pipes_into[place]]
        part = part_of(sheet.problem, {*places, *feeds})
        start, end = (sheet.points[point].earliest for point in (self.first, self.last))
        scenario = replace(part.scenario, plant=_unpriced(part.plant), horizon=end, costs=Costs())
        state = part.state
        if self.first:
            units = dict.fromkeys(state.units, UnitState())
            tanks = {name: TankState(level=t.min_level) for name, t in part.plant.tanks.items()}
            state = replace(state, time=start, units=units, tanks=tanks)
        return Problem(scenario, state)


def _unpriced(plant: Plant) -> Plant:
    """The plant without the prices that the planning problem pays."""

    def unfilled(mode: Mode) -> Mode:
        size = mode.batch.size.high if mode.batch else 0.0
        return replace(mode, amount_cost=-mode.run_cost / size if size else 0.0)

    units = {
        name: replace(unit, use_cost=0.0, modes={m: unfilled(v) for m, v in unit.modes.items()})
        for name, unit in plant.units.items()
    }
    free = {"holding_cost": 0.0, "value": 0.0, "use_cost": 0.0}
    return replace(
        plant,
        units=units,
        tanks={name: replace(tank, **free) for name, tank in plant.tanks.items()},
        supplies={name: replace(supply, price=0.0) for name, supply in plant.supplies.items()},
        outlets={name: replace(outlet, price=0.0) for name, outlet in plant.outlets.items()},
        connections=dict.fromkeys(plant.connections, 0.0),
    )
