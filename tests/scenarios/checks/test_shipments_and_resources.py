"""Faults and warnings in receipts, shipment terms, resources and steady operation."""

import pytest
from support.scenario_files import DEPOT, TINY, faults_of, save
from ullage.network import unreachable_products
from ullage.scenarios import load
from ullage.scenarios.files import limits
from ullage.scenarios.loading.loader import load_with_warnings

TERMS = "material: diesel, amount: 9, window: [40, 50]"
SPOT = f"{{kind: receipt, target: spot, at: 5, receipt: {{{TERMS}}}}}"
SULFUR = "properties: {sulfur: {}}\nmaterials: {diesel: {specs: {sulfur: {max: 10}}}}\n"
KETTLE = "modes: {normal: {rate: null, batch: 5, duration: 1}}"


def tanker(terms):
    return f"receipts: {{tanker: {{{terms}}}}}"


def barge(terms):
    return f"orders: {{barge: {{{terms}}}}}"


def still(terms):
    return f"units: {{still: {{{terms}}}}}"


def crew(days="mon", opens="06:00", closes="22:00"):
    return f"resources:\n crew:\n  open:\n  - days: {days}\n    from: {opens}\n    to: {closes}"


def overlaid(folder, overlay):
    base = TINY if "still" in overlay else DEPOT
    return save(folder, base), [save(folder, overlay, "overlay.yaml")]


FAULTS = [
    (tanker("uses: berht"), "receipts.tanker.uses: 'berht' is not the name of a resource. Did"),
    (tanker("uses: [day]"), "'day' is a tank, not a resource"),
    (tanker("uses: [crew, crew]"), "'crew' is listed twice"),
    (tanker("uses: [[crew]]"), "expected names of resources"),
    (tanker("uses: {berth: 2}"), "needs 2 of 'berth', whose capacity is 1"),
    (tanker("uses: {berth: 0}"), "is not above 0"),
    ("connections: {diesel: [{from: shore, to: day, uses: [crew: 3]}]}", "needs 3 of 'crew'"),
    (still("modes: {normal: {uses: crew}}"), "normal.uses: 'crew' is not the name of a resource"),
    (tanker("tanks: shor"), "Did you mean 'shore'?"),
    (tanker("tanks: [shore, day]"), "'day' has no 'receipt_rate'. Give it one. Choose from shore"),
    (barge("tanks: day"), "'day' has no 'lift_rate'"),
    (barge("tanks: jet") + "\ntanks: {jet: {materials: jet}}", "'jet' cannot hold 'diesel'"),
    (tanker("material: jet") + "\ntanks: {jet: {materials: jet}}", "no tank can take it in"),
    (tanker("material: deisel"), "Did you mean 'diesel'?"),
    (tanker("rate: [101, 200]"), "least rate of 101 is above the 100 an hour"),
    (barge("rate: 60"), "raise their 'lift_rate'"),
    (barge("rate: 0"), "lets nothing flow"),
    (barge("after: tankr"), "Did you mean 'tanker'?"),
    (barge("after: berth"), "is a resource, not an order or receipt"),
    (barge("after: barge"), "begin: barge after barge"),
    (tanker("after: barge"), "begin: tanker after barge after tanker"),
    (
        f"events: [{SPOT.replace('spot', 'tanker').replace('9,', '9, after: barge,')}]",
        "events.receipt.after: makes a circle",
    ),
    (barge("after: spot") + f"\nevents: [{SPOT}]", "not known of until Mon 2027-03-01 11:00"),
    (barge("arrives: 2027-02-28"), "is before the 'start'"),
    (tanker("arrives: 3"), "unknown key"),
    ("resources: {day: {}}", "resources.day: the name is also used for a tank"),
    (f"receipts: {{rack: {{{TERMS}}}}}", "the name is also used for an outlet"),
    (f"events: [{SPOT.replace('spot', 'barge')}]", "'barge' is an order, not a receipt"),
    (f"events: [{SPOT.replace('receipt', 'order').replace('spot', 'tanker')}]", "not an order"),
    (f"events: [{SPOT}, {{kind: cancel, target: spot, at: 1}}]", "the receipt 'spot' does not"),
    ("events: [{kind: outage, target: tanker, at: 1, duration: 1}]", "unit, tank or resource"),
    ("events: [{kind: delay, target: berth, at: 1, by: 1}]", "not an order or receipt"),
    (tanker("properties: {sulphur: 1}") + "\nproperties: {sulfur: {}}", "mean 'sulfur'?"),
    (SULFUR + tanker("amount: 5"), "tanker: has no 'sulfur', which the specs of 'diesel' need"),
    (SULFUR + tanker("properties: {sulfur: 5}") + f"\nevents: [{SPOT}]", "events.receipt: has no"),
    ("start: null\n" + crew(), "open: names days of the week, and the scenario has no 'start'"),
    (crew(days="wendesday"), "Did you mean 'wednesday'?"),
    (crew(days="t"), "'t' is not a day of the week"),
    (crew(days="mon-"), "is not a day of the week"),
    (crew(days="[]"), "is empty"),
    (crew(opens="24:00"), "24:00 is the end of a day"),
    *((crew(closes=t), "is not a time of day") for t in ("24:30", "6.30", "360", "13pm", "6:75")),
    ("tanks: {day: {closing: [300, 400]}}", "300 is above the tank's capacity"),
    ("tanks: {day: {closing: [0, 5], min_level: 9, initial: 9}}", "below the tank's min_level"),
    ("outlets: {rack: {min: 9, max: 8}}", "8 is below the outlet's min of 9"),
    (still("initial: {mode: norml, rate: 5}"), "Did you mean 'normal'?"),
    (still("initial: {mode: normal, rate: 11}"), "11 is outside the mode's rate of 1 to 10"),
    (still(f"initial: {{mode: normal, rate: 5}}, {KETTLE}"), "continuous units only"),
    (still("modes: {normal: {sources: crude_suply}}"), "Did you mean 'crude_supply'?"),
    (still("modes: {normal: {sources: flare}}"), "is an outlet, not a tank or supply"),
    (still("modes: {normal: {sources: diesel_tank}}"), "has none of this mode's inputs"),
]


