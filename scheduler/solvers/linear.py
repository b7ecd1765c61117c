"""GLOP for LPs, and HiGHS and SCIP for MIPs.

Models cross as protocol buffers. That is several times faster than the modelling layers, and
spares the second that importing them takes.
"""

import logging
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from datetime import timedelta
from functools import partial
from itertools import compress
from math import ceil, inf, isfinite
from threading import Event
from typing import Any

from ortools.math_opt import (
    callback_pb2,
    model_parameters_pb2,
    model_pb2,
    model_update_pb2,
    result_pb2,
    solution_pb2,
)
from ortools.math_opt import parameters_pb2 as settings
from ortools.math_opt.core.python import solver as math_opt  # pyright: ignore
from ortools.util.python.pybind_solve_interrupter import PySolveInterrupter  # pyright: ignore

from .answer import Answer
from .budget import Allowance, Budget, interruptible
from .processes import Line, isolated
from .program import Program, Row, Sum
from .statistics import SOLVER_ERRORS, count

log = logging.getLogger(__name__)
GLOP, HIGHS, SCIP = (
    settings.SOLVER_TYPE_GLOP,
    settings.SOLVER_TYPE_HIGHS,
    settings.SOLVER_TYPE_GSCIP,
)
_NAMES: dict[int, str] = {GLOP: "GLOP", HIGHS: "HiGHS", SCIP: "SCIP"}
# What a unit of work buys from a MIP solver.
NODES_PER_WORK = 60
# The work of a warm LP for each column: to set up, and for a simplex step. A solve counts as some.
WORK_PER_COLUMN, WORK_PER_STEP, STEPS_PER_SOLVE = 3e-5, 4e-8, 25
# GLOP is taken to be cycling after so many steps for each row and column. Most LPs need under one.
MOST_STEPS = 5
# A warm LP has stalled after so much of its deterministic time for each row or, by the clock, so
# many seconds. That ends its dive. Less gives up on some that are only slow.
STALLED, STALLED_SECONDS = 4e-4, 1e-3
# SCIP cannot be interrupted without printing errors, so a longer call is made in a worker.
BRIEF_SECONDS = 2.0
# These spend longer at the root than our small models have for the whole search.
_HIGHS_OFF = (
    "mip_allow_restart",
    "mip_heuristic_run_feasibility_jump",
    "mip_heuristic_run_root_reduced_cost",
    "mip_heuristic_run_rins",
    "mip_heuristic_run_rens",
)
# Few cuts, little strong branching and frequent dives: good solutions early, and proofs late.
_SCIP_BRISK: dict[str, bool | int | float] = {
    "separating/maxroundsroot": 3,
    "separating/maxrounds": 0,
    "separating/aggregation/freq": -1,
    "presolving/maxrestarts": 0,
    "conflict/enable": False,
    "branching/relpscost/maxreliable": 1.0,
    "branching/relpscost/initcand": 8,
    "branching/relpscost/inititer": 20,
    "heuristics/guideddiving/freq": 2,
    "heuristics/guideddiving/freqofs": 0,
    "heuristics/guideddiving/maxlpiterquot": 0.5,
    "heuristics/pscostdiving/freq": 2,
    "heuristics/pscostdiving/freqofs": 0,
    "heuristics/pscostdiving/maxlpiterquot": 0.3,
    "misc/catchctrlc": False,
}
_BREAKDOWNS = (
    result_pb2.TERMINATION_REASON_IMPRECISE,
    result_pb2.TERMINATION_REASON_NUMERICAL_ERROR,
    result_pb2.TERMINATION_REASON_OTHER_ERROR,
)


