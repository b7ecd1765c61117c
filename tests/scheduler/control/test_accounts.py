"""What a run says of each re-plan."""

from dataclasses import replace

import pytest
from support.optima import case
from support.plants import blend, event, lift, order, plan, stocked
from support.problems import opening
from ullage import run
from ullage.network import Delay, LevelCorrection, Outage, Rolling, Schedule, State
from ullage.scenarios.checkpoints import Checkpoints
from ullage.scheduler import Account, Checkpoint, Replan, Revision
from ullage.scheduler.control.accounts import Narrator
from ullage.scheduler.control.records import CARRIES_ON, NO_GAIN
from ullage.scheduler.control.revisions import with_gains
from ullage.scheduler.search.candidates import judge
from ullage.sim import ShipmentAlert, TankAlert, UnitAlert

SHOP = replace(case({"ship": order(40, (10, 20))}), measure="t")
PLAN = plan(blend(0, 8), lift(10, 14))


def call(time, trigger="news", new=PLAN, costs=(9, 5), note="all orders met", **more):
    replan = Replan(time, trigger, 0.1, new is not None, note)
    state = replace(State.opening(SHOP), time=time)
    revision = Revision(*costs, 0.0, {})
    return Checkpoint(replan=replan, revision=revision, state=state, plan=new, until=48, **more)


def narrator(scenario=SHOP):
    started = Narrator(scenario)
    started.account(call(0, "start"), [])
    return started


def alert(kind, where, what, message="", **more):
    return kind(time=3, where=where, what=what, message=message, **more)


def test_a_run_tells_the_cause_the_change_and_the_saving_and_does_so_again_on_resume(tmp_path):
    scenario = replace(SHOP, events=(event(Outage, "mixer", 3, duration=6),))
    files, first = Checkpoints(tmp_path, scenario), call(0, "start")
    files.save(first)
    heard = []
    result = run(
        scenario,
        work_limit=0.05,
        resume=[first],
        on_checkpoint=files.save,
        on_account=lambda *told: heard.append(told[-1]),
    )
    (account,), (revision,) = result.accounts, result.revisions
    assert heard == [Account((), "First plan: all orders met"), account]
    assert account[:2] == (("mixer out for 6 h",), "New plan: all orders met")
    assert any(text.startswith("mixer now runs premium") for text in account.main_changes)
    assert account.saved.startswith(f"{revision.cost_before - revision.cost_after:,.0f} (cost ")
    assert account.saved.endswith("; ship would have been short or late")
    assert result.replans_table().saved[0] == account.saved
    assert run(scenario, resume=files.saved()).accounts == result.accounts


def test_the_event_that_called_comes_first_and_none_is_told_twice_or_early():
    events = (
        event(Outage, "mixer", 0, duration=1),
        event(LevelCorrection, "east", 2, by=1),
        event(Delay, "ship", 3, by=2),
        event(Outage, "mixer", 4, 9, duration=1),
    )
    telling = narrator(replace(SHOP, events=events))
    alerts = [alert(ShipmentAlert, "ship", "delayed"), alert(UnitAlert, "mixer", "stopped")]
    happened = ("ship delayed by 2 h", "east gauged 1 t higher at hour 2")
    assert telling.account(call(3), alerts).happened == happened
    assert telling.account(call(6, "retry"), []).happened == ("another try",)
    late = ("periodic re-plan", "mixer out for 1 h from hour 4")
    assert telling.account(call(24, "periodic"), []).happened == late


def test_with_no_event_the_first_trouble_is_the_cause():
    short = alert(ShipmentAlert, "ship", "short", warning=True, amount=5.33257)
    dry, stop = alert(TankAlert, "east", "empty", "east is empty"), alert(UnitAlert, "mixer", "cut")
    assert narrator().account(call(3), [short, dry, stop]).happened == ("east is empty",)
    assert narrator().account(call(3), [short]).happened == ("ship will be 5.33 t short",)


@pytest.mark.parametrize(
    ("why", "decided"), [(NO_GAIN, "Plan kept"), ("No plan.", "Plan kept. No plan")]
)
def test_a_kept_plan_gives_its_reason_only_if_that_is_unusual(why, decided):
    kept = call(3, "retry", None, note=f"{why} {CARRIES_ON}")
    assert narrator().account(kept, []) == Account(("another try",), decided)


def test_the_frozen_hours_are_no_change():
    frozen = narrator(replace(SHOP, rolling=Rolling(frozen=2)))
    account = frozen.account(call(3, new=plan(blend(6, 8), lift(10, 14))), [])
    assert account.main_changes == ("mixer now stands from hour 5 to 6",)


@pytest.mark.parametrize(
    ("objective", "made", "saved"),
    [
        ("cost", call(3, costs=(6920.4, 277)), "6,643 (cost 277, against 6,920 for carrying on)"),
        ("cost", call(3, costs=(-5, -7.5)), "2.5 (cost -7.5, against -5 for carrying on)"),
        ("cost", call(3, costs=(5, 6)), "nothing (cost 6, against 5 for carrying on)"),
        ("cost", call(3, costs=(None, 6)), "carrying on would have broken a rule"),
        (
            "cost",
            call(3, costs=(5, 6), breach="mixer stands idle"),
            "carrying on would have broken a rule: mixer stands idle",
        ),
        ("makespan", call(3, costs=(20, 14)), "6 h (makespan 14 h, against 20 h for carrying on)"),
        ("makespan", call(3, costs=(900, 14)), "carrying on would have left more demand unmet"),
    ],
)
def test_what_a_new_plan_saved(objective, made, saved):
    assert narrator(replace(SHOP, objective=objective)).account(made, []).saved == saved


def test_looking_further_ahead_is_no_saving_though_a_shipment_is_saved():
    def saved(**more):
        telling = Narrator(SHOP)
        telling.account(replace(call(0, "start"), until=24), [])
        return telling.account(call(3, costs=(900, 5), **more), []).saved

    assert saved() == ""
    assert saved(rescued=("ship",)) == "ship would have been short or late"


def test_gains_are_what_carrying_on_misses_or_breaks_and_the_new_plan_does_not():
    problem = opening(case({"ship": order(40), "other": order(10)}, east=stocked(40)))
    best = judge(problem, plan(lift(10, 14)))
    assert with_gains(call(3), judge(problem, Schedule()), best, 48).rescued == ("ship",)
    assert with_gains(call(3), judge(problem, Schedule()), best, 15).rescued == ()
    assert with_gains(call(3), best, best, 48) == call(3)
    assert "east" in with_gains(call(3), plan(lift(10, 15)), best, 48).breach
