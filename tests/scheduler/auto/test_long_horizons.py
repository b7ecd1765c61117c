"""A long order book is searched window by window."""

import pytest
from support.optima import case, mixer
from support.plants import order
from ullage import solve
from ullage.scheduler.auto import windows


@pytest.fixture
def no_polish(monkeypatch):
    """Thirty orders then count as too many to search whole."""
    monkeypatch.setattr(windows, "MOST_POLISHED", 0)


def test_a_long_order_book_is_planned_window_by_window(no_polish):
    orders = {f"ship {day}": order(20, (10 * day + 6, 10 * day + 10)) for day in range(30)}
    tank = {"standing": True, "settle": 1}
    scenario = case(
        orders, horizon=300, mixer=mixer(3, min_run=3), east=tank, west=tank, rack={"min": 60}
    )
    solution = solve(scenario, work_limit=5)
    assert set(solution.audit.costs) == {"runs"}
    assert sum(step.source.startswith("first") for step in solution.history) > 1


def test_many_orders_with_one_deadline_do_not_stall_the_windows(no_polish):
    orders = {f"ship {n}": order(2, (0, 20) if n < 20 else (30, 48)) for n in range(30)}
    tank = {"standing": True}
    solution = solve(case(orders, east=tank, west=tank), work_limit=4)
    assert solution.audit.cost == 0
    assert [step.source for step in solution.history if step.source != "bound"][-2:] == [
        "first 42%",
        "first 100%",
    ]
