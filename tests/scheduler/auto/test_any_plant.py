"""The default method on plants of every shape, and in any units."""

from dataclasses import replace
from random import Random

import pytest
from support.optima import LATER, OPTIMA, case, mixer
from support.plants import DATA, line, order, stocked
from ullage import NoSchedule, audit, generate, load, solve
from ullage.network import Schedule, State, Transfer
from ullage.network.restating import Units
from ullage.scenarios.generator import SHAPES, generate_with_witness
from ullage.scheduler.auto.diving_steps import DivingSteps
from ullage.scheduler.auto.operators import Means
from ullage.scheduler.problem.problem import Problem
from ullage.scheduler.problem.scaling import restated, units_for
from ullage.scheduler.search.bound import lower_bound
from ullage.scheduler.search.candidates import judge
from ullage.scheduler.search.timing import retime
from ullage.scheduler.search.tokens import token_rows, without_tokens
from ullage.scheduler.solvers.budget import Allowance, Budget


def opening(scenario):
    return Problem(scenario, State.opening(scenario))


def missed(verdict):
    late = [name for name, outcome in verdict.orders.items() if outcome.missed]
    return late + [row.market for row in verdict.periods.backorders if row.owed]


@pytest.mark.parametrize("rests", [True, False])
@pytest.mark.parametrize("shape", SHAPES)
def test_one_model_admits_the_witness_of_every_shape(shape, rests):
    for seed in range(3):
        scenario, witness = generate_with_witness(seed, 4, size="medium", shape=shape)
        given = judge(problem := opening(scenario), witness)
        assert retime(problem, given.traced(rests=rests), Allowance()).cost <= given.cost + 0.01


@pytest.mark.parametrize("shape", SHAPES)
def test_no_bound_exceeds_a_witness_s_cost_in_any_measure(shape):
    for seed in range(4):
        scale = 10 ** Random(f"{shape} {seed}").uniform(-2, 6)
        scenario, witness = generate_with_witness(seed, 3, size="small", shape=shape, scale=scale)
        units = units_for(problem := opening(scenario))
        scaled = restated(problem, units)
        polished = retime(scaled, judge(scaled, units.schedule(witness)).outline, Allowance())
        bound = lower_bound(scaled, Allowance(work=1)).value
        assert bound <= polished.cost <= audit(scenario, witness).cost * units.money + 0.01


@pytest.mark.parametrize(
    ("shape", "scale"), list(zip(SHAPES, (1e6, 0.01, 1e3, 1, 1e5), strict=True))
)
def test_plants_of_every_shape_get_all_their_demand_met(shape, scale):
    scenario = generate(1, 4, size="small", shape=shape, scale=scale)
    solution = solve(scenario, work_limit=1)
    verdict = audit(scenario, solution.schedule)
    assert verdict.feasible
    assert missed(verdict) == []
    assert token_rows(opening(scenario), solution.schedule) == []


@pytest.mark.parametrize("seed", range(8))
def test_a_plant_costs_the_same_in_other_units(seed):
    draw = Random(seed)
    names = ("prices", "minimum run", "gauge reading", "supply rate")
    scenario, optimum = OPTIMA[names[seed % len(names)]]
    units = Units(10 ** draw.uniform(-2, 6), 10 ** draw.uniform(-3, 5), draw.choice((1, 0.02, 200)))
    solution = solve(units.scenario(scenario), work_limit=3)
    assert solution.audit.cost == pytest.approx(optimum * units.money, rel=1e-4)
    assert solution.bound <= solution.audit.cost
    assert "withheld_bounds" not in solution.statistics


def test_a_plant_in_litres_is_solved():
    solution = solve(load(DATA / "litres.yaml"), work_limit=1)
    assert solution.audit.cost == pytest.approx(30_010_000)


def test_the_refinery_in_litres_has_a_bound_below_its_cost():
    solution = solve(Units(amount=158_987).scenario(load("refinery-04")), work_limit=3)
    assert 400 < solution.bound < solution.audit.cost < 600
    assert solution.stopped_by == "work limit"


def test_a_refinery_that_cannot_stand_idle_gets_every_order_on_time():
    assert missed(solve(load("small-refinery"), work_limit=0.5).audit) == []


def test_a_filling_plant_beats_a_schedule_laid_out_without_a_solver():
    verdict = solve(load("filling-plant"), work_limit=3).audit
    assert missed(verdict) == []
    assert verdict.cost <= 1950


def test_a_holding_cost_does_not_change_the_engine():
    scenario = load("refinery-01")
    tanks = {n: replace(tank, holding_cost=1e-4) for n, tank in scenario.plant.tanks.items()}
    counted = replace(scenario, period=24, plant=replace(scenario.plant, tanks=tanks))
    solution = solve(counted, work_limit=3)
    assert solution.audit.costs["holding"] > 0
    assert solution.audit.cost < 372


def test_a_new_order_is_loaded_from_stock_beside_a_previous_plan():
    before = case(LATER, east=stocked(90))
    previous = solve(before, work_limit=0.5).schedule
    after = case(LATER | {"extra": order(30, (35, 40))}, east=stocked(90))
    assert missed(solve(after, previous=previous, work_limit=0.5).audit) == []


def test_a_proof_that_no_schedule_exists_ends_the_search():
    with pytest.raises(NoSchedule, match=r"no more gain.*leaves still idle"):
        solve(line(still={"must_run": True}, product={"capacity": 5}), time_limit=600)


def test_a_dive_from_trouble_gives_way_if_the_other_core_has_mended_the_leader():
    problem = opening(case(LATER, east=stocked(50)))
    mended = judge(problem, Schedule((), (Transfer("east", "ship", "premium", 20, 25, 40),)))
    diving = DivingSteps(problem, Means(Budget(work=1), Random(0), lambda _: None))
    assert mended.meets_all
    assert diving.from_trouble(mended).found is None


def test_token_lifts_are_taken_out():
    scenario = case(LATER, east=stocked(50), west=stocked(50), mixer=mixer(5))
    lifts = [
        Transfer("east", "ship", "premium", 20, 25, 39.95),
        Transfer("west", "ship", "premium", 21, 22, 0.02),
        Transfer("west", "ship", "premium", 26, 27, 0.03),
    ]
    untidy = judge(problem := opening(scenario), Schedule((), tuple(lifts)))
    assert token_rows(problem, untidy.schedule) == lifts[1:]
    tidy = without_tokens(untidy, Budget())
    assert [(row.source, row.amount) for row in tidy.schedule.transfers] == [("east", 40)]


def test_a_small_lift_that_serves_an_order_stays():
    scenario = case(LATER, east=stocked(39.95), west=stocked(0.05), mixer=mixer(5))
    lifts = [
        Transfer("east", "ship", "premium", 20, 25, 39.95),
        Transfer("west", "ship", "premium", 21, 22, 0.05),
    ]
    needed = judge(opening(scenario), Schedule((), tuple(lifts)))
    assert without_tokens(needed, Budget()).cost == 0
