"""Simpler problems that stand in for a problem: shorter, or with some costs left out."""

from collections import defaultdict
from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any, TypeVar

from ...network import (
    Cancellation,
    Changeover,
    Delay,
    Event,
    Mode,
    Order,
    OrderChange,
    Plant,
    Range,
    Receipt,
    ReceiptChange,
    Scenario,
    Schedule,
    Tank,
    Unit,
)
from .problem import Problem

# A higher price on each batch makes dives fill them better, and be slower to start one.
BATCH_SHARE = 5e-4
Equipment = TypeVar("Equipment", Unit, Tank)


def with_only(scenario: Scenario, shipments: Collection[str]) -> Scenario:
    """The scenario with just these shipments, as their events have left them.

    None of them waits for one that is left out.
    """
    about_shipments = Cancellation | Delay | OrderChange | ReceiptChange
    kept = {
        name: one if one.after is None or one.after in shipments else replace(one, after=None)
        for name, one in scenario.shipments.items()
        if name in shipments
    }
    gone = scenario.shipments.keys() - kept.keys()
    return replace(
        scenario,
        pins=tuple(pin for pin in scenario.pins if gone.isdisjoint(pin.names)),
        orders={name: one for name, one in kept.items() if isinstance(one, Order)},
        receipts={name: one for name, one in kept.items() if isinstance(one, Receipt)},
        events=tuple(event for event in scenario.events if not isinstance(event, about_shipments)),
    )


def with_modes(plant: Plant, change: Callable[[Mode], Mode], *names: str) -> Plant:
    """With a change to every mode of the units named, or of all."""
    units = dict(plant.units)
    for name in names or plant.units:
        modes = {label: change(mode) for label, mode in units[name].modes.items()}
        units[name] = replace(units[name], modes=modes)
    return replace(plant, units=units)


def shortened(rest: Problem, end: float) -> Problem:
    """The problem up to `end`: the orders due by then, and a fair share of the outlets' totals."""
    scenario, plant = rest.scenario, rest.plant
    if end == rest.end:
        return rest
    share = (end - rest.start) / rest.hours
    outlets = {
        name: replace(outlet, min=outlet.min - (1 - share) * rest.wanted.get(name, 0.0))
        for name, outlet in plant.outlets.items()
    }
    supplies = dict(plant.supplies)
    if any(unit.must_run for unit in plant.units.values()) and plant.crudes:
        # For its margins, a window would use up what a unit needs to keep running afterwards.
        for name, left in rest.allowances.items():
            ends: dict[str, Any] = outlets if name in outlets else supplies
            ends[name] = replace(ends[name], max=ends[name].max - (1 - share) * left)
    # A window does not pay for the stocks that it closes with, nor gain by leaving equipment unused
    # or stopped for now.
    units = {name: replace(unit, use_cost=0.0) for name, unit in plant.units.items()}
    due = _due_by(rest, end)
    shorter = with_only(scenario, due)
    shorter = replace(
        shorter,
        events=(*shorter.events, *_traces_of_news(scenario)),
        horizon=end,
        plant=replace(plant, outlets=outlets, supplies=supplies, units=units),
        costs=replace(scenario.costs, full_tank=0.0, closing=0.0),
    )
    orders = {name: one for name, one in rest.state.orders.items() if name in due}
    preferences = replace(rest.preferences, restart_share=1.0)
    return Problem(shorter, replace(rest.state, orders=orders), rest.ties, preferences)


def _traces_of_news(scenario: Scenario) -> list[Event]:
    """For each surprise to a shipment, an event at its tanks that does nothing.

    The audit then still excuses the short runs and waiting batches that it caused.
    """
    return [
        Delay(target=pipe[pipe.source == event.target], at=event.at, known=event.known, by=0.0)
        for event in scenario.events
        if event.known > 0 and event.target in scenario.shipments
        for pipe in scenario.pipes_of(event.target)
    ]


