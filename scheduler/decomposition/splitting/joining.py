"""Puts the parts' line-ups together again, for the whole plant's LP to time."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from functools import reduce

from ....network import Schedule
from ...models.outline import Choice, Opening, Outline, TimeSlot, duties_of
from ...models.tracing import trace
from ...problem.problem import Problem
from .subproblem import Solved


def side_by_side(problem: Problem, parts: Sequence[Solved]) -> tuple[Outline, Schedule]:
    """Independent parts on one clock."""
    schedule = reduce(Schedule.then, (part.schedule for part in parts), Schedule())
    makespan = max(part.answer[part.model.makespan] for part in parts)
    return trace(problem, schedule, makespan), schedule


def moved(outline: Outline, problem: Problem) -> Outline:
    """An outline for use in another part of the same plant, which has the same eras."""
    eras = {era.start: era for era in problem.eras}
    return replace(outline, slots=tuple(replace(s, era=eras[s.era.start]) for s in outline.slots))


def imposed(
    part: Problem, slots: Iterable[TimeSlot], is_open: Opening, grid: bool = False
) -> Outline:
    """Slots for a part upstream, with the closed choices but not the blenders' targets."""
    kept = []
    for slot in slots:
        chosen = frozenset(c._replace(target="") for c in slot.chosen if not is_open(c))
        kept.append(replace(slot, is_open=is_open, chosen=chosen))
    return moved(Outline(tuple(kept), grid=grid), part)


def join(problem: Problem, lead: Outline, lead_places: Collection[str], other: Outline) -> Outline:
    """Two outlines, slot for slot. Where tied units disagree on running, `lead` has its way."""
    slots = [
        replace(one, chosen=_agreed(problem, one, lead_places, two))
        for one, two in zip(lead.slots, other.slots, strict=True)
    ]
    return moved(replace(lead, slots=tuple(slots)), problem)


def _agreed(
    problem: Problem, lead: TimeSlot, lead_places: Collection[str], other: TimeSlot
) -> frozenset[Choice]:
    choices = [c for c in lead.chosen if c.place in lead_places or not c.place]
    choices += [c for c in other.chosen if c.place and c.place not in lead_places]
    duties = {choice.place: choice for choice in choices if choice.kind == "duty"}
    agreed = {choice for choice in choices if choice.kind not in ("on", "duty")}
    for group in problem.tied_units:
        deciding = [name for name in group if name in lead_places] or group
        if any(name in duties for name in deciding):
            agreed.add(Choice("on", group[0]))
            agreed.update(_duty(problem, name, duties.get(name)) for name in group)
    return frozenset(agreed)


def _duty(problem: Problem, unit: str, wanted: Choice | None) -> Choice:
    """The unit's duty in the whole plant. A part may know its target only as a stand-in."""
    mode = wanted.what if wanted else problem.state.units[unit].mode
    target = wanted.target.rpartition("\0")[2] if wanted else ""
    return max(
        duties_of(problem, unit),
        key=lambda duty: (duty.what == mode, duty.target == target),
        default=Choice("duty", unit),
    )
