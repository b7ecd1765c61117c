"""Faults in pins. Whether they can be kept is for the scheduler to say."""

from collections.abc import Iterator
from functools import cache

from ...network import Pin, Plant, Scenario
from ...network.dates import time_text
from ...network.plant import TIME_TOLERANCE
from ..files.document import KeyPath
from ..files.faults import quoted, suggest
from ..schema.references import PLACES, Finding, References
from ..schema.sections import PinEntry, UnitEntry
from .shipments import NAMES_SHOWN

ENDS = {"source": (*PLACES[:-2], "receipt"), "target": (*PLACES[1:], "order")}
ONE_KIND = "Give a 'unit' and its 'mode', or else a 'source' and a 'target'."


def findings(references: References) -> Iterator[Finding]:
    for index, pin in enumerate(references.file.pins):
        path = ("pins", index)
        if pin.unit and pin.source:
            yield (*path, "source"), "the pin has both a 'unit' and a 'source'", ONE_KIND
        elif pin.unit:
            yield from _on_unit(references, path, pin, pin.unit)
        elif pin.source:
            yield from _on_flow(references, path, pin)
        else:
            yield path, "does not say what is pinned", ONE_KIND
        if pin.end < pin.start:
            start, end = (time_text(references.file.start, hour) for hour in (pin.start, pin.end))
            yield (*path, "end"), f"{end} is before the pin's start, {start}", "Check both."


def _on_unit(references: References, path: KeyPath, pin: PinEntry, name: str) -> Iterator[Finding]:
    yield from references.named((*path, "unit"), name, ("unit",))
    if pin.amount is not None:
        remedy = "Remove it. To fix an amount, add a pin with a 'source' and a 'target'."
        yield (*path, "amount"), "a unit's pin has no amount", remedy
    if not (unit := references.file.units.get(name)):
        return
    if pin.mode and pin.mode not in unit.modes:
        problem = f"{quoted(pin.mode)} is not a mode of {quoted(name)}"
        idle = " To keep it idle, give no mode." * (pin.mode.casefold() in ("idle", "off", "stop"))
        yield (*path, "mode"), problem, suggest(pin.mode, unit.modes) + idle
    if pin.target:
        yield from _with_target(references, (*path, "target"), pin, unit)


def _with_target(
    references: References, path: KeyPath, pin: PinEntry, unit: UnitEntry
) -> Iterator[Finding]:
    if not unit.blender or any(mode.batch for mode in unit.modes.values()):
        problem = f"only a continuous blender has a target, and {quoted(pin.unit)} is none"
        yield path, problem, "Remove it. To fix a flow, add a pin with the unit as its 'source'."
    elif not pin.mode:
        yield path, "a blender with no 'mode' is idle, and has no target", "Add the mode."
    else:
        yield from references.named(path, pin.target or "", PLACES[1:])


def _on_flow(references: References, path: KeyPath, pin: PinEntry) -> Iterator[Finding]:
    if pin.mode:
        remedy = "Remove it. To fix a mode, add a pin with a 'unit'."
        yield (*path, "mode"), "a pin on a flow has no mode", remedy
    if not (pin.source and pin.target):
        yield path, "'target' is missing", "Add where the material flows to."
        return
    for key, name, other in (
        ("source", pin.source, pin.target),
        ("target", pin.target, pin.source),
    ):
        may_ship = name not in references.kinds and references.kinds.get(other) == "tank"
        dropped = " If it is a shipment that has been dropped, remove the pin." * may_ship
        for place, problem, remedy in references.named((*path, key), name, ENDS[key]):
            yield place, problem, remedy + dropped


def in_scenario(scenario: Scenario) -> Iterator[Finding]:
    """Faults in ways and lengths, for a file that has no `findings`."""
    pipes_between = cache(scenario.pipes_between)
    for index, pin in enumerate(scenario.pins):
        path = ("pins", index)
        if pin.unit and pin.target:
            yield from _fed((*path, "target"), pin, scenario.plant)
        elif not pin.unit and not pipes_between(pin.source, pin.target):
            yield path, *_no_way(pin, scenario)
        if pin.end - pin.start < TIME_TOLERANCE and not scenario.is_instant(pin):
            remedy = "Make it later: only transfers of a batch or to a market take no time."
            yield (*path, "end"), "the pin ends as it starts", remedy


def _fed(path: KeyPath, pin: Pin, plant: Plant) -> Iterator[Finding]:
    made = plant.units[pin.place].modes[pin.mode or ""].outputs
    pipes = (pipe for pipe in plant.connections if pipe.source == pin.unit)
    targets = [pipe.target for pipe in pipes if pipe.material in made]
    if pin.target not in targets:
        problem = f"{quoted(pin.unit)} cannot feed {quoted(pin.target)} in mode {quoted(pin.mode)}"
        yield path, problem, _choice("It can feed", targets, "Add a connection.")


def _no_way(pin: Pin, scenario: Scenario) -> tuple[str, str]:
    problem = f"there is no way from {quoted(pin.source)} to {quoted(pin.target)}"
    if shipment := next((name for name in pin.names if name in scenario.shipments), None):
        ends = (end for pipe in scenario.pipes_of(shipment) for end in pipe[:2])
        tanks = [end for end in ends if end != shipment]
        words = f"The tanks that may serve {quoted(shipment)} are"
        return problem, _choice(words, tanks, "No tank can serve that shipment: remove the pin.")
    if scenario.pipes_between(pin.target, pin.source):
        return problem, "The connection runs the other way: swap them."
    targets = [pipe.target for pipe in scenario.plant.connections if pipe.source == pin.source]
    return problem, _choice("Its connections lead to", targets, "Add a connection.")


def _choice(words: str, names: list[str], otherwise: str) -> str:
    names = list(dict.fromkeys(names))
    ending = ", ..." if len(names) > NAMES_SHOWN else "."
    return f"{words} {', '.join(names[:NAMES_SHOWN])}{ending}" if names else otherwise
