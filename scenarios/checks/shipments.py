"""Faults in the terms of orders, receipts and outlets."""

from collections.abc import Iterator, Mapping
from functools import cache
from math import inf

from ...network.dates import time_text
from ...network.plant import AMOUNT_TOLERANCE
from ..files.document import KeyPath
from ..files.faults import quoted
from ..schema.references import SHIPMENTS, Finding, References
from ..schema.sections import ReceiptEntry, ShipmentEntry

NAMES_SHOWN = 8


def findings(references: References) -> Iterator[Finding]:
    file = references.file

    @cache
    def tank_rates(material: str, key: str) -> dict[str, float]:
        tanks = ((name, tank) for name, tank in file.tanks.items() if material in tank.materials)
        return {name: rate for name, tank in tanks if (rate := getattr(tank, key))}

    for path, entry in references.shipments.items():
        key = "receipt_rate" if isinstance(entry, ReceiptEntry) else "lift_rate"
        yield from _served(references, path, entry, key, tank_rates(entry.material, key))
        if entry.after:
            yield from references.named((*path, "after"), entry.after, SHIPMENTS)
    yield from _unheard_of(references)
    yield from _circles(references)
    for name, outlet in file.outlets.items():
        if outlet.min and outlet.max is not None and outlet.min > outlet.max:
            problem = f"{outlet.max:g} is below the outlet's min of {outlet.min:g}"
            yield ("outlets", name, "max"), problem, "Raise it, or lower 'min'."


def _served(
    references: References,
    path: KeyPath,
    entry: ShipmentEntry,
    key: str,
    rates: Mapping[str, float],
) -> Iterator[Finding]:
    """`rates` has the `key` of each tank that can serve a shipment of this material."""
    material = quoted(entry.material)
    for index, name in enumerate(entry.tanks or ()):
        place, tank = (*path, "tanks", index), references.file.tanks.get(name)
        yield from references.named(place, name, ("tank",))
        if tank and name not in rates and references.knows(entry.material):
            others = f"Choose from {', '.join(list(rates)[:NAMES_SHOWN])}." if rates else ""
            if entry.material in tank.materials:
                yield place, f"{quoted(name)} has no {key!r}", f"Give it one. {others}".strip()
            else:
                yield place, f"{quoted(name)} cannot hold {material}", others or "Name another."
    serving = [rates.get(name, inf) for name in set(entry.tanks or ())] or rates.values()
    if entry.rate and entry.rate[1] == 0:
        yield (*path, "rate"), "lets nothing flow", "Raise it; for no limit, omit the key."
    if not references.knows(entry.material):
        return
    if not serving and isinstance(entry, ReceiptEntry):
        yield path, "no tank can take it in", f"Give a tank of {material} a {key!r}."
    elif serving and entry.rate and entry.rate[0] > sum(serving) + AMOUNT_TOLERANCE:
        problem = f"its least rate of {entry.rate[0]:g} is above the {sum(serving):g} an hour"
        remedy = f"Lower it, or raise their {key!r}."
        yield (*path, "rate"), f"{problem} of all its tanks together", remedy


def _unheard_of(references: References) -> Iterator[Finding]:
    """Whoever knows of a shipment has to know of the one that it comes after."""
    events, heard = references.file.events, {}
    known = [event.at if event.known is None else event.known for event in events]
    for event, hour in zip(events, known, strict=True):
        if event.kind in SHIPMENTS and event.target in references.added:
            heard[event.target] = min(hour, heard.get(event.target, inf))
    for path, entry in references.shipments.items():
        since = known[int(path[1])] if path[0] == "events" else 0.0
        if (hour := heard.get(entry.after, 0.0)) > since:
            when = time_text(references.file.start, hour)
            problem = f"{quoted(entry.after)} is not known of until {when}"
            yield (*path, "after"), problem, "Set this in an event that is known no sooner."


def _circles(references: References) -> Iterator[Finding]:
    """In the book as it is written, and as each event then leaves it."""
    events = references.file.events
    before: dict[str, str | None] = {}
    awaited: set[str | None] = set()

    def turn(path: KeyPath) -> float:
        return events[int(path[1])].at if path[0] == "events" else -inf

    for path in sorted(references.shipments, key=turn):
        name = events[int(path[1])].target if path[0] == "events" else str(path[1])
        after = before[name] = references.shipments[path].after
        awaited.add(after)
        chain = [name]
        while after and after != name and name in awaited:
            chain.append(after)
            after = before.get(after)
        if after == name:
            before[name] = None
            shown = [*chain[:NAMES_SHOWN], *["..."] * (len(chain) > NAMES_SHOWN), name]
            problem = f"makes a circle, so none of these can begin: {' after '.join(shown)}"
            yield (*path, "after"), problem, "Remove one of these links."
