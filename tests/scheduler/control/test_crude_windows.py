"""Windows, and the other stand-ins for a whole plan, in plants with crudes."""

from dataclasses import replace

import pytest
from support.plants import order, pipes, span
from support.problems import opening
from support.stills import CRUDES, cargo, distillery, distilling, treating
from ullage.network import Pipe, Spec
from ullage.scheduler.control.lookahead import Lookahead
from ullage.scheduler.models.steady import steady_lineup
from ullage.scheduler.problem.views import shortened
from ullage.scheduler.search.profit import unlimited_profits

UNPAID = {name: replace(crude, margin=0) for name, crude in CRUDES.items()}


@pytest.mark.parametrize(("crude", "asked"), [("sweet", 40), ("sour", 0)])
def test_the_time_beyond_a_window_starts_with_the_cargo_that_came_in_it(crude, asked):
    """Only sweet crude can be made into diesel, so only that is worth keeping back."""
    empty = {"initial_level": 0, "initial_crudes": {}}
    scenario = distillery(
        receipts={"tanker": replace(cargo(crude), amount=span(200), window=span((0, 8)))},
        orders={"ship": order(40, (80, 90), "diesel")},
        treater=treating(feed_specs={"sulfur": Spec(max=20)}),
        product={"lift_rate": 10},
        costs={"order_short": 100, "receipt_short": 100},
        horizon=96,
        well={"max": 0},
        east=empty,
        west=empty,
        still=distilling(rate=(0, 3)),
    )
    scenario = replace(scenario, plant=replace(scenario.plant, crudes=UNPAID))
    tanks = Lookahead(opening(scenario), 10).problem.plant.tanks
    diesel = {"east": 0.36, "west": 0.36, "buffer": 0.9, "product": 1}
    kept = sum(diesel[name] * tank.closing.low for name, tank in tanks.items() if tank.closing)
    assert kept == pytest.approx(asked, rel=0.01)


def test_a_window_leaves_a_must_run_unit_its_share_of_what_is_limited():
    scenario = distillery(still={"must_run": True}, well={"max": 200}, rack={"max": 80})
    assert shortened(opening(scenario), 12).allowances == {"well": 50, "rack": 20}


def test_a_steady_state_has_the_yields_of_its_crude():
    plant = distillery(still=distilling(swing=0, sources=("well",))).plant
    piped = set(plant.connections) - set(pipes("east still crude", "west still crude"))
    plant = replace(plant, connections={p: 0.0 for p in plant.connections if p in piped})
    _, rates = steady_lineup(plant, {"treater": "on"}, 1.0)
    assert rates[Pipe("still", "buffer", "heavy")] == pytest.approx(8)


def test_a_margin_is_no_profit_without_limit_as_units_have_rates():
    assert unlimited_profits(opening(distillery())) == []
    [profit] = unlimited_profits(opening(distillery(east={"capacity": float("inf"), "value": 1})))
    assert profit.gain == 1
