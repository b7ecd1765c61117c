"""Two plans brought to the same hour, each judged under its own scenario."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from math import inf
from typing import Any, NamedTuple

from ....network import Cancellation, Order, Outage, Receipt, Scenario, Schedule, State
from ....network.plant import TIME_TOLERANCE
from ....network.schedule import ends_of_transfers
from ....sim import Audit, audit, state_at
from ...problem.problem import Problem
from ...problem.views import with_former_shipments


class Plan(NamedTuple):
    """A schedule under the events that it is judged by, and the scenario that it was made for."""

    scenario: Scenario
    schedule: Schedule
    state: State | None
    made_for: Scenario | None

    @property
    def start(self) -> float:
        return self.state.time if self.state else 0.0


@dataclass(frozen=True, kw_only=True)
class Side:
    """One of two plans from the hour at which they are compared, which is that of its `state`.

    `former` are the shipments that it serves although its scenario has dropped them. Those in
    `not_due` fall in hours that only the other plan has, and it pays nothing for missing them.
    """

    scenario: Scenario = field(repr=False)
    schedule: Schedule = field(repr=False)
    state: State = field(repr=False)
    audit: Audit
    former: tuple[str, ...] = ()
    not_due: tuple[str, ...] = ()


def side_of(plan: Plan, start: float, other_end: float) -> Side:
    scenario = with_former_shipments(plan.scenario, plan.schedule, plan.made_for)
    state, schedule = plan.state or State.opening(scenario), plan.schedule
    if start > state.time:
        state = state_at(scenario, schedule.between(state.time), start, state)
    if start > 0:
        schedule = schedule.between(start)
    served = ends_of_transfers(schedule.transfers)
    not_due = tuple(
        name
        for name, one in scenario.shipments.items()
        if scenario.horizon < min(one.window.high, other_end) and one.window.low < other_end
        if name not in served and name not in state.orders and one.cancelled == inf
    )
    excused = tuple(Cancellation(target=name, at=0.0, known=0.0) for name in not_due)
    judged = replace(scenario, events=scenario.events + excused) if excused else scenario
    return Side(
        scenario=scenario,
        schedule=schedule,
        state=state,
        audit=audit(judged, schedule, state),
        former=tuple(sorted(served & scenario.shipments.keys() - plan.scenario.shipments.keys())),
        not_due=not_due,
    )


def with_own_horizon(plan: Plan, other: Plan) -> Plan:
    """A plan that was made for fewer hours than the other ends where it did, if it has to."""
    own, others = ((one.made_for or one.scenario).horizon for one in (plan, other))
    last = max((row.end for row in (*plan.schedule.runs, *plan.schedule.transfers)), default=0.0)
    if last - TIME_TOLERANCE <= own < min(others, plan.scenario.horizon):
        return plan._replace(scenario=replace(plan.scenario, horizon=own))
    return plan


def scenario_of_both(a: Side, b: Side) -> Scenario:
    """With every hour, place and shipment of either side, so that both schedules can be read."""
    old, new = a.scenario, b.scenario
    plant = new.plant if old.plant is new.plant else _merged(old.plant, new.plant)
    shipments = {**old.shipments, **new.shipments}
    live = {name: replace(one, cancelled=inf) for name, one in shipments.items()}
    return replace(
        new,
        plant=plant,
        horizon=max(old.horizon, new.horizon),
        orders={name: one for name, one in live.items() if isinstance(one, Order)},
        receipts={name: one for name, one in live.items() if isinstance(one, Receipt)},
        events=tuple(new.events_of(Outage)),
        pins=(),
    )


def problem_of_both(a: Side, b: Side) -> Problem:
    units, tanks = {**a.state.units, **b.state.units}, {**a.state.tanks, **b.state.tanks}
    return Problem(scenario_of_both(a, b), replace(b.state, units=units, tanks=tanks))


def _merged(old: Any, new: Any) -> Any:
    """A plant or a unit with the entries of both."""
    tables = {one.name: (getattr(old, one.name), getattr(new, one.name)) for one in fields(new)}
    both = {key: {**was, **now} for key, (was, now) in tables.items() if isinstance(now, Mapping)}
    for name in both.get("units", {}).keys() & getattr(old, "units", {}).keys():
        both["units"][name] = _merged(old.units[name], both["units"][name])
    return replace(new, **both)
