"""The same scenario in other units."""

from dataclasses import dataclass, replace

import pytest
from support.plants import reference
from support.scenario_files import EVERYTHING, save
from ullage import audit, load
from ullage.network import Costs
from ullage.network.restating import Units
from ullage.sim import state_at

UNITS = Units(amount=1000, money=0.5, time=4)


def test_a_schedule_has_the_same_costs_in_other_units():
    scenario, schedule = reference("orders-03")
    before = audit(scenario, schedule)
    units = replace(UNITS, amount=0.125)
    after = audit(units.scenario(scenario), units.schedule(schedule))
    assert after.feasible
    assert after.costs == pytest.approx({term: cost / 2 for term, cost in before.costs.items()})


def test_a_state_is_restated_with_its_scenario():
    scenario, schedule = reference("orders-05")
    state, units = state_at(scenario, schedule, 100), Units(amount=0.5, time=0.5)
    rest = units.schedule(schedule.between(100))
    after = audit(units.scenario(scenario), rest, state=units.state(state))
    assert after.feasible
    assert after.cost == pytest.approx(audit(scenario, schedule.between(100), state=state).cost)


def test_every_key_has_a_dimension(tmp_path):
    scenario = load(save(tmp_path, EVERYTHING, "everything.yaml"))
    assert UNITS.scenario(scenario).horizon == 4 * scenario.horizon


def test_a_new_figure_cannot_be_left_unscaled():
    @dataclass(frozen=True, kw_only=True)
    class MoreCosts(Costs):
        demurrage: float = 5.0

    with pytest.raises(TypeError, match="has no dimension"):
        UNITS.scenario(replace(load("haverly"), costs=MoreCosts()))
