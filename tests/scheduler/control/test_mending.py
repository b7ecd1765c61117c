"""A re-plan mends first and stops early, and a run never rests on a plan that misses demand."""

from dataclasses import replace

import pytest
from support.harbours import harbour, parcel
from support.optima import case, mixer
from support.plants import event, order, stocked
from ullage import load, run
from ullage.network import Cancellation, Delay, Derate, Outage, Run, Schedule, State, Transfer
from ullage.scenarios import Checkpoints
from ullage.scheduler import solving
from ullage.scheduler.auto import lanes
from ullage.scheduler.auto.mending.reach import WIDTHS, reach_of
from ullage.scheduler.auto.method import auto
from ullage.scheduler.control import effort
from ullage.scheduler.models import envelope
from ullage.scheduler.problem.problem import Problem
from ullage.scheduler.problem.views import with_modes
from ullage.scheduler.search import baseline
from ullage.scheduler.search.candidates import judge
from ullage.scheduler.search.timing import retime

TANK = {"standing": True, "settle": 1}
TRIP = event(Outage, "mixer", 3, duration=4)


def shop_with(*events):
    orders = {"first": order(60, (24, 32)), "second": order(50, (40, 46), "regular")}
    return case(orders, mixer=mixer(5, min_run=2), east=TANK, west=TANK, events=events)


def times_of(result, trigger):
    return [replan.time for replan in result.replans if replan.trigger == trigger]


def failing_until(hour, monkeypatch):
    """No re-plan before the hour finds anything. Returns each search's hour, work and seed."""
    searches = []

    def method(problem, budget, seed, incumbent):
        searches.append((problem.start, budget.work, seed))
        if not 0 < problem.start < hour:
            auto(problem, budget, seed, incumbent)

    monkeypatch.setattr(solving, "method_named", lambda _: method)
    monkeypatch.setattr(baseline, "retime", lambda p, *rest: p.start >= hour and retime(p, *rest))
    return searches


def test_a_plan_that_misses_an_order_is_tried_again_with_more_work_and_other_seeds(monkeypatch):
    searches = failing_until(10, monkeypatch)
    result = run(shop_with(TRIP), work_limit=0.4)
    assert times_of(result, "retry") == [6, 12]
    assert "first, second short or late" in result.replans[0].note
    assert "order_short" not in result.audit.costs
    _, works, seeds = zip(*searches[1:], strict=True)
    assert works == pytest.approx((0.4, 0.6, 0.8)) and len(set(seeds)) == 3


def test_news_at_the_hour_of_a_retry_does_not_end_them(monkeypatch):
    failing_until(8, monkeypatch)
    result = run(shop_with(TRIP, event(Delay, "second", 6, by=1)), work_limit=0.2)
    assert times_of(result, "retry") == [9] and "order_short" not in result.audit.costs


def test_retries_end_when_the_last_window_has_closed(monkeypatch):
    failing_until(99, monkeypatch)
    assert times_of(run(shop_with(TRIP), work_limit=0.1), "retry") == [6, 12, 24]


def test_a_miss_that_the_bound_rules_out_is_not_tried_again():
    result = run(shop_with(event(Outage, "mixer", 3, duration=45)), work_limit=0.2)
    assert result.audit.orders["first"].short > 40
    assert not times_of(result, "retry")


@pytest.mark.parametrize(("late_cost", "unmet"), [(1, []), (100, ["barge"])])
def test_a_little_demurrage_is_no_unmet_demand(late_cost, unmet):
    orders = {"barge": parcel(window=(10, 11), arrives=10, uses={"berth": 1}, late_cost=late_cost)}
    scenario = harbour(orders=orders, costs={"order_short": 100})
    plan = run(scenario, work_limit=0.1).schedule
    found = judge(Problem.known(scenario, None, False), plan)
    assert found.losses == pytest.approx({"barge": late_cost}) and list(found.unmet) == unmet


def test_a_run_with_retries_resumes_from_any_checkpoint(monkeypatch, tmp_path):
    failing_until(10, monkeypatch)
    scenario = shop_with(TRIP)
    whole = run(scenario, work_limit=0.2, on_checkpoint=Checkpoints(tmp_path, scenario).save)
    saved = list(Checkpoints(tmp_path, scenario).saved())
    for count in (2, 3):
        again = run(scenario, work_limit=0.2, resume=saved[:count])
        assert again.schedule == whole.schedule and times_of(again, "retry") == [6, 12]


def steps_after(scenario, monkeypatch, **settings):
    """The run, and the steps that its re-plans take on the first core."""
    steps, take = [], lanes.Lane._take

    def noted(lane, operator, candidate):
        steps.extend([operator.name] * bool(lane.problem.start))
        return take(lane, operator, candidate)

    monkeypatch.setattr(lanes.Lane, "_take", noted)
    return run(scenario, work_limit=1, **settings), steps


