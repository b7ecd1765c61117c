"""The morning's tables: gauge readings in a table of stocks, and actuals in a schedule."""

import pytest
from support.scenario_files import EVERYTHING, TINY, faults_from, save, save_schedule, save_workbook
from ullage.network import Gauge
from ullage.scenarios import load, read_gauges, read_schedule, write_scenario
from ullage.scenarios.gauges import gauge_files

TABLE = """\
tank,level,material,sulfur,brent,maya
swing,42.5,oil,7.5,,
farm,1200,,,25,75
"""
READ = {
    "swing": Gauge(level=42.5, material="oil", properties={"sulfur": 7.5}),
    "farm": Gauge(level=1200, crudes={"brent": 0.25, "maya": 0.75}),
}
ROWS = [["tank", "level"], ["swing", 8]]


@pytest.fixture(scope="module")
def scenario(tmp_path_factory):
    text = EVERYTHING.replace("sulfur: {basis: mass}", "sulfur: {basis: mass, measure: percent}")
    return load(save(tmp_path_factory.mktemp("plant"), text.replace(", decimal: comma", "")))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("g.csv", TABLE),
        ("g.tsv", TABLE.replace(",", "\t")),
        ("g.csv", f"Morning dips\n\n{TABLE}Total,1242.5,,,,\n"),
        ("g.csv", TABLE.replace("7.5", "7.5%")),
        ("g.csv", TABLE.replace("7.5", "7.5%").replace("sulfur", "properties.sulfur")),
        (
            "g.csv",
            "Name;Level (t);By;Material;Sulfur;Crudes\n"
            "swing;42,5;Jo;oil;7,5;\nfarm;1.200,0;Al;;;25% brent, 75% maya\n",
        ),
        (
            "g.yaml",
            "stocks:\n  swing: {level: 42.5, material: oil, properties: {sulfur: 7.5}}\n"
            "  farm: {level: 1200, crudes: {brent: 0.25, maya: 0.75}}",
        ),
    ],
)
def test_some_tanks_are_read(tmp_path, scenario, caplog, name, text):
    assert read_gauges(save(tmp_path, text, name), scenario) == READ
    assert not caplog.messages


def test_a_yaml_file_may_link_the_table(tmp_path, scenario):
    table, link = save(tmp_path, TABLE, "g.csv"), save(tmp_path, "stocks: g.csv", "g.yaml")
    assert read_gauges(link, scenario) == READ
    assert (gauge_files(link), gauge_files(table)) == ([link, table], [table])


@pytest.mark.parametrize(
    ("sheets", "ending"),
    [
        ({"Sheet1": ROWS}, ""),
        ({"notes": [["x"]], "Stocks": ROWS}, ""),
        ({"stocks": [ROWS[0], ["swing", 1]], "Gauges": ROWS}, ""),
        ({"gauges": [ROWS[0], ["swing", 1]], "Tuesday": ROWS}, "#Tuesday"),
    ],
)
def test_the_sheet_of_a_workbook(tmp_path, scenario, sheets, ending):
    path = save_workbook(tmp_path / "g.xlsx", **sheets)
    assert read_gauges(f"{path}{ending}", scenario) == {"swing": Gauge(level=8)}
    assert gauge_files(f"{path}{ending}") == [path]


