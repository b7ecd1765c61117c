"""From choices to an audited schedule: an LP sets all times and amounts, the simulator judges."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import inf

from ...network import Schedule, Transfer
from ..models.detailed import Model
from ..models.flows import through
from ..models.outline import Outline
from ..models.reading import read_outline, read_schedule
from ..models.tracing import trace
from ..problem.problem import Problem
from ..rules.calm import charge_moved_times
from ..rules.detailed_rules import build
from ..rules.steadiness import charge_stray_hours
from ..rules.units.min_run import SHORTEST_RUN
from ..rules.units.rate_changes import hold_lengths
from ..solvers.answer import Answer
from ..solvers.budget import Allowance
from ..solvers.linear import solve_linear
from .candidates import Candidate, better, gains
from .pooling.correction import audited, mixes_in_haste, solve_mixed
from .pooling.extra_slots import with_extra_slot

Builder = Callable[[Problem, Outline], Model]
Ties = Callable[[Model], None]
# Shorter slots than this are near the audit's tolerance, where it cannot tell what happened.
SHORTEST_SLOT = 2e-3
# Among schedules of one cost, the LP takes the one that keeps to the windows, that otherwise gets
# its work done early, which leaves most room to recover from an event, that moves nothing for no
# reason, and that leaves later orders short rather than earlier ones.
TIE_BREAK = 2e-5
# Rate changes are priced to the first order. Where they come to more than this share of the score,
# more LPs follow, in which the slots' lengths may change by these shares.
ROUGH, GIVES = 0.01, (0.3, 0.0)
# Restoring the mixing of pools takes as long as so many LPs without it.
MIXING_LPS = 4


def break_ties(model: Model) -> None:
    problem, program = model.problem, model.program
    clocks = {id(clock): clock for clock in map(model.clock, problem.flowsheet.graph)}
    times = [time for clock in clocks.values() for time in clock.times]
    times += [lift.start for lift in model.lifts]
    for time in times:
        program.charge(TIE_BREAK, time)
    charge_stray_hours(model, TIE_BREAK * (len(times) + 1))
    for name, short in model.short.items():
        program.charge(TIE_BREAK * (problem.end - problem.loading_hours(name).high), short)
    unlimited = [pipe for pipe, limit in problem.pipe_limits.items() if limit == inf]
    for flows in (*model.flows, *model.instants):
        program.charge(TIE_BREAK / 100, through(flows, unlimited) if flows else 0.0)


def lp_count(problem: Problem) -> int:
    """About how many plain LPs it takes to time an outline once."""
    return MIXING_LPS if problem.pools.tanks else 1


def retime(problem: Problem, outline: Outline, allowance: Allowance) -> Candidate | None:
    """The best schedule with the outline's choices."""
    best = current = _without_idle_choices(problem, outline, allowance)
    if mixes_in_haste(problem):
        return best
    if best and best.audit.costs.get("rate_changes", 0.0) > ROUGH * abs(best.score):
        for give in GIVES:
            if allowance.is_over:
                break
            current = current and timed(
                problem, current.outline, allowance, ties=partial(_near, give)
            )
            best = better(best, current)
    return best


def _near(give: float, model: Model) -> None:
    charge_stray_hours(model, TIE_BREAK * 100)
    hold_lengths(model, give, TIE_BREAK)


def _without_idle_choices(
    problem: Problem, outline: Outline, allowance: Allowance
) -> Candidate | None:
    best = timed(problem, outline, allowance)
    if not best or allowance.is_over:
        return best
    if (tidier := _without_token_runs(best.schedule)) != best.schedule:
        outline = replace(trace(problem, tidier, best.audit.makespan), elastic=bool(best.breaches))
        return better(timed(problem, outline, allowance), best)
    if len(best.outline.slots) < len(outline.slots) and not mixes_in_haste(problem):
        return better(timed(problem, best.outline, allowance, rival=best.score), best)
    return best


def _without_token_runs(schedule: Schedule) -> Schedule:
    """A run that the LP has made as short as it may would rather not be there."""
    tokens = [run for run in schedule.runs if run.end - run.start < 1.001 * SHORTEST_RUN]

    def belongs(row: Transfer) -> bool:
        return any(r.unit in row[:2] and r.start <= row.start and row.end <= r.end for r in tokens)

    runs = tuple(run for run in schedule.runs if run not in tokens)
    return Schedule(runs, tuple(row for row in schedule.transfers if not belongs(row)))


def decide(
    problem: Problem,
    outline: Outline,
    allowance: Allowance,
    grace: Allowance,
    brief: bool = False,
    builder: Builder = build,
) -> tuple[Candidate | None, bool]:
    """Make the open choices by MIP, on the exact model. Also says if nothing better is there."""
    model = builder(problem, outline)
    answer = solve_linear(model.program, allowance, brief=brief)
    if not answer:
        return None, answer.proven
    made = read_outline(model, answer)
    if model.tapers:
        traced = trace(problem, read_schedule(model, answer), answer[model.makespan], made.rests)
        made = replace(traced, overdue=made.overdue, elastic=made.elastic)
    elif model.relaxed_mixing:
        made = replace(made, traced_from=read_schedule(model, answer))
    return retime(problem, made, grace), answer.proven


def timed(
    problem: Problem,
    outline: Outline,
    allowance: Allowance,
    builder: Builder = build,
    ties: Ties = break_ties,
    rival: float = inf,
) -> Candidate | None:
    """Where mixing has to be restored, a schedule no better than a `rival` score may be dropped."""
    model, answer = _solved(problem, outline, allowance, builder, ties, rival)
    if (
        model.relaxed_mixing
        and gains(answer.cost, answer.bound)
        and (longer := with_extra_slot(model, answer, anywhere=builder is build))
    ):
        other, mixed = _solved(problem, longer, allowance, builder, ties, rival)
        model, answer = (other, mixed) if gains(answer.cost, mixed.cost) else (model, answer)
    if not answer:
        return None
    candidate = audited(model, answer, allowance)
    if candidate or outline.grid or all(slot.shortest for slot in outline.slots):
        return candidate
    outline = read_outline(model, answer)
    no_slivers = tuple(replace(slot, shortest=SHORTEST_SLOT) for slot in outline.slots)
    return timed(problem, replace(outline, slots=no_slivers), allowance, builder, ties)


def _solved(
    problem: Problem,
    outline: Outline,
    allowance: Allowance,
    builder: Builder,
    ties: Ties,
    rival: float,
) -> tuple[Model, Answer]:
    model = builder(problem, outline)
    ties(model)
    charge_moved_times(model)
    return model, solve_mixed(model, allowance, rival)
