"""The command that validates a scenario and describes its plant."""

from collections.abc import Iterator
from math import inf

from ...network import Flowsheet, Scenario, State, unreachable_products
from ...network.dates import time_text
from ...network.graph import inlets
from ...scenarios.loading.loader import load_with_warnings
from .. import options
from ..terminal import count, figure, say, say_whole, show_table


def check(source: options.ScenarioName, overlays: options.Overlays = None) -> None:
    """Validate a scenario and describe its plant."""
    scenario, unused = load_with_warnings(source, overlays or ())
    flowsheet = Flowsheet(scenario.plant)
    say(f"{scenario.name}: valid", "bold green")
    _show_sizes(scenario)
    for group in flowsheet.tied_units():
        if len(group) > 1:
            say(f"Tied by rundown, so they start and stop together: {', '.join(group)}")
    _show_sites(scenario, flowsheet)
    _show_markets(scenario, flowsheet)
    _show_receipts(scenario)
    _show_crudes(scenario)
    _show_resources(scenario)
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
    for finding in unused:
        say_whole(f"Warning: {finding}", "yellow")


def _show_sizes(scenario: Scenario) -> None:
    plant = scenario.plant
    batch = len(plant.batch_units)
    sizes = (
        (plant.units, "unit", ""),
        (plant.tanks, "tank", ""),
        (plant.supplies, "supply", "supplies"),
        (plant.outlets, "outlet", ""),
        (plant.markets, "market", ""),
        (plant.connections, "pipe", ""),
        (plant.resources, "resource", ""),
    )
    parts = [count(len(some), *nouns) for some, *nouns in sizes if some]
    if batch:
        parts[0] += f" ({batch} batch)"
    say(", ".join(parts) or "No equipment")
    known = len(scenario.known_at(0).events)
    events = count(len(scenario.events), "event") + f" ({known} known at the start)" * bool(known)
    receipts = f"{count(len(scenario.receipts), 'receipt')}, " * bool(scenario.receipts)
    orders = count(len(scenario.orders), "order")
    say(f"{receipts}{orders} and {events} in {scenario.horizon:g} hours")
    if pins := scenario.pins:
        on_units = sum(bool(pin.unit) for pin in pins)
        say(f"{count(len(pins), 'pin')}: {on_units} on units, {len(pins) - on_units} on flows")
    if scenario.start:
        say("From {} to {}".format(*(time_text(scenario.start, t) for t in (0, scenario.horizon))))
    if scenario.period:
        say(f"{count(len(scenario.period_ends), 'period')} of {scenario.period:g} hours")
    say(f"Objective: {scenario.objective}")


def _show_sites(scenario: Scenario, flowsheet: Flowsheet) -> None:
    """Only where several have units: a spare tank with no pipes is not worth a table."""
    units, rows = scenario.plant.units, []
    for site, places in flowsheet.sites().items():
        if working := sum(place in units for place in places):
            rows.append((site, str(working), str(len(places) - working)))
    show_table(("Site", ">Units", ">Tanks"), rows if len(rows) > 1 else [])


def _show_markets(scenario: Scenario, flowsheet: Flowsheet) -> None:
    rows = [
        (*need, figure(sum(scenario.needs[need])), str(len(flowsheet.pipes_into(*need))))
        for need in _wanted(scenario)
    ]
    show_table(("Market", "Material", f">Demand, {scenario.measure}", ">Lanes"), rows)


def _show_receipts(scenario: Scenario) -> None:
    """By material: what comes in, beside what the orders take out."""
    rows = []
    for material in dict.fromkeys(receipt.material for receipt in scenario.receipts.values()):
        row = [material]
        for book in (scenario.receipts, scenario.orders):
            amounts = [one.amount.low for one in book.values() if one.material == material]
            row += [str(len(amounts)), figure(sum(amounts))]
        rows.append((*row, str(len(scenario.plant.receipt_tanks(material)))))
    inward, outward = (f">{way}, {scenario.measure}" for way in ("In", "Out"))
    show_table(("Material", ">Receipts", inward, ">Orders", outward, ">Receiving tanks"), rows)


