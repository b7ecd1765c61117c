"""Faults in batches, markets, qualities and uncertainty."""

import pytest
from support.scenario_files import EVERYTHING, faults_of, save

BATCHES = [
    ("batch: [2, 20]", "batch: [2, 20]\n        rate: 1", "has both 'rate' and 'batch'"),
    ("        duration: 2\n", "", "'duration' is missing"),
    ("rate: 5,", "rate: 5, duration: 1,", "applies to batch modes only"),
    (
        "      boil:\n",
        "      drip: {rate: 1, inputs: {oil: 1}, outputs: {soap: 1}}\n      boil:\n",
        "has both batch and continuous modes",
    ),
    ("  kettle:\n", "  kettle:\n    min_run: 1\n", "applies to continuous units only"),
    ("release: {soap: 1}", "release: {sop: 1}", "Did you mean 'soap'?"),
    ("release: {soap: 1}", "release: {soap: 4}", "is after the batch's end, at 3 h"),
    ("2\n        duration_per_amount: 0.05\n        release: {soap: 1}", "0", "next to no time"),
    ("batch: [2, 20]", "batch: 0", "holds nothing"),
    ("material: diesel, factor", "material: soap, factor", "'still' does not make 'soap'"),
]
MARKETS = [
    ("period: 8", "period: 0.001", "limit of 5,000 periods"),
    ("period: 8", "period: null", "'period' is missing"),
    ("period: 8\n", "", "'period' is missing"),
    ("{soap: 7}", "{sop: 7}", "Did you mean 'soap'?"),
    ("to: bin}", "to: bin, transit: 1}", "applies only to lanes into markets"),
    ("from: bin, to: town", "from: kettle, to: town", "cannot ship to a market"),
    ("period: 3, market: town", "period: 3, market: bin", "is a tank, not a market"),
    ("period: 3,", "period: 1,", "is listed above too"),
    ("period: 3,", "period: 1.5,", "not a whole number"),
    ("at: 8, factor: 1}", "at: 8}", "does not say how demand changes"),
]
QUALITIES = [
    ("index: power, exponent: 1.25", "index: power", "needs an 'exponent'"),
    ("index: power, exponent: 1.25", "exponent: 2", "applies only to the index 'power'"),
    ("measure: degC", "measure: degrees", "needs to know the temperature scale"),
    ("{measure: kg/m3}", "{basis: mass}", "density blends by volume"),
    ("{min: 1, max: 15}", "{}", "sets no limit"),
    ("{min: 1, max: 15}", "{min: 20, max: 15}", "'min' is above the 'max'"),
    ("{sulfur: 12}", "{sulphur: 12}", "Did you mean 'sulfur'?"),
    ("{sulfur: 0.1}", "{sulphur: 0.1}", "Did you mean 'sulfur'?"),
    ("density: 850", "density: 0", "too low for this property"),
    ("flash: 40", "flash: -200", "too low for this property"),
    ("rvp: 3", "rvp: -1", "too low for this property"),
    ("target: crude", "target: diesel", "no 'sulfur' of its own to drift from"),
]
HAZARDS = [
    ("every: 90, ", "", "'every' is missing"),
    ("every: 90", "every: 0.001", "limit of 20,000 events"),
    ("cancel, chance: 1", "cancel, chance: 1, by: 2", "does not apply to cancel events"),
    ("cancel, chance: 1", "delay, by: [-1, 2]", "is below 0"),
    ("cancel, chance: 1", "derate, every: 9, duration: 1, factor: 2", "above the limit of 1"),
    ("cancel, chance: 1", "yield, every: 9, duration: 1, factor: 0, material: oil", "not above 0"),
    ("cancel, chance: 1", "yield, every: 9, duration: 1, factor: 1, material: crude", "no unit"),
    ("duration: [1, 4]", "duration: 0", "is not above 0"),
    ("[still, kettle]", "[still, ship]", "is an order, not a unit, tank or resource"),
    ("targets: crude, ", "", "'targets' is missing"),
    ("material: soap, notice", "material: sop, notice", "Did you mean 'soap'?"),
]


@pytest.mark.parametrize(("old", "new", "words"), BATCHES + MARKETS + QUALITIES + HAZARDS)
def test_one_mistake_is_one_fault(tmp_path, old, new, words):
    assert EVERYTHING.count(old) == 1
    (fault,) = faults_of(save(tmp_path, EVERYTHING.replace(old, new)))
    assert words in fault


def test_a_property_that_blends_by_mass_needs_density(tmp_path):
    (fault,) = faults_of(save(tmp_path, EVERYTHING.replace("density", "weight")))
    assert "needs each material's density" in fault
