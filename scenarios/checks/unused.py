"""Keys that are valid, but can have no effect in this scenario. `check` warns of them."""

from collections.abc import Iterator
from itertools import permutations
from math import inf

from ...network import (
    DemandChange,
    Derate,
    Event,
    Flowsheet,
    LabResult,
    LevelCorrection,
    Outage,
    Receipt,
    Scenario,
    State,
    Tank,
)
from ...network.graph import inlets
from ...network.qualities.reach import Reach
from ...network.qualities.streams import mixes
from ..files.document import KeyPath
from ..files.faults import quoted
from ..schema.references import Finding, is_cleaning, modes_in, users_in
from ..schema.sections import ScenarioFile
from .doubts import doubts

# A key, whether it is set to no effect, why, and what else than removing it would help.
Case = tuple[KeyPath, object, str, str]
NO_BATCHES = "only a batch unit has a batch to lose"
NO_DOWNGRADE = "holds materials of different grades"


def unused_keys(file: ScenarioFile, scenario: Scenario) -> Iterator[Finding]:
    sections = (
        _places,
        _units,
        _tanks,
        _materials,
        _crudes,
        _demand,
        _costs,
        _events,
        _pins,
        _hazards,
        _planning,
    )
    cases = (case for section in sections for case in section(scenario))
    for path, unused, why, remedy in (
        *_changeovers(file),
        *_resources(file),
        *_swings(file),
        *cases,
    ):
        if unused:
            remedy = f"{remedy}, or remove it." if remedy else "Remove it."
            yield path, f"has no effect, as {why}", remedy
    yield from doubts(file, scenario)


def _changeovers(file: ScenarioFile) -> Iterator[Case]:
    continuous = {n: u for n, u in file.units.items() if any(m.rate for m in u.modes.values())}
    for section, owners in (("units", continuous), ("tanks", file.tanks)):
        for name, owner in owners.items():
            for index, entry in enumerate(owner.changeovers):
                itself = f"a changeover from {quoted(entry.sources[0])} to itself"
                why = f"{itself} applies to batch units only"
                yield (section, name, "changeovers", index), is_cleaning(entry), why, ""


def _resources(file: ScenarioFile) -> Iterator[Case]:
    used = {name for user in users_in(file).values() for name in user.uses}
    for name in file.resources:
        yield ("resources", name), name not in used, "nothing uses it", "Name it under some 'uses'"


def _swings(file: ScenarioFile) -> Iterator[Case]:
    for path, mode in modes_in(file).items():
        unused = mode.swing is not None and not mode.assay
        yield (*path, "swing"), unused, "the mode has no 'assay'", "Give its outputs ranges"


def _places(scenario: Scenario) -> Iterator[Case]:
    plant, flowsheet = scenario.plant, Flowsheet(scenario.plant)
    empty = [name for name, tank in plant.tanks.items() if not tank.initial_level]
    spare = {"supplies": plant.supplies, "outlets": plant.outlets, "tanks": empty}
    filled = {pipe.target for pipe in inlets(scenario)}
    for section, names in spare.items():
        for name in names:
            idle = not flowsheet.graph.degree(name) and not scenario.events_of(Event, name)
            outlet = plant.outlets.get(name)
            wanted = name in filled or (outlet and (outlet.min or outlet.least_rate))
            yield (section, name), idle and not wanted, "no connection names it", "Connect it"
    for name, unit in plant.units.items():
        for label, mode in unit.modes.items():
            piped = {pipe.material for pipe in flowsheet.feeds(name, mode)}
            lacking = [fed for fed in mode.inputs if fed not in piped]
            needed = any(mode.inputs[fed].low for fed in lacking) or lacking == list(mode.inputs)
            why = f"no connection brings it {' or '.join(map(quoted, lacking))}"
            why += " from its 'sources'" * bool(mode.sources)
            yield ("units", name, "modes", label), needed, why, "Add one"
            feeders = {pipe.source for pipe in flowsheet.feeds(name, mode)}
            for index, source in enumerate(mode.sources if not needed else ()):
                path = ("units", name, "modes", label, "sources", index)
                why = f"no connection brings an input from {quoted(source)}"
                yield path, source not in feeders, why, "Add one"


def _units(scenario: Scenario) -> Iterator[Case]:
    for name, unit in scenario.plant.units.items():
        for key in ("start_cost", "min_down", "rate_change_cost") if unit.batches else ():
            remedy = {"start_cost": "Use a 'run_cost'", "min_down": "Use a cleaning"}.get(key, "")
            why = "it applies to continuous units only"
            yield ("units", name, key), getattr(unit, key), why, remedy
        rates = {end for mode in unit.modes.values() for end in mode.rate}
        fixed = len(rates) == 1 and not unit.batches and not scenario.events_of(Derate, name)
        path = ("units", name, "rate_change_cost")
        yield path, fixed and unit.rate_change_cost, "the unit has only one rate", ""


def _downgrades(scenario: Scenario, tank: Tank) -> bool:
    return any(scenario.plant.may_downgrade(*pair) for pair in permutations(tank.materials, 2))


