"""The dissertation's methods: their results, and the mechanisms that get them there."""

from dataclasses import replace
from functools import partial
from random import Random

import pytest
from support.kitchens import kitchen
from support.optima import OPTIMA, PRICES
from support.plants import assembled, event, mode, order, pipes
from support.problems import opening
from support.refineries import GRADES, blending_refinery
from ullage import NoSchedule, compare, load, run, solve
from ullage.network import Outage, Outlet, Plant, Supply, Unit
from ullage.scheduler import METHODS
from ullage.scheduler.decomposition import heuristic
from ullage.scheduler.decomposition.augmented import TOLERANCE, Following, coordinate
from ullage.scheduler.decomposition.pricing import Pricing, Response
from ullage.scheduler.decomposition.sides import Split
from ullage.scheduler.decomposition.sites.block_scheduling import Scheduling
from ullage.scheduler.decomposition.splitting import cuts
from ullage.scheduler.decomposition.splitting.parts import cut_out
from ullage.scheduler.decomposition.splitting.preprocessing import downstream_part
from ullage.scheduler.decomposition.splitting.sequences import forbid, require, sequences_of
from ullage.scheduler.decomposition.splitting.subproblem import Subproblem
from ullage.scheduler.grid.plans import GridPlan
from ullage.scheduler.models.outline import Choice
from ullage.scheduler.solvers.budget import Budget
from ullage.scheduler.solvers.linear import solve_linear
from ullage.scheduler.solvers.program import Program

SPLITTING = ("spatial", "heuristic", "lagrangian", "lagrangian:variant=classical", "augmented")
# The still's use, two runs, the cheaper changeover, and 120 of crude for 60 of product.
OPTIMUM = 20 + 2 * 3 + 4 + 120 * 0.1


@pytest.mark.parametrize("name", OPTIMA)
def test_event_points_find_each_optimum(name):
    scenario, optimum = OPTIMA[name]
    solution = solve(scenario, method="event-point:points=4", work_limit=8)
    result = solution.audit.makespan if scenario.objective == "makespan" else solution.audit.cost
    assert result == pytest.approx(optimum, abs=0.01)
    assert solution.bound is None


def test_the_number_of_points_is_searched_for():
    history = solve(OPTIMA["makespan"][0], method="event-point", work_limit=20).iterations_table()
    assert history.cost.isna()[:2].all()
    assert history.step[history.cost.first_valid_index()] == "4 event points, solved"
    assert history.best.iloc[-1] == pytest.approx(12, abs=0.01)


@pytest.mark.parametrize("inequalities", ["on", "off"])
def test_valid_inequalities_leave_the_optimum_where_it_is(inequalities):
    solution = solve(
        blending_refinery(False),
        method=f"event-point:points=3,inequalities={inequalities}",
        work_limit=60,
    )
    assert solution.audit.cost == pytest.approx(OPTIMUM)
    assert list(solution.iterations_table().step) == ["3 event points, solved"]


def test_units_keep_their_own_event_times():
    """Two lines that each run and then stand idle for different hours need just two points."""
    lines = {"a": 3, "b": 7}
    plant = Plant(
        supplies={"well": Supply(material="crude")},
        units={name: Unit(modes={"on": mode("crude", name, 1, amount_cost=1)}) for name in lines},
        outlets={f"{name}_rack": Outlet(material=name, min=hours) for name, hours in lines.items()},
        connections=pipes(*(p for n in lines for p in (f"well {n} crude", f"{n} {n}_rack {n}"))),
    )
    solution = solve(
        assembled(plant, {}, costs=PRICES), method="event-point:points=2", work_limit=9
    )
    assert solution.audit.cost == pytest.approx(10)


@pytest.mark.parametrize("method", SPLITTING)
@pytest.mark.parametrize("stored", [False, True])
def test_each_decomposition_finds_the_optimum_or_says_why_it_cannot_split(method, stored):
    if method == "spatial" and not stored:
        with pytest.raises(NoSchedule, match="cannot be split at its tanks: rundown"):
            solve(blending_refinery(stored), method=method, work_limit=30)
        return
    solution = solve(blending_refinery(stored), method=method, work_limit=4)
    assert solution.audit.cost == pytest.approx(OPTIMUM, abs=0.01)
    assert solution.bound is None
    assert solution.iterations_table().best.iloc[-1] == pytest.approx(OPTIMUM, abs=0.01)