@pytest.mark.parametrize(("overlay", "words"), FAULTS)
def test_one_mistake_is_one_fault_in_its_file(tmp_path, overlay, words):
    (fault,) = faults_of(*overlaid(tmp_path, overlay))
    assert "overlay.yaml:" in fault and words in fault


def test_counts_are_limited(tmp_path, monkeypatch):
    spells = ", ".join(["{days: mon, from: 6, to: 7}"] * (limits.MAX_SHIFTS + 1))
    (fault,) = faults_of(*overlaid(tmp_path, f"resources: {{crew: {{open: [{spells}]}}}}"))
    assert "limit of 100 spells" in fault
    for section in ("receipts", "resources"):
        assert limits.MAX_ENTRIES[section] > 1000
        monkeypatch.setitem(limits.MAX_ENTRIES, section, 0)
    assert len(faults_of(save(tmp_path, DEPOT))) == 2


WARNINGS = [
    ("resources: {pump: {}}", "resources.pump: has no effect, as nothing uses it"),
    ("tanks: {day: {closing: [5, 9]}}", "closing: has no effect, as costs.closing is 0"),
    ("costs: {closing: 1}", "no tank has a 'closing' range"),
    ("costs: {receipt_short: 0}", "receipts.tanker: the cheapest schedule may leave out"),
    ("outlets: {rack: {rate: [1, 5]}}", "its low end has no effect"),
    ("outlets: {rack: {rate: 2, max: 9}}\ncosts: {outlet_short: 1}", "is below the 192"),
    ("outlets: {rack: {min: 500}}\ncosts: {outlet_short: 1}", "is above the 480"),
    (barge("arrives: 33"), "after its window closes at Tue 2027-03-02 14:00"),
    (tanker("window: [96, 99]"), "window: it arrives once the horizon has ended"),
    (barge("rate: 10"), "it takes 20 h or more, and 'crew' is never open for more than 16 h"),
    (crew(days="sun") + "\norders: null", "'crew' is shut until the horizon"),
    (still(f"min_down: 2, {KETTLE}"), "min_down: has no effect, as it applies to continuous"),
    (still(f"start_cost: 2, {KETTLE}"), "Use a 'run_cost', or remove it"),
    (still(f"rate_change_cost: 2, {KETTLE}"), "it applies to continuous units only"),
    (still("rate_change_cost: 2, modes: {normal: {rate: 5}}"), "the unit has only one rate"),
    (
        still("modes: {normal: {sources: spare}}")
        + "\ntanks: {spare: {materials: crude, initial: 1}}",
        "no connection brings it 'crude' from its 'sources'",
    ),
    (
        still("modes: {normal: {sources: [spare, crude_supply]}}")
        + "\ntanks: {spare: {materials: crude, initial: 1}}",
        "no connection brings an input from 'spare'",
    ),
    (
        still("must_run: true, modes: {normal: {uses: crew}}") + "\nstart: 2027-03-01\n" + crew(),
        "it may not stop, and each of its modes uses something that is shut",
    ),
]