def _show_crudes(scenario: Scenario) -> None:
    """The report's words take a while to import, so only where they are needed."""
    modes = (mode for unit in scenario.plant.units.values() for mode in unit.modes.values())
    if scenario.plant.crudes or any(mode.feed_specs for mode in modes):
        from ..crudes import describe_crudes

        describe_crudes(scenario)


def _show_resources(scenario: Scenario) -> None:
    plant, rows = scenario.plant, []
    users = {
        "receipt": scenario.receipts.values(),
        "order": scenario.orders.values(),
        "mode": [mode for unit in plant.units.values() for mode in unit.modes.values()],
        "pipe": plant.lines.values(),
    }
    for name, resource in plant.resources.items():
        counts = {noun: sum(name in one.uses for one in some) for noun, some in users.items()}
        used_by = ", ".join(count(number, noun) for noun, number in counts.items() if number)
        hours = scenario.horizon - sum(high - low for low, high in scenario.shut_hours[name])
        sizes = (f"{size:g}" for size in (resource.capacity, resource.turnaround, hours))
        rows.append((name, *sizes, used_by or "nothing"))
    show_table(("Resource", ">Capacity", ">Turnaround, h", ">Open, h", "Used by"), rows)


def _warnings(scenario: Scenario, flowsheet: Flowsheet) -> Iterator[str]:
    plant = scenario.plant
    yield from _unlimited_profits(scenario)
    for unit, material in flowsheet.dead_ends():
        yield f"dead end: {unit} makes {material} and has no connection to send it away."
    yield from _unreachable(scenario, flowsheet)
    yield from _unpriced_orders(scenario)
    yield from _unpriced_demand(scenario)
    for pipe in plant.connections:
        if plant.is_instant(pipe) and plant.needs_time(pipe):
            yield (
                f"the {pipe.material} pipe from {pipe.source} to {pipe.target} can never be used: "
                "one end moves whole lots in an instant, and the other has a rate limit. "
                "Put a tank between them."
            )


def _unlimited_profits(scenario: Scenario) -> Iterator[str]:
    plant = scenario.plant
    earnings = [
        outlet.price
        for outlet in plant.outlets.values()
        if outlet.max == inf and not (outlet.rate and outlet.rate.high < inf)
    ]
    earnings += [tank.value for tank in plant.tanks.values() if tank.capacity == inf]
    best = max(earnings, default=-inf)
    # The solvers take long to import, so only where something could sell above its price.
    if any(one.max_rate == one.max == inf and one.price < best for one in plant.supplies.values()):
        from ...scheduler.problem.problem import Problem
        from ...scheduler.search.profit import unlimited_profits

        seen = scenario.known_at(0)
        yield from map(str, unlimited_profits(Problem(seen, State.opening(seen))))


def _unreachable(scenario: Scenario, flowsheet: Flowsheet) -> Iterator[str]:
    reached = flowsheet.reachable(inlets(scenario))
    for name in unreachable_products(scenario):
        if order := scenario.book.get(name):
            tanks = "any of its tanks" if order.tanks else "a tank with a lift_rate"
            yield f"{name} is unreachable: no {order.material} can get to {tanks}."
        elif outlet := scenario.plant.outlets.get(name):
            yield f"{name} is unreachable: no {outlet.material} can get to it."
        else:
            missing = [
                need[1] for need in _wanted(scenario) if need[0] == name and need not in reached
            ]
            yield f"{name} is unreachable: no {' or '.join(missing)} can get to it."


def _wanted(scenario: Scenario) -> list[tuple[str, str]]:
    return [need for need, amounts in scenario.needs.items() if any(amounts)]


def _unpriced_orders(scenario: Scenario) -> Iterator[str]:
    """An order that sets its own `short_cost` to 0 is meant to be optional."""
    free = sum(order.short_cost is None for order in scenario.book.values())
    if scenario.objective == "cost" and free and not scenario.costs.order_short:
        but = " that has no short_cost" * (free < len(scenario.book))
        yield f"costs.order_short is 0, so the cheapest schedule may ship nothing{but}."


def _unpriced_demand(scenario: Scenario) -> Iterator[str]:
    for market, material in _wanted(scenario) if scenario.objective == "cost" else ():
        if not scenario.plant.markets[market].backorder_cost.get(material):
            yield (
                f"{market} wants {material} and has no backorder_cost for it, "
                "so the cheapest schedule may ship none."
            )