@pytest.mark.parametrize(
    "news", [event(Delay, "first", 3, by=4), event(Derate, "mixer", 3, duration=6, factor=0.6)]
)
def test_no_search_is_made_where_retiming_mends_the_plan(news, monkeypatch):
    result, steps = steps_after(shop_with(news), monkeypatch)
    assert result.replans and not steps
    assert set(result.audit.costs) == {"runs"}


def test_nor_where_nothing_has_happened(monkeypatch):
    result, steps = steps_after(shop_with(), monkeypatch, policy="periodic")
    assert result.replans and not steps


def test_a_lost_tank_is_mended_by_the_narrowest_repair(monkeypatch):
    shop = case({"ship": order(60, (24, 32))}, mixer=mixer(5), east=TANK, west=TANK)
    (lift,) = (row for row in run(shop, work_limit=1).schedule.transfers if row.target == "ship")
    lost = event(Outage, lift.source, 0.5, duration=33)
    result, steps = steps_after(replace(shop, events=(lost,)), monkeypatch)
    assert steps[0] == "repair 1" and "repair 2" not in steps
    assert not result.audit.orders["ship"].missed


def test_a_cancelled_order_s_run_is_dropped():
    result = run(shop_with(event(Cancellation, "first", 1)), work_limit=0.5)
    assert result.audit.cost == pytest.approx(5)


def test_a_loss_that_was_conceded_does_not_slow_the_next_replan(monkeypatch):
    lost = event(Outage, "mixer", 3, duration=45)
    searches, search = [], effort.search

    def noted(problem, *settings, **more):
        solution, best = search(problem, *settings, **more)
        searches.append((problem.start, sum(solution.statistics.get("tried", {}).values())))
        return solution, best

    monkeypatch.setattr(effort, "search", noted)
    run(shop_with(lost, event(Delay, "second", 9, by=1)), work_limit=0.2)
    assert dict(searches)[3] > 0 and dict(searches)[9] == 0


def test_work_that_an_outage_stops_is_put_off_in_its_order():
    scenario = replace(shop_with(), events=(event(Outage, "mixer", 4, 0, duration=10),))
    rows = (
        Transfer("feed", "mixer", "crude", 0, 12, 60),
        Transfer("mixer", "east", "premium", 0, 12, 60),
    )
    plan = Schedule((Run("mixer", "premium", 0, 12),), rows)
    outlines = baseline.outlines_of(Problem.known(scenario, None, False), plan)
    running = [
        [s.start for s in one.slots if any(c.kind == "duty" for c in s.chosen)] for one in outlines
    ]
    assert running == [[0], [0, 14]]


def test_a_failure_s_reach_widens_from_its_tanks_to_the_whole_plant():
    problem = Problem.known(load("refinery-05"), None, False)
    failing = judge(problem, Schedule())
    failing.__dict__.update(let_down=["O8"], unmet={"O8": 1.0})
    near, wider, whole = (reach_of(failing, width) for width in range(len(WIDTHS)))
    assert set(problem.serving["O8"]) < near.places < wider.places < whole.places
    assert whole.start < wider.start < near.start < problem.orders["O8"].window.high <= near.end


def test_an_envelope_is_found_once_for_all_plans_of_a_plant(monkeypatch):
    def halved(mode):
        return replace(mode, rate=mode.rate._replace(low=0.0, high=mode.rate.high / 2))

    scenario = load("refinery-05")
    first = envelope.Envelope(Problem.known(scenario, None, False))
    later = Problem.known(scenario, replace(State.opening(scenario), time=50.0), False)
    weaker = Problem.known(replace(scenario, plant=with_modes(scenario.plant, halved)), None, False)
    stream = first.streams[0]
    assert envelope.Envelope(weaker).peak(stream) < (peak := first.peak(stream))
    monkeypatch.setattr(envelope, "solve_linear", None)
    again = envelope.Envelope(later)
    assert (again.faces, again.peak(stream)) == (first.faces, peak)


def lifting(name, start, amount):
    return Schedule((), (Transfer("east", name, "premium", start, start + amount / 10, amount),))


@pytest.mark.parametrize(("until", "kept"), [(24, "near"), (48, "far")])
def test_an_order_that_has_just_come_into_view_displaces_none_that_was_promised(until, kept):
    orders = {"near": order(20, (2, 8)), "far": order(40, (30, 40))}
    problem = Problem.known(case(orders, east=stocked(40)), None, False, promised_until=until)
    plans = {"near": lifting("near", 2, 20), "far": lifting("far", 30, 40)}
    assert min(plans, key=lambda name: judge(problem, plans[name]).score) == kept


@pytest.mark.parametrize(("hour", "missed"), [(9, ["ship"]), (30, [])])
def test_an_order_is_given_up_once_it_would_cost_more_late_than_short(hour, missed):
    scenario = case({"ship": order(1, (2, 8))})
    state = replace(State.opening(scenario), time=float(hour))
    idle = judge(Problem.known(scenario, state, False), Schedule())
    assert idle.missed == missed and idle.audit.costs == {"order_short": 100}
