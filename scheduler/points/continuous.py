"""The rules for continuous units, and for all that flows from one point to the next."""

from collections import defaultdict
from functools import partial

from ...network import Pipe
from ..models.flows import add_flows, price_of
from ..problem.problem import Problem
from ..solvers.program import Switch, Term, total
from .changeovers import Marks, add_changeovers, charge_first_use
from .sheet import LEAST_AMOUNT, Duty, Sheet
from .timeline import NEAR


def has_flows(problem: Problem) -> bool:
    """Whether anything takes time to move. If so, points are fixed."""
    return bool(problem.orders) or any(map(problem.plant.needs_time, problem.plant.connections))


def add_continuous(sheet: Sheet) -> None:
    if not has_flows(sheet.problem):
        _add_moves(sheet)
        return
    for name in sheet.plant.continuous_units:
        _add_unit(sheet, name)
    for step in range(sheet.last):
        era, hours = sheet.problem.era_at(sheet.points[step].earliest + NEAR), sheet.hours(step)
        mode_hours: dict[tuple[str, str], Term] = defaultdict(float)
        for duty, switch in sheet.duties[step].items():
            mode_hours[duty.unit, duty.mode] += switch * hours
        with sheet.about(step):
            amount = partial(_flow, sheet, step)
            flows = add_flows(sheet.program, sheet.problem, era, hours, mode_hours, amount)
        sheet.steps[step] |= {pipe: flow for pipe, flow in flows.items() if flow != 0}


def _add_moves(sheet: Sheet) -> None:
    """Where nothing has a rate, pipes between tanks, supplies and outlets move lots at points."""
    plant = sheet.plant
    for pipe in (pipe for pipe in plant.connections if not plant.is_instant(pipe)):
        for point, flows in enumerate(sheet.instants):
            if not any(sheet.is_out(end, point) for end in pipe[:2]):
                with sheet.about(point, site=sheet.site_of(pipe)):
                    flows[pipe] = sheet.program.variable(0.0, sheet.problem.largest_amount)
                sheet.program.charge(price_of(plant, pipe), flows[pipe])


def _flow(sheet: Sheet, step: int, pipe: Pipe) -> Term:
    problem, plant = sheet.problem, sheet.plant
    if plant.is_instant(pipe):
        return 0.0
    most = min(problem.pipe_limits[pipe] * sheet.hours(step), problem.largest_amount)
    amount = sheet.program.variable(0.0, most)
    if pipe.source in plant.units and plant.units[pipe.source].blender:
        duties = sheet.duties[step].items()
        feeding = (on for duty, on in duties if (duty.unit, duty.target) == pipe[:2])
        sheet.program.at_most(amount, total(feeding) * most)
    return amount


def _add_unit(sheet: Sheet, name: str) -> None:
    """A unit has at most one duty in a step. A run begins where its duty was not that before."""
    problem, program, unit = sheet.problem, sheet.program, sheet.plant.units[name]
    before = problem.state.units[name]
    duties = _duties(sheet, name)
    carried = [
        duty
        for duty in duties
        if before.running_since is not None and duty.mode == before.mode
        if before.target in (None, duty.target)
    ][:1]
    previous: dict[Duty, Switch] = {duty: float(duty in carried) for duty in duties}
    begins: Marks = defaultdict(list)
    ends: Marks = defaultdict(list)
    beginnings: list[tuple[Duty, int, Switch]] = []
    for step in range(sheet.last):
        era = problem.era_at(sheet.points[step].earliest + NEAR)
        with sheet.about(step, name):
            now = {duty: 0.0 if name in era.out else program.switch() for duty in duties}
            for duty, switch in now.items():
                begun = program.all_of(switch, 1 - previous[duty])
                program.charge(unit.modes[duty.mode].run_cost, begun)
                begins[duty.mode, step].append(begun)
                ends[duty.mode, step].append(previous[duty] - switch + begun)
                beginnings.append((duty, step, begun))
        program.at_most(running := total(now.values()), 1.0)
        if unit.must_run:
            _insist(sheet, running)
        sheet.duties[step] |= now
        previous = now
    for duty, step, begun in beginnings:
        _min_run(sheet, duty, step, begun)
    for duty in carried:
        left = (before.running_since or 0.0) + unit.min_run - problem.start
        for step in (step for step in sheet.within(0, left) if step < sheet.last):
            _insist(sheet, sheet.duties[step][duty])
    add_changeovers(sheet, name, begins, ends)
    charge_first_use(sheet, name, begins)


def _duties(sheet: Sheet, name: str) -> list[Duty]:
    unit, pipes = sheet.plant.units[name], sheet.problem.pipes_from[name]
    duties = (
        Duty(name, label, pipe.target if unit.blender else None)
        for label, mode in unit.modes.items()
        for pipe in pipes
        if pipe.material in mode.outputs
    )
    return list(dict.fromkeys(duties))


def _insist(sheet: Sheet, running: Switch) -> None:
    """An event may excuse a unit that ought to run, so stopping has a price. The audit decides."""
    if sheet.problem.scenario.events:
        price = sheet.problem.dearest * sheet.problem.largest_amount * LEAST_AMOUNT
        sheet.penalties.append((1 - running) * price)
    else:
        sheet.program.equal(running, 1.0)


def _min_run(sheet: Sheet, duty: Duty, step: int, begun: Switch) -> None:
    for later in sheet.within(step, sheet.plant.units[duty.unit].min_run):
        if later > step:
            sheet.program.at_most(begun, sheet.duties[later].get(duty, 0.0))
