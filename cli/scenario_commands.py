"""The commands that list, copy and describe scenarios."""

import shlex
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from .. import scenarios
from ..network import Flowsheet, Scenario, unreachable_products
from ..scenarios.copying import copy_example
from . import options
from .terminal import count, figure, say, show_table


def examples() -> None:
    """List the bundled scenarios and overlays."""
    found = scenarios.examples()
    say("Give a scenario's name to any command, or to 'ullage new' for a copy to edit.")
    show_table(("Scenario", "About"), ((e.name, e.about) for e in found if not e.overlay))
    show_table(("Overlay (--with)", "About"), ((e.name, e.about) for e in found if e.overlay))


def new(
    example: Annotated[str, typer.Argument(help="A name from 'ullage examples'.")],
    destination: Annotated[
        Path | None, typer.Argument(help="A folder or a .yaml file.", show_default="my-EXAMPLE")
    ] = None,
) -> None:
    """Copy an example, with the files it extends, to edit."""
    example = example.removesuffix(".yaml")
    copies = copy_example(example, destination or Path(f"my-{example}"))
    for path in copies:
        say(f"Wrote {path}")
    is_overlay = any(e.overlay for e in scenarios.examples() if e.name == example)
    before = "SCENARIO --with " if is_overlay else ""
    say(f"After editing, try: ullage check {before}{shlex.quote(str(copies[-1]))}")


def check(source: options.ScenarioName, overlays: options.Overlays = None) -> None:
    """Validate a scenario and describe its plant."""
    scenario = scenarios.load(source, overlays or ())
    flowsheet = Flowsheet(scenario.plant)
    say(f"{scenario.name}: valid", "bold green")
    _show_sizes(scenario)
    for group in flowsheet.tied_units():
        if len(group) > 1:
            say(f"Tied by rundown, so they start and stop together: {', '.join(group)}")
    show_table(
        ("Held below nameplate", "Mode", f">Nameplate, {scenario.measure}/h", ">Peak rate"),
        (
            (unit, mode, figure(nameplate), figure(limit))
            for (unit, mode), limit in flowsheet.rate_limits().items()
            if limit < (nameplate := scenario.plant.units[unit].modes[mode].rate.high) * (1 - 1e-9)
        ),
    )
    say()
    warnings = [f"Warning: {text}" for text in _warnings(scenario, flowsheet)]
    say("\n".join(warnings) or "No dead ends or unreachable products.", "yellow" * bool(warnings))


def _show_sizes(scenario: Scenario) -> None:
    plant = scenario.plant
    sizes = (
        count(len(plant.units), "unit"),
        count(len(plant.tanks), "tank"),
        count(len(plant.supplies), "supply", "supplies"),
        count(len(plant.outlets), "outlet"),
        count(len(plant.connections), "pipe"),
    )
    say(", ".join(sizes))
    known = len(scenario.known_at(0).events)
    events = count(len(scenario.events), "event") + (f" ({known} known at hour 0)" if known else "")
    say(f"{count(len(scenario.orders), 'order')} and {events} in {scenario.horizon:g} hours")
    say(f"Objective: {scenario.objective}")


def _warnings(scenario: Scenario, flowsheet: Flowsheet) -> Iterator[str]:
    for unit, material in flowsheet.dead_ends():
        yield f"dead end: {unit} makes {material} and has no connection to send it away."
    for name in unreachable_products(scenario):
        if order := scenario.book.get(name):
            yield f"{name} is unreachable: no {order.material} can get to a tank with a lift_rate."
        else:
            material = scenario.plant.outlets[name].material
            yield f"{name} is unreachable: no {material} can get to it."
    if scenario.objective == "cost" and scenario.book and not scenario.costs.order_short:
        yield "costs.order_short is 0, so the cheapest schedule may ship nothing."
