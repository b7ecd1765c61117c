"""Receipts, racks, closing stocks and shared resources, in plants that can be worked by hand."""

from dataclasses import replace
from random import Random

import pytest
import ullage
from support.harbours import DAYS, cargo, harbour, load, parcel, sharing, unload, with_modes
from support.kitchens import bake, kitchen, knead
from support.plants import event, flow, order, pipes, plan, reference, shop, stocked
from ullage.network import Delay, Outage, Range, Supply
from ullage.scenarios.generator import generate_with_witness
from ullage.scheduler.diagnosis.misses.reach import Lack, Reach, closing_gaps
from ullage.scheduler.problem.problem import Problem
from ullage.scheduler.solvers.budget import Budget
from ullage.sim import audit, state_at

PRICES = {"order_short": 100, "receipt_short": 100, "outlet_short": 100, "late": 100, "closing": 9}
BERTH = {"uses": {"berth": 1}}
RACK = {"rate": Range(2, 2)}
NO_RECEIPTS = {"receipt_rate": None}


def dry(receipts=None, **options):
    """The harbour without its spring."""
    return harbour(receipts, **{"costs": PRICES, "spring": {"max": 0}} | options)


def why(scenario, name, *rows, **options):
    found = ullage.explain(scenario, plan(*rows), **{"work_limit": 20} | options)
    return next(one for one in found if one.order == name)


def queue(**terms):
    """The tanker has the berth from 10 to 14 and leaves it at 16. The barge is due by 18."""
    tanker = cargo(window=(10, 14), **BERTH, **terms)
    barge = parcel(window=(10, 18), arrives=10, **BERTH)
    return dry({"tanker": tanker}, orders={"barge": barge}, berth={"turnaround": 2})


def test_a_barge_waits_for_the_berth_behind_a_tanker():
    found = why(queue(), "barge", unload(10, 14), load(16, 20))
    assert found.binds.startswith("It waits 6 h for the berth behind tanker. It flows for 4 h")
    assert "Going ahead of tanker would cost 400 more." in found.binds
    assert found.helps[:2] == [
        "One more berth, and starting 2 h sooner: on time, with nothing else moved.",
        "Half the turnaround of the berth, and starting 1 h sooner: 1 h less late, "
        "with nothing else moved.",
    ]


def test_going_first_is_weighed_at_each_shipment_s_own_price():
    found = why(queue(late_cost=10), "barge", unload(10, 14), load(16, 20))
    assert found.helps[0] == "Going ahead of tanker: the schedule costs 140 less."


def test_misses_are_ranked_by_their_own_prices():
    def first(price):
        schedule = plan(unload(11, 15), load(17, 21))
        return ullage.explain(queue(late_cost=price), schedule, work_limit=1e-9)[0].order

    assert (first(299), first(301)) == ("barge", "tanker")


def test_a_miss_that_is_not_examined_still_says_what_it_waits_for():
    schedule = plan(unload(11, 15), load(17, 21))
    last = ullage.explain(queue(late_cost=999), schedule, work_limit=1e-9)[-1]
    assert not last.examined and last.binds.startswith("It waits 7 h for the berth behind tanker.")


def test_a_wait_for_nothing_can_be_cut():
    found = why(queue(), "barge", unload(10, 14), load(19, 23))
    assert "6 h for the berth behind tanker; and 3 h with nothing in its way" in found.binds
    assert found.helps == ["Starting 3 h sooner: 3 h less late, with nothing else moved."]


def test_a_free_miss_names_the_shipment_s_own_key():
    found = why(queue(late_cost=0), "tanker", load(10, 14), unload(16, 20))
    assert found.cause == "price" and found.helps == ["A price for receipts.tanker.late_cost."]


def test_two_vessels_that_the_berth_has_no_hours_for():
    barge = parcel(window=(10, 16), arrives=10, rate=Range(1, 10), **BERTH)
    scenario = dry(
        {"tanker": cargo(window=(10, 14), rate=Range(1, 10), **BERTH)}, orders={"barge": barge}
    )
    found = why(scenario, "barge", unload(10, 14), load(14, 18))
    assert found.cause == "competition" and found.figures["most"] == pytest.approx(20, abs=1e-3)
    assert "competes with tanker" in found.binds and "the hours of the berth" in found.binds
    assert "One more berth: the whole order comes within reach." in found.helps


