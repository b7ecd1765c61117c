"""Starts, time down, rate changes, closing stocks, and units that are on stream at hour zero."""

import pytest
from support.harbours import sharing, with_modes
from support.kitchens import bake, kitchen, knead
from support.plants import blend, broken, distil, event, line, plan, reference, shop
from ullage.network import OnStream, Outage, Range
from ullage.sim import audit

ON_STREAM = {"initial": OnStream(mode="premium", rate=4)}
PRICES = {"start_cost": 100, "rate_change_cost": 10}


def regular(start, end, rate=5):
    return blend(start, end, rate, "regular", "west")


def test_a_unit_stands_idle_for_min_down_after_each_stop():
    scenario = shop(mixer={"min_down": 5})
    assert audit(scenario, plan(blend(1, 3), regular(3, 4), blend(8.99995, 10))).violations == ()
    (fault,) = audit(scenario, plan(blend(1, 3), regular(6, 8))).violations
    message = "mixer starts again after 3 h idle, and needs 5 h"
    assert fault == ("min_down", "mixer", 6, 2, 2, message)


def test_a_unit_on_stream_that_does_not_carry_on_has_stopped():
    scenario = shop(mixer={"min_down": 5, "min_run": 3, **ON_STREAM})
    assert audit(scenario, plan(blend(0, 1), blend(6, 9))).violations == ()
    assert audit(scenario, plan(blend(5, 8))).violations == ()
    assert broken(audit(scenario, plan(blend(4, 8)))) == [("min_down", "mixer")]


def test_a_stop_for_an_outage_counts_like_any_other():
    trip = [event(Outage, "mixer", 4, duration=2)]
    scenario = shop(mixer={"min_down": 5, "must_run": True}, events=trip)

    def restarted(hour):
        return broken(audit(scenario, plan(blend(0, 4, 2), blend(hour, 48, 2))))

    assert restarted(6) == [("min_down", "mixer")]
    assert restarted(9) == []
    assert restarted(10) == [("must_run", "mixer")]


def test_min_down_excuses_must_run_only_after_a_forced_stop():
    rules = {"min_down": 5, "must_run": True}
    late = shop(mixer=rules, events=[event(Outage, "mixer", 0, duration=2)])
    assert broken(audit(late, plan(blend(5, 48, 2)))) == [("must_run", "mixer")]
    rows = plan(blend(0, 9, 2), blend(14, 48, 2))
    assert broken(audit(shop(mixer=rules), rows)) == [("must_run", "mixer")]


def test_a_unit_waits_out_the_min_down_of_one_that_it_needs():
    trip = [event(Outage, "treater", 2, duration=1)]
    scenario = line(still={"min_down": 6}, treater={"must_run": True}, events=trip, horizon=10)
    assert audit(scenario, plan(distil(0, 2), distil(8, 10))).violations == ()


def test_starts_and_rate_changes_are_priced_and_counted():
    rows = [
        *blend(2, 4, 5),
        *blend(4, 6, 7),
        *regular(6, 8, 4),
        *regular(8, 9, 4.1),
        *blend(12, 14, 9),
    ]
    verdict = audit(shop(mixer=PRICES), plan(rows))
    assert verdict.costs == pytest.approx({"starts": 200, "rate_changes": 10 * (2 + 3 + 0.1)})
    assert verdict.steadiness == (2, 2, 5)
    assert audit(shop(), plan(rows)).steadiness == verdict.steadiness


@pytest.mark.parametrize("gap", [-5e-5, 0, 5e-5])
def test_a_sliver_is_neither_a_start_nor_a_change_of_rate(gap):
    verdict = audit(shop(mixer=PRICES), plan(blend(0, 4), regular(4 + gap, 8)))
    assert (verdict.costs, verdict.steadiness[:2]) == ({"starts": 100}, (1, 0))


def test_what_is_under_way_at_hour_zero_is_paid_for():
    scenario = with_modes(shop(mixer={"use_cost": 50, **PRICES, **ON_STREAM}), "mixer", run_cost=7)
    scenario = sharing(scenario, {"mixer east premium": {"start_cost": 3}})
    assert audit(scenario, plan(blend(0, 4, 4))).costs == {}
    assert audit(scenario, plan(blend(0, 4, 6))).costs == {"rate_changes": 20}
    assert audit(scenario, plan(regular(0, 4, 4))).costs == {"runs": 7}
    assert audit(scenario, plan(blend(1, 4, 6))).costs == {"movements": 3, "runs": 7, "starts": 100}


def test_a_unit_that_stops_at_hour_zero_has_its_turnaround():
    scenario = with_modes(shop(mixer=ON_STREAM), "mixer", uses={"crew": 1})
    scenario = sharing(scenario, crew={"turnaround": 2})
    assert audit(scenario, plan(blend(0, 4))).holds == (("crew", "mixer", 1, 0, 4, 6),)
    assert broken(audit(scenario, plan(blend(1, 4)))) == [("resource", "crew")]


@pytest.mark.parametrize(("hours", "outside"), [(2, 10), (4, 0), (6, 0), (7, 5)])
def test_a_closing_level_is_priced_outside_its_range(hours, outside):
    scenario = shop(east={"closing": Range(20, 30)}, costs={"closing": 2})
    verdict = audit(scenario, plan(blend(0, hours)))
    assert (verdict.violations, verdict.cost) == ((), 2 * outside)


def test_a_mode_is_fed_only_by_its_sources():
    rows = plan(distil(0, 2))
    assert audit(with_modes(line(), "still", sources=("well",)), rows).feasible
    assert audit(with_modes(line(), "treater", sources=("buffer",)), rows).feasible
    (fault,) = audit(with_modes(line(), "still", sources=("buffer",)), rows).violations
    assert fault == (
        "connection",
        "well",
        0,
        2,
        16,
        "well feeds still in on, which takes only buffer",
    )


def test_sources_hold_only_while_their_mode_runs():
    scenario = shop()
    closed = with_modes(scenario, "mixer", sources=("east",)).plant.units["mixer"].modes
    scenario.plant.units["mixer"].modes["regular"] = closed["regular"]
    (fault,) = audit(scenario, plan(blend(0, 4.00005), regular(4, 6))).violations
    assert (fault.rule, fault.time, fault.duration) == ("connection", 4, 2)


def test_a_batch_is_charged_only_from_its_sources():
    rows = plan(knead(0), bake(2))
    assert audit(with_modes(kitchen(), "oven", sources=("bowl",)), rows).feasible
    verdict = audit(with_modes(kitchen(), "oven", sources=("shelf",)), rows)
    assert broken(verdict) == [("connection", "bowl")]


def test_the_steady_reference_has_fourteen_rate_changes():
    assert audit(*reference("steady-07")).steadiness.rate_changes == 14