def _tanks(scenario: Scenario) -> Iterator[Case]:
    for name, tank in scenario.plant.tanks.items():
        heel, graded = tank.max_heel < inf, _downgrades(scenario, tank)
        unpriced = heel and graded and not scenario.costs.heel_excess
        bare = tank.initial_properties and not tank.initial_level
        gauged = any(one.by > 0 for one in scenario.events_of(LevelCorrection, name))
        empty = tank.initial_crudes and not (tank.initial_level or gauged)
        for key, unused, why, remedy in (
            ("settle", tank.settle and not tank.standing, "the tank is not 'standing'", "Set that"),
            ("lift_cost", tank.lift_cost and not tank.lift_rate, "it has no 'lift_rate'", "Add it"),
            (
                "use_cost",
                tank.use_cost and tank.initial_level,
                "the tank does not start empty",
                "Keep it for days when it does",
            ),
            ("max_heel", heel and not graded, f"the tank never {NO_DOWNGRADE}", "Grade them"),
            ("max_heel", unpriced, "costs.heel_excess is 0", "Set that"),
            (
                "closing",
                tank.closing and not scenario.costs.closing,
                "costs.closing is 0",
                "Set that",
            ),
            ("initial_properties", bare, "the tank starts empty", "Give it an opening stock"),
            ("initial_crudes", empty, "the tank starts empty", "Give it an opening stock"),
        ):
            yield ("tanks", name, key), unused, why, remedy


def _materials(scenario: Scenario) -> Iterator[Case]:
    plant = scenario.plant
    graded = any(_downgrades(scenario, tank) for tank in plant.tanks.values())
    modes = ((unit, mode) for unit in plant.units.values() for mode in unit.modes.values())
    judged = {made for unit, mode in modes if mixes(unit, mode) for made in mode.outputs}
    sinks = {*plant.outlets, *plant.markets}
    judged |= {pipe.material for pipe in plant.connections if pipe.target in sinks}
    judged |= {one for tank in plant.tanks.values() if tank.lift_rate for one in tank.materials}
    for name, material in plant.materials.items():
        idle = material.grade is not None and not graded
        yield ("materials", name, "grade"), idle, f"no tank {NO_DOWNGRADE}", ""
        why = "specs are judged on blends and deliveries, and this material is in neither"
        remedy = "For a limit on a unit's feed, use 'feed_specs'"
        yield ("materials", name, "specs"), material.specs and name not in judged, why, remedy
    givers = (*plant.materials.values(), *plant.supplies.values(), *scenario.events_of(LabResult))
    receipts = (one for one in scenario.shipments.values() if isinstance(one, Receipt))
    assays = (one for crude in plant.crudes.values() for one in (crude, *crude.cuts.values()))
    valued = {name for giver in (*givers, *receipts, *assays) for name in giver.properties}
    tables = (mode.output_properties for u in plant.units.values() for mode in u.modes.values())
    valued |= {name for table in tables for lines in table.values() for name in lines}
    valued |= {name for tank in plant.tanks.values() for name in tank.initial_properties}
    for name in plant.properties:
        yield ("properties", name), name not in valued, "nothing has a value for it", "Give values"


def _crudes(scenario: Scenario) -> Iterator[Case]:
    """One warning of each kind, as a table of assays may have many that are not used today."""
    if not (crudes := scenario.plant.crudes):
        return
    reach, fed, cut = Reach(scenario), set(), set()
    brought = {name for inflow in reach.inflows for name in inflow.crudes}
    for unit, _, mode in reach.modes():
        arriving = reach.crudes_in(reach.feeds(unit, mode))
        fed.update(arriving)
        cut.update(arriving if mode.assay else ())
    uncut = [name for name in crudes if crudes[name].cuts and name in brought - cut]
    unearned = [name for name in crudes if crudes[name].margin and name in brought - fed]
    for keys, names, why, remedy in (
        (
            (),
            [n for n in crudes if n not in brought],
            "nothing brings or holds",
            "Name it in a receipt, supply or stock",
        ),
        (("cuts",), uncut, "no mode with 'assay' can be fed", "Write 'assay: true' in one"),
        (("margin",), unearned, "no unit can be fed", "Connect its tanks to one"),
    ):
        others = f", nor {len(names) - 1} more" * (len(names) > 1)
        yield ("crudes", *names[:1], *keys), names, f"{why} this crude{others}", remedy


def _demand(scenario: Scenario) -> Iterator[Case]:
    plant = scenario.plant
    why = "the plant has no markets, batch units or holding costs"
    yield ("period",), scenario.period and not plant.is_discrete, why, ""
    for name, outlet in plant.outlets.items():
        free = scenario.objective == "cost" and not scenario.costs.outlet_short
        yield ("outlets", name, "min"), outlet.min and free, "costs.outlet_short is 0", "Set that"
    for name, market in plant.markets.items():
        for material in market.backorder_cost:
            wanted = any(scenario.needs.get((name, material), ()))
            path = ("markets", name, "backorder_cost", material)
            yield path, not wanted, "the market has no demand for it", ""


