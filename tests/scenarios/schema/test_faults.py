import pytest
from support.scenario_files import TINY, faults_of, save
from ullage.scenarios.files import limits

EDITS = [
    ("capacity: 100", "capacty: 100", 14, "Did you mean 'capacity'?"),
    ("run_cost", "runcost", 10, "Did you mean 'run_cost'?"),
    ("late: 10", "lat: 10", 23, "Did you mean 'late'?"),
    ("tanks:", "tank:", 13, "Did you mean 'tanks'?"),
    ("name: tiny", "horizon: 3", 2, "duplicate key 'horizon', first given on line 1"),
    ("capacity: 100", "capacity: nan", 14, "not finite"),
    ("capacity: 100", "capacity: 1e999", 14, "not finite"),
    ("capacity: 100", "capacity: .inf", 14, "not a number"),
    ("capacity: 100", "capacity: true", 14, "not a number"),
    ("capacity: 100", "capacity: 1,200", 14, "a comma split a number"),
    ("capacity: 100", "capacity: 100, standing: maybe", 14, "neither true nor false"),
    ("capacity: 100", "capacity: 100, initial: {diesel: -1}", 14, "below 0"),
    ("capacity: 100", "capacity: 100, min_level: 101", 14, "above the tank's capacity"),
    ("capacity: 100", "initial: {deisel: 1}", 14, "Did you mean 'diesel'?"),
    ("[diesel]", "[diesel, gas], initial: 1", 14, "which material"),
    ("[diesel]", "[diesel, gas], initial: {diesel: 1, gas: 1}", 14, "one material at a time"),
    ("[diesel]", "[diesel], changeovers: [{from: diesel, to: jet}]", 14, "'jet' is not a material"),
    ("[40, 50]", "-4", 22, "below 0"),
    ("[40, 50]", "[50, 40]", 22, "reversed"),
    ("[40, 50]", "[40, 45, 50]", 22, "not a range"),
    ("gas: 0.2", "gas: 0.1", 12, "at most 0.9"),
    ("gas: 0.2", "gas: [0.3, 1]", 12, "at least 1.1"),
    ("        rate: [1, 10]\n", "", 8, "'rate' is missing"),
    ("ship:", "flare:", 22, "also used for an outlet"),
    ("ship:", "' ship':", 22, "cannot be a name"),
    ("to: flare", "to: flair", 20, "Did you mean 'flare'?"),
    ("to: flare", "to: diesel_tank", 20, "cannot take 'gas'"),
    ("from: crude_supply", "from: diesel_tank", 18, "cannot give 'crude'"),
    ("to: diesel_tank", "to: ship", 19, "is an order, not"),
    ("from: still, to: diesel_tank", "from: diesel_tank, to: diesel_tank", 19, "to itself"),
    ("to: flare}", "to: flare}, {from: still, to: flare, cost: 1}", 20, "on other terms"),
    ("{material: diesel,", "{material: diesle,", 22, "Did you mean 'diesel'?"),
    ("name: tiny", "materials: {deisel: {grade: 1}}", 1, "Did you mean 'diesel'?"),
    ("name: tiny", "format: 2\nfuture: key", 1, "newer"),
    ("name: tiny", "objective: profit", 1, "'cost' or 'makespan'"),
    ("horizon: 24", "horizon: 1e9", 2, "above the limit"),
    ("horizon: 24", "horizon: [24", 3, "not valid YAML"),
    ("horizon: 24", "horizon: *long", 2, "no finished anchor"),
    ("horizon: 24", "horizon: 24\n---", 4, "second YAML document"),
]
EVENTS = [
    ("{kind: outtage, target: still, at: 1}", "Did you mean 'outage'?"),
    ("{target: still, at: 1}", "'kind' is missing"),
    ("{kind: outage, target: stil, at: 1, duration: 1}", "Did you mean 'still'?"),
    ("{kind: outage, target: still, at: 1}", "'duration' is missing"),
    ("{kind: cancel, target: ship, at: 1, knwon: 0}", "Did you mean 'known'?"),
    ("{kind: derate, target: still, at: 1, duration: 1, factor: 60}", "above the limit of 1"),
    ("{kind: level, target: still, at: 1, by: -1}", "is a unit, not a tank"),
    ("{kind: delay, target: flare, at: 1, by: 1}", "is an outlet, not an order"),
    ("{kind: order, target: still, at: 1, order: ORDER}", "is a unit, not an order"),
    (
        "{kind: order, target: rush, at: 5, order: ORDER}, {kind: cancel, target: rush, at: 2}",
        "does not exist at hour 2",
    ),
]


@pytest.mark.parametrize(("old", "new", "line", "words"), EDITS)
def test_one_mistake_is_one_fault_on_its_line(tmp_path, old, new, line, words):
    (fault,) = faults_of(save(tmp_path, TINY.replace(old, new)))
    assert f"tiny.yaml:{line}: " in fault and words in fault


@pytest.mark.parametrize(("events", "words"), EVENTS)
def test_faulty_events(tmp_path, events, words):
    events = events.replace("ORDER", "{material: diesel, amount: 1, window: [5, 9]}")
    (fault,) = faults_of(save(tmp_path, f"{TINY}events: [{events}]"))
    assert "tiny.yaml:24: " in fault and words in fault


def test_all_faults_come_at_once_each_in_its_own_file(tmp_path):
    base = save(tmp_path, TINY.replace("[1, 10]", "[10, 1]").replace("to: flare", "to: flair"))
    overlay = """\
horizon: soon
orders: {shipp: null}
events:
  - {kind: outage, target: still, at: -1, duration: 1}
  - {kind: cancel, target: boat, at: 1, at: 2}
"""
    faults = faults_of(base, [save(tmp_path, overlay, "more.yaml")])
    places = [fault.removeprefix(f"{tmp_path}/").split(": ")[0] for fault in faults]
    assert places == [f"more.yaml:{n}" for n in (1, 2, 4, 5, 5)] + ["tiny.yaml:9", "tiny.yaml:20"]


def test_circular_extends(tmp_path):
    save(tmp_path, "extends: b.yaml", "a.yaml")
    (fault,) = faults_of(save(tmp_path, "extends: a.yaml", "b.yaml"))
    assert "circular extends: b.yaml -> a.yaml -> b.yaml" in fault


def test_extends_depth_is_limited(tmp_path):
    for index in range(limits.MAX_EXTENDS_DEPTH + 2):
        save(tmp_path, f"extends: {index + 1}.yaml", f"{index}.yaml")
    assert "deeper than the limit" in faults_of(tmp_path / "0.yaml")[0]


ALIASES = "".join(f"k{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * 9)}]\n" for n in range(12))
MANY = ", ".join(["still"] * 400)
RUNAWAYS = {
    "larger than the limit": "#" * (limits.MAX_SCENARIO_BYTES + 1),
    "nested deeper": "a: " + "[" * 30 + "]" * 30,
    "nest": "a: " + "[" * 100_000,
    "aliases expanded": "k0: &a0 x\n" + ALIASES,
    "no finished anchor": "a: &loop [*loop]",
    "pairs": TINY.replace("from: still, to: flare", f"from: [{MANY}], to: [{MANY}]"),
    "is empty": "# nothing\n",
    "is not a scenario": "unit,mode,start,end\n",
    "is not a text file": "PK\x03\x04\0\0",
}


@pytest.mark.parametrize("words", RUNAWAYS)
def test_runaway_and_wrong_files_are_refused(tmp_path, words):
    (fault,) = faults_of(save(tmp_path, RUNAWAYS[words]))
    assert words in fault
