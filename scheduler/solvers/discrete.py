"""CP-SAT, which is given a program with every column in whole steps."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import ceil, floor, inf

from ortools.sat.python import cp_model_helper as cp_sat

from .answer import Answer
from .budget import Allowance, interruptible
from .program import Column, Program, Row, Sum, value_of
from .statistics import SOLVER_ERRORS, count

log = logging.getLogger(__name__)
# What a unit of work buys of CP-SAT's own deterministic time, and what a call costs before that.
CP_SAT_TIME_PER_WORK, SETTING_UP_WORK = 0.4, 0.1
# Without its LP and most of its presolve, CP-SAT searches these models several times faster.
_SEARCH = """num_workers: 1 catch_sigint_signal: false linearization_level: 0 symmetry_level: 0
    cp_model_probing_level: 0 max_presolve_iterations: 1 use_sat_inprocessing: false
    hint_conflict_limit: 50 solution_pool_size: 6 fill_additional_solutions_in_response: true"""
_ENDLESS = 2**50


def solve_discrete(
    program: Program, allowance: Allowance, cost_step: float, cutoff: float = inf
) -> Answer:
    """Solve with CP-SAT, every column in whole `step`s. Figures come back only that exact.

    Costs that are not on switches count in whole `cost_step`s, or the search would spend itself
    on tiny gains. Nothing dearer than `cutoff` is looked at.
    """
    if program.contradictory or allowance.stop.is_set():
        return Answer(proven=program.contradictory)
    cost = program.cost()
    if cutoff < inf:
        program.at_most(cost, cutoff)
    model = cp_sat.CpModelProto()
    if not model.parse_text_format("\n".join(_discrete_model(program, cost, cost_step))):
        log.warning("A model has figures too large for CP-SAT.")
        count(SOLVER_ERRORS, "CP-SAT")
        return Answer()
    parameters = cp_sat.SatParameters()
    parameters.parse_text_format(
        f"{_SEARCH} random_seed: {allowance.seed} max_time_in_seconds: {allowance.call_seconds} "
        f"max_deterministic_time: {allowance.work * CP_SAT_TIME_PER_WORK}"
    )
    solver = cp_sat.SolveWrapper()
    solver.set_parameters(parameters)
    with interruptible(allowance.stop, solver.stop_search):
        response = solver.solve(model)
    if response.status == cp_sat.MODEL_INVALID:
        log.warning("CP-SAT refused a model: %s", response.solution_info[:200])
        count(SOLVER_ERRORS, "CP-SAT")
    proven = response.status in (cp_sat.OPTIMAL, cp_sat.INFEASIBLE)
    if response.status not in (cp_sat.OPTIMAL, cp_sat.FEASIBLE):
        used = SETTING_UP_WORK + response.deterministic_time / CP_SAT_TIME_PER_WORK
        return Answer(proven=proven, spare_work=max(allowance.work - used, 0.0))

    def read(solution: Sequence[int]) -> Answer:
        pairs = zip(solution, program.columns, strict=False)
        values = [steps * column.step for steps, column in pairs]
        return Answer(values, value_of(cost, values), proven=proven)

    best = read(response.solution)
    others = [read(other.values) for other in response.additional_solutions]
    others = sorted(
        (other for other in others if other.values != best.values), key=lambda a: a.cost
    )
    return replace(best, runners_up=others)


def _discrete_model(program: Program, cost: Sum, cost_step: float) -> Iterator[str]:
    fine = {c: price for c, price in cost.weights.items() if not program.columns[c].integer}
    least, most = (end / cost_step for end in program.span(Sum(fine)))
    lump = len(program.columns)
    columns = [
        *program.columns,
        Column(floor(least) * cost_step, ceil(most) * cost_step, False, cost_step),
    ]
    for low, high, _, step in columns:
        yield f"variables {{ domain: [{round(low / step)}, {round(high / step)}] }}"
    for row in [*program.rows, Row(fine | {lump: -1.0}, -inf, 0.0, ())]:
        weights, scale = _whole_weights(row.weights, columns)
        low, high = _whole_limits(row.low * scale, row.high * scale)
        yield (
            f"constraints {{ enforcement_literal: {list(row.when)} linear {{ "
            f"vars: {list(row.weights)} coeffs: {weights} domain: [{low}, {high}] }} }}"
        )
    prices = {c: price for c, price in cost.weights.items() if c not in fine} | {lump: 1.0}
    yield f"objective {{ vars: {list(prices)} coeffs: {_whole_weights(prices, columns)[0]} }}"
    if hints := [round(value) for value in program.hints.values()]:
        yield f"solution_hint {{ vars: {list(program.hints)} values: {hints} }}"


def _whole_limits(low: float, high: float) -> tuple[int, int]:
    """Limits round inwards, so that the LP can follow, unless that leaves nothing between."""
    least = ceil(low - 1e-6) if low > -inf else -_ENDLESS
    most = floor(high + 1e-6) if high < inf else _ENDLESS
    return (least, most) if least <= most else (round(low), round(low))


def _whole_weights(weights: dict[int, float], columns: list[Column]) -> tuple[list[int], float]:
    """Whole weights per step, exact where small ones can be, and the scale that gives them."""
    per_step = [weight * columns[column].step for column, weight in weights.items()]
    sizes = [abs(weight) for weight in per_step]
    scale = 1 / max(min(sizes), 1e-7 * max(sizes))
    if any(abs(size * scale - round(size * scale)) > 1e-6 for size in sizes):
        scale *= 600
    return [round(weight * scale) for weight in per_step], scale
