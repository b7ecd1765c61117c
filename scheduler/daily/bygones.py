"""Whatever the past has left in a state that would stand in the way of the next plan."""

from collections.abc import Iterator
from dataclasses import replace

from ...network import Flowsheet, OrderState, Scenario, Schedule, State, TankState, UnitState
from ...network.plant import AMOUNT_TOLERANCE, TIME_TOLERANCE
from ...network.schedule import ends_of_transfers
from ..diagnosis.words import Words

# A shipment that is over, and within this share of its amount, is not called back for the rest.
METER_SHARE = 0.02


def after_actuals(
    scenario: Scenario, before: State, state: State, plan: Schedule, past: Schedule
) -> tuple[State, list[str]]:
    """The `state` that the `past` has led to, as a plan can start from it, and notes on that."""
    found = {
        "orders": list(_shipments(scenario, before, state, plan)),
        "tanks": list(_drawn_early(scenario, state, past)),
        "units": [*_stopped(scenario, state), *_part_released(scenario, state)],
    }
    changed = {
        key: {**getattr(state, key), **{name: new for name, new, _ in own}}
        for key, own in found.items()
    }
    return replace(state, **changed), [note for own in found.values() for *_, note in own]


def _shipments(
    scenario: Scenario, before: State, state: State, plan: Schedule
) -> Iterator[tuple[str, OrderState, str]]:
    """One that is done but for the meter has left. Any other is there until it is cancelled."""
    words, awaited = Words(scenario), {one.after for one in scenario.shipments.values()}
    ahead = ends_of_transfers(plan.between(state.time).transfers)
    for name, got in state.orders.items():
        least, was = scenario.shipments[name].amount.low, before.progress(name)
        if (short := least - got.lifted) <= AMOUNT_TOLERANCE or got.lifted == was.lifted:
            continue
        rows = plan.between(before.time).transfers
        planned = was.lifted + sum(row.amount for row in rows if name in row[:2])
        flowing = (got.last_end or 0.0) >= state.time - TIME_TOLERANCE
        if short <= METER_SHARE * least and not (flowing and name in ahead):
            # What comes after a shipment would wait for ever for the last of it.
            finished = replace(got, lifted=least if name in awaited else got.lifted, left=True)
            yield name, finished, f"{name} is taken as finished, {words.amount(short)} short."
        elif got.left and got.lifted < (1 - METER_SHARE) * planned:
            note = f"{name} has broken off {words.amount(short)} short, and is planned to go on."
            yield name, OrderState(lifted=got.lifted), f"{note} Cancel it if it has left."


def _drawn_early(
    scenario: Scenario, state: State, past: Schedule
) -> Iterator[tuple[str, TankState, str]]:
    for name, tank in scenario.plant.tanks.items():
        now, ready = state.tanks[name], state.time - tank.settle
        if tank.standing and (filled := now.last_fill) is not None and filled > ready:
            rows = (row for row in past.transfers if row.source == name and row.amount)
            if filled < state.time and any(row.end > filled + TIME_TOLERANCE for row in rows):
                note = f"{name} has been drawn before it had settled, and is taken as settled."
                yield name, replace(now, last_fill=ready if ready >= 0 else None), note


def _stopped(scenario: Scenario, state: State) -> Iterator[tuple[str, UnitState, str]]:
    """Unless an outage accounts for it, and so excuses the unit until it may start again."""
    units = scenario.plant.units
    for group in Flowsheet(scenario.plant).tied_units():
        for name in group if any(units[name].must_run for name in group) else ():
            now, ready = state.units[name], state.time - units[name].min_down
            stop = now.last_ran if now.running_since is None else None
            if stop is not None and stop > ready:
                hours = (stop, stop + 2 * TIME_TOLERANCE)
                if not any(scenario.is_out(unit, hour) for unit in group for hour in hours):
                    note = f"{name} must run but has stopped, so its min_down is taken as served."
                    yield name, replace(now, last_ran=ready if ready >= 0 else None), note


def _part_released(scenario: Scenario, state: State) -> Iterator[tuple[str, UnitState, str]]:
    """What has left a batch early is taken to be its share, so that the rest can leave too."""
    for name, now in state.units.items():
        if not (now.batch and now.mode and now.running_since is not None):
            continue
        shares = scenario.plant.units[name].modes[now.mode].outputs
        yields, gone = scenario.yields(name, now.running_since), {}
        for material, amount in now.batch.released.items():
            if share := shares.get(material):
                whole = now.batch.size * yields.get(material, 1.0)
                gone[material] = min(max(amount, whole * share.low), whole * share.high)
        if any(
            abs(gone.get(m, 0.0) - a) > AMOUNT_TOLERANCE / 10 for m, a in now.batch.released.items()
        ):
            note = f"What has left the batch in {name} is taken to be its share by the recipe."
            yield name, replace(now, batch=replace(now.batch, released=gone)), note


def released(scenario: Scenario, state: State) -> tuple[State, list[str]]:
    """The last resort: no run under way has to go on, and no pin has to make up for its past."""
    units, notes = dict(state.units), []
    for name, unit in scenario.plant.continuous_units.items():
        since, served = units[name].running_since, state.time - unit.min_run
        if since is not None and since > served:
            units[name] = replace(units[name], running_since=served)
            notes.append(f"No plan let {name} serve its min_run, so that is taken as served.")
    if state.pinned:
        notes.append("No plan made up the pins under way, so each moves its share from now on.")
    return replace(state, units=units, pinned=()), notes
