"""Re-plans from states in which a surprise has caught a batch or a vessel at work."""

from dataclasses import replace

import pytest
from support.harbours import DAYS, cargo, harbour, load, parcel, sharing, unload, with_modes
from support.kitchens import bake, kitchen, knead
from support.plants import event, flow, mode, pipes, plan, stocked
from ullage import solve
from ullage.network import Cancellation, Delay, LevelCorrection, Outage, Outlet, Unit
from ullage.scheduler.control.lookahead import Lookahead
from ullage.scheduler.problem.problem import Problem
from ullage.scheduler.search.baseline import carried_on
from ullage.scheduler.tasks.solving import suits_tasks
from ullage.sim import Operation, audit, state_at

PRICES = {"order_short": 100, "order_over": 100, "receipt_short": 100, "late": 1}


def replanned(scenario, *rows):
    """The audit of what happens after one re-plan, at the first news. The plant follows it."""
    plant = Operation(scenario)
    plant.follow(plan(*rows))
    plant.advance(scenario.horizon)
    found = solve(scenario, state=plant.known_state, previous=plant.expected(), work_limit=0.05)
    plant.follow(found.schedule)
    while plant.time < scenario.horizon:
        plant.advance(scenario.horizon)
    verdict = audit(scenario, plant.history)
    assert verdict.violations == ()
    return verdict


def bakery(*events, with_fan=False):
    """The oven's crew leaves at 22:00. A continuous unit rules out the task model."""
    orders = {
        name: replace(parcel(amount, (at, at + 6), arrives=at, uses={"dock": 1}), material="bread")
        for name, amount, at in (("van", 35, 30), ("lorry", 10, 40))
    }
    shelf = stocked(30, "bread", lift_rate=10, holding_cost=0)
    scenario = kitchen(shelf=shelf, period=None, horizon=48, events=events, costs=PRICES)
    plant = scenario.plant
    ways = {pipe: cost for pipe, cost in plant.connections.items() if pipe.target != "town"}
    plant = replace(plant, markets={}, connections=ways)
    if with_fan:
        plant = replace(
            plant,
            units=plant.units | {"fan": Unit(modes={"on": mode("flour", "dust")})},
            outlets={"bin": Outlet(material="dust")},
            connections=ways | pipes("mill fan flour", "fan bin dust"),
        )
    scenario = with_modes(replace(scenario, plant=plant, orders=orders), "oven", uses={"crew": 1})
    return sharing(scenario, crew={"open": DAYS}, dock={})


EVENING = knead(16), bake(19), flow("shelf van bread", 30, 33.5, 10)


@pytest.mark.parametrize("with_fan", [False, True])
@pytest.mark.parametrize(
    "surprise", [event(LevelCorrection, "shelf", 20, by=1), event(Outage, "shelf", 20, duration=5)]
)
def test_a_batch_that_has_to_wait_overnight_does_not_stop_the_scheduler(surprise, with_fan):
    verdict = replanned(bakery(surprise, with_fan=with_fan), *EVENING)
    assert (verdict.orders["van"].short, verdict.orders["lorry"].short) == (0, 0)


@pytest.mark.parametrize(("cancelled", "suits"), [(["van"], True), (["van", "lorry"], False)])
def test_a_batch_that_can_never_leave_is_left_to_the_model_that_can_state_it(cancelled, suits):
    dropped = (event(Cancellation, name, 20) for name in cancelled)
    scenario = bakery(event(LevelCorrection, "shelf", 20, by=1), *dropped)
    assert suits_tasks(Problem(scenario, state_at(scenario, plan(*EVENING), 20))) == suits


def test_a_window_still_excuses_a_batch_that_a_late_order_holds_up():
    scenario = bakery(event(Delay, "van", 19.5, by=12))
    shelf = replace(scenario.plant.tanks["shelf"], initial_level=35)
    scenario = replace(
        scenario,
        horizon=400,
        plant=replace(scenario.plant, tanks=scenario.plant.tanks | {"shelf": shelf}),
        orders={"van": replace(parcel(35, (20, 26), arrives=20), material="bread")},
    )
    plant = Operation(scenario)
    plant.follow(plan(knead(16), bake(19), flow("shelf van bread", 20, 23.5, 10)))
    plant.advance(48)
    ahead = Lookahead(Problem(scenario, plant.known_state), 12)
    carried = carried_on(ahead.problem, ahead.cut(plant.expected()))
    assert [run.end for run in carried.schedule.runs] == pytest.approx([32.5])


def test_a_vessel_that_is_delayed_as_it_discharges_gives_the_rest_later():
    berth = {"berth": 1}
    scenario = harbour(
        {"tanker": cargo(uses=berth)},
        orders={"barge": parcel(window=(14, 30), uses=berth)},
        events=[event(Delay, "tanker", 12, by=28)],
        costs=PRICES,
    )
    verdict = replanned(scenario, unload(10, 14), load(15, 19))
    assert verdict.costs == pytest.approx({"late": 14})