def test_what_others_get_by_breaking_rules_is_not_taken_as_given():
    scenario = dry(orders={"barge": parcel(120)}, south={"closing": Range(50, 100)})
    found = why(scenario, "south", load(10, 20, tank="north"), load(10, 12))
    assert found.cause == "schedule" and "repair the schedule first" in found.binds


def test_a_receipt_is_held_to_its_own_rate_and_the_berth_is_not_blamed():
    scenario = dry({"tanker": cargo(window=(10, 15), rate=Range(1, 5), **BERTH)})
    found = why(scenario, "tanker", unload(10, 18, 5))
    assert found.binds.startswith("At most 25 of the 40 units can be received")
    assert "held to its own top rate of 5 units/h" in found.binds and "berth" not in found.binds
    assert found.helps == [
        "Bringing 15 units less.",
        "A window that closes at least 3 h later.",
        "A 10% higher top rate for tanker: 2.5 units more within reach.",
    ]


def test_a_receipt_is_held_to_its_tanks():
    found = why(dry({"tanker": cargo(window=(10, 13), tanks=("north",))}), "tanker")
    assert found.figures["most"] == pytest.approx(30) and "has only north" in found.binds
    assert "Letting it use any tank: the whole receipt comes within reach." in found.helps
    assert "10% faster receipts into north: 3 units more within reach." in found.helps


def test_a_receipt_waits_for_room():
    options = {"north": stocked(100, "oil"), "south": NO_RECEIPTS}
    orders = {"barge": parcel(window=(14, 18))}
    scenario = dry({"tanker": cargo()}, orders=orders, **options)
    found = why(scenario, "tanker", load(14, 18, tank="north"), unload(18, 22))
    assert found.binds.startswith("It waits 8 h for room in north.")


def test_a_line_that_makes_room_too_slowly():
    options = {"north": stocked(100, "oil"), "south": NO_RECEIPTS, "rack": {"max": 0}}
    found = why(dry({"tanker": cargo()}, line={"rate": Range(0, 1)}, **options), "tanker")
    assert found.figures["most"] == pytest.approx(20)
    assert all(
        words in found.binds for words in ("line from north to south (1 units/h)", "max of rack")
    )
    assert "A 10% faster line from north to south: 2 units more within reach." in found.helps


def test_an_order_waits_for_the_one_that_it_comes_after():
    pace = {"rate": Range(10, 10)}
    first = parcel(window=(10, 20), arrives=10, **pace)
    orders = {"first": first, "barge": parcel(window=(10, 16), after="first", **pace)}
    found = why(dry(orders=orders), "barge", load(10, 14, tank="north", to="first"), load(14, 18))
    assert found.figures["most"] == pytest.approx(20)
    assert "cannot begin before Mon 2027-03-01 14:00" in found.binds
    assert "It waits 4 h for first, which it comes after." in found.binds


def test_all_that_follow_an_order_which_can_never_be_met_are_out_of_reach():
    orders = {
        "first": parcel(120, (0, 10)),
        "second": parcel(10, (20, 30), after="first"),
        "barge": parcel(10, (30, 40), after="second"),
    }
    found = why(dry(orders=orders), "barge", load(0, 5, to="first"))
    assert found.cause == "plant"
    assert "until first has had its 120 units, and at most 100 of that" in found.binds
    orders["first"] = parcel(100, (0, 1))
    assert why(dry(orders=orders), "barge", load(0, 5, to="first")).cause != "plant"


def fogbound():
    """The berth fails at 12, with half of the tanker's cargo in. The parcel comes after it."""
    receipts = {"tanker": cargo(window=(10, 30), **BERTH)}
    orders = {"parcel": parcel(10, (10, 40), after="tanker")}
    return dry(receipts, orders=orders, events=[event(Outage, "berth", 12, duration=2)])


@pytest.mark.parametrize(("name", "most"), [("tanker", 20), ("parcel", 0)])
def test_an_outage_that_sends_a_vessel_away_is_to_blame(name, most):
    found = why(fogbound(), name, unload(10, 12), hindsight=True)
    assert (found.cause, found.figures["most"]) == ("news", pytest.approx(most, abs=1e-3))
    assert "the outage of berth" in found.binds
    assert ("had to leave for good by Mon 2027-03-01 12:00" in found.binds) == (name == "tanker")