@pytest.mark.parametrize("method", ["event-point", *SPLITTING])
def test_each_method_replans(method):
    scenario = blending_refinery(True, events=[event(Outage, "still", 2, duration=5)])
    result = run(scenario, method=method, work_limit=1)
    assert result.audit.feasible
    assert [replan.committed for replan in result.replans] == [True]
    assert not any(met.short or met.late for met in result.audit.orders.values())


@pytest.mark.parametrize("method", ["heuristic", "lagrangian", "augmented"])
def test_a_plant_with_nothing_upstream_cannot_be_split(method):
    with pytest.raises(NoSchedule, match="no unit upstream of its blenders"):
        solve(OPTIMA["settling"][0], method=method, work_limit=1)


def test_the_graph_gives_the_dissertations_cuts():
    blend_side, production = cuts.stages(opening(load("diesel-standing-1")))
    assert {"diesel_blender", "fcc", "isomax_feed", "carb_1"} <= set(blend_side)
    assert production == ("cdu4", "cdu2", "vacuum_tower", "coker", "ans_1", "ans_2", "coker_feed")
    for overlays, count in (([], 1), (["diesel-component-tanks", "jet-component-tanks"], 2)):
        problem = opening(load("refinery-05", overlays))
        blend, _ = cuts.blend_and_production(problem)
        assert [name for name in blend if name in problem.plant.units] == [
            "jet_blender",
            "diesel_blender",
        ]
        assert len(cuts.independent_groups(problem, blend)) == count


def test_preprocessing_holds_the_blender_to_what_the_still_makes():
    problem = opening(blending_refinery(False))
    part = downstream_part(problem, cuts.blend_and_production(problem)[0])
    assert part.plant.units["blender"].modes["premium"].rate == pytest.approx((1, 5))


def test_a_cut_excludes_a_sequence():
    problem = opening(blending_refinery(False))
    part = downstream_part(problem, cuts.blend_and_production(problem)[0])
    blend = Subproblem(part, Budget(work=99), Random(0), 2.0)
    first = sequences_of(part, blend.solve_afresh().outline)
    second = sequences_of(part, blend.solve_afresh(partial(forbid, sequences=first)).outline)
    long = {"blender": ("regular", "premium", "regular")}
    assert (first, second) == ({"blender": GRADES}, {"blender": GRADES[::-1]})
    assert sequences_of(part, blend.solve_afresh(partial(require, sequences=long)).outline) == long


def test_the_heuristic_cuts_a_sequence_that_production_cannot_serve(monkeypatch):
    """Told that the still is faster than it is, the blend problem first picks the wrong order."""

    def optimistic(problem, places):
        return cut_out(problem, places, with_orders=True)

    monkeypatch.setattr(heuristic, "downstream_part", optimistic)
    scenario = blending_refinery(False)
    scenario = replace(scenario, orders=scenario.orders | {"first": order(30, (0, 12), "regular")})
    solution = solve(scenario, method="heuristic", work_limit=60)
    history = solution.iterations_table()
    assert list(history.cuts) == [0, 1]
    assert history.cost[0] > history.cost[1] == pytest.approx(OPTIMUM + 5)


def test_the_coupling_error_falls_below_its_tolerance():
    errors = (
        solve(blending_refinery(False), method="augmented", work_limit=4)
        .iterations_table()
        .coupling_error
    )
    assert errors.iloc[0] > 10 * TOLERANCE > 10 * errors.iloc[-1]


