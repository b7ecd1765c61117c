"""Tanks that open outside their limits, from the file to the plan and the live plant."""

from dataclasses import replace

import pytest
import ullage
from support.kitchens import bake, kitchen, knead
from support.plants import blend, broken, event, flow, lift, line, mode, order, plan, shop, stocked
from support.problems import opening
from support.scenario_files import faults_of, save, save_workbook
from typer.testing import CliRunner
from ullage.cli.app import app
from ullage.network import LevelCorrection, Run
from ullage.scheduler.rules.detailed_rules import build
from ullage.scheduler.search.grids import open_grid
from ullage.scheduler.solvers.linear import solve_linear
from ullage.sim import state_at

STILL = """\
horizon: 48
properties: {sulfur: {}}
supplies: {feed: {material: crude, price: 1}}
units:
  still:
    min_run: 20
    modes: {normal: {rate: [2, 5], inputs: {crude: 1}, outputs: {diesel: 1}, run_cost: 5}}
tanks: {T: {materials: [diesel], capacity: 100, min_level: 10, initial: 10, lift_rate: 50}}
connections:
  crude: [{from: feed, to: still}]
  diesel: [{from: still, to: T}]
orders: {ship: {material: diesel, amount: 90, window: [40, 44]}}
costs: {order_short: 100, order_over: 100, early: 100, late: 100}
"""
LOW, HIGH = stocked(4, min_level=10), stocked(120)
SHIP = {"ship": order((0, 200), (0, 48))}


@pytest.fixture
def still(tmp_path):
    return lambda more: save(tmp_path, STILL + more, "still.yaml")


@pytest.mark.parametrize(
    ("east", "rows", "rule", "amount"),
    [
        (LOW, [], None, 0),
        (HIGH, [], None, 0),
        (LOW, [blend(0, 4), lift(4, 5)], None, 0),
        (HIGH, [lift(0, 3), blend(3, 5)], None, 0),
        (LOW, [blend(0, 2), lift(0, 2, rate=5)], None, 0),
        (LOW, [lift(0, 1, rate=1)], "run_dry", 1),
        (LOW, [blend(0, 1), lift(1, 2, rate=2)], "run_dry", 2),
        (LOW, [blend(0, 2), lift(2, 3, rate=7)], "run_dry", 3),
        (HIGH, [blend(0, 1)], "overflow", 5),
        (HIGH, [lift(0, 1), blend(1, 2)], "overflow", 5),
        (HIGH, [lift(0, 3), blend(3, 6)], "overflow", 5),
    ],
)
def test_only_a_move_further_out_is_a_fault_and_the_plant_makes_none(east, rows, rule, amount):
    scenario, schedule = shop(east=east, orders=SHIP), plan(*rows)
    found = [(fault.rule, fault.amount) for fault in ullage.audit(scenario, schedule).violations]
    assert found == [(rule, pytest.approx(amount))] * bool(rule)
    outcome = ullage.operate(scenario, schedule)
    assert outcome.audit.feasible and bool(outcome.alerts) == bool(rule)


def test_a_state_on_the_way_back_is_judged_as_the_whole_is():
    scenario, schedule = shop(east=LOW, orders=SHIP), plan(blend(0, 1), lift(2, 3, rate=2))
    state = state_at(scenario, schedule, 1.5)
    [fault] = ullage.audit(scenario, schedule.between(1.5, 48), state=state).violations
    assert fault == ullage.audit(scenario, schedule).violations[0]
    assert fault.message == "east falls 2 further below its least level of 10"


def test_batches_take_nothing_from_a_tank_below_its_minimum():
    scenario = kitchen(bowl={"capacity": 30, "min_level": 10, "initial_level": 6})
    schedule = plan(knead(0), bake(3))
    assert broken(ullage.audit(scenario, schedule)) == [("run_dry", "bowl")]
    outcome = ullage.operate(scenario, schedule)
    assert outcome.audit.feasible and outcome.audit.state.tanks["shelf"].level == pytest.approx(6)


@pytest.mark.parametrize(
    ("level", "by", "after"), [(4, 1, 5), (4, -1, 4), (120, -5, 115), (120, 5, 120), (12, -5, 10)]
)
def test_a_correction_neither_jumps_to_a_limit_nor_moves_further_out(level, by, after):
    events = [event(LevelCorrection, "east", 2, 0, by=by)]
    idle = {"must_run": False, "use_cost": 1e3}
    scenario = shop(east=stocked(level, min_level=10, value=1), mixer=idle, events=events)
    for verdict in ullage.audit(scenario, plan()), ullage.operate(scenario, plan()).audit:
        assert verdict.feasible and verdict.state.tanks["east"].level == after
    problem = opening(scenario)
    answer = solve_linear(build(problem, open_grid(problem, [0, 2, 48])).program)
    assert answer.cost == pytest.approx(-after)


@pytest.mark.parametrize("method", ["auto", "event-point"])
def test_a_low_tank_is_made_up_before_it_gives(still, method):
    scenario = ullage.load(still("stocks: {T: {level: 8}}"))
    solution = ullage.solve(scenario, method=method, work_limit=0.1)
    assert solution.audit.cost == pytest.approx(90 + 2 + 5)
    assert solution.bound is None or solution.bound <= 97 + 1e-6


