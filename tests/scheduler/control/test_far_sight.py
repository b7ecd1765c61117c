"""Plants in which a short window has to act now for the sake of something far beyond it."""

from dataclasses import replace

import pytest
from support.harbours import cargo, harbour, parcel, sharing, with_modes
from support.kitchens import batch, kitchen
from support.optima import STANDING, case, switching
from support.plants import DATA, event, line, mode, order, stocked
from support.problems import opening
from ullage import load, run
from ullage.network import Changeover, OnStream, Outage, Range, Rolling, Shift
from ullage.scheduler.control.lead_times import lead_times
from ullage.scheduler.control.lookahead import Lookahead

WEEKDAYS = (Shift(days=("mon", "tue", "wed", "thu", "fri"), opens=6, closes=22),)
PREMIUM = {"materials": ("premium",)}
MISSES = {"order_short": 100, "outlet_short": 100, "receipt_short": 100, "late": 100, "early": 100}


def costs_of(scenario, window, policy="periodic"):
    rolled = replace(scenario, rolling=Rolling(window=window, interval=window))
    verdict = run(rolled, policy=policy, work_limit=0.05).audit
    assert verdict.violations == ()
    return verdict.costs


def out(target, start, end):
    return event(Outage, target, start, 0, duration=end - start)


@pytest.mark.parametrize("policy", ["periodic", "event"])
@pytest.mark.parametrize(
    ("name", "costs"), [("outlet-before-outage", {"materials": 300}), ("long-batch", {"runs": 1})]
)
def test_the_two_faults(name, costs, policy):
    assert costs_of(load(DATA / f"{name}.yaml"), 24, policy) == pytest.approx(costs)


def brewing(size=10, duration=10):
    return {"modes": {"brew": batch("crude", "premium", (size, size), duration, run_cost=1)}}


def premium_shop(orders, mixer=None, east=None, **changes):
    """A shop of one grade and one tank, whose mixer makes up to 10 an hour unless it is another."""
    scenario = case(orders, east=PREMIUM | (east or {}), mixer=mixer or making(10), **changes)
    plant = scenario.plant
    piped = {p: 0.0 for p in plant.connections if "west" not in p and p.material != "regular"}
    plant = replace(plant, tanks={"east": plant.tanks["east"]}, connections=piped)
    return replace(scenario, plant=plant)


def making(rate):
    return {"modes": {"premium": mode("crude", "premium", (0, rate))}}


def weekend():
    """A batch takes all of a day's 16 h but 6. Monday's order needs Thursday's and Friday's."""
    scenario = premium_shop({"monday": order(20, (174, 177))}, brewing(), horizon=192)
    return with_modes(sharing(scenario, crew={"open": WEEKDAYS}), "mixer", uses={"crew": 1})


def long_changeover():
    """Regular pays, but has to stop by hour 10 for 80 of premium to be made in hours 50 to 70."""
    modes = {grade: mode("crude", grade, (0, 4)) for grade in ("premium", "regular")}
    mixer = {"modes": modes, "changeovers": switching(Changeover(), Changeover(time=40))}
    mixer["initial"] = OnStream(mode="regular", rate=4)
    places = {"east": PREMIUM, "west": {"materials": ("regular",), "capacity": 400, "value": 2}}
    events, rack = [out("mixer", 70, 72)], {"min": 80}
    scenario = case({}, mixer=mixer, rack=rack, events=events, horizon=72, **places)
    tanks = scenario.plant.tanks
    piped = (
        p
        for p in scenario.plant.connections
        if p.target not in tanks or p.material in tanks[p.target].materials
    )
    return replace(scenario, plant=replace(scenario.plant, connections=dict.fromkeys(piped, 0.0)))


def cargo_to_come():
    """The rack takes 2 an hour at a loss, and the standing tank has to be 80 down by hour 48."""
    places = {"north": stocked(100, "oil", standing=True), "spring": {"max": 0}}
    places |= {
        "south": stocked(1, "oil", capacity=1, min_level=1),
        "rack": {"rate": Range(0, 2), "price": -1},
    }
    return harbour({"tanker": cargo(80, (48, 56))}, costs=MISSES, horizon=60, **places)


