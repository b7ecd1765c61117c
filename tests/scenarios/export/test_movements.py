from dataclasses import replace
from datetime import datetime

import pytest
from support.plants import reference
from support.scenario_files import save
from ullage.network import Run, Schedule, Transfer
from ullage.scenarios import load
from ullage.scenarios.export.movements import movement_list
from ullage.sim import state_at

SHOP = """\
name: shop
measure: t
horizon: 24
resources: {crew: {capacity: 2}, berth: {}, pump: {}}
supplies: {well: {material: oil}}
units:
  kettle:
    modes:
      soft: {batch: [1, 9], duration: 2, inputs: {oil: 1}, outputs: {soap: 1}, uses: {crew: 2}}
      hard: {batch: [1, 9], duration: 2, inputs: {oil: 1}, outputs: {soap: 1}}
    changeovers: [{from: soft, to: soft, time: 1}, {from: soft, to: hard, time: 3}]
  still:
    modes:
      light: {rate: [1, 9], inputs: {oil: 1}, outputs: {fuel: 1}}
      heavy: {rate: [1, 9], inputs: {oil: 1}, outputs: {fuel: 1}}
tanks:
  bin: {materials: [soap]}
  day: {materials: [fuel]}
  swing:
    materials: [fuel, oil]
    initial: {fuel: 6}
    receipt_rate: 9
    changeovers: [{from: fuel, to: oil, time: 4}]
connections:
  oil: [{from: well, to: [kettle, still]}]
  soap: [{from: kettle, to: bin}]
  fuel: [{from: still, to: day}, {from: swing, to: day, uses: [pump]}]
receipts: {barge: {material: oil, amount: 8, window: [9, 12], uses: [berth]}}
"""


@pytest.fixture
def shop(tmp_path):
    return load(save(tmp_path, SHOP))


def lines(scenario, runs=(), transfers=(), state=None):
    schedule = Schedule(tuple(map(Run._make, runs)), tuple(map(Transfer._make, transfers)))
    return [(*row[:5], row[-1]) for row in movement_list(scenario, schedule, state).rows]


def batch(mode, start):
    charge = ("well", "kettle", "oil", start, start, 5)
    return (
        ("kettle", mode, start, start + 2),
        charge,
        ("kettle", "bin", "soap", *[start + 2] * 2, 5),
    )


def test_every_amount_is_listed_once_at_a_rate_that_the_plan_runs():
    scenario, schedule = reference("orders-05")
    moved = [row for row in movement_list(scenario, schedule).rows if row[5]]
    total = sum(row.amount for row in schedule.transfers)
    assert sum(row[3] for row in moved) == pytest.approx(total, rel=1e-5)
    for row in schedule.transfers:
        middle = (row.start + row.end) / 2
        listed = [one[4] for one in moved if one[5:8] == row.pipe and one[0] <= middle < one[1]]
        if row.amount > 0.01 and row.end - row.start > 0.02:
            assert listed == [pytest.approx(row.rate, rel=3e-3)]


def test_batches_come_with_their_cleanings_and_changeovers_in_the_order_of_work(shop):
    batches = [batch("soft", 0), batch("soft", 3), batch("hard", 10)]
    found = lines(shop, [one[0] for one in batches], [row for one in batches for row in one[1:]])
    assert found[:5] == [
        (0, 2, "Run a batch of 5 t in kettle, mode soft", None, None, "crew (2)"),
        (0, 0, "Charge oil from well to kettle", 5, None, None),
        (2, 2, "Discharge soap from kettle to bin", 5, None, None),
        (2, 3, "Clean kettle between two batches of mode soft", None, None, None),
        (3, 5, "Run a batch of 5 t in kettle, mode soft", None, None, "crew (2)"),
    ]
    assert found[7][:3] == (5, 8, "Change kettle over from mode soft to hard")


def test_a_unit_has_a_line_for_each_throughput_mode_and_stop(shop):
    runs = [("still", "light", 1, 5), ("still", "heavy", 5, 7)]
    feeds = [("well", "still", "oil", *row) for row in ((1, 3, 4), (3, 7, 12))]
    assert [line[:5] for line in lines(shop, runs, feeds) if line[3] is None] == [
        (1, 3, "Start still in mode light", None, 2),
        (3, 5, "Run still in mode light, at a new rate", None, 3),
        (5, 5, "Change still over from mode light to heavy", None, None),
        (5, 7, "Run still in mode heavy", None, 3),
        (7, 7, "Stop still", None, None),
    ]


def test_a_list_from_a_state_knows_what_went_before(shop):
    state = state_at(shop, Schedule((Run("still", "light", 0, 4), Run(*batch("soft", 0)[0]))), 4)
    found = lines(shop, [("still", "light", 4, 24), batch("hard", 6)[0]], state=state)
    assert [line[:3] for line in found[:2]] == [
        (4, 5, "Change kettle over from mode soft to hard"),
        (4, 24, "Run still in mode light"),
    ]


def test_lines_and_receipts_say_what_they_hold_and_a_tank_when_it_changes_over(shop):
    rows = [("swing", "day", "fuel", 0, 2, 6), ("barge", "swing", "oil", 9, 11, 8)]
    assert lines(shop, transfers=rows) == [
        (0, 2, "Transfer fuel from swing to day", 6, 3, "pump"),
        (2, 6, "Change swing over from fuel to oil", None, None, None),
        (9, 11, "Receive oil from barge to swing", 8, 4, "berth"),
    ]


def test_times_are_on_the_minute_and_noise_makes_no_line(shop):
    steps = ((0.00501, 1, 1.98998), (1, 1.0005, 0.0015), (1.0005, 2.5081, 3.0153), (5, 9, 1e-4))
    dated = replace(shop, start=datetime(2027, 3, 1, 6))
    (line,) = lines(dated, transfers=[("swing", "day", "fuel", *step) for step in steps])
    assert line[:2] + line[3:5] == (0, 2.5, 5.007, 2)
