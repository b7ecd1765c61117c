"""A scenario as plain mappings and lists, under the keys that a file uses."""

from collections.abc import Mapping
from dataclasses import MISSING, Field, fields, is_dataclass
from math import isfinite
from typing import Any

from ...network import (
    Cut,
    DemandChange,
    Event,
    Hazard,
    Mode,
    Pin,
    Plant,
    Scenario,
    Shift,
    Spec,
    Tank,
)
from .sections import FORMAT, PinEntry, ScenarioFile


def to_document(scenario: Scenario) -> dict[str, Any]:
    document = {"format": FORMAT, "name": scenario.name} | _plain(scenario)
    document |= document.pop("plant")
    return {key: document[key] for key in sorted(document, key=ScenarioFile.keys().index)}


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        return _entry(value)
    if isinstance(value, Spec):
        return {end: float(limit) for end, limit in value._asdict().items() if isfinite(limit)}
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    return float(value) if isinstance(value, float) else value


def _entry(record: Any) -> dict[str, Any]:
    """A record's fields that differ from their defaults, under the keys that a file uses."""
    values = ((field, getattr(record, field.name)) for field in fields(record))
    entry = {field.name: _plain(value) for field, value in values if _is_given(field, value)}
    if "changeovers" in entry:
        entry["changeovers"] = [
            {"from": before, "to": after, **terms}
            for (before, after), terms in entry["changeovers"].items()
        ]
    if "quality" in entry:
        entry["property"] = entry.pop("quality")
    if isinstance(record, Scenario):
        entry = {key: value for key, value in entry.items() if value != {}}
        if record.demand:
            rows = record.demand.items()
            entry["demand"] = [_row(need) | {"amount": float(due)} for need, due in rows]
    if isinstance(record, Plant):
        entry["connections"] = _connections(record)
        derived = ("transit", "lines", "later_crude")
        entry = {key: value for key, value in entry.items() if key not in derived}
    if isinstance(record, Shift):
        times = {"from": _clock_text(record.opens), "to": _clock_text(record.closes)}
        entry = {"days": entry["days"], **times}
    if isinstance(record, Pin):
        entry = {key: entry[key] for key in sorted(entry, key=PinEntry.keys().index)}
    if isinstance(record, Cut):
        entry = {"yield": entry.pop("share"), **entry}
    if isinstance(record, Mode) and record.assay:
        entry.pop("outputs", None)
    if isinstance(record, Mode) and record.batch:
        timing = entry.pop("batch")
        del entry["rate"]
        entry = {"batch": timing.pop("size"), **timing, **entry}
    if isinstance(record, Tank):
        level, material = entry.pop("initial_level", 0.0), entry.pop("initial_material", None)
        if level or material:
            entry["initial"] = {material: level} if material else level
    if isinstance(record, Hazard) and record.kind == "cancel":
        entry["chance"] = float(record.chance)
    if isinstance(record, DemandChange) and record.amount is None:
        entry["factor"] = float(record.factor)
    if isinstance(record, Event) and record.known == record.at:
        del entry["known"]
    return {"kind": record.kind, **entry} if isinstance(record, Event) else entry


def _clock_text(hours: float) -> str:
    return "{:02}:{:02}".format(*divmod(round(hours * 60), 60))


def _is_given(field: Field[Any], value: Any) -> bool:
    """Saved work is matched by a hash of the document, so no default may show in it."""
    default = field.default if field.default_factory is MISSING else field.default_factory()
    return value != ({} if default is MISSING else default)


def _row(row: Any) -> dict[str, Any]:
    """A named tuple's fields that differ from their defaults."""
    cells, defaults = row._asdict().items(), row._field_defaults
    return {key: _plain(value) for key, value in cells if value != defaults.get(key, MISSING)}


def _connections(plant: Plant) -> dict[str, list[dict[str, Any]]]:
    connections: dict[str, list[dict[str, Any]]] = {}
    for pipe, cost in plant.connections.items():
        terms = {"cost": cost, "transit": plant.transit.get(pipe)}
        entry = {"from": pipe.source, "to": pipe.target}
        entry |= {key: float(figure) for key, figure in terms.items() if figure}
        entry |= _entry(plant.lines[pipe]) if pipe in plant.lines else {}
        connections.setdefault(pipe.material, []).append(entry)
    return connections
