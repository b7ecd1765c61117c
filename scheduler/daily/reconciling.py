"""Where the plant stands this morning, against where it was expected to."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple

from ...network import Gauge, Scenario, Schedule, State, TankState
from ...network.plant import AMOUNT_TOLERANCE
from ...network.schedule import table
from ...sim.replay.replay import Replay
from .bygones import after_actuals
from .past import as_logged, as_planned

if TYPE_CHECKING:
    from pandas import DataFrame


class TankBalance(NamedTuple):
    """The level that was `planned`, that `expected` from what flowed, and any that is `measured`.

    `unexplained` is the measured less the expected.
    """

    tank: str
    opening: float
    received: float
    given: float
    planned: float
    expected: float
    measured: float | None
    unexplained: float | None


class UnitBalance(NamedTuple):
    """What the meters say went into a unit and out. A batch unit also `holds` more or less."""

    unit: str
    received: float
    given: float
    holds: float
    imbalance: float


class UnknownContents(ValueError):
    """A gauge finds stock in a tank, and nothing says what it is."""


@dataclass(frozen=True, kw_only=True)
class Reconciliation:
    """`past` is what has happened `since` an hour, and `state` where the next plan starts.

    `notes` say what had to be assumed.
    """

    since: float
    state: State = field(repr=False)
    past: Schedule = field(repr=False)
    tanks: tuple[TankBalance, ...] = field(repr=False)
    units: tuple[UnitBalance, ...] = field(repr=False)
    notes: tuple[str, ...]

    def tanks_table(self) -> "DataFrame":
        return table(self.tanks, TankBalance._fields)

    def units_table(self) -> "DataFrame":
        return table(self.units, UnitBalance._fields)


def reconcile(
    scenario: Scenario,
    plan: Schedule,
    before: State,
    planned: State,
    gauges: Mapping[str, Gauge],
    actuals: Schedule | None,
) -> Reconciliation:
    """The `scenario` has every shipment that the plan or the actuals serve.

    The plan was to lead from `before` to `planned`.
    """
    at = planned.time
    if actuals is None:
        past, notes = as_planned(scenario, plan, before, at)
    else:
        past, notes = as_logged(scenario, plan, actuals, before, at)
    replay = Replay(scenario, past, before, at)
    state = replay.closing_state()
    tanks, balances = {}, []
    for name, log in replay.tanks.items():
        expected, gauge = log.levels[-1][1], gauges.get(name)
        received, given = (sum(row.amount for row in rows) for rows in (log.inflows, log.outflows))
        measured = (gauge.level, gauge.level - expected) if gauge else (None, None)
        levels = planned.tanks[name].level, expected
        balances.append(TankBalance(name, log.before.level, received, given, *levels, *measured))
        tanks[name] = state.tanks[name]
        if gauge:
            tanks[name] = _as_gauged(scenario, name, tanks[name], log.before, gauge)
        elif abs(off := _within_limits(scenario, name, log.before, expected) - expected) > 0:
            tanks[name] = replace(tanks[name], level=expected + off)
            if abs(off) > AMOUNT_TOLERANCE:
                side = "below its least level" if off > 0 else "above its capacity"
                notes.append(
                    f"The flows put {name} {side}. With no gauge, it is taken to be at it."
                )
    state = replace(state, tanks=tanks)
    if actuals is not None:
        state, more = after_actuals(scenario, before, state, plan, past)
        notes += more
    return Reconciliation(
        since=before.time,
        state=state,
        past=past,
        tanks=tuple(balances),
        units=tuple(_unit_balances(replay, state)),
        notes=tuple(notes),
    )


def _within_limits(scenario: Scenario, name: str, before: TankState, level: float) -> float:
    low, high = scenario.plant.tanks[name].limits(before.level)
    return min(max(level, low), high)


def _as_gauged(
    scenario: Scenario, name: str, expected: TankState, before: TankState, gauge: Gauge
) -> TankState:
    """Crudes replace the properties that follow from them, as they do in a lab result."""
    plant, holds = scenario.plant, gauge.level > AMOUNT_TOLERANCE
    material = gauge.material or expected.material
    if holds and not material:
        raise UnknownContents(f"{name} was expected to be empty, and has no material")
    same = material == expected.material
    crudes = gauge.crudes or ((expected.crudes or before.crudes) if same else {})
    follow = {key for crude in gauge.crudes for key in plant.crudes[crude].properties}
    kept = {key: value for key, value in expected.properties.items() if same and key not in follow}
    assays = any(mode.assay for unit in plant.units.values() for mode in unit.modes.values())
    if holds and assays and name in plant.crude_tanks and not crudes:
        raise UnknownContents(f"{name} was expected to be empty, and has no crudes")
    return replace(
        expected,
        level=gauge.level,
        material=material,
        in_use=expected.in_use or holds,
        properties=kept | dict(gauge.properties),
        crudes=dict(crudes),
    )


def _unit_balances(replay: Replay, state: State) -> Iterator[UnitBalance]:
    def inside(name: str, when: State) -> float:
        batch = when.units[name].batch
        return batch.size - sum(batch.released.values()) if batch else 0.0

    for name in replay.plant.units:
        received, given = replay.received(name), sum(row.amount for row in replay.outflows[name])
        if received or given:
            holds = inside(name, state) - inside(name, replay.state)
            yield UnitBalance(name, received, given, holds, received - given - holds)
