"""Two whole plans compared: changes, costs and fates, from different hours and as a what-if."""

from dataclasses import replace
from random import Random

import pytest
import ullage
from support.plants import blend, event, flow, lift, order, plan, reference, shop, stocked
from ullage.network import Cancellation, Costs, Outage, Schedule
from ullage.scenarios.plans import SavedPlan
from ullage.sim import state_at

SHOP = replace(shop(orders={"ship": order()}), measure="t", costs=Costs(order_short=10, late=5))
PLAN = plan(blend(0, 8), lift(12, 16))
PLANTS = ["hydroskimmer", "terminal", "lube-plant", "standing-2"]


def texts(changes):
    return [change.text for change in changes]


def fates(found):
    return {one.shipment: (one.fate_a, one.fate_b) for one in found.shipments}


def test_the_tables_have_the_changes_the_costs_and_the_fates():
    found = ullage.diff(SHOP, PLAN, plan(blend(0, 8.1), lift(19, 22)))
    changes = found.changes_table()
    assert list(changes.columns) == ["time", "subject", "kind", "weight", "text"]
    assert list(changes.kind) == ["added", "moved", "resized"]
    assert (len(found.changes), len(found.slight), changes.weight[0]) == (2, 1, 0)
    costs = found.costs_table().set_index("term")
    assert costs.change[["late", "order_short", "total"]].tolist() == pytest.approx([10, 100, 110])
    assert costs.cost_a["total"] == ullage.audit(SHOP, PLAN).cost
    (ship,) = found.shipments_table().itertuples()
    assert (ship.fate_a, ship.fate_b, ship.amount_b) == ("met", "10 t short, 2 h late", 30)


@pytest.mark.parametrize("name", PLANTS)
def test_how_rows_are_split_or_ordered_is_no_difference(name):
    scenario, schedule = reference(name)
    early, late = schedule.before(37.3), schedule.between(37.3)
    split = Schedule((late.runs + early.runs)[::-1], (late.transfers + early.transfers)[::-1])
    found = ullage.diff(scenario, schedule, split)
    assert found.same and not found.flows and not any(one.differs for one in found.shipments)


@pytest.mark.parametrize("name", PLANTS)
def test_no_edit_of_a_row_goes_unsaid(name):
    (scenario, schedule), draw = reference(name), Random(0)
    rows = [row for row in schedule.transfers if row.amount > 1]
    edits = [
        lambda row: [],
        lambda row: [row._replace(amount=row.amount * 0.995)],
        lambda row: [row._replace(start=row.start + 0.02, end=row.end + 0.02)],
    ]
    for edit in edits * 2:
        row = draw.choice(rows)
        others = [one for one in schedule.transfers if one != row]
        found = ullage.diff(scenario, schedule, Schedule(schedule.runs, (*others, *edit(row))))
        assert not found.same and list(found.flows) == [row.pipe], row


@pytest.mark.parametrize(
    ("new", "text"),
    [
        (plan(blend(0, 8), lift(12.1, 16.1)), "ship now loads at hour 12.1, 0.1 h later"),
        (
            plan(blend(0, 8), lift(12, 16, 10.1)),
            "east now sends 40.4 t of premium to ship, not 40, from hour 12 to 16",
        ),
        (plan(blend(0, 7.9), lift(12, 16)), "mixer now stands from hour 7.9 to 8"),
    ],
)
def test_what_lies_within_the_dead_bands_is_slight(new, text):
    found = ullage.diff(SHOP, PLAN, new)
    assert (found.changes, texts(found.slight), found.same) == ((), [text], False)


def test_a_pause_and_a_run_with_no_flows_are_changes_too():
    paused = plan(blend(0, 8), lift(12, 13, 20), lift(15, 16, 20))
    assert texts(ullage.diff(SHOP, PLAN, paused).changes) == [
        "east sends the same 40 t of premium to ship at other times, from hour 12 to 16"
    ]
    idle = Schedule((*PLAN.runs, PLAN.runs[0]._replace(start=20, end=30)), PLAN.transfers)
    assert texts(ullage.diff(SHOP, PLAN, idle).changes) == [
        "mixer now runs premium from hour 20 to 30"
    ]


def test_a_new_recipe_is_told_beside_a_new_rate():
    scenario, schedule = reference("hydroskimmer")
    richer = plan(flow("butane_supply gasoline_blender butane", 102, 138, 0.2))
    found = ullage.diff(scenario, schedule, schedule.then(richer))
    assert [change.kind for change in found.changes] == ["recipe", "resized"]
    assert found.changes[0].text.startswith("gasoline_blender now takes 9% butane, not 0%")


@pytest.mark.parametrize("name", PLANTS[:3])
def test_a_plan_that_is_only_rolled_forward_is_the_same_and_costs_the_same(name):
    scenario, schedule = reference(name)
    found = ullage.diff(
        scenario, schedule, schedule.between(30), state_b=state_at(scenario, schedule, 30)
    )
    assert found.same and found.start == 30 and found.a.audit.feasible
    assert found.a.audit.costs == pytest.approx(found.b.audit.costs)
    assert "A is followed to the letter until then" in found.notes[0]


