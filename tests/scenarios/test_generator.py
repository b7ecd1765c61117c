import pytest
import ullage
from scenario_files import TINY, save
from ullage.network import Pipe
from ullage.scenarios import generate, load, write_scenario
from ullage.scenarios.generator import SteadyState, generate_with_witness

FULL_RATE = SteadyState(
    {"still": "normal"},
    {
        Pipe("crude_supply", "still", "crude"): 10,
        Pipe("still", "diesel_tank", "diesel"): 8,
        Pipe("still", "flare", "gas"): 2,
    },
)


def assert_all_demand_is_met(scenario, witness):
    audit = ullage.audit(scenario, witness)
    assert audit.violations == ()
    assert scenario.orders and audit.makespan is not None
    assert not any(o.short or o.over or o.early or o.late for o in audit.orders.values())


@pytest.mark.parametrize(("size", "days"), [("small", 1), ("medium", 10), ("large", 4)])
@pytest.mark.parametrize("seed", range(12))
def test_the_witness_meets_every_order(seed, size, days):
    assert_all_demand_is_met(*generate_with_witness(seed, days, size=size))


def test_a_seed_gives_one_scenario():
    assert generate(1) == generate(1)
    assert generate(1).orders != generate(2).orders


@pytest.mark.parametrize("seed", range(5))
def test_a_generated_scenario_is_a_valid_file(tmp_path, seed):
    write_scenario(generate(seed, 3), tmp_path / "case.yaml")
    assert load(tmp_path / "case.yaml") == generate(seed, 3)


def test_plants_vary():
    scenarios = [generate(seed, 2) for seed in range(30)]
    for feature in (
        lambda case: "swing_tank" in case.plant.tanks,
        lambda case: "component_1_tank" in case.plant.tanks,
        lambda case: "blender_3" in case.plant.units,
        lambda case: case.plant.tanks["grade_1_tank_1"].standing,
        lambda case: case.plant.tanks["grade_1_tank_1"].initial_level > 0,
        lambda case: case.plant.units["still"].must_run,
        lambda case: "recycle" in case.plant.units["still"].modes["normal"].inputs,
        lambda case: case.plant.supplies["crude_supply"].price > 0,
        lambda case: bool(case.events),
    ):
        assert set(map(feature, scenarios)) == {True, False}


def test_orders_for_a_given_plant_and_lineups(tmp_path):
    base = load(save(tmp_path))
    scenario, witness = generate_with_witness(0, 20, base=base, lineups=[FULL_RATE])
    assert (scenario.plant.units, scenario.horizon) == (base.plant.units, 480)
    assert_all_demand_is_met(scenario, witness)


def test_a_plant_that_steady_campaigns_cannot_serve_is_refused(tmp_path):
    base = load(save(tmp_path, TINY.replace("    modes:", "    must_run: true\n    modes:")))
    with pytest.raises(ValueError, match="must_run"):
        generate(0, base=base, lineups=[FULL_RATE])


def test_a_month_of_refinery_orders():
    scenario, witness = generate_with_witness(0, 30, base=load("refinery"))
    assert 58 <= len(scenario.orders) <= 72
    assert_all_demand_is_met(scenario, witness)