def solve_linear(
    program: Program,
    allowance: Allowance | None = None,
    gap: float = 1e-4,
    *,
    thorough: bool = False,
    brief: bool = False,
) -> Answer:
    """Solve an LP or a MIP, with a second solver if the first breaks down.

    `thorough` turns on the costly heuristics that a large MIP needs to find anything. `brief`
    asks for a good solution within a second or so, which SCIP with few cuts is better at.
    """
    allowance = allowance or Allowance()
    if program.contradictory:
        return Answer(bound=inf, proven=True)
    integral = any(column.integer for column in program.columns)
    model = _linear_model(program, _plain_rows(program))
    for engine in (GLOP, HIGHS) if not integral else (SCIP, HIGHS) if brief else (HIGHS, SCIP):
        if allowance.stop.is_set():
            break
        parameters = _linear_settings(engine, allowance, gap if integral else None, thorough)
        if engine == GLOP:
            parameters.iteration_limit = _most_steps(model)
        call = partial(_solve, model, engine, parameters, _hints(program), allowance.stop)
        lasting = min(allowance.work, allowance.seconds) > BRIEF_SECONDS
        if engine == HIGHS or (engine == SCIP and lasting):
            call = partial(isolated, call, allowance.stop)
        if (answer := _unless_broken(engine, call)) is not None:
            return answer
    return Answer()


def _solve(
    model: model_pb2.ModelProto,
    engine: int,
    parameters: settings.SolveParametersProto,
    hints: model_parameters_pb2.ModelSolveParametersProto,
    stop: Event,
    _: Line | None = None,
) -> Answer:
    solver = partial(math_opt.solve, model, engine, settings.SolverInitializerProto())
    return _answer(_result(solver, parameters, hints, stop if engine == GLOP else None))


def _result(
    solver: Callable[..., result_pb2.SolveResultProto],
    parameters: settings.SolveParametersProto,
    extras: model_parameters_pb2.ModelSolveParametersProto,
    stop: Event | None,
) -> result_pb2.SolveResultProto:
    interrupter, no_callback = PySolveInterrupter(), callback_pb2.CallbackRegistrationProto()
    with interruptible(stop, interrupter.interrupt) if stop else nullcontext():
        result = solver(parameters, extras, None, no_callback, None, stop and interrupter)
    if result.termination.reason in _BREAKDOWNS:
        raise ArithmeticError(result_pb2.TerminationReasonProto.Name(result.termination.reason))
    if 0 < parameters.iteration_limit <= result.solve_stats.simplex_iterations:
        raise ArithmeticError(f"no end after {parameters.iteration_limit} steps")
    return result


def _most_steps(model: model_pb2.ModelProto) -> int:
    """Under a work limit, nothing else would end a simplex that cycles."""
    return MOST_STEPS * (len(model.variables.ids) + len(model.linear_constraints.ids)) + 1000


def _unless_broken(engine: int, call: Callable[[], Answer | None]) -> Answer | None:
    """A solver's answer, or None if it breaks down, which is logged and counted."""
    try:
        return call()
    except Exception as error:  # OR-Tools raises a native class that it does not export.
        log.warning("%s broke down: %r", _NAMES[engine], error.__context__ or error)
        count(SOLVER_ERRORS, _NAMES[engine])
        return None


