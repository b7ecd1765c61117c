"""What CP-SAT is told of the orders before it starts."""

import pytest
from support.plants import mode, order, shop
from support.problems import opening
from ullage.scheduler.search.sketching import rushed_orders


@pytest.mark.parametrize(("amount", "rushed"), [(69, []), (71, ["ship"])])
def test_an_order_is_rushed_if_no_one_tank_can_fill_settle_and_load_it(amount, rushed):
    """The 21 h that settling leaves are 14 of filling at 5, and 7 of loading at 10."""
    tank = {"standing": True, "settle": 4}
    mixer = {"modes": {"on": mode("crude", "premium", (1, 5))}}
    scenario = shop(orders={"ship": order(amount, (0, 25))}, mixer=mixer, east=tank, west=tank)
    assert rushed_orders(opening(scenario)) == rushed
