"""The default method for batches and markets: roll forward on a grid, and polish behind."""

from dataclasses import replace
from functools import partial

from ...network import Margins, Schedule
from ..auto.windows import auto as continuous_auto
from ..points.continuous import has_flows
from ..points.timeline import fits_grid, step_for
from ..problem.parts import independent_parts
from ..problem.problem import Problem
from ..search.baseline import post_baseline
from ..search.bound import lower_bound
from ..search.candidates import better, judge
from ..search.incumbent import Incumbent
from ..solvers.budget import Budget
from .crew import Crew
from .drafts import Draft, Herald, has_tight_storage
from .event_point import on_event_points, retimed

# Off the grid, this share is kept for freeing the times. Up to so many batches get event points.
OFF_GRID_SHARE, FEW_BATCHES = 0.35, 25


def auto(problem: Problem, budget: Budget, seed: int, incumbent: Incumbent) -> None:
    parts = independent_parts(problem)
    flowing = [part for part in parts if not part.plant.moves_in_lots]
    finished = [_continuous(part, budget, 1 / len(parts), seed, incumbent) for part in flowing]
    drafts = [Draft(part, seed) for part in parts if part.plant.moves_in_lots]
    herald = Herald(problem, incumbent, drafts)
    herald.finished = finished
    off_grid = any(_is_off_grid(draft.problem) for draft in drafts)
    with budget.keeping(herald.seconds) as rest:
        share = rest.part(1 - OFF_GRID_SHARE * off_grid)
        Crew(drafts, share, seed, herald).work(partial(_post_bound, problem, rest, incumbent))
        rest.take_back(share)
        if off_grid:
            herald.post("grid")
            shares = (rest.part(1 / (len(drafts) - number)) for number in range(len(drafts)))
            freed = [_off_grid(draft, next(shares), seed) for draft in drafts]
        else:
            freed = []
    herald.post("free times" if off_grid else "grid", freed)
    if (
        incumbent.best
        and not flowing
        and all(d.sweep.solved and _is_exact(d.problem) for d in drafts)
    ):
        incumbent.post_bound(incumbent.best.score)


def _continuous(
    part: Problem, budget: Budget, share: float, seed: int, whole: Incumbent
) -> Schedule:
    """A part with no batches or markets goes to the default method for such plants."""
    best, places = whole.best.schedule if whole.best else Schedule(), part.flowsheet.graph
    previous = Schedule(
        tuple(run for run in best.runs if run.unit in places),
        tuple(
            row
            for row in best.transfers
            if row.source in part.plant.tanks or row.pipe in part.plant.connections
        ),
    )
    own, incumbent = budget.part(share), Incumbent()
    post_baseline(part, own, previous, incumbent)
    continuous_auto(part, own, seed, incumbent)
    budget.take_back(own)
    return incumbent.best.schedule if incumbent.best else Schedule()


def _post_bound(problem: Problem, budget: Budget, incumbent: Incumbent) -> None:
    if problem.preferences.bounded:
        incumbent.post_bound(lower_bound(problem, replace(budget.grace(), work=1.0)).value)


def _is_off_grid(problem: Problem) -> bool:
    return not has_flows(problem) and not fits_grid(problem, step_for(problem))


def _off_grid(draft: Draft, budget: Budget, seed: int) -> Schedule:
    """A draft's schedule with its times set free, and if it is small its batches too."""
    problem, schedule = draft.problem, draft.schedule()
    if not _is_off_grid(problem) or not draft.sweep.complete:
        return schedule
    best = better(judge(problem, schedule), retimed(draft, budget.grace()))
    if len(schedule.runs) <= FEW_BATCHES:
        best = better(best, on_event_points(problem, budget, seed, Incumbent()))
    return best.schedule if best else schedule


def _is_exact(problem: Problem) -> bool:
    """Whether some best schedule lies on the grid: any other can be rounded down onto it."""
    plant = problem.plant
    simple = all(not tank.standing and len(tank.materials) == 1 for tank in plant.tanks.values())
    counted = any(tank.holding_cost for tank in plant.tanks.values())
    return (
        simple
        and not (plant.properties or problem.preferences.promised)
        and problem.scenario.margins == Margins()
        and not (counted and not all(map(plant.is_instant, plant.connections)))
        and not (has_flows(problem) or has_tight_storage(problem))
        and not any(unit.batch for unit in problem.state.units.values())
        and fits_grid(problem, step_for(problem))
    )
