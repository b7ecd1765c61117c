"""The door to OR-Tools."""

import pytest
from ullage.scheduler.solvers import linear
from ullage.scheduler.solvers.budget import Allowance
from ullage.scheduler.solvers.discrete import solve_discrete
from ullage.scheduler.solvers.program import Program, total, weighted


def test_sums_drop_what_cancels_and_leave_their_terms_alone():
    program = Program()
    one, other = program.variable(), program.variable()
    both = weighted([(one + 1, 2.0), (other, 3.0), (4.0, 0.5), (other, 0.0)])
    assert (both.weights, both.constant) == ({0: 2.0, 1: 3.0}, 4.0)
    assert total([both, one * -2.0]).weights == {1: 3.0}
    assert weighted([(both, 1.0), (one, -2.0), (other, -3.0)]) == 4.0
    assert both.weights == {0: 2.0, 1: 3.0}


def knapsack():
    """Either at most 2.5, or at least 7 at a fixed price of 3. Each unit earns 1, up to 9."""
    program = Program()
    amount, large = program.variable(0, 9, step=0.5), program.switch()
    program.at_most(amount, 2.5, 1 - large)
    program.at_least(amount, 7, large)
    program.charge(-1, amount)
    program.charge(3, large)
    return program, amount, large


@pytest.mark.parametrize(
    "solve",
    [linear.solve_linear, lambda program: solve_discrete(program, Allowance(), 0.5)],
)
def test_both_kinds_of_solver_honour_conditional_rows(solve):
    program, amount, large = knapsack()
    assert solve(program)[amount] == pytest.approx(9)
    program.equal(large, 0)
    assert solve(program)[amount] == pytest.approx(2.5)
    program.at_least(amount, 3)
    assert not solve(program)
    assert solve(program).proven


def test_a_solver_that_breaks_down_is_replaced(monkeypatch):
    native, asked = linear.math_opt.solve, []

    def failing_first(model, engine, *rest):
        asked.append(engine)
        if len(asked) == 1:
            raise RuntimeError("native error")
        return native(model, engine, *rest)

    monkeypatch.setattr(linear, "isolated", lambda call, _: call())
    monkeypatch.setattr(linear.math_opt, "solve", failing_first)
    assert linear.solve_linear(knapsack()[0]).cost == pytest.approx(-6)
    assert asked == [linear.HIGHS, linear.SCIP]


def test_a_simplex_that_does_not_end_gives_way_to_another_solver(monkeypatch, caplog):
    program = Program()
    amounts = [program.variable(0, 9) for _ in range(5)]
    for number, amount in enumerate(amounts):
        program.at_most(amount * 3 + amounts[number - 1] * 2 + amounts[number - 2], 6)
        program.charge(-1, amount)
    monkeypatch.setattr(linear, "isolated", lambda call, _: call())
    monkeypatch.setattr(linear, "_most_steps", lambda _: 1)
    assert linear.SuccessiveLinearPrograms(Allowance()).solve(program).cost == pytest.approx(-5)
    assert "no end after 1 steps" in caplog.text
