"""CP-SAT, which is given a program with every column in whole steps."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import replace
from enum import Enum
from math import ceil, floor, inf
from typing import NamedTuple

from ortools.sat.python import cp_model_helper as cp_sat

from .answer import Answer
from .budget import Allowance, interruptible
from .program import Column, Program, Row, Sum, Term, literal, value_of
from .statistics import SOLVER_ERRORS, count

log = logging.getLogger(__name__)
# Without its LP and most of its presolve, CP-SAT searches these models several times faster.
_SEARCH = """num_workers: 1 catch_sigint_signal: false linearization_level: 0 symmetry_level: 0
    cp_model_probing_level: 0 max_presolve_iterations: 1 use_sat_inprocessing: false
    hint_conflict_limit: 50 solution_pool_size: 6 fill_additional_solutions_in_response: true"""
_NEARBY = "exploit_best_solution: true use_optional_variables: true solution_pool_size: 1"
_WITH_LP = "linearization_level: 2 add_lp_constraints_lazily: false cut_level: 0"
_FIRST = "stop_after_first_solution: true"
_ENDLESS = 2**50


class _Search(NamedTuple):
    """What a unit of work buys of CP-SAT's deterministic time, and what a call costs before."""

    settings: str
    time_per_work: float
    setting_up: float


class Style(Enum):
    """How to search. An LP helps where amounts matter more than the order of work."""

    PLAIN = _Search("", 0.4, 0.1)
    TASKS = _Search(_NEARBY, 0.3, 0.02)
    WITH_LP = _Search(f"{_NEARBY} {_WITH_LP}", 0.25, 0.02)
    FIRST = _Search(f"{_NEARBY} {_FIRST}", 0.3, 0.02)
    FIRST_WITH_LP = _Search(f"{_NEARBY} {_WITH_LP} {_FIRST}", 0.25, 0.02)


def solve_discrete(
    program: Program,
    allowance: Allowance,
    cost_step: float,
    cutoff: float = inf,
    style: Style = Style.PLAIN,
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
        f"max_deterministic_time: {allowance.work * style.value.time_per_work}"
    )
    parameters.merge_text_format(style.value.settings)
    solver = cp_sat.SolveWrapper()
    solver.set_parameters(parameters)
    with interruptible(allowance.stop, solver.stop_search):
        response = solver.solve(model)
    if response.status == cp_sat.MODEL_INVALID:
        log.warning("CP-SAT refused a model: %s", response.solution_info[:200])
        count(SOLVER_ERRORS, "CP-SAT")
    proven = response.status in (cp_sat.OPTIMAL, cp_sat.INFEASIBLE)
    used = style.value.setting_up + response.deterministic_time / style.value.time_per_work
    spare = max(allowance.work - used, 0.0)
    if response.status not in (cp_sat.OPTIMAL, cp_sat.FEASIBLE):
        return Answer(proven=proven, spare_work=spare)

    def read(solution: Sequence[int]) -> Answer:
        pairs = zip(solution, program.columns, strict=False)
        values = [steps * column.step for steps, column in pairs]
        return Answer(values, value_of(cost, values), proven=proven)

    best = read(response.solution)
    others = [read(other.values) for other in response.additional_solutions]
    others = sorted(
        (other for other in others if other.values != best.values), key=lambda a: a.cost
    )
    return replace(best, runners_up=others, spare_work=spare)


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
    yield from _cumulatives(program, len(program.rows) + 1)
    prices = {c: price for c, price in cost.weights.items() if c not in fine} | {lump: 1.0}
    yield f"objective {{ vars: {list(prices)} coeffs: {_whole_weights(prices, columns)[0]} }}"
    if hints := [round(value) for value in program.hints.values()]:
        yield f"solution_hint {{ vars: {list(program.hints)} values: {hints} }}"


def _cumulatives(program: Program, number: int) -> Iterator[str]:
    """`number` is that of the next constraint."""

    def whole(term: Term, step: float) -> str:
        columns = list(term.weights) if isinstance(term, Sum) else []
        offset = round((term.constant if isinstance(term, Sum) else term) / step)
        return f"{{ vars: {columns} coeffs: {[1] * len(columns)} offset: {offset} }}"

    for intervals, capacity in program.shared:
        times = (time for one in intervals for time in one[:3] if isinstance(time, Sum))
        if not (step := next((program.columns[c].step for time in times for c in time.weights), 0)):
            continue
        scale = (
            1 if all(n == round(n) for n in (capacity, *(i.number for i in intervals))) else 1000
        )
        for start, length, end, on, _ in intervals:
            when = [literal(on)] if isinstance(on, Sum) else []
            yield (
                f"constraints {{ enforcement_literal: {when} "
                f"interval {{ start {whole(start, step)} size {whole(length, step)} "
                f"end {whole(end, step)} }} }}"
            )
        demands = " ".join(f"demands {{ offset: {round(i.number * scale)} }}" for i in intervals)
        yield (
            f"constraints {{ cumulative {{ capacity {{ offset: {round(capacity * scale)} }} "
            f"intervals: {list(range(number, number + len(intervals)))} {demands} }} }}"
        )
        number += len(intervals) + 1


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
