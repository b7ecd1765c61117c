"""What operators feel of a new plan: how it is counted, and how it is weighed."""

from dataclasses import replace
from math import log

import pytest
from support.harbours import cargo, cross, harbour, unload
from support.kitchens import kitchen, knead
from support.plants import blend, distil, flow, lift, line, order, pipes, plan, shop, span
from support.problems import opening
from ullage.network import Run
from ullage.network.restating import Units
from ullage.scheduler import Adjustment
from ullage.scheduler.control.revisions import adjustments_of
from ullage.scheduler.problem.calm.adjustments import tally
from ullage.scheduler.problem.calm.promise import promise_of
from ullage.scheduler.problem.scaling import restated

SHOP = shop(orders={"ship": order()}, horizon=200)
PORT = harbour({"tanker": cargo()}, {"rate": span((2, 8))})
REFED = replace(
    line(),
    plant=replace(
        line().plant,
        tanks=line().plant.tanks | {"spare": line().plant.tanks["buffer"]},
        connections=line().plant.connections | pipes("spare cracker heavy"),
    ),
)


def cracking(tank, start, end):
    ways = (f"{tank} cracker heavy", "cracker rack gas")
    return [Run("cracker", "on", start, end), *(flow(way, start, end, 4) for way in ways)]


def found(scenario, old, new, until=48):
    return adjustments_of(opening(scenario), plan(*old), plan(*new), until)


COUNTS = {
    "one set-point in three rows": (
        SHOP, [blend(0, 9)], [blend(0, 3, 6), blend(3, 6, 6.05), blend(6, 9, 6)], (1, 0, 0)
    ),
    "two set-points": (SHOP, [blend(0, 9)], [blend(0, 3, 6), blend(3, 9, 7)], (2, 0, 0)),
    "away and back": (SHOP, [blend(0, 9)], [blend(0, 3), blend(3, 6, 7), blend(6, 9)], (1, 0, 0)),
    "within the dead band": (SHOP, [blend(0, 9)], [blend(0, 9, 5.09)], (0, 0, 0)),
    "a step a little later": (
        SHOP, [blend(0, 3), blend(3, 9, 7)], [blend(0, 3.2), blend(3.2, 9, 7)], (0, 0, 0)
    ),
    "a longer run is line-up": (SHOP, [blend(0, 9)], [blend(2, 14)], (0, 0, 0)),
    "beyond the window": (SHOP, [blend(50, 59)], [blend(50, 59, 7)], (0, 0, 0)),
    "tied units": (line(), [distil(0, 9)], [distil(0, 9, 6)], (1, 0, 0)),
    "a batch": (kitchen(), [knead(0), knead(2)], [knead(0), knead(2, 7)], (1, 0, 0)),
    "a pump": (PORT, [cross(0, 9)], [cross(0, 9, 5)], (1, 0, 0)),
    "a rundown": (SHOP, [blend(0, 9)], [blend(0, 4), blend(4, 9, tank="west")], (0, 1, 0)),
    "a feed": (REFED, [cracking("buffer", 0, 4)], [cracking("spare", 0, 4)], (0, 1, 0)),
    "later and elsewhere": (SHOP, [lift(10, 14)], [lift(12, 16, tank="west")], (0, 0, 1)),
    "only slower": (SHOP, [lift(10, 14)], [lift(10.2, 18.2, 5)], (0, 0, 0)),
    "a cargo": (PORT, [unload(10, 14)], [unload(10, 14, tank="south")], (0, 0, 1)),
}  # fmt: skip


@pytest.mark.parametrize("name", COUNTS)
def test_changes_are_counted_as_an_operator_would(name):
    scenario, old, new, counts = COUNTS[name]
    assert tally(found(scenario, old, new)) == counts


def test_each_adjustment_says_where_when_and_from_what_to_what():
    new = [blend(0, 4), blend(4, 9, 7), lift(12, 16, tank="west")]
    assert found(SHOP, [blend(0, 9), lift(10, 14)], new) == (
        Adjustment("rate", "mixer", 4, 9, 5, 7),
        Adjustment("start", "ship", 10, 16, 10, 12),
        Adjustment("tanks", "ship", 10, 16, ("east",), ("west",)),
    )


def unrest(old, new, **wishes):
    return promise_of(opening(SHOP).preferring(promised=plan(old), **wishes)).unrest(plan(new))


@pytest.mark.parametrize(("hour", "weight"), [(0, 1), (24, 1 / 2), (120, 1 / 6)])
def test_a_change_counts_for_less_the_further_ahead_it_lies(hour, weight):
    assert unrest(blend(hour, hour + 9), blend(hour, hour + 9, 7)) == pytest.approx(8 * weight)


def test_hours_of_line_up_are_weighed_likewise_unless_all_are_to_count_alike():
    assert unrest(blend(0, 24), []) == pytest.approx(24 * log(2))
    assert unrest(blend(0, 24), [], promised_from=float("inf")) == pytest.approx(24)


def test_the_weights_and_dead_bands_are_in_the_user_s_hours():
    old, new = plan(blend(24, 33), lift(40, 44)), plan(blend(24, 35, 7), lift(41, 45))
    problem, units = opening(SHOP).preferring(promised=old), Units(time=0.1)
    scaled = promise_of(restated(problem, units)).unrest(units.schedule(new))
    assert scaled == pytest.approx(promise_of(problem).unrest(new) / 10)
