"""A verdict does not depend on the measure in which a property is written."""

import pytest
import ullage
from support.scenario_files import faults_of, save
from ullage.network import Property

BLEND = """\
horizon: 1
properties: {density: {measure: "%s"}, sulfur: {measure: ppm, basis: mass}}
materials:
  light: {properties: {density: %r, sulfur: 1}}
  heavy: {properties: {density: %r, sulfur: 40}}
  fuel: {specs: {sulfur: {max: 15}}}
supplies: {light_line: {material: light, price: 2}, heavy_line: {material: heavy, price: 1}}
units:
  mixer:
    blender: true
    modes: {blend: {rate: [0, 10], inputs: {light: [0, 1], heavy: [0, 1]}, outputs: {fuel: 1}}}
outlets: {sales: {material: fuel, price: 3}}
connections:
  light: [{from: light_line, to: mixer}]
  heavy: [{from: heavy_line, to: mixer}]
  fuel: [{from: mixer, to: sales}]
"""
API = BLEND % ("API", 60, 20)
LIGHT, HEAVY = 141.5 / 191.5, 141.5 / 151.5
# 25 ppm too much in the mass of heavy offsets 14 ppm to spare in the mass of light.
MOST_HEAVY = 14 * LIGHT / (14 * LIGHT + 25 * HEAVY)


def solved(folder, text):
    scenario = ullage.load(save(folder, text))
    return scenario, ullage.solve(scenario, work_limit=1)


@pytest.mark.parametrize(
    "text",
    [API, *(BLEND % (m, LIGHT * k, HEAVY * k) for m, k in (("kg/m³", 999), ("lb/gal", 8.337)))],
)
def test_a_blend_is_weighed_alike_in_every_measure(tmp_path, text):
    scenario, solution = solved(tmp_path, text)
    assert solution.audit.cost == pytest.approx(-10 - 10 * MOST_HEAVY, abs=1e-3)
    assert solution.audit.cost == pytest.approx(-13.07, abs=0.005)
    operated = ullage.operate(scenario, solution.schedule)
    for verdict in (solution.audit, operated.audit):
        assert verdict.certificates[0].properties["sulfur"] == pytest.approx(15, abs=1e-3)


def test_the_audit_rejects_a_blend_that_was_weighed_by_its_degrees(tmp_path):
    scenario = ullage.load(save(tmp_path, API))
    _, mistaken = solved(tmp_path, BLEND % ("kg/m3", 60, 20))
    verdict = ullage.audit(scenario, mistaken.schedule)
    assert {violation.rule for violation in verdict.violations} == {"quality"}
    assert verdict.certificates[0].properties["sulfur"] == pytest.approx(27.5, abs=0.05)


@pytest.mark.parametrize("name", ["density", "gravity"])
@pytest.mark.parametrize(("end", "price"), [("min", 1), ("max", 2.5)])
def test_a_spec_in_degrees_api_holds_on_the_true_density(tmp_path, name, end, price):
    text = API.replace(", basis: mass", "").replace("sulfur: {max: 15}", f"density: {{{end}: 40}}")
    text = text.replace("density", name).replace("price: 1", f"price: {price}")
    _, solution = solved(tmp_path, text)
    heavy = sum(row.amount for row in solution.schedule.transfers if row.material == "heavy")
    assert heavy / 10 == pytest.approx((141.5 / 171.5 - LIGHT) / (HEAVY - LIGHT), abs=1e-4)
    assert solution.audit.certificates[0].properties[name] == pytest.approx(40, abs=1e-3)


def test_stock_of_unknown_density_is_as_heavy_as_the_usual_stream(tmp_path):
    text = API.replace("from: mixer, to: sales", "from: store, to: sales")
    _, solution = solved(tmp_path, text + "tanks: {store: {materials: fuel, initial: 5}}")
    expected = 141.5 / ((LIGHT + HEAVY) / 2) - 131.5
    assert solution.audit.certificates[0].properties["density"] == pytest.approx(expected)


def halves(rule, first, second):
    return rule.from_index((rule.to_index(first) + rule.to_index(second)) / 2)


@pytest.mark.parametrize(
    ("rule", "usual", "spellings", "steps", "zero"),
    [
        ({}, "API", "°API|deg API|degrees api|API gravity|API @ 60°F|ºAPI", 1, 0),
        ({"index": "vapour_pressure"}, "psi (Reid)", "psig|PSI (g)|psi gauge", 1, -14.695949),
        ({"index": "vapour_pressure"}, "kPa", "barg|bar(g)|bar g at 37.8 C", 0.01, -1.01325),
        ({"index": "power", "exponent": 1.25}, "kPa abs", "kPag", 1, -101.325),
        ({"index": "power", "exponent": 12}, "degC", "°F|F|deg F|Fahrenheit|℉", 1.8, 32),
        ({"index": "flash"}, "°C", "K|kelvin", 1, 273.15),
        ({"index": "viscosity"}, "cSt", "mm²/s|cSt @ 50°C|centistokes", 1, 0),
        ({"index": "viscosity"}, "", "m2/s|m^2/s", 1e-6, 0),
    ],
)
def test_a_blend_is_the_same_in_any_spelling_or_scale(rule, usual, spellings, steps, zero):
    expected = halves(Property(measure=usual, **rule), 20, 60)
    assert expected != pytest.approx(40, abs=0.5)
    for measure in spellings.split("|"):
        found = halves(Property(measure=measure, **rule), 20 * steps + zero, 60 * steps + zero)
        assert found == pytest.approx(expected * steps + zero), measure


def test_the_usual_spellings_of_density_are_known(tmp_path):
    spellings = "kg/m^3|KG/M3 (15C)|g/cc|g/mL|kg/L|t/m3|SG 60/60|sp. gr.|specific gravity"
    for measure in (*spellings.split("|"), "lbs per US gallon", "ppg", "relative density"):
        assert ullage.load(save(tmp_path, BLEND % (measure, 0.7, 0.9)))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"API"', "Baumé", "density.measure: 'Baumé' is not known as a measure of density"),
        ('"API"', "bbl/t", "not known as a measure of density"),
        ('measure: "API"', "", "could be degrees API"),
        ("density: 20", "density: -131.5", "too low"),
        ("measure: ppm, basis: mass", "measure: SUS, index: viscosity", "kinematic"),
        ("measure: ppm, basis: mass", "measure: cP, index: viscosity", "kinematic"),
        ("measure: ppm, basis: mass", "measure: atü, index: vapour_pressure", "or a gauge"),
        ("measure: ppm, basis: mass", "measure: API, index: power, exponent: 2", "Remove it"),
    ],
)
def test_a_measure_that_cannot_be_interpreted_is_refused(tmp_path, old, new, words):
    (fault,) = faults_of(save(tmp_path, API.replace(old, new)))
    assert words in fault


def test_a_measure_that_decides_nothing_is_a_label_and_degrees_may_be_negative(tmp_path):
    assert ullage.load(save(tmp_path, (BLEND % ("Baumé", 60, 20)).replace(", basis: mass", "")))
    assert ullage.load(save(tmp_path, BLEND % ("API", 60, -2)))
