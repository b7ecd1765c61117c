from dataclasses import replace

import pytest
from support.plants import blend, broken, crack, distil, event, line, mode, plan, shop, stocked
from ullage.network import Derate, LevelCorrection, Outage, Tank
from ullage.sim import audit

LONG = {"min_run": 6}
MUST = {"must_run": True}


@pytest.mark.parametrize(
    ("happening", "excused"),
    [
        (event(Outage, "mixer", 4, duration=1), True),
        (event(Outage, "west", 30, known=4, duration=1), True),
        (event(Outage, "mixer", 5, duration=1), False),
        (event(LevelCorrection, "east", 2, by=80), True),
        (event(LevelCorrection, "east", 2, by=10), False),
    ],
)
def test_a_short_run_is_excused_only_if_an_event_ended_it(happening, excused):
    assert audit(shop(mixer=LONG, events=[happening]), plan(blend(0, 4))).feasible == excused


def test_a_full_tank_is_no_excuse_without_an_event():
    verdict = audit(shop(mixer=LONG, east=stocked(80)), plan(blend(0, 4)))
    assert broken(verdict) == [("min_run", "mixer")]


def test_an_event_that_cannot_reach_the_unit_is_no_excuse():
    scenario = shop(mixer=LONG, events=[event(Outage, "island", 4, duration=1)])
    tanks = {**scenario.plant.tanks, "island": Tank(materials=("water",))}
    scenario = replace(scenario, plant=replace(scenario.plant, tanks=tanks))
    assert broken(audit(scenario, plan(blend(0, 4)))) == [("min_run", "mixer")]


@pytest.mark.parametrize("target", ["still", "treater", "buffer", "product"])
def test_must_run_is_excused_by_an_outage_that_leaves_no_way_to_run(target):
    scenario = line(still=MUST, events=[event(Outage, target, 10, duration=5)])
    hours = [(0, 10), (15, 48)]
    assert audit(scenario, plan(*(distil(*h) + crack(*h) for h in hours))).feasible
    hours = [(0, 10), (16, 48)]
    (fault,) = audit(scenario, plan(*(distil(*h) + crack(*h) for h in hours))).violations
    assert fault[:4] == ("must_run", "still", 15, 1)


def test_must_run_is_not_excused_while_another_tank_would_do():
    scenario = shop(mixer=MUST, events=[event(Outage, "east", 10, duration=38)])
    assert broken(audit(scenario, plan(blend(0, 10)))) == [("must_run", "mixer")]


def test_must_run_is_excused_by_a_derate_below_the_minimum_rate():
    modes = {"premium": mode("crude", "premium", rate=(4, 10))}
    for factor, excused in ((0.3, True), (0.4, False)):
        derate = event(Derate, "mixer", 10, duration=38, factor=factor)
        scenario = shop(mixer=MUST | {"modes": modes}, events=[derate])
        assert audit(scenario, plan(blend(0, 10))).feasible == excused


def test_must_run_does_not_ask_for_a_last_run_that_would_be_too_short():
    scenario = shop(mixer=MUST | LONG, events=[event(Outage, "mixer", 10, duration=35)])
    assert audit(scenario, plan(blend(0, 10))).feasible