def test_new_hours_are_no_change_and_yesterday_s_plan_does_not_pay_for_them():
    today = replace(SHOP, orders={"ship": order(), "next": order(20, (55, 60))})
    yesterday = PLAN.then(plan(blend(44, 48)))
    state = state_at(today, yesterday, 10)
    state = replace(state, tanks={**state.tanks, "east": replace(state.tanks["east"], level=43)})
    rolled = plan(lift(12, 16), blend(44, 52), lift(56, 58, to="next"))
    found = ullage.diff(
        today, yesterday, SavedPlan(replace(today, horizon=72), rolled, state, None)
    )
    assert found.same and (found.start, found.until) == (10, 48)
    assert fates(found) == {"ship": ("met", "met"), "next": ("not yet due", "met")}
    assert "order_short" not in found.a.audit.costs
    assert found.notes[1:] == (
        "The opening stocks differ: east holds 3 t more in B.",
        "B goes on for 24 h after A ends, from hour 48 to 72, in which it serves next. "
        "Nothing in those hours counts as a change.",
        "The costs cover different hours: 38 h in A and 62 h in B.",
    )


def test_a_shipment_that_is_put_off_into_the_new_hours_has_moved():
    later = plan(blend(0, 8), lift(50, 54))
    found = ullage.diff(SHOP, PLAN, later, scenario_b=replace(SHOP, horizon=72))
    assert texts(found.changes) == ["ship now loads at hour 50, 38 h later"]


def test_a_plan_keeps_the_horizon_it_was_made_for_once_the_scenario_s_is_longer():
    longer = replace(SHOP, horizon=72)
    old = SavedPlan(longer, PLAN, None, SHOP)
    assert ullage.diff(longer, old, PLAN.then(plan(blend(50, 60)))).same
    assert ullage.diff(longer, old, old).until == 72


def test_an_order_is_added_and_another_dropped():
    today = replace(SHOP, orders={"rush": order()})
    found = ullage.diff(today, PLAN, plan(blend(0, 8), lift(13, 17, to="rush")))
    assert [change[1:3] for change in found.changes] == [("ship", "dropped"), ("rush", "added")]
    assert fates(found) == {"rush": ("40 t short", "met"), "ship": ("met", "not booked")}
    assert found.notes == ("A serves ship, which its scenario does not have.",)


def test_a_what_if_s_events_count_whenever_they_are_known_and_shared_ones_in_hindsight():
    tripped = replace(SHOP, events=(event(Outage, "mixer", 3, duration=2),))
    found = ullage.diff(SHOP, PLAN, PLAN, scenario_b=tripped)
    assert found.same and found.a.audit.feasible and not found.b.audit.feasible
    assert "though not known at hour 0: mixer out for 2 h from hour 3" in found.notes[0]
    unseen = ullage.diff(tripped, PLAN, PLAN)
    assert unseen.b.audit.feasible and unseen.notes[0].startswith("Left out: 1 event ")
    assert not ullage.diff(tripped, PLAN, PLAN, hindsight=True).a.audit.feasible
    assert "B lacks 1 of" in ullage.diff(tripped, PLAN, PLAN, scenario_b=SHOP).notes[0]


def test_an_order_that_one_side_cancels_is_dropped():
    cancelled = replace(SHOP, events=(event(Cancellation, "ship", 5),))
    found = ullage.diff(SHOP, PLAN, plan(blend(0, 8)), scenario_b=cancelled)
    assert texts(found.changes) == ["ship no longer loads from east at hour 12"]
    assert fates(found) == {"ship": ("met", "cancelled")}


@pytest.mark.parametrize("side", "ab")
def test_one_side_may_have_a_tank_of_its_own(side):
    tanks = {**SHOP.plant.tanks, "spare": replace(SHOP.plant.tanks["east"], **stocked(40))}
    larger = replace(SHOP, plant=replace(SHOP.plant, tanks=tanks))
    plans = {"a": PLAN, "b": PLAN, side: plan(blend(0, 8), lift(12, 16, tank="spare"))}
    found = ullage.diff(SHOP, **plans, **{f"scenario_{side}": larger})
    assert [change.kind for change in found.changes] == ["tank"]
    assert found.a.audit.feasible and found.b.audit.feasible


def test_plans_with_no_hours_or_no_measure_in_common_are_refused():
    longer = replace(SHOP, horizon=72)
    with pytest.raises(ValueError, match="A ends at hour 48, and B starts at hour 50"):
        ullage.diff(SHOP, PLAN, plan(), scenario_b=longer, state_b=state_at(longer, PLAN, 50))
    with pytest.raises(ValueError, match="differ in their 'measure'"):
        ullage.diff(SHOP, PLAN, PLAN, scenario_b=replace(SHOP, measure="kg"))