def test_from_a_state_a_vessel_has_only_until_its_berth_closes():
    scenario = fogbound()
    state = state_at(scenario, plan(unload(10, 11)), 11)
    found = why(scenario, "tanker", unload(11, 12), state=state, hindsight=True)
    assert (found.cause, found.figures["most"]) == ("plant", pytest.approx(2 * 10, abs=1e-3))
    assert "tanker, which has begun and cannot go on after Mon 2027-03-01 12:00" in found.binds
    gone = state_at(scenario, plan(unload(10, 12)), 15)
    assert why(scenario, "parcel", state=gone).cause == "plant"


@pytest.mark.parametrize(
    ("name", "changes", "rows", "least"),
    [
        ("north", {"north": {"closing": Range(90, 100)}, "south": {"min_level": 50}}, [], 20),
        ("rack", {"rack": {"rate": Range(2.8, 2.8)}}, [("south", 0, 17), ("north", 17, 42)], 14.4),
    ],
)
def test_a_place_lacks_the_cargo_that_an_outage_sent_away(name, changes, rows, least):
    receipts, fog = {"tanker": cargo(**BERTH)}, event(Outage, "berth", 12, duration=2)
    feeds = [flow(f"{tank} rack oil", start, end, 2.8) for tank, start, end in rows]
    scenario = dry(receipts, events=[fog], **changes)
    found = why(scenario, name, unload(10, 12), *feeds, hindsight=True)
    assert (found.cause, found.figures["least_short"]) == ("news", pytest.approx(least, abs=1e-2))
    rest = found.figures["short"] - least
    assert found.figures.get("unexplained", 0) == pytest.approx(rest, abs=1e-2)


def test_one_that_it_follows_is_not_asked_to_wait():
    first = parcel(70, (0, 10))
    orders = {"first": first, "barge": parcel(40, (20, 30), after="first")}
    rows = load(0, 5, to="first"), load(0, 2, tank="north", to="first"), load(20, 23, tank="north")
    found = why(dry(orders=orders), "barge", *rows)
    assert "competes with first" in found.binds
    assert not any("Letting first wait" in one for one in found.helps)


def test_a_closing_stock_that_a_batch_takes():
    scenario = kitchen(bowl={"closing": Range(5, 10)}, costs=PRICES)
    assert "and then gives 10 units to oven." in why(scenario, "bowl", *knead(0), *bake(3)).binds


def test_an_order_waits_for_the_crew_s_shift():
    orders = {"barge": parcel(window=(20, 32), rate=Range(1, 10), uses={"crew": 1})}
    scenario = sharing(dry(orders=orders), crew={"open": DAYS})
    assert "10 h for the next shift of the crew" in why(scenario, "barge", load(30, 34)).binds
    narrow = replace(scenario, orders={"barge": replace(orders["barge"], window=Range(20, 30))})
    found = why(narrow, "barge")
    assert found.figures["most"] == pytest.approx(20) and "only on shift" in found.binds
    assert "2 h more on each shift of the crew: the whole order comes within reach." in found.helps


def test_an_order_that_needs_a_cargo_which_comes_too_late():
    scenario = dry({"tanker": cargo(window=(30, 40))}, orders={"barge": parcel(120, (10, 20))})
    found = why(scenario, "barge")
    assert found.figures["most"] == pytest.approx(100)
    assert "tanker, which arrives only at Tue 2027-03-02 06:00" in found.binds


def test_a_delay_that_is_heard_of_too_late_to_hold_the_tanker_back_is_no_proof():
    delay = event(Delay, "tanker", 15, by=20)
    scenario = dry({"tanker": cargo()}, orders={"barge": parcel(140, (10, 20))}, events=[delay])
    rows = unload(10, 14), load(10, 19, tank="north"), load(10, 15)
    assert audit(scenario, plan(*rows)).feasible
    assert why(scenario, "barge", hindsight=True).cause != "plant"


def test_a_rack_that_runs_out():
    found = why(dry(rack={"rate": Range(3, 3)}, spring={"max": 10}), "rack")
    assert found.miss.startswith("144 units short: below its 3 units/h from Mon 2027-03-01 00:00")
    assert found.figures["least_short"] == pytest.approx(34) and "at least 34 units" in found.binds
    assert "A 10% higher max for spring: the least miss falls by 1 units." in found.helps


