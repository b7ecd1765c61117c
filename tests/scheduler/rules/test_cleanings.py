"""A changeover from a batch mode to itself, from the file to the plan and the live plant."""

from dataclasses import replace

import pytest
import ullage
from support.kitchens import lot
from support.plants import broken, plan
from support.problems import opening
from support.scenario_files import faults_of, save
from ullage.network import Changeover, Run
from ullage.scenarios.checkpoints import fingerprint
from ullage.scheduler.models.aggregate import PlantPosition
from ullage.scheduler.rules.aggregate_rules import for_estimate
from ullage.scheduler.rules.detailed_rules import build
from ullage.scheduler.search.bound import lower_bound
from ullage.scheduler.search.grids import open_grid
from ullage.scheduler.solvers.budget import Allowance
from ullage.scheduler.solvers.linear import solve_linear
from ullage.scheduler.solvers.program import Program
from ullage.sim import state_at

KETTLE = """\
horizon: {horizon}
supplies: {{feed: {{material: a}}}}
units:
  kettle:
    modes:
      mix: {{{kind}, inputs: {{a: 1}}, outputs: {{b: 1}}}}
      {more}
    changeovers: [{changeovers}]
tanks: {{product: {{materials: [b], value: 1, changeovers: [{tank}]}}}}
connections: {{a: [{{from: feed, to: kettle}}], b: [{{from: kettle, to: product}}]}}
"""
BATCH = "batch: [0, 10], duration: 2"
RINSE = "rinse: {batch: [0, 4], duration: 1, inputs: {a: 1}, outputs: {b: 1}}"
CLEANING = "{from: mix, to: mix, time: 1, cost: 3}"


@pytest.fixture
def kettle(tmp_path):
    def load(changeovers=CLEANING, horizon=8, kind=BATCH, more="", tank="", read=ullage.load):
        return read(save(tmp_path, KETTLE.format(**locals())))

    return load


def mix(start):
    pipes = lot("feed kettle a", start, 10), lot("kettle product b", start + 2, 10)
    return [Run("kettle", "mix", start, start + 2), *pipes]


@pytest.mark.parametrize("name", ["again.yaml", "again.xlsx"])
def test_a_cleaning_is_kept_in_a_saved_scenario(kettle, tmp_path, name):
    scenario = kettle("{from: [mix], to: mix, time: 1, cost: 3}")
    assert scenario.plant.units["kettle"].changeover("mix", "mix") == Changeover(time=1, cost=3)
    ullage.write_scenario(scenario, tmp_path / name)
    assert ullage.load(tmp_path / name) == scenario


@pytest.mark.parametrize(
    ("written", "meant", "plant"),
    [
        ("{from: [mix, rinse], to: mix, time: 1}", "{from: rinse, to: mix, time: 1}", {}),
        ("{from: mix, to: mix}", "", {}),
        (CLEANING, "", {"kind": "rate: [1, 5]", "more": ""}),
    ],
)
def test_any_other_mode_paired_with_itself_is_passed_over(kettle, written, meant, plant):
    plant = {"more": RINSE} | plant
    scenario = kettle(written, tank="{from: b, to: b, cost: 1}", **plant)
    assert fingerprint(scenario) == fingerprint(kettle(meant, **plant))


def test_two_cleanings_of_one_mode_are_a_fault(kettle):
    [fault] = kettle(CLEANING + ", {from: mix, to: mix, time: 2}", read=faults_of)
    assert "'mix' to 'mix' is listed above on other terms" in fault


def test_the_audit_times_and_prices_each_cleaning(kettle):
    verdict = ullage.audit(kettle(), plan(mix(0), mix(3), mix(6)))
    assert verdict.feasible and verdict.costs == {
        "stock": pytest.approx(-30),
        "unit_changeovers": 6,
    }
    [fault] = ullage.audit(kettle(), plan(mix(0), mix(2))).violations
    assert fault[:3] == ("changeover_time", "kettle", 2)
    assert fault.message == "kettle needs 1 h between two batches of mix"


@pytest.mark.parametrize(("time", "cleanings"), [(1, 1), (2, 1), (2.5, 1), (3, 1), (4, 0)])
def test_a_state_carries_the_cleaning_that_is_due_and_no_other(kettle, tmp_path, time, cleanings):
    scenario, schedule = kettle(horizon=7), plan(mix(0), mix(3))
    ullage.write_state(state_at(scenario, schedule, time), tmp_path / "state.yaml")
    state = ullage.read_state(tmp_path / "state.yaml", scenario)
    verdict = ullage.audit(scenario, schedule.between(time, 7), state=state)
    assert verdict.feasible and verdict.costs.get("unit_changeovers", 0) == 3 * cleanings
    best = ullage.solve(scenario, state=state, work_limit=0.1)
    assert best.audit.cost == pytest.approx(-20 + 3 * cleanings)


def test_the_live_plant_waits_for_a_cleaning_and_a_repair_does(kettle):
    scenario, hurried = kettle(horizon=5), plan(mix(0), mix(2))
    assert broken(ullage.audit(scenario, hurried)) == [("changeover_time", "kettle")]
    for mended in ullage.operate(scenario, hurried), ullage.repair(scenario, hurried, work_limit=1):
        assert mended.audit.feasible
        assert [run.start for run in mended.schedule.runs] == pytest.approx([0, 3])


@pytest.mark.parametrize("method", ["auto", "event-point", "augmented"])
def test_every_method_leaves_time_to_clean(kettle, method):
    scenario = kettle("{from: mix, to: mix, time: 1}", horizon=4)
    solution = ullage.solve(scenario, method=method, work_limit=0.2)
    assert len(solution.schedule.runs) == 1 and solution.audit.cost == pytest.approx(-10)


@pytest.mark.parametrize(
    ("changeovers", "more", "best", "bound"),
    [
        (CLEANING, "", -24, -24),
        ("{from: mix, to: mix, time: 2}", "", -20, -20),
        ("{from: mix, to: mix, cost: 11}", "", -10, -10),
        # A rinse between two batches spares their cleaning: mix, rinse, mix, rinse, mix.
        ("{from: mix, to: mix, time: 2}", RINSE, -38, -40),
        ("{from: mix, to: mix, cost: 9}, {from: mix, to: rinse, cost: 1}", RINSE, -36, -40),
    ],
)
def test_the_models_agree_with_the_optimum_on_paper(kettle, changeovers, more, best, bound):
    scenario = kettle(changeovers, more=more)
    problem = opening(scenario)
    grid = open_grid(problem, list(range(9)))
    for outline in (grid, replace(grid, grid=False)):
        assert solve_linear(build(problem, outline).program).cost == pytest.approx(best, abs=1e-2)
    assert lower_bound(problem, Allowance(work=1)).value == pytest.approx(bound, abs=1e-2)


def test_the_look_ahead_counts_the_hours_of_cleaning(kettle):
    scenario = kettle("{from: mix, to: mix, time: 1}", horizon=29)
    problem, program = opening(scenario), Program()
    for_estimate(program, problem, PlantPosition.opening(problem), [0, 10, 29])
    assert solve_linear(program).cost == pytest.approx(-100)
