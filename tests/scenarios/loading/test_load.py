from math import inf

import pytest
from support.scenario_files import TINY, faults_of, save
from ullage.network import Derate, OrderChange, Pipe, Range
from ullage.scenarios import examples, load, write_scenario


def test_values_and_defaults_reach_the_model(tmp_path):
    scenario = load(save(tmp_path))
    mode = scenario.plant.units["still"].modes["normal"]
    assert (mode.rate, mode.outputs["gas"], mode.amount_cost) == ((1, 10), (0.2, 0.2), 0)
    assert scenario.plant.supplies["crude_supply"].max_rate == inf
    assert scenario.plant.connections[Pipe("still", "flare", "gas")] == 0
    assert scenario.orders["ship"].window == Range(10, 20)


def test_events_are_known_when_they_happen_unless_stated():
    events = load("storm").events
    assert [event.known for event in events[:2]] == [0, 34]
    assert events[2] == Derate(target="diesel_hds", at=70, known=70, duration=30, factor=0.6)
    assert isinstance(events[5], OrderChange) and events[5].order.amount == (25, 30)


@pytest.mark.parametrize("name", ["NO", "010", "1e3", "true", "12:30", "2024-01-02", "Null"])
def test_yaml_does_not_change_a_name(tmp_path, name):
    scenario = load(save(tmp_path, TINY.replace("diesel_tank", name)))
    assert list(scenario.plant.tanks) == [name]
    write_scenario(scenario, tmp_path / "copy.yaml")
    assert load(tmp_path / "copy.yaml") == scenario


@pytest.mark.parametrize(("text", "value"), [("1e3", 1000), ("0100", 100), ("'99.5'", 99.5)])
def test_numbers_are_decimal(tmp_path, text, value):
    scenario = load(save(tmp_path, TINY.replace("capacity: 100", f"capacity: {text}")))
    assert scenario.plant.tanks["diesel_tank"].capacity == value


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings(tmp_path, encoding):
    path = tmp_path / "tiny.yaml"
    path.write_text(TINY.replace("flare", "torchère"), encoding=encoding, newline="\r\n")
    assert list(load(path).plant.outlets) == ["torchère"]


def test_lookalike_characters_are_the_same(tmp_path):
    text = TINY.replace("flare:", "Su\u0308d:").replace("flare", "Süd").replace(": 24", ":\xa024")
    assert list(load(save(tmp_path, text)).plant.outlets) == ["Süd"]


@pytest.mark.parametrize("label", ["柴油调和".encode("gbk"), "Süd ".encode() + b"\xe9"])
def test_an_encoding_that_would_be_a_guess_is_refused(tmp_path, label):
    (tmp_path / "tiny.yaml").write_bytes(TINY.encode() + b"measure: " + label)
    assert "tiny.yaml:24: is in an unknown" in faults_of(tmp_path / "tiny.yaml")[0]


def test_mappings_merge_lists_are_replaced_and_null_removes(tmp_path):
    save(tmp_path / "plants")
    case = """
extends: plants/tiny.yaml
units: {still: {modes: {normal: {rate: [2, 3], run_cost: null}}}}
orders: {ship: null}
"""
    scenario = load(save(tmp_path, case, "case.yaml"))
    mode = scenario.plant.units["still"].modes["normal"]
    assert (mode.rate, mode.run_cost, list(mode.inputs)) == ((2, 3), 0, ["crude"])
    assert not scenario.orders


def test_later_overlays_win(tmp_path):
    short, long = (save(tmp_path, f"horizon: {hours}", f"{hours}.yaml") for hours in (30, 90))
    assert load(save(tmp_path), [short, long]).horizon == 90
    assert load(save(tmp_path), [long, short]).horizon == 30


def test_a_shared_base_does_not_undo_an_earlier_file(tmp_path):
    save(tmp_path)
    save(tmp_path, "extends: tiny.yaml\nhorizon: 48", "long.yaml")
    save(tmp_path, "extends: tiny.yaml\nmeasure: m3", "metric.yaml")
    scenario = load(save(tmp_path, "extends: [long.yaml, metric.yaml]", "both.yaml"))
    assert (scenario.horizon, scenario.measure) == (48, "m3")


def test_anchors_and_merge_keys(tmp_path):
    text = TINY.replace("diesel_tank: {", "diesel_tank: &tank {")
    text = text.replace("outlets:", "  spare: {<<: *tank, capacity: 7}\noutlets:")
    spare = load(save(tmp_path, text)).plant.tanks["spare"]
    assert (spare.capacity, spare.lift_rate) == (7, 20)


def test_a_file_beside_wins_over_a_bundled_name(tmp_path):
    case = save(tmp_path, "extends: refinery-05", "case.yaml")
    assert load(case) == load("refinery-05")
    save(tmp_path, TINY, "refinery-05.yaml")
    assert load(case).name == "tiny"


def test_a_file_may_extend_the_example_it_is_named_after(tmp_path):
    assert load(save(tmp_path, "extends: storm\nevents: []", "storm.yaml")).events == ()


def test_an_output_folder_does_not_hide_an_example(tmp_path, monkeypatch):
    (tmp_path / "storm").mkdir()
    monkeypatch.chdir(tmp_path)
    assert load("storm").name == "storm"


def test_every_example_loads_under_its_own_name():
    for example in examples():
        assert example.overlay or load(example.name).name == example.name


def test_bundled_overlays_by_either_name():
    plant = load("refinery-05", ["second-blender", "jet-component-tanks.yaml"]).plant
    assert "diesel_blender_2" in plant.units and "sr_jet_tank" in plant.tanks


@pytest.mark.parametrize("name", ["storm", "blend-shop", "diesel-standing-1"])
def test_a_written_scenario_loads_unchanged(tmp_path, name):
    write_scenario(load(name), tmp_path / "copy.yaml")
    assert load(tmp_path / "copy.yaml") == load(name)


def test_missing_files_get_suggestions(tmp_path):
    assert "Did you mean 'storm'?" in faults_of("strom")[0]
    save(tmp_path)
    (fault,) = faults_of(save(tmp_path, "\nextends: tinny.yaml", "case.yaml"))
    assert "case.yaml:2" in fault and "Did you mean 'tiny.yaml'?" in fault
