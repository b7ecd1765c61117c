"""Every way to earn without limit is named, and no bounded plant is taken for one."""

import pytest
import ullage
from support.problems import opening
from support.scenario_files import save
from typer.testing import CliRunner
from ullage.cli.app import app
from ullage.scheduler.search.profit import unlimited_profits

TRADER = """\
horizon: 10
supplies: {buy: {material: oil, price: 1}}
tanks: {T: {materials: [oil], capacity: 30}}
outlets: {sell: {material: oil, price: 3}}
connections:
  oil: [{from: buy, to: T}, {from: T, to: sell}]
"""
STOCK = "outlets: {sell: {price: 0}}\ntanks: {T: {capacity: null, value: 4, %s}}\nperiod: 2"
DOWNGRADE = """\
materials: {oil: {grade: 2}, slop: {grade: 1}}
tanks: {T: {materials: [oil, slop], %s}}
outlets: {sell: {material: slop}}
connections: {oil: [{from: buy, to: T}], slop: [{from: T, to: sell}]}
costs: {downgrade: 0.5, heel_excess: 3}
"""
SOUR = """\
properties: {sulfur: {}}
materials: {oil: {properties: {sulfur: %s}, specs: {sulfur: {max: 10}}}}
"""
SWEET = """\
supplies: {sweet: {material: oil, price: %s, properties: {sulfur: 0}}}
connections: {oil: [{from: [buy, sweet], to: T}, {from: T, to: sell}]}
"""
OCCUPIED = "tanks: {T: {materials: [oil, tar], initial: {tar: 5}, %s}}"
OUTAGE = "events: [{kind: outage, target: T, at: 0, duration: %s}]"


def profits(folder, overlay):
    scenario = ullage.load(save(folder, TRADER), [save(folder, overlay, "overlay.yaml")])
    return unlimited_profits(opening(scenario))


@pytest.mark.parametrize(
    ("overlay", "words"),
    [
        ("name: trader", "buy -> T -> sell earns 2 per amount"),
        ("connections: {oil: [{from: buy, to: sell, cost: 0.5}]}", "buy -> sell earns 1.5 "),
        ("supplies: {buy: {price: -1}}\noutlets: {sell: {price: 0}}", "earns 1 "),
        ("tanks: {T: {standing: true}}", "Set supplies.buy.max_rate."),
        ("tanks: {T: {standing: true, settle: 9, capacity: null}}", "buy -> T -> sell"),
        (OUTAGE % 9, "buy -> T -> sell"),
        (STOCK % "holding_cost: 2", "buy -> T earns 1 "),
        (STOCK % "", "Set supplies.buy.max_rate or tanks.T.capacity."),
        (DOWNGRADE % "", "earns 1.5 "),
        (DOWNGRADE % "max_heel: 10, changeovers: [{from: slop, to: oil, cost: 10}]", "earns 0.5 "),
        (SOUR % 20 + "costs: {off_spec: 1.5}", "earns 0.5 "),
        (SOUR % 20 + SWEET % 4, "buy -> T -> sell mixed with sweet -> T -> sell earns 0.5 "),
    ],
)
def test_each_way_to_earn_without_limit(tmp_path, overlay, words):
    (profit,) = profits(tmp_path, overlay)
    assert str(profit).startswith("Profit has no limit: ")
    assert words in str(profit)


@pytest.mark.parametrize(
    "overlay",
    [
        "supplies: {buy: {max_rate: 5}}",
        "supplies: {buy: {price: 3}}",
        "objective: makespan",
        "connections: {oil: [{from: buy, to: T, cost: 1}, {from: T, to: sell, cost: 1}]}",
        "tanks: {T: {standing: true, settle: 1}}",
        "tanks: {T: {standing: true, settle: 10, capacity: null}}",
        "tanks: {T: {value: 9}}\noutlets: {sell: {price: 0}}",
        OUTAGE % 10,
        STOCK % "holding_cost: 3",
        OCCUPIED % "",
        DOWNGRADE % "changeovers: [{from: slop, to: oil, time: 1}]",
        DOWNGRADE % "changeovers: [{from: oil, to: slop, cost: 45}]",
        DOWNGRADE % "max_heel: 1, capacity: null",
        SOUR % 20,
        SOUR % 20 + "costs: {off_spec: 2}",
        SOUR % 5 + "costs: {giveaway: {sulfur: 0.4}}",
        SOUR % 20 + SWEET % 5,
    ],
)
def test_a_bounded_plant_raises_no_alarm(tmp_path, overlay):
    assert profits(tmp_path, overlay) == []


def test_a_tank_that_has_first_to_be_cleared_is_no_proof(tmp_path):
    (profit,) = profits(tmp_path, OCCUPIED % "lift_rate: 1")
    assert not profit.sure
    assert "if the tanks can be made ready" in str(profit)


@pytest.mark.parametrize(
    ("command", "status"), [("check", 0), ("solve", 1), ("run", 1), ("compare", 1)]
)
def test_each_command_names_the_path_and_the_key(tmp_path, command, status):
    out = ["--out", str(tmp_path / "out")] * (command != "check")
    result = CliRunner().invoke(app, [command, str(save(tmp_path, TRADER)), *out])
    assert result.exit_code == status
    for words in ("Profit has no limit", "buy -> T -> sell", "supplies.buy.max_rate"):
        assert words in " ".join(result.output.split())


def test_the_key_that_is_named_gives_profit_a_limit(tmp_path):
    with pytest.raises(ullage.NoSchedule, match="Profit has no limit"):
        ullage.solve(ullage.load(save(tmp_path, TRADER)), work_limit=1)
    limited = ullage.load(save(tmp_path, TRADER.replace("price: 1", "price: 1, max_rate: 5")))
    assert ullage.solve(limited, work_limit=1).audit.cost == pytest.approx(-100)