def test_production_in_step_runs_its_tied_units_just_when_the_blender_does():
    split = Split(opening(blending_refinery(False)), Budget(work=99), Random(0))
    split.blend.respond(Pricing())
    production, running = Following(split), []
    for production.in_step in (False, True):
        production.respond(Pricing())
        running.append(
            [Choice("on", "still") in s.chosen for s in split.production.solved.outline.slots]
        )
    blending = [Choice("on", "blender") in s.chosen for s in split.blend.solved.outline.slots]
    assert not any(running[0]) and any(blending) and running[1] == blending


def test_blocks_that_a_round_cannot_search_borrow_the_batches_of_other_periods():
    plan = GridPlan(opening(kitchen([10] * 6, horizon=48)), 0)
    scheduling = Scheduling([plan], 1.0, Budget(work=0.1), 0)
    idle = scheduling.respond(Pricing()).figures
    made = [("made", "shelf", period) for period in sorted({key[2] for key in idle})]
    figures = scheduling.respond(Pricing({}, dict.fromkeys(made, 10.0), 100.0)).figures
    assert [idle[key] for key in made] == pytest.approx([0] * 6)
    assert [figures[key] for key in made] == pytest.approx([10] * 6, abs=0.5)


def test_the_coordinator_settles_where_the_joint_cost_is_least():
    class Party:
        def __init__(self, low, high, price):
            self.low, self.high, self.price = low, high, price

        def respond(self, pricing):
            program = Program()
            amount = program.variable(self.low, self.high)
            program.charge(self.price, amount)
            pricing.charge(program, amount, {"amount": 1.0})
            answer = solve_linear(program)
            self.amount = answer[amount]
            return Response({"amount": self.amount}, answer.cost)

    buyer, seller = Party(10, 100, -3), Party(0, 60, 1)
    rounds = list(coordinate(buyer, seller))
    assert rounds[-1].error <= TOLERANCE
    assert buyer.amount == pytest.approx(60, abs=TOLERANCE)


def test_spatial_matches_a_published_makespan_and_then_has_no_more_gain():
    solution = solve(load("diesel-standing-1"), method="spatial", work_limit=99)
    assert solution.audit.makespan == pytest.approx(26.149, abs=0.01)
    assert solution.stopped_by == "no more gain"


@pytest.mark.parametrize("method", ["heuristic", "lagrangian", "augmented"])
def test_the_blender_pauses_for_standing_feed_tanks(method):
    scenario = blending_refinery(True)
    plant = assembled(scenario.plant, {"store": {"standing": True, "capacity": 60}}).plant
    solution = solve(replace(scenario, plant=plant), method=method, work_limit=2)
    assert solution.audit.cost == pytest.approx(OPTIMUM, abs=0.01)


@pytest.mark.parametrize("method", ["heuristic", "lagrangian"])
def test_a_makespan_through_standing_tanks_in_series_is_the_published_one(method):
    solution = solve(load("diesel-standing-2"), method=method, work_limit=3)
    assert solution.audit.makespan == pytest.approx(163.352, rel=0.05)


def test_feeds_are_not_held_to_nothing_where_fixed_recipes_allow_no_steady_state():
    problem = opening(load("diesel-running-1"))
    part = downstream_part(problem, cuts.blend_and_production(problem)[0])
    assert min(supply.max_rate for supply in part.plant.supplies.values()) > 1


def test_compare_carries_on_past_a_method_that_cannot_split():
    table = compare(blending_refinery(False), work_limit=3).table().set_index("method")
    assert list(table.index) == list(METHODS)
    assert "cannot be split" in table.stopped_by["spatial"]
    assert list(table.cost.dropna()) == pytest.approx([OPTIMUM] * 5, abs=0.01)
    assert list(table.bound.dropna().index) == ["auto"]


@pytest.mark.parametrize(
    ("method", "remedy"),
    [
        ("heurstic", "Did you mean 'heuristic'"),
        ("auto:points=3", "It has none"),
        ("event-point:point=3", "It has: points, inequalities"),
        ("event-point:points=0", "a whole number from 1"),
        ("lagrangian:variant=new", "restricted or classical"),
    ],
)
def test_a_bad_method_gets_a_remedy(method, remedy):
    with pytest.raises(ValueError, match=remedy):
        solve(blending_refinery(False), method=method)
