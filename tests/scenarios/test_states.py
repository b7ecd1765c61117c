"""State files and checkpoints."""

import json
import re
from dataclasses import replace

import pytest
from support.kitchens import bake, kitchen, knead, ship
from support.plants import plan, reference
from support.scenario_files import DEPOT, TINY, save
from ullage import InputError, load, read_state, run, write_state
from ullage.network import Hold, Pipe, Schedule, State, Transfer
from ullage.scenarios import Checkpoints, read_schedule, write_schedule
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
        ("units: {still: {mode: normal, rate: 2}}", "only a continuous unit that is running"),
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


def test_a_terminal_s_state_survives_its_file(tmp_path):
    scenario = load(save(tmp_path, DEPOT))
    rows = (
        Transfer("tanker", "shore", "diesel", 2, 8, 600),
        Transfer("shore", "day", "diesel", 7, 12, 50),
    )
    write_schedule(Schedule((), rows), tmp_path)
    schedule = read_schedule(tmp_path, scenario)
    assert schedule.transfers == rows
    for hour, held in ((4, ["berth"]), (9, ["berth", "crew"]), (13, [])):
        write_state(state := state_at(scenario, schedule, hour), tmp_path / "state.yaml")
        assert sorted(hold.resource for hold in state.holds) == held
        assert read_state(tmp_path / "state.yaml", scenario) == state


def test_so_does_a_unit_that_was_on_stream_before_hour_0(tmp_path):
    on_stream = "units: {still: {min_run: 4, initial: {mode: normal, rate: 5}}}"
    scenario = load(save(tmp_path), [save(tmp_path, on_stream, "more.yaml")])
    write_state(
        state := replace(State.opening(scenario), supplied={"crude_supply": 2}),
        tmp_path / "state.yaml",
    )
    assert (state.units["still"].running_since, state.units["still"].rate) == (-4, 5)
    assert read_state(tmp_path / "state.yaml", scenario) == state
    with pytest.raises(InputError, match="says nothing of still, which ran at hour 0"):
        read_state(save(tmp_path, "time: 5\ntanks: {diesel_tank: {level: 1}}"), scenario)


LINE = "{source: shore, target: day, material: diesel}"


def typed(folder, text):
    levels = "time: 1 Mar 15:00\ntanks: {shore: {level: 590}, day: {level: 10}}\n"
    return read_state(save(folder, levels + text, "state.yaml"), load(save(folder, DEPOT)))


def test_a_typed_state_need_not_list_its_holds(tmp_path):
    state = typed(tmp_path, f"receipts: {{tanker: {{lifted: 600, last_end: 8}}}}\nmoving: [{LINE}]")
    assert state.progress("tanker").lifted == 600
    assert state.holds == (
        Hold(resource="berth", user="tanker", until=8),
        Hold(resource="crew", user=Pipe("shore", "day", "diesel"), until=9),
    )
    assert typed(tmp_path, "receipts: {tanker: {lifted: 600, last_end: 7}}").holds == ()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("receipts: {barge: {lifted: 1}}", "'barge' is unknown here"),
        ("receipts: {tanker: {}}\norders: {tanker: {}}", "is under 'orders' too"),
        ("receipts: {tanker: {first_start: 5, last_end: 4}}", "is before 'first_start'"),
        (f"moving: [{LINE.replace('shore', 'rack')}]", "is not a connection with"),
        ("holds: [{resource: berht, user: tanker, until: 8}]", "Did you mean 'berth'?"),
        ("holds: [{resource: berth, user: tankr, until: 8}]", "Did you mean 'tanker'?"),
        ("holds: [{resource: berth, until: 8}]", "does not name one holder"),
        ("holds: [{resource: berth, user: tanker, until: 10}]", "after the state's own time"),
        (f"holds: [{{resource: crew, line: {LINE}, until: 8, count: 3}}]", "more than the 2"),
        ("holds: [{resource: crew, line: {sorce: a}, until: 8}]", "Did you mean 'source'?"),
        ("supplied: {well: 1}", "'well' is unknown here"),
    ],
)
def test_faults_in_a_terminal_s_state(tmp_path, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        typed(tmp_path, text)
