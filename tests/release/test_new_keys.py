"""A key that a later release adds leaves saved work to be found, until a scenario uses it."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, is_dataclass, make_dataclass, replace
from functools import cache
from typing import NamedTuple

import pytest
import ullage
from release.opening import RUN_SETTINGS, works
from release.surface import SAVED
from ullage.network import Need
from ullage.scenarios import Checkpoints
from ullage.scenarios.checkpoints import fingerprint


@dataclass(frozen=True)
class Section:
    capacity: int = 1
    spells: tuple[str, ...] = ()


# How each key is declared, and a value other than its default.
NEW_KEYS = {
    "new_price": ({"default": 0.0}, 5.0),
    "new_share": ({"default": 0.002}, 0.0),
    "new_range": ({"default": None}, (1.0, 2.0)),
    "new_switch": ({"default": False}, True),
    "new_names": ({"default": ()}, ("berth",)),
    "new_list": ({"default_factory": list}, ["berth"]),
    "new_mapping": ({"default_factory": dict}, {"pump": 1}),
    "new_full_mapping": ({"default_factory": lambda: {"pump": 1}}, {}),
    "new_section": ({"default_factory": Section}, Section(capacity=2)),
}


class LaterNeed(NamedTuple):
    period: int
    market: str
    material: str
    priority: int = 0


@cache
def later_class(record):
    declared = [(name, object, field(**default)) for name, (default, _) in NEW_KEYS.items()]
    return make_dataclass(record.__name__, declared, bases=(record,), frozen=True, kw_only=True)


def later(value):
    """The value as a release would hold it in which every record has all the new keys."""
    if is_dataclass(value):
        given = {one.name: later(getattr(value, one.name)) for one in fields(value)}
        return later_class(type(value))(**given)
    if isinstance(value, Need):
        return LaterNeed(*value)
    if isinstance(value, Mapping):
        return {later(key): later(item) for key, item in value.items()}
    return tuple(map(later, value)) if type(value) is tuple else value


@pytest.fixture(autouse=True)
def later_release(monkeypatch):
    monkeypatch.setattr(ullage, "__version__", "9.0.0")


def test_new_keys_at_every_depth_change_no_fingerprint():
    for name, then in json.loads((SAVED / "fingerprints.json").read_text()).items():
        scenario = later(ullage.load(SAVED / name))
        assert scenario.plant.units["still"].new_section == Section()
        assert fingerprint(scenario) == then


@pytest.mark.parametrize("key", NEW_KEYS)
def test_a_new_key_that_is_used_changes_the_fingerprint(key):
    scenario = later(works(SAVED))
    order = replace(scenario.orders["ship"], **{key: NEW_KEYS[key][1]})
    assert fingerprint(replace(scenario, orders={"ship": order})) != fingerprint(scenario)


def test_checkpoints_are_still_found():
    files = Checkpoints(SAVED / "half-run" / "checkpoints", later(works(SAVED)), **RUN_SETTINGS)
    assert len(list(files.saved())) == 2


def test_the_runs_of_an_experiment_are_still_found():
    design = ullage.load_experiment(SAVED / "trial.yaml")
    arms = tuple(arm._replace(scenario=later(arm.scenario)) for arm in design.arms)
    names = {f"{code}-0.json" for code in replace(design, arms=arms).codes.values()}
    assert names == {path.name for path in (SAVED / "half-experiment" / "saved").glob("*-0.json")}