class WarmLinearProgram:
    """A program's LP, kept alive in GLOP while switches are fixed and freed. It spends `budget`.

    The dual simplex is at its best from the last basis, and as a rule the primal from none. If
    `dual`, it is used for the first LP too.
    """

    def __init__(self, program: Program, budget: Budget, *, dual: bool = False) -> None:
        self._dual = dual
        self.rows, self._budget, self._size = _plain_rows(program), budget, len(program.columns)
        model = _linear_model(program, self.rows)
        model.variables.integers[:] = [False] * self._size
        self._solver = math_opt.new(GLOP, model, settings.SolverInitializerProto())
        self._changes: dict[int, tuple[float, float]] = {}
        self._parameters = settings.SolveParametersProto(iteration_limit=_most_steps(model))
        glop = self._parameters.glop
        glop.use_preprocessing = glop.use_scaling = False
        glop.change_status_to_imprecise = False
        self.spent = 0.0
        self._spend(self._size * WORK_PER_COLUMN)

    def _spend(self, work: float) -> None:
        self.spent += work
        self._budget.spend(work)

    def fix(self, column: int, setting: float) -> "WarmLinearProgram":
        self._changes[column] = setting, setting
        return self

    def free(self, column: int) -> None:
        self._changes[column] = 0.0, 1.0

    def solve(self) -> Answer:
        update, columns = model_update_pb2.ModelUpdateProto(), sorted(self._changes)
        changed = update.variable_updates
        for side, limits in enumerate((changed.lower_bounds, changed.upper_bounds)):
            limits.ids.extend(columns)
            limits.values.extend(self._changes[column][side] for column in columns)
        self._solver.update(update)
        self._parameters.glop.use_dual_simplex, self._changes = bool(columns) or self._dual, {}
        seconds = Allowance(seconds=self._budget.seconds).call_seconds
        if columns:
            rows = max(len(self.rows), 2000)
            self._parameters.glop.max_deterministic_time = STALLED * rows
            if not self._budget.repeatable:
                seconds = min(seconds, STALLED_SECONDS * rows)
        self._parameters.time_limit.FromTimedelta(timedelta(seconds=seconds))
        return Answer() if (answer := _unless_broken(GLOP, self._solved)) is None else answer

    def _solved(self) -> Answer:
        result = _result(self._solver.solve, self._parameters, _no_duals(), self._budget.stop)
        steps = STEPS_PER_SOLVE + result.solve_stats.simplex_iterations
        self._spend(self._size * steps * WORK_PER_STEP)
        if result.termination.limit and not self._budget.cut_off:
            log.debug("A warm LP stalled after %d steps.", steps)
            self.spent = inf
        return _answer(result)


class SuccessiveLinearPrograms:
    """LPs that differ little, each solved from the basis of the last. Imprecise answers pass."""

    def __init__(self, allowance: Allowance) -> None:
        self._allowance, self._basis = allowance, solution_pb2.BasisProto()

    def solve(self, program: Program) -> Answer:
        if program.contradictory or any(column.integer for column in program.columns):
            return solve_linear(program, self._allowance, brief=True)
        model = _linear_model(program, _plain_rows(program))
        statuses = self._basis.variable_status, self._basis.constraint_status
        if [len(one.ids) for one in statuses] == [
            len(program.columns),
            len(model.linear_constraints.ids),
        ]:
            try:
                if (answer := self._solved(model, warm=True)).proven:
                    return answer
            except Exception as error:  # The last basis may be singular in the new LP.
                log.debug("A warm start failed: %r", error.__context__ or error)
        answer = _unless_broken(GLOP, partial(self._solved, model, warm=False))
        return solve_linear(program, self._allowance) if answer is None else answer

    def _solved(self, model: model_pb2.ModelProto, *, warm: bool) -> Answer:
        parameters = _linear_settings(GLOP, self._allowance, None, False)
        parameters.glop.change_status_to_imprecise = False
        parameters.iteration_limit = _most_steps(model)
        extras = _no_duals()
        if warm:
            parameters.glop.use_preprocessing = False
            parameters.iteration_limit = len(model.linear_constraints.ids) // 2 + 100
            extras.initial_basis.CopyFrom(self._basis)
        solver = partial(math_opt.solve, model, GLOP, settings.SolverInitializerProto())
        result = _result(solver, parameters, extras, self._allowance.stop)
        for solution in result.solutions[:1]:
            self._basis = solution.basis
        return _answer(result)


def _no_duals() -> model_parameters_pb2.ModelSolveParametersProto:
    extras = model_parameters_pb2.ModelSolveParametersProto()
    extras.dual_values_filter.filter_by_ids = extras.reduced_costs_filter.filter_by_ids = True
    return extras


def _plain_rows(program: Program) -> list[Row]:
    rows: list[Row] = []
    for row in program.rows:
        if row.when:
            rows += _unconditional(program, row)
        else:
            rows.append(row)
    return rows


