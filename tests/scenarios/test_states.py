"""State files and checkpoints."""

import json
import re
from dataclasses import replace

import pytest
from support.kitchens import bake, kitchen, knead, ship
from support.plants import plan, reference
from support.scenario_files import TINY, save
from ullage import InputError, load, read_state, run, write_state
from ullage.scenarios import Checkpoints
from ullage.sim import state_at

TRIPPED = f"""{TINY}events:
  - {{kind: outage, target: still, at: 1, duration: 2}}
  - {{kind: delay, target: ship, at: 6, by: 2}}
"""

FIGURE = re.compile(r"-?\d+(?:\.\d+)?(?:e-\d+)?")


@pytest.mark.parametrize("hour", [0, 24, 47.3, 200])
def test_a_refinery_s_state_survives_its_file(tmp_path, hour):
    _, schedule = reference("orders-05")
    scenario = load("refinery-05", ["qualities"])
    write_state(state := state_at(scenario, schedule, hour), tmp_path / "state.yaml")
    (words, figures), (same_words, near) = (
        (FIGURE.sub("", text), [float(figure) for figure in FIGURE.findall(text)])
        for text in map(repr, (state, read_state(tmp_path / "state.yaml", scenario)))
    )
    assert same_words == words and near == pytest.approx(figures, abs=1e-9)
    assert "e-1" not in (tmp_path / "state.yaml").read_text()


def test_so_do_batches_under_way_and_shipments_in_transit(tmp_path):
    scenario = replace(kitchen([0, 10, 5], transit=5), horizon=24)
    schedule = plan(knead(0), bake(2), ship(8, 10), knead(9), bake(12), ship(16, 5), knead(17))
    for hour in (10, 18):
        write_state(state := state_at(scenario, schedule, hour), tmp_path / "state.yaml")
        assert state.in_transit and state.units["mixer"].batch
        assert read_state(tmp_path / "state.yaml", scenario) == state


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "tanks: {diesel_tank: {level: -1}}",
            "state.yaml:2: tanks.diesel_tank.level: -1 is below 0",
        ),
        ("tanks: {diesel_tnak: {level: 1}}", "Did you mean 'diesel_tank'?"),
        ("tanks: {}", "has no level for diesel_tank"),
        ("tanks: {diesel_tank: {level: .nan}}", "is not a number"),
        ("tanks: {diesel_tank: {levle: 1}}", "Did you mean 'level'?"),
        ("tanks: {diesel_tank: {level: 1, last_fill: 9}}", "is after the state's own time"),
        ("units: {still: {running_since: 1}}", "is running, but has no 'mode'"),
        ("units: {still: {mode: normal, running_since: 1, batch: {size: 1}}}", "no other unit has"),
        ("orders: {shp: {lifted: 1}}", "Did you mean 'ship'?"),
        ("format: 2", "Upgrade Ullage"),
    ],
)
def test_faults_in_a_state_name_the_place_and_the_remedy(tmp_path, text, message):
    with pytest.raises(InputError) as caught:
        read_state(save(tmp_path, f"time: 5\n{text}", "state.yaml"), load(save(tmp_path)))
    assert message in str(caught.value)


@pytest.fixture
def saved(tmp_path):
    scenario = load(save(tmp_path, TRIPPED))
    checkpoints = Checkpoints(tmp_path / "checkpoints", scenario, work_limit=0.3)
    return (
        scenario,
        checkpoints.folder,
        run(scenario, work_limit=0.3, on_checkpoint=checkpoints.save),
    )


def test_a_run_resumes_from_its_files(saved):
    scenario, folder, whole = saved
    (folder / "0002.json").unlink()
    checkpoints = Checkpoints(folder, scenario, work_limit=0.3)
    resumed = run(
        scenario, work_limit=0.3, resume=checkpoints.saved(), on_checkpoint=checkpoints.save
    )
    assert (resumed.schedule, resumed.revisions) == (whole.schedule, whole.revisions)
    assert resumed.replans[0] == whole.replans[0]
    assert read_state(folder / "state.yaml", scenario).time == 6
    assert (folder / "0002.json").exists()


def test_checkpoints_of_other_settings_and_damaged_ones_are_refused(saved):
    scenario, folder, _ = saved
    with pytest.raises(InputError, match="other settings"):
        list(Checkpoints(folder, scenario, work_limit=1).saved())
    record = json.loads((folder / "0001.json").read_text())
    for text in ("{", "[]", json.dumps(record | {"plan": {"runs": 1}})):
        (folder / "0001.json").write_text(text)
        with pytest.raises(InputError, match=r"0001\.json: is damaged"):
            list(Checkpoints(folder, scenario, work_limit=0.3).saved())