def tank_outage():
    """The south tank is filled only from the north one, at 1 an hour, and that one goes out."""
    places = {"south": stocked(0, "oil"), "spring": {"max": 0}, "line": {"rate": Range(0, 1)}}
    orders, events = {"barge": parcel(20, (42, 48))}, [out("north", 30, 48)]
    scenario = harbour(orders=orders, events=events, costs=MISSES, **places)
    return replace(scenario, plant=priced(scenario.plant, "north", "south"))


def priced(plant, *ends):
    return replace(plant, connections={p: float(p[:2] == ends) for p in plant.connections})


def makers_outage():
    """The cracker is out first and the still after it, so 80 of heavy wait in the buffer."""
    events = [out("cracker", 0, 36), out("still", 24, 48)]
    places = {"buffer": {"capacity": 100}, "rack": {"min": 80}, "well": {"price": 1}}
    return line(events=events, costs=MISSES, **places)


def feed_to_keep():
    """The rack would buy all 50 in the north tank, of which 30 have to cross over after hour 36."""
    places = {"north": {"lift_rate": None}, "south": stocked(0, "oil"), "spring": {"max": 0}}
    orders, events = {"barge": parcel(30, (44, 48))}, [out("south", 0, 36)]
    return harbour(orders=orders, events=events, costs=MISSES, rack={"price": 1}, **places)


KINDS = {
    "settling": (
        premium_shop(
            {"ship": order(80, (70, 78))},
            making(4),
            STANDING | {"settle": 30},
            well={"price": 1},
            horizon=84,
        ),
        12,
        {"materials": 80},
    ),
    "a weekend": (weekend(), 16, {"runs": 2}),
    "room for a cargo": (cargo_to_come(), 8, {"materials": 80}),
    "a closing stock": (
        premium_shop(
            {}, making(2), {"closing": Range(80, 100)}, well={"price": 1}, costs={"closing": 5}
        ),
        8,
        {"materials": 80},
    ),
    "a changeover": (long_changeover(), 8, {"stock": -80}),
    "a tank's outage": (tank_outage(), 6, {"transport": 20}),
    "a maker's outage": (makers_outage(), 6, {"materials": 160}),
    "feed to keep back": (feed_to_keep(), 8, {"materials": -20}),
    "a supply's max": (
        premium_shop(
            {"ship": order(40, (44, 48))},
            east={"capacity": 10},
            well={"max": 100},
            rack={"price": 1},
        ),
        8,
        {"materials": -60},
    ),
    "an outlet's max": (
        premium_shop(
            {},
            {"must_run": True, "modes": {"premium": mode("crude", "premium", (1, 9))}},
            east={"capacity": 10},
            rack={"price": 1, "max": 60},
        ),
        8,
        {"materials": -60},
    ),
}


@pytest.mark.parametrize("kind", KINDS)
def test_a_window_acts_in_time_for(kind):
    scenario, window, costs = KINDS[kind]
    assert costs_of(scenario, window) == pytest.approx(costs, abs=0.02)


def test_lead_times_add_up_along_the_graph():
    oven = {"changeovers": {("bake", "bake"): Changeover(time=1)}}
    plant = kitchen(bowl=STANDING | {"settle": 3}, oven=oven).plant
    assert lead_times(plant) == {"dough": 2 + 3, "bread": 2 + 3 + 1 + 2}


def test_the_detail_reaches_as_far_past_the_window_as_the_lead_time():
    ahead = Lookahead(opening(KINDS["settling"][0]), 12)
    assert (ahead.until, ahead.problem.end) == (12, 42)


def test_a_far_market_is_made_for_and_shipped_to_in_time():
    """The 70 leave at hour 32, and take two periods to bake."""
    scenario = kitchen([0] * 6 + [70], transit=24, shelf={"capacity": 70}, horizon=56)
    costs = costs_of(scenario, 8)
    assert "backorders" not in costs
    assert costs["transport"] == pytest.approx(3 * 70)


def test_a_long_book_is_merged_into_few_buckets_and_still_counted_in_full():
    """70 are due by hour 79, at 1 an hour. The LP counts on 90% of the 63 h after the detail."""
    orders = {f"ship {n}": order(1, (70, 79 + n / 700)) for n in range(70)}
    tank = Lookahead(opening(premium_shop(orders, making(1), horizon=80)), 8).problem.plant.tanks
    assert tank["east"].closing.low == pytest.approx(70 - 0.9 * 63, abs=1)