def _linear_model(program: Program, rows: list[Row]) -> model_pb2.ModelProto:
    model = model_pb2.ModelProto()
    columns = program.columns
    model.variables.ids.extend(range(len(columns)))
    model.variables.lower_bounds.extend([column.low for column in columns])
    model.variables.upper_bounds.extend([column.high for column in columns])
    model.variables.integers.extend([column.integer for column in columns])
    model.linear_constraints.ids.extend(range(len(rows)))
    model.linear_constraints.lower_bounds.extend([row.low for row in rows])
    model.linear_constraints.upper_bounds.extend([row.high for row in rows])
    matrix = model.linear_constraint_matrix
    fields = matrix.row_ids, matrix.column_ids, matrix.coefficients
    for field, entries in zip(fields, _entries(rows), strict=True):
        field.extend(entries)
    cost = program.cost()
    model.objective.offset = cost.constant
    prices = sorted(cost.weights.items())
    model.objective.linear_coefficients.ids.extend([column for column, _ in prices])
    model.objective.linear_coefficients.values.extend([price for _, price in prices])
    return model


def _entries(rows: list[Row]) -> list[list[Any]]:
    """The row, the column and the weight of each entry that is more than noise, in order."""
    numbers, columns, weights = list[int](), list[int](), list[float]()
    for number, (own, _, _, _) in enumerate(rows):
        ordered = sorted(own)
        numbers += [number] * len(ordered)
        columns += ordered
        weights += map(own.__getitem__, ordered)
    real = [abs(weight) > 1e-11 for weight in weights]
    return [one if all(real) else list(compress(one, real)) for one in (numbers, columns, weights)]


def _unconditional(program: Program, row: Row) -> Iterator[Row]:
    """A conditional row as big-M rows, each M as small as the columns' limits allow."""
    least, most = program.span(Sum(row.weights))
    for sign, limit, room in ((1, row.high, most - row.high), (-1, row.low, row.low - least)):
        if not isfinite(limit) or room <= 1e-9:
            continue
        weights = dict(row.weights)
        for literal in row.when:
            column, weight = (literal, sign * room) if literal >= 0 else (~literal, -sign * room)
            weights[column] = weights.get(column, 0.0) + weight
            limit += weight if literal >= 0 else 0.0
        yield Row(weights, -inf, limit, ()) if sign > 0 else Row(weights, limit, inf, ())


def _linear_settings(
    engine: int, allowance: Allowance, gap: float | None, thorough: bool
) -> settings.SolveParametersProto:
    parameters = settings.SolveParametersProto(random_seed=allowance.seed)
    parameters.time_limit.FromTimedelta(timedelta(seconds=allowance.call_seconds))
    if gap is not None:
        parameters.relative_gap_tolerance = gap
        if isfinite(allowance.work):
            parameters.node_limit = ceil(allowance.work * NODES_PER_WORK)
    if engine == SCIP:
        scip = parameters.gscip
        by_type: dict[type, Any] = {
            bool: scip.bool_params,
            int: scip.int_params,
            float: scip.real_params,
        }
        for name, value in _SCIP_BRISK.items():
            by_type[type(value)][name] = value
    if engine == HIGHS:
        parameters.highs.int_options["threads"] = 1
        parameters.highs.int_options["mip_pscost_minreliable"] = 2
        for option in () if thorough else _HIGHS_OFF:
            parameters.highs.bool_options[option] = False
    return parameters


def _hints(program: Program) -> model_parameters_pb2.ModelSolveParametersProto:
    parameters = model_parameters_pb2.ModelSolveParametersProto()
    if program.hints:
        hint = parameters.solution_hints.add().variable_values
        hint.ids.extend(sorted(program.hints))
        hint.values.extend([program.hints[column] for column in sorted(program.hints)])
    return parameters


def _answer(result: result_pb2.SolveResultProto) -> Answer:
    reason = result.termination.reason
    if reason == result_pb2.TERMINATION_REASON_INFEASIBLE:
        return Answer(bound=inf, proven=True)
    if reason == result_pb2.TERMINATION_REASON_UNBOUNDED:
        return Answer()
    bound = result.termination.objective_bounds.dual_bound
    for solution in result.solutions[:1]:
        primal = solution.primal_solution
        if primal.feasibility_status == solution_pb2.SOLUTION_STATUS_FEASIBLE:
            return Answer(
                list(primal.variable_values.values),
                primal.objective_value,
                bound,
                reason == result_pb2.TERMINATION_REASON_OPTIMAL,
                list(solution.dual_solution.dual_values.values),
            )
    return Answer(bound=bound)
