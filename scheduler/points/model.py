"""Builds the point formulation from its rules, and reads a solver's answer back."""

from collections.abc import Collection, Iterable, Sequence

from ...network import Run, Schedule, Transfer
from ..preferences.calm import charge_changes
from ..preferences.margins import add_safety_stocks
from ..problem.problem import Problem
from ..solvers.program import Sum, Term, literal, value_of
from .arcs import Arc
from .batches import add_batches
from .continuous import add_continuous
from .demand import add_delivery_specs, add_makespan, add_markets, add_orders, add_outlets
from .sheet import Sheet
from .tanks import add_tanks
from .timeline import Point

NOTHING = 1e-7


def build(
    problem: Problem, points: Sequence[Point], arcs: Iterable[Arc], inequalities: bool = True
) -> Sheet:
    sheet = Sheet(problem, points)
    add_makespan(sheet)
    add_batches(sheet, arcs, inequalities)
    add_continuous(sheet)
    add_markets(sheet)
    add_orders(sheet)
    add_outlets(sheet)
    add_delivery_specs(sheet)
    add_tanks(sheet)
    add_safety_stocks(sheet)
    charge_changes(sheet)
    sheet.settle_owners()
    if problem.for_makespan:
        sheet.program.charges = []
    sheet.program.charges += sheet.penalties
    return sheet


def hint(sheet: Sheet, arcs: Collection[Arc]) -> None:
    """Offer the solver these batches, and no others, as a start."""
    for arc, (chosen, _) in sheet.batches.items():
        if isinstance(chosen, Sum):
            sheet.program.hints[literal(chosen)] = float(arc in arcs)


def chosen_arcs(sheet: Sheet, values: Sequence[float]) -> list[Arc]:
    """The batches that are run. An empty one is left out, unless it may shorten a changeover."""
    return [
        arc
        for arc, (chosen, size) in sheet.batches.items()
        if value_of(chosen, values) > 0.5
        and (value_of(size, values) > NOTHING or sheet.plant.units[arc.unit].changeovers)
    ]


def read_schedule(sheet: Sheet, values: Sequence[float]) -> Schedule:
    hours = {site: _hours(sheet, clock, values) for site, clock in sheet.clocks.items()}
    fixed = [point.latest for point in sheet.points]
    runs, transfers = [], []
    for point, flows in enumerate(sheet.instants):
        for end, amounts in ((point, flows), (point + 1, sheet.steps[point])):
            for pipe, flow in amounts.items():
                if (amount := value_of(flow, values)) > NOTHING:
                    times = hours.get(sheet.site_of(pipe) or "", fixed)
                    transfers.append(Transfer(*pipe, times[point], times[end], amount))
        for duty, switch in sheet.duties[point].items():
            if value_of(switch, values) > 0.5:
                runs.append(Run(duty.unit, duty.mode, fixed[point], fixed[point + 1]))
    joined = Schedule(tuple(runs), tuple(transfers)).joined()
    batches = [
        Run(arc.unit, arc.mode, times[max(arc.start, 0)], times[arc.end])
        for arc in chosen_arcs(sheet, values)
        for times in [hours[sheet.sites[arc.unit]]]
        if arc.end > 0
    ]
    runs = sorted([*joined.runs, *batches], key=lambda run: (run.unit, run.start))
    return Schedule(tuple(runs), joined.transfers)


def _hours(sheet: Sheet, clock: list[Term], values: Sequence[float]) -> list[float]:
    return [
        point.earliest if point.fixed else round(value_of(time, values), 9)
        for point, time in zip(sheet.points, clock, strict=True)
    ]
