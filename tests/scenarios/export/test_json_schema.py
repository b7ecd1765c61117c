import json
from pathlib import Path

import pytest
import yaml
from jsonschema import Draft202012Validator
from support.scenario_files import EVERYTHING
from ullage.scenarios import examples
from ullage.scenarios.export.json_schema import schema_text

PUBLISHED = (Path(__file__).parents[3] / "docs" / "scenario.schema.json").read_text()
VALIDATOR = Draft202012Validator(json.loads(PUBLISHED))


def errors(text):
    document = json.loads(json.dumps(yaml.load(text, yaml.CSafeLoader), default=str))
    return [error.message for error in VALIDATOR.iter_errors(document)]


def test_the_published_schema_is_current():
    assert schema_text() == PUBLISHED, "Run: ullage schema > docs/scenario.schema.json"
    assert "$defs" in VALIDATOR.schema and all(
        key["description"] for key in VALIDATOR.schema["properties"].values()
    )


def test_the_examples_are_valid():
    for text in (EVERYTHING, *(example.path.read_text("utf-8") for example in examples())):
        assert errors(text) == []


@pytest.mark.parametrize(
    "text",
    [
        "extends: [a, b.yaml]\norders: {O3: null, O4: {amount: 5}}\nevents: null",
        "orders: book.xlsx#Week 12\nstocks: today.csv\ndemand: d.csv\nevents: e.xlsx",
        "tanks: {NO: {materials: 010, standing: 'yes', capacity: null, initial: {a: null}}}",
    ],
)
def test_what_people_write_is_valid(text):
    assert errors(text) == []


@pytest.mark.parametrize(
    "text",
    [
        "tanks: {a: {capacty: 1}}",
        "tanks: {a: {capacity: -1}}",
        "orders: {a: {amount: [1, 2, 3]}}",
        "events: [{kind: outage, target: a, at: 1}]",
        "rolling: {thresholds: {tanks: {}}}",
        "horizon: 0",
    ],
)
def test_mistakes_are_not(text):
    assert errors(text)