def _due_by(rest: Problem, end: float) -> set[str]:
    """Those that are due by an hour, under way or able to be in, and all that they come after."""
    shipments, begun = rest.shipments, set(rest.with_terms).intersection(rest.state.orders)
    booked = rest.scenario.shipments
    due = {name for name, one in shipments.items() if one.window.high <= end or name in begun}
    due |= {n for pin in rest.pins if pin.start < end for n in pin.names if n in shipments}
    due |= {n for n, hours in rest.first_come.items() if n in rest.receipts and hours.high <= end}
    for name in list(due):
        while (name := booked[name].after) and name in booked and name not in due:
            due.add(name)
    return due


def without_periods(problem: Problem) -> Problem:
    """A plant whose periods serve only to count stock, with that counted at the horizon alone."""
    tanks = {
        name: replace(tank, holding_cost=0.0, value=tank.value - tank.holding_cost)
        for name, tank in problem.plant.tanks.items()
    }
    return problem.with_plant(tanks=tanks)


def without_fixed_costs(problem: Problem) -> Problem:
    """With no price on starts, runs, movements, changeovers or use, an LP guides a MIP better.

    Batches keep a price that is a share of an order's worth, or small ones would waste the units.
    """
    per_batch = BATCH_SHARE * problem.dearest * problem.typical_amount

    def free(one: Equipment, **fields: Any) -> Equipment:
        times = {
            pair: Changeover(time=way.time) for pair, way in one.changeovers.items() if way.time
        }
        return replace(one, use_cost=0.0, changeovers=times, **fields)

    plant = with_modes(problem.plant, lambda m: replace(m, run_cost=per_batch * bool(m.batch)))
    return problem.with_plant(
        units={
            n: free(unit, start_cost=0.0, rate_change_cost=0.0) for n, unit in plant.units.items()
        },
        tanks={name: free(tank, lift_cost=0.0) for name, tank in plant.tanks.items()},
        lines={pipe: replace(line, start_cost=0.0) for pipe, line in plant.lines.items()},
    )


def dear_to_stop(problem: Problem) -> list[str]:
    """The units that are on stream, and cannot simply be started again."""
    units, states = problem.plant.units.items(), problem.state.units
    kept = (name for name, unit in units if unit.initial and (unit.start_cost or unit.min_down))
    return [name for name in kept if states[name].running_since is not None]


def kept_running(problem: Problem) -> Problem:
    """A dive cannot see far enough to tell what a stop will cost, so here there is none."""
    units = problem.plant.units
    forced = {name: replace(units[name], must_run=True) for name in dear_to_stop(problem)}
    return problem.with_plant(units={**units, **forced})


def with_shorter_batches(problem: Problem, hours: float) -> Problem:
    """Batches whose time depends on their size are quicker by some hours."""

    def shorter(mode: Mode) -> Mode:
        if not (batch := mode.batch) or not batch.duration_per_amount:
            return mode
        spread = batch.duration_per_amount * (batch.size.high - batch.size.low)
        saved = min(hours, batch.duration / 2, spread / 2)
        return replace(mode, batch=replace(batch, duration=batch.duration - saved))

    return problem.revised(plant=with_modes(problem.plant, shorter))


def with_former_shipments(
    scenario: Scenario, schedule: Schedule, made_for: Scenario | None = None
) -> Scenario:
    """With the shipments that a schedule serves and the scenario has since dropped.

    Each has its terms in the scenario that the schedule was `made_for`, or else those of its rows.
    """
    plant, rows = scenario.plant, defaultdict(list)
    for row in schedule.transfers:
        for name, tank in (row[:2], row[1::-1]):
            if name not in scenario.names and tank in plant.tanks:
                rows[name].append(row)
    orders, receipts = dict(scenario.orders), dict(scenario.receipts)
    for name, own in rows.items():
        amount, inward = sum(row.amount for row in own), own[0].source == name
        window = Range(min(row.start for row in own), max(row.end for row in own))
        terms: Any = made_for.shipments.get(name) if made_for else None
        terms = terms or (Receipt if inward else Order)(
            material=own[0].material, amount=Range(amount, amount), window=window
        )
        uses = {used: count for used, count in terms.uses.items() if used in plant.resources}
        terms = replace(terms, uses=uses, after=None)
        if isinstance(terms, Receipt) and terms.crude not in plant.crudes:
            terms = replace(terms, crude=None)
        book: dict[str, Any] = receipts if inward else orders
        book[name] = terms
    return replace(scenario, orders=orders, receipts=receipts) if rows else scenario
