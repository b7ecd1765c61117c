"""A scenario as one self-contained YAML file."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

import yaml

from ..network import Event, Plant, Scenario, Tank
from .files import write_texts
from .layers import Source
from .schema import FORMAT


def write_scenario(scenario: Scenario, path: Source) -> None:
    """Write a file from which `load` gets the same scenario back."""
    document = {"format": FORMAT, "name": scenario.name} | _plain(scenario)
    document |= document.pop("plant")
    text = yaml.safe_dump(
        document, sort_keys=False, default_flow_style=None, allow_unicode=True, width=100
    )
    write_texts(Path(path).parent, {Path(path).name: text})


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        return _entry(value)
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    return float(value) if isinstance(value, float) else value


def _entry(record: Any) -> dict[str, Any]:
    """A record's fields that differ from their defaults, under the keys that a file uses."""
    values = ((field, getattr(record, field.name)) for field in fields(record))
    entry = {field.name: _plain(v) for field, v in values if v != field.default and v != {}}
    if "changeovers" in entry:
        entry["changeovers"] = [
            {"from": before, "to": after, **terms}
            for (before, after), terms in entry["changeovers"].items()
        ]
    if isinstance(record, Plant):
        entry["connections"] = _connections(record)
    if isinstance(record, Tank):
        level, material = entry.pop("initial_level", 0.0), entry.pop("initial_material", None)
        if level or material:
            entry["initial"] = {material: level} if material else level
    return {"kind": record.kind, **entry} if isinstance(record, Event) else entry


def _connections(plant: Plant) -> dict[str, list[dict[str, Any]]]:
    connections: dict[str, list[dict[str, Any]]] = {}
    for (source, target, material), cost in plant.connections.items():
        price = {"cost": float(cost)} if cost else {}
        connections.setdefault(material, []).append({"from": source, "to": target, **price})
    return connections