@pytest.mark.parametrize(("overlay", "words"), WARNINGS)
def test_a_key_that_will_not_do_what_was_meant_draws_one_warning(tmp_path, overlay, words):
    (warning,) = load_with_warnings(*overlaid(tmp_path, overlay))[1]
    assert words in str(warning)


@pytest.mark.parametrize(
    "overlay",
    [
        "costs: {receipt_short: 0}\n" + tanker("short_cost: 5"),
        "tanks: {spare: {materials: diesel, receipt_rate: 5}}\n" + tanker("rate: 105"),
        SULFUR + tanker("properties: {sulfur: 5}"),
        SULFUR
        + tanker("properties: {sulfur: 5}")
        + "\nevents: [{kind: drift, target: diesel, at: 1, property: sulfur, by: 1}]",
        barge("after: spot") + f"\nevents: [{SPOT.replace('at: 5', 'at: 5, known: 0')}]",
        f"events: [{SPOT}, {{kind: delay, target: spot, at: 6, by: 1}}]",
        "events: [{kind: outage, target: berth, at: 1, duration: 1}]",
        "costs: {late: 0}\nmargins: {time: 1}\n" + barge("late_cost: 5"),
    ],
)
def test_sound_terms_draw_nothing(tmp_path, overlay):
    assert load_with_warnings(*overlaid(tmp_path, overlay))[1] == []


@pytest.mark.parametrize("name", ["terminal", "lube-plant"])
def test_nor_do_the_bundled_plants(name):
    scenario, warnings = load_with_warnings(name)
    assert warnings == unreachable_products(scenario) == []


def test_a_blender_with_a_by_product_can_never_run(tmp_path):
    (warning,) = load_with_warnings(*overlaid(tmp_path, still("blender: true")))[1]
    assert "modes.normal: can never run" in str(warning) and "diesel and gas" in str(warning)
    optional = "blender: true, modes: {normal: {outputs: {diesel: [0.8, 1], gas: [0, 0.2]}}}"
    assert load_with_warnings(*overlaid(tmp_path, still(optional)))[1] == []


def test_products_are_reached_from_receipts_and_through_tanks(tmp_path):
    def unreachable(overlay):
        wanted = "outlets: {rack: {rate: [1, 5]}}\n"
        return unreachable_products(load(*overlaid(tmp_path, wanted + overlay)))

    assert unreachable("") == []
    assert unreachable("receipts: null\n" + barge("after: null")) == ["barge", "rack"]
    spare = "tanks: {spare: {materials: diesel, receipt_rate: 9, lift_rate: 9}}\n"
    assert unreachable(spare + tanker("tanks: spare")) == ["rack"]
    assert unreachable(spare + tanker("tanks: shore") + "\n" + barge("tanks: spare")) == ["barge"]


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        *((text, 6) for text in ("6:00", "06:00", '"06:00"', "06:00:00", "6", "6 AM", "06.00")),
        *(("24:00", 24), ("0:00", 0), ("12am", 0), ("12:30 p.m.", 12.5), ("22h15", 22.25)),
    ],
)
def test_times_of_day(tmp_path, text, hours):
    (shift,) = load(*overlaid(tmp_path, crew(closes=text))).plant.resources["crew"].open
    assert shift.closes == hours


@pytest.mark.parametrize(
    ("text", "days"),
    [
        *((t, "mon tue wed") for t in ("Mon-Wed", "Monday to Wednesday", "[MON, Tues., weds]")),
        *((t, "sat sun") for t in ("weekends", "Sat & Sun", "Sa/Su", "Saturdays and Sundays")),
        ("fri \u2013 mon", "fri sat sun mon"),
        ("[mon-tue, thurs, tue]", "mon tue thu"),
        ("every day", "mon tue wed thu fri sat sun"),
    ],
)
def test_days(tmp_path, text, days):
    (shift,) = load(*overlaid(tmp_path, crew(days=text))).plant.resources["crew"].open
    assert shift.days == tuple(days.split())


def test_arrivals_may_be_dates(tmp_path):
    text = tanker("window: [1 Mar 09:00, 2027-03-02]") + "\n" + barge("arrives: 2 Mar 07:30")
    scenario = load(*overlaid(tmp_path, text))
    assert (scenario.receipts["tanker"].window, scenario.orders["barge"].arrives) == ((3, 18), 25.5)