def test_a_plan_loads_nothing_through_a_tank_that_is_still_low():
    orders, costs = {"ship": order(20, (0, 2))}, {"order_short": 9, "late": 100}
    scenario = shop(east=LOW, west={"lift_rate": None}, orders=orders, costs=costs, horizon=4)
    loaded = ullage.solve(scenario, work_limit=0.2).audit.orders["ship"]
    assert loaded.first_start == pytest.approx(0.6) and loaded.lifted == pytest.approx(14)


def test_a_unit_that_must_run_is_fed_through_a_low_tank():
    scenario = line(buffer={"min_level": 8, "initial_level": 3}, cracker={"must_run": True})
    assert ullage.solve(scenario, work_limit=0.05).audit.feasible


@pytest.mark.parametrize("standing", [False, True])
def test_all_of_an_overfull_tank_can_be_lifted(still, standing):
    scenario = ullage.load(still("stocks: {T: {level: 130}}"))
    tanks = {"T": replace(scenario.plant.tanks["T"], standing=standing)}
    orders = {"ship": order(120, (40, 44), "diesel")}
    scenario = replace(scenario, plant=replace(scenario.plant, tanks=tanks), orders=orders)
    solution = ullage.solve(scenario, work_limit=0.2)
    assert solution.audit.cost == 0 and solution.bound == pytest.approx(0)


def test_a_tank_that_a_batch_empties_as_it_fills_up_is_not_full():
    scenario = kitchen(mixer={"modes": {"knead": mode("flour", "dough")}})
    feeds = [flow(pipe, 0, 6, 5) for pipe in ("mill mixer flour", "mixer bowl dough")]
    schedule = plan(Run("mixer", "knead", 0, 6), feeds, bake(2), bake(4), bake(6))
    outcome = ullage.operate(scenario, schedule)
    assert not outcome.alerts and outcome.audit.state.tanks["shelf"].level == pytest.approx(30)


def test_a_repair_leaves_the_minimum_in_the_tank():
    scenario = shop(east=LOW, orders={"ship": order(20, (4, 8))}, costs={"order_short": 9})
    mended = ullage.repair(scenario, plan(blend(0, 4), lift(4, 6)), work_limit=0.5)
    assert mended.audit.feasible and mended.audit.orders["ship"].short == 0


@pytest.mark.parametrize(
    ("more", "line", "named"),
    [
        ("stocks: {T: {level: 8}}", "solve --work-limit 0.01", "still.yaml:14: stocks.T.level"),
        ("stocks: gauges.csv", "check", "gauges.csv:2: stocks.T.level"),
        ("stocks: gauges.xlsx", "check", "gauges.xlsx, sheet 'stocks', cell B2: "),
        ("", "check --with low.yaml", "low.yaml:1: tanks.T.initial"),
    ],
)
def test_a_command_warns_once_of_a_reading_where_it_was_typed(
    still, tmp_path, monkeypatch, more, line, named
):
    monkeypatch.chdir(tmp_path)
    save(tmp_path, "tank,level\nT,8", "gauges.csv")
    save(tmp_path, "tanks: {T: {initial: 8}}", "low.yaml")
    save_workbook(tmp_path / "gauges.xlsx", stocks=[["tank", "level"], ["T", 8]])
    result = CliRunner().invoke(app, [*line.split(), still(more).name], catch_exceptions=False)
    [warning] = [text for text in result.output.splitlines() if "min_level" in text]
    assert result.exit_code == 0 and warning.startswith(f"Warning: {named}")
    assert "the tank opens at 8, below its min_level of 10" in warning


def test_a_reading_in_a_state_draws_a_warning(still, tmp_path, caplog):
    path = save(tmp_path, "time: 3\ntanks: {T: {level: 104}}", "state.yaml")
    assert ullage.read_state(path, ullage.load(still(""))).tanks["T"].level == 104
    [warning] = caplog.messages
    assert (
        "state.yaml:2: tanks.T.level: the tank opens at 104, above its capacity of 100" in warning
    )


@pytest.mark.parametrize(
    ("more", "named"),
    [
        ("stocks: {T: {level: 12, material: petrol}}", "still.yaml:14: stocks.T.material: "),
        ("stocks: {T: {level: 12, properties: {lead: 1}}}", ":14: stocks.T.properties.lead: "),
        ("stocks: gauges.xlsx", "gauges.xlsx, sheet 'stocks', cell C2: stocks.T.material: "),
    ],
)
def test_a_fault_in_a_stock_names_what_was_typed(still, tmp_path, more, named):
    save_workbook(tmp_path / "gauges.xlsx", stocks=[["tank", "level", "material"], ["T", 8, "x"]])
    [fault] = faults_of(still(more))
    assert named in fault


def test_a_stock_is_not_blamed_for_the_material_that_it_leaves_as_it_was(still, tmp_path):
    wrong = save(tmp_path, "tanks: {T: {initial: {petrol: 20}}}", "wrong.yaml")
    gauge = save(tmp_path, "stocks: {T: {level: 30}}", "gauge.yaml")
    [fault] = faults_of(still(""), [wrong, gauge])
    assert "wrong.yaml:1: tanks.T.initial: 'petrol' is not a material" in fault
