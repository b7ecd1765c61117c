"""What a comparison counts as missed."""

from support.harbours import cargo
from support.plants import span
from support.site_optima import site
from ullage import compare


def test_a_short_receipt_and_a_short_rack_are_counted():
    scenario = site(cargo(500), rack={"rate": span(3), "max": 10}, horizon=24)
    (row,) = compare(scenario, ["auto"], work_limit=0.1).rows
    assert row.orders_missed == 2