def test_a_rack_whose_only_tank_takes_a_cargo():
    # The rack needs all 48 h of the tank, and the tanker takes 4 of them.
    empty = stocked(0, "oil") | NO_RECEIPTS | {"capacity": 0}
    north = {"standing": True} | stocked(100, "oil")
    scenario = dry({"tanker": cargo(window=(20, 24))}, rack=RACK, north=north, south=empty)
    kept = {p: cost for p, cost in scenario.plant.connections.items() if "south" not in p}
    scenario = replace(scenario, plant=replace(scenario.plant, connections=kept))
    rows = flow("north rack oil", 0, 20, 2), unload(20, 24), flow("north rack oil", 24, 48, 2)
    found = why(scenario, "rack", *rows)
    assert found.cause == "competition" and found.figures["least_short"] == pytest.approx(8, 1e-3)
    assert "It waits 4 h for north, which is being filled from tanker." in found.binds


def test_a_rack_that_a_free_tank_could_feed():
    found = why(dry(rack=RACK), "rack", flow("north rack oil", 0, 25, 2))
    assert found.cause == "schedule" and "23 h while south could serve it" in found.binds


def test_a_tank_that_ekes_out_its_stock_could_not_serve_the_rack():
    scenario = dry(rack=RACK, north=stocked(48, "oil"), south=stocked(0, "oil"))
    found = why(scenario, "rack", flow("north rack oil", 0, 48, 1))
    assert "It waits 48 h for stock in north and south." in found.binds


def test_a_receipt_that_is_left_too_late_should_have_begun_sooner():
    scenario = dry({"tanker": cargo()}, events=[event(Outage, "berth", 19, duration=1)])
    found = why(scenario, "tanker", unload(19, 23), hindsight=True)
    assert "Having more of it received before Mon 2027-03-01 19:00." in found.helps


def test_a_closing_stock_that_an_order_takes():
    scenario = dry(orders={"barge": parcel(80)}, south={"closing": Range(50, 100)})
    found = why(scenario, "south", load(10, 15, tank="north"), load(10, 13))
    assert (found.miss, found.cause) == (
        "Closes at 20 units, 30 below the 50 wanted.",
        "competition",
    )
    assert found.figures["least_short"] == pytest.approx(30, abs=1e-3)
    assert "It is never filled, and gives 30 units to barge." in found.binds


def test_a_closing_stock_that_is_cheaper_to_miss():
    options = {"south": {"closing": Range(55, 100)}, "costs": PRICES}
    found = why(harbour(line={"start_cost": 50}, **options), "south")
    assert "The miss costs 45, and another movement 50 or more." in found.binds
    dear = harbour(spring={"price": 10}, north={"closing": Range(55, 100)}, costs=PRICES)
    assert why(dear, "north").figures["break_even_price"] == pytest.approx(10)


def test_a_mode_is_held_to_its_sources():
    scenario = shop(orders={"ship": order(40, (0, 10))}, costs=PRICES)
    supplies = {**scenario.plant.supplies, "seep": Supply(material="crude", max_rate=1)}
    connections = {**scenario.plant.connections, **pipes("seep mixer crude")}
    plant = replace(scenario.plant, supplies=supplies, connections=connections)
    found = why(with_modes(replace(scenario, plant=plant), "mixer", sources=("seep",)), "ship")
    assert found.figures["most"] == pytest.approx(10) and "the supply from seep" in found.binds
    assert found.helps[-1].startswith("Feeding mixer from any source in any mode: the whole order")


def test_the_reference_terminal_s_barges_queue_for_the_berth():
    scenario, schedule = reference("terminal")
    found = {one.order: one.binds for one in ullage.explain(scenario, schedule, work_limit=0.01)}
    assert found["barge_cedar"].startswith("It waits 22 h for the berth behind tanker_borealis.")
    assert found["tanker_fortuna"].startswith("It waits 10 h for the berth behind coaster_petrel.")


@pytest.mark.parametrize("seed", range(3))
def test_a_terminal_s_witness_beats_no_ceiling_and_no_floor(seed):
    scenario, witness = generate_with_witness(seed, days=4, size="small", shape="terminal")
    verdict, draw = audit(scenario, witness), Random(seed)
    name = draw.choice(sorted(scenario.receipts))
    got = verdict.receipts[name]
    narrow = replace(scenario.receipts[name], window=Range(got.first_start, got.last_end))
    asked = replace(scenario, receipts={**scenario.receipts, name: narrow})
    for hour in (0.0, draw.uniform(0, got.last_end)):
        state = state_at(asked, witness, hour)
        problem, left = Problem(asked, state), got.lifted - state.progress(name).lifted
        for shared in (False, True):
            assert Reach(name, verdict, Budget(), shared)(problem).value >= left - 1e-3
        for place in (*problem.racks, *closing_gaps(problem, verdict)):
            assert Lack(place, verdict, Budget(), True)(problem).value >= -1e-3