def _costs(scenario: Scenario) -> Iterator[Case]:
    """The prices of missing demand are left alone: they stand whatever the day's book holds."""
    plant, costs = scenario.plant, scenario.costs
    tanks = plant.tanks.values()
    graded = [tank for tank in tanks if _downgrades(scenario, tank)]
    specs = {name for material in plant.materials.values() for name in material.specs}
    for key, used, why in (
        ("downgrade", graded, f"no tank {NO_DOWNGRADE}"),
        ("heel_excess", any(t.max_heel < inf for t in graded), "no 'max_heel' limits a downgrade"),
        ("closing", any(tank.closing for tank in tanks), "no tank has a 'closing' range"),
        ("full_tank", any(tank.capacity < inf for tank in tanks), "no tank has a 'capacity'"),
    ):
        yield ("costs", key), getattr(costs, key) and not used, why, ""
    yield ("costs", "off_spec"), costs.off_spec is not None and not specs, "there are no specs", ""
    for name in costs.giveaway:
        yield ("costs", "giveaway", name), name not in specs, "no material has a spec on it", ""


def _events(scenario: Scenario) -> Iterator[Case]:
    horizon = scenario.horizon
    for index, event in enumerate(scenario.events):
        # What happens to a shipment changes the book, and a reading counts at the horizon itself.
        over = event.at >= horizon if hasattr(event, "end") else event.at > horizon
        late = over and event.target not in scenario.shipments
        yield ("events", index, "at"), late, "the horizon has ended by then", "Lengthen that"
        if isinstance(event, Outage) and event.target not in scenario.plant.batch_units:
            yield ("events", index, "loses_batch"), event.loses_batch, NO_BATCHES, ""
        if isinstance(event, DemandChange) and event.periods and not late:
            first = max(event.periods.low, scenario.period_of(event.at))
            gone = first > min(event.periods.high, len(scenario.period_ends))
            yield ("events", index, "periods"), gone, "none lies between 'at' and the horizon", ""


def _pins(scenario: Scenario) -> Iterator[Case]:
    ahead, seen = State.opening(scenario).pins_ahead(scenario), set()
    for index, pin in enumerate(scenario.pins):
        path, idle = ("pins", index), pin not in ahead
        shipments = (scenario.shipments[name] for name in pin.names if name in scenario.shipments)
        if pin in seen:
            yield path, True, "the same pin is listed above", ""
        elif any(one.cancelled < min(pin.end, scenario.horizon) for one in shipments):
            yield path, idle, "its shipment is cancelled", ""
        else:
            why = "it begins once" if pin.start >= scenario.horizon else "it can be kept after"
            remedy = "It takes effect once the plan is extended that far. Keep it for then"
            yield path, idle, f"{why} the horizon has ended", remedy
        seen.add(pin)


def _hazards(scenario: Scenario) -> Iterator[Case]:
    plant = scenario.plant
    for name, hazard in scenario.uncertainty.items():
        path = ("uncertainty", name)
        targets = scenario.targets_of(hazard)
        yield path, not targets, f"there is nothing for {hazard.kind} events to strike", ""
        batches = plant.batch_units.keys() & targets
        yield (*path, "loses_batch"), hazard.loses_batch and not batches, NO_BATCHES, ""
        declared = {one.crude for n, one in scenario.receipts.items() if n in targets and one.crude}
        same = hazard.crudes and all({crude} == set(hazard.crudes) for crude in declared)
        yield (*path, "crudes"), same, "no receipt that it strikes brings another crude", ""
        for index, target in enumerate(hazard.targets):
            added = target in scenario.shipments.keys() - {*scenario.orders, *scenario.receipts}
            key = "orders" if target in scenario.book else "receipts"
            why = f"{quoted(target)} is added by an event, and only those under {key!r} are struck"
            yield (*path, "targets", index), added and hazard.kind != "drift", why, ""


def _planning(scenario: Scenario) -> Iterator[Case]:
    rolling, margins, costs = scenario.rolling, scenario.margins, scenario.costs
    for_cost, makespan = scenario.objective == "cost", "the objective is makespan"
    yield ("rolling", "window"), rolling.window and not for_cost, makespan, ""
    for kind, least in rolling.thresholds.items():
        path = ("rolling", "thresholds", kind)
        listed = any(trigger.partition(".")[0] == kind for trigger in rolling.triggers)
        yield path, not listed, f"rolling.triggers has no {kind} alerts", "List them"
        sized = kind != "blender" and (kind != "unit" or scenario.plant.batch_units)
        yield (*path, "amount"), least.amount and not sized, "those alerts have no amount", ""
    owed = any(any(market.backorder_cost.values()) for market in scenario.plant.markets.values())
    orders = scenario.book.values()
    stocked = any(map(costs.short_price, orders)) or (owed and len(scenario.period_ends) > 1)
    why = "no order or later period has a price for going short" if for_cost else makespan
    yield ("margins", "stock"), margins.stock and not (for_cost and stocked), why, ""
    timed = scenario.plant.batch_units or (
        for_cost and any(map(costs.late_price, scenario.shipments.values()))
    )
    why = (
        "there are no batches, and no shipments with a price for being late"
        if for_cost
        else makespan
    )
    yield ("margins", "time"), margins.time and not timed, why, ""