def test_a_scenario_s_own_workbook_gives_its_stocks(tmp_path, scenario):
    write_scenario(scenario, tmp_path / "all.xlsx")
    gauges = read_gauges(tmp_path / "all.xlsx", scenario)
    assert {name: one.level for name, one in gauges.items()} == {
        name: tank.initial_level for name, tank in scenario.plant.tanks.items()
    }


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("tank,level\nswng,1", ":2: stocks.swng: 'swng' is not the name of a tank. Did you mean"),
        ("tank,level\nswing,1\nbin,2\nswing,1", ":4: tank: 'swing' is on row 2 too"),
        ("tank,level\nswing,-1", ":2: stocks.swing.level: '-1' is below 0"),
        ("tank,level\nswing,", ":2: level: the cell is empty"),
        ("tank,level\nswing,60%", ":2: level: the cell is in percent, and a level in t"),
        ("tank,dip\nswing,1", ":1: the column 'level' is missing"),
        ("tank,level,material\nswing,1,soap", "cannot hold 'soap'. Choose from diesel, oil."),
        ("tank,level,properties.sulphur\nswing,1,2", "not under 'properties'. Did you mean"),
        ("tank,level,density\nswing,1,-2", "-2 is too low for this property"),
        ("tank,level,crude\nfarm,1,mayo", "not under 'crudes'. Did you mean 'maya'?"),
        ("tank,level,brent,maya\nfarm,1,0.5,0.4", "the shares sum to 0.9 and must sum to 1"),
        ("tank,level,crude\nbin,1,maya", ":2: stocks.bin.crudes: nothing in the scenario gives"),
        ("tank,level\n", ": lists no tank"),
        ("", ":1: no header row found. Start the table with tank,level."),
    ],
)
def test_a_fault_has_its_place_and_remedy(tmp_path, scenario, text, words):
    (fault,) = faults_from(read_gauges, save(tmp_path, text, "g.csv"), scenario)
    assert "g.csv" in fault and words in fault


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("stocks: {swing: {level: 1}}\nhorizon: 9", ":2: horizon: unknown key"),
        ("stocks: {swing: {material: oil}}", "'level' is missing"),
        ("stocks:\n  swing: {level: 1}\n  swing: {level: 2}", "g.yaml:3: "),
        ("stocks: {}", "lists no tank"),
        ("format: 1", "'stocks' is missing"),
    ],
)
def test_a_fault_in_yaml(tmp_path, scenario, text, words):
    (fault,) = faults_from(read_gauges, save(tmp_path, text, "g.yaml"), scenario)
    assert words in fault


@pytest.mark.parametrize("name", ["none.csv", "none.xlsx", "none.yaml", ""])
def test_a_file_that_is_not_there(tmp_path, scenario, name):
    (fault,) = faults_from(read_gauges, tmp_path / name, scenario)
    assert fault.startswith(f"{tmp_path / name}: cannot be read")


def test_odd_readings_are_taken_with_a_warning(tmp_path, scenario, caplog):
    path = save(tmp_path, "tank,level,brent,maya\nswing,104,,\nfarm,5,0.333,0.666", "g.csv")
    gauges = read_gauges(path, scenario)
    assert gauges["swing"].level == 104
    assert gauges["farm"].crudes == pytest.approx({"brent": 1 / 3, "maya": 2 / 3})
    high, rounded = caplog.messages
    assert "g.csv:2: " in high and "above its capacity of 100" in high and "scaled" in rounded


def test_a_plant_with_no_crudes_passes_over_a_column_of_that_name(tmp_path, caplog):
    path = save(tmp_path, "tank,level,crude\ndiesel_tank,5,no", "g.csv")
    assert read_gauges(path, load(save(tmp_path, TINY))) == {"diesel_tank": Gauge(level=5)}
    assert "the whole column is passed over" in caplog.text


def test_actuals_are_read_to_the_minute_and_need_not_balance(tmp_path, scenario):
    runs = "Unit;Mode;Start;End\nstill;light;02.03.2026 05:54;02.03.2026 13:53\n"
    transfers = """\
Source;Target;Material;Start;End;Amount (t);Meter
well;still;crude;02.03.2026 06:07;02.03.2026 13:53;1.250,4;FT-1
still;swing;diesel;02.03.2026 06:07;02.03.2026 13:54;49,75;FT-2
"""
    actuals = read_schedule(save_schedule(tmp_path, runs, transfers), scenario)
    assert actuals.runs[0][2:] == pytest.approx((-6 / 60, 7 + 53 / 60))
    assert actuals.transfers[0][3:] == pytest.approx((7 / 60, 7 + 53 / 60, 1250.4))
    assert actuals.transfers[1][3:] == pytest.approx((7 / 60, 7 + 54 / 60, 49.75))
