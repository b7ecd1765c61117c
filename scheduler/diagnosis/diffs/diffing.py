"""Two plans side by side: their changes, their costs and what comes of each shipment."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple, Protocol

from ....network import Pipe, Scenario, Schedule, State
from ....network.dates import time_text
from ....network.plant import TIME_TOLERANCE
from ....network.schedule import table
from ...problem.calm.adjustments import adjustments, instructions
from ..differences import plan_findings
from ..repairs.changes import Difference
from .fates import Fate, fates_of
from .findings import SLIGHT, Change
from .notes import note_on_unseen, notes_on_hours, notes_on_scenario
from .remainder import Remainder
from .sides import Plan, Side, problem_of_both, side_of, with_own_horizon

if TYPE_CHECKING:
    from pandas import DataFrame


class Saved(Protocol):
    """What `read_plan` gives."""

    @property
    def scenario(self) -> Scenario: ...

    @property
    def schedule(self) -> Schedule: ...

    @property
    def state(self) -> State | None: ...

    @property
    def made_for(self) -> Scenario | None: ...


class NotComparable(ValueError):
    """Two plans have no hours in common, or count their hours or amounts differently."""


class Term(NamedTuple):
    term: str
    cost_a: float
    cost_b: float
    change: float


@dataclass(frozen=True, kw_only=True)
class Diff:
    """How plan B differs from plan A between two hours, in order of time.

    `slight` has the changes that lie within the dead bands. `flows` has every pipe that differs.
    `notes` say where the two are not like for like.
    """

    a: Side
    b: Side
    start: float
    until: float
    changes: tuple[Change, ...]
    slight: tuple[Change, ...] = field(repr=False)
    shipments: tuple[Fate, ...] = field(repr=False)
    flows: Mapping[Pipe, Difference] = field(repr=False)
    notes: tuple[str, ...]

    @property
    def same(self) -> bool:
        """Whether the two do the same in the hours that they share. Their costs may yet differ."""
        return not (self.changes or self.slight)

    @property
    def costs(self) -> list[Term]:
        """Each term that either plan pays, and last of all the `total`."""
        old, new = self.a.audit, self.b.audit
        terms = sorted({*old.costs, *new.costs})
        rows = [(term, old.costs.get(term, 0.0), new.costs.get(term, 0.0)) for term in terms]
        return [Term(*row, row[2] - row[1]) for row in (*rows, ("total", old.cost, new.cost))]

    def changes_table(self) -> "DataFrame":
        """The slight ones are among them, with a weight of 0."""
        return table(sorted(self.changes + self.slight), Change._fields)

    def costs_table(self) -> "DataFrame":
        return table(self.costs, Term._fields)

    def shipments_table(self) -> "DataFrame":
        return table(self.shipments, Fate._fields)


def diff(
    scenario: Scenario,
    a: Schedule | Saved,
    b: Schedule | Saved,
    *,
    scenario_a: Scenario | None = None,
    scenario_b: Scenario | None = None,
    state_a: State | None = None,
    state_b: State | None = None,
    hindsight: bool = False,
) -> Diff:
    """How `b` differs from `a`, from the later start to the earlier horizon.

    Each is a schedule, or a plan from `read_plan` with its state and horizon. Both are judged under
    the events that are known at that start, or under all in `hindsight`. A side with a scenario of
    its own is a what-if: the events that it adds always count. Raises `ValueError` if the two have
    no hours in common.
    """
    given = _plan(scenario_a or scenario, a, state_a), _plan(scenario_b or scenario, b, state_b)
    start = max(plan.start for plan in given)
    old, new = (plan if hindsight else _as_known(plan, scenario, start) for plan in given)
    old, new = with_own_horizon(old, new), with_own_horizon(new, old)
    _check(old, new)
    sides = side_of(old, start, new.scenario.horizon), side_of(new, start, old.scenario.horizon)
    notes = list(notes_on_hours((old, new), *sides))
    for name, side, plan in zip("AB", sides, given, strict=True):
        notes += notes_on_scenario(name, side, plan.scenario, scenario)
    notes += note_on_unseen(*sides, (given[0].scenario, given[1].scenario))
    found, flows = _compared(*sides)
    return Diff(
        a=sides[0],
        b=sides[1],
        start=start,
        until=min(old.scenario.horizon, new.scenario.horizon),
        changes=tuple(change for change in found if change.weight > SLIGHT),
        slight=tuple(change for change in found if change.weight == SLIGHT),
        shipments=tuple(fates_of(*sides)),
        flows=flows,
        notes=tuple(notes),
    )


def _plan(scenario: Scenario, plan: Schedule | Saved, state: State | None) -> Plan:
    if isinstance(plan, Schedule):
        return Plan(scenario, plan, state, None)
    if plan.state and plan.scenario.horizon > scenario.horizon:
        scenario = replace(scenario, horizon=plan.scenario.horizon)
    return Plan(scenario, plan.schedule, state or plan.state, plan.made_for)


def _as_known(plan: Plan, shared: Scenario, time: float) -> Plan:
    events = (one for one in plan.scenario.events if one.known <= time or one not in shared.events)
    return plan._replace(scenario=replace(plan.scenario, events=tuple(events)))


def _check(a: Plan, b: Plan) -> None:
    for key in ("start", "measure"):
        if getattr(a.scenario, key) != getattr(b.scenario, key):
            raise NotComparable(f"The scenarios of A and B differ in their '{key}'.")
    for names, one, other in (("AB", a, b), ("BA", b, a)):
        if other.start >= one.scenario.horizon - TIME_TOLERANCE:
            end, start = (
                time_text(a.scenario.start, h) for h in (one.scenario.horizon, other.start)
            )
            why = f"{names[0]} ends at {end}, and {names[1]} starts at {start}"
            raise NotComparable(f"A and B have no hours in common: {why}.")


def _compared(a: Side, b: Side) -> tuple[list[Change], Mapping[Pipe, Difference]]:
    """Where the horizons are the same, even rows that lie beyond them are compared."""
    problem, until = problem_of_both(a, b), min(a.scenario.horizon, b.scenario.horizon)
    old, new = (side.schedule.between(problem.start).joined() for side in (a, b))
    if problem.end <= until + TIME_TOLERANCE:
        ends = (row.end for plan in (old, new) for row in (*plan.runs, *plan.transfers))
        until = max([until, *ends]) + 1.0
    adjusted = adjustments(problem, instructions(problem, old), instructions(problem, new), until)
    rest = Remainder(problem, *_up_to(until, problem.scenario, old, new))
    # A shipment that differs only in the hours that one plan lacks has not changed.
    unchanged = problem.scenario.shipments.keys() - rest.owners
    findings = plan_findings(problem, old, new, adjusted, until)
    findings = [one for one in findings if one.change.subject not in unchanged]
    return sorted([*(one.change for one in findings), *rest.beyond(findings)]), rest.flows


def _up_to(until: float, scenario: Scenario, *plans: Schedule) -> Iterator[Schedule]:
    """A batch that is charged at that very hour belongs to the hours after it."""
    for plan in plans:
        part, last = plan.between(end=until), until - TIME_TOLERANCE
        rows = (r for r in part.transfers if r.start < last or r.target not in scenario.plant.units)
        yield Schedule(tuple(run for run in part.runs if run.start < last), tuple(rows))
