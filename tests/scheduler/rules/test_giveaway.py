"""A price on giveaway steers the recipe, whatever the method and the kind of unit."""

import pytest
import ullage
from support.scenario_files import save

# At most 8/18 of a blend may be sour. It is dearer than sweet, but cheaper than giveaway.
PLANT = """\
horizon: 4
properties: {sulfur: {}}
materials:
  sweet: {properties: {sulfur: 2}}
  sour: {properties: {sulfur: 20}}
  fuel: {specs: {sulfur: {max: 10}}}
supplies: {north: {material: sweet}, south: {material: sour, price: 0.1}}
units:
  mixer: {modes: {blend: {%s, inputs: {sweet: [0, 1], sour: [0, 1]}, outputs: {fuel: 1}}}}
tanks: {store: {materials: fuel, capacity: 50}}
outlets: {sales: {material: fuel, min: 18}}
connections:
  sweet: [{from: north, to: mixer}]
  sour: [{from: south, to: mixer}]
  fuel: [{from: mixer, to: store}, {from: store, to: sales}]
costs: {outlet_short: 100, giveaway: {sulfur: 1}}
"""
FLOW, BATCH = "rate: [0, 10]", "batch: [0, 20], duration: 2"


@pytest.mark.parametrize(
    ("mode", "method"),
    [(FLOW, "event-point:points=2"), (BATCH, "auto"), (BATCH, "event-point"), (BATCH, "augmented")],
)
def test_the_recipe_moves_to_the_spec(tmp_path, mode, method):
    solution = ullage.solve(ullage.load(save(tmp_path, PLANT % mode)), method=method, work_limit=1)
    assert solution.audit.cost == pytest.approx(0.8, abs=1e-3)
    assert (solution.bound or 0) <= 0.8
