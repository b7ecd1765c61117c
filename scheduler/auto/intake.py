"""The intake: receipts and switched lines on the process side, with the tanks' valves there.

It takes slots of its own, which would swamp CP-SAT. So it is taken out of an outline for the
sketch, and put back or chosen afresh once the sketch has had its say.
"""

from dataclasses import replace
from functools import partial

from ..models.envelope import Envelope
from ..models.outline import Choice, Outline, TimeSlot
from ..models.tracing import spans
from ..search.candidates import Candidate
from ..search.neighbourhoods import on_grid
from ..search.overtaking import overtaken
from ..search.timing import decide
from .operators import Means

# The MIP that chooses the intake gets this much work.
WORK = 1.5


def has_intake(envelope: Envelope) -> bool:
    problem = envelope.problem
    unseen = (envelope.places.isdisjoint(problem.serving[name]) for name in problem.receipts)
    return any(unseen) or any(pipe not in envelope.pipes for pipe in problem.switched_lines)


def _is_intake(envelope: Envelope, choice: Choice) -> bool:
    return choice.kind not in ("on", "duty") and envelope.leaves_out(choice)


def without_intake(envelope: Envelope, outline: Outline) -> Outline:
    """Slots that differ in nothing else become one."""
    slots: list[TimeSlot] = []
    for slot in outline.slots:
        slot = replace(
            slot, chosen=frozenset(c for c in slot.chosen if not _is_intake(envelope, c))
        )
        last = outline.later_part(envelope.problem, slots[-1]) if slots else None
        if last and (last.era, last.chosen) == (slot.era, slot.chosen):
            slot = replace(slots.pop(), end=slot.end)
        slots.append(slot)
    return replace(outline, slots=tuple(slots))


def with_intake(envelope: Envelope, outline: Outline, example: Outline) -> Outline:
    """With the intake that an `example` has at each hour, but for lines to units that stand."""
    problem, slots = envelope.problem, []
    intakes = [frozenset(c for c in s.chosen if _is_intake(envelope, c)) for s in example.slots]
    steps = zip(example.slots, intakes, [None, *intakes], strict=False)
    changes = {slot.start: now for slot, now, before in steps if now != before}
    for slot in outline.slots:
        on = {c.place for c in slot.chosen if c.kind == "duty"}
        idle = problem.plant.units.keys() - on
        for start, end in spans(slot.start, slot.end, list(changes)):
            part = slot if start == slot.start else outline.later_part(problem, slot)
            middle = min((start + end) / 2, slot.era.end - 1e-6)
            intake = changes[max((t for t in changes if t <= middle), default=problem.start)]
            flowing = {c for c in intake if idle.isdisjoint((c.place, c.target))}
            slots.append(replace(part, start=start, end=end, chosen=part.chosen | flowing))
    receipts = {name: own for name, own in example.stints.items() if name in problem.receipts}
    return replace(outline, slots=tuple(slots), stints={**receipts, **outline.stints})


def choose_intake(
    envelope: Envelope, outline: Outline, means: Means, *, with_units: bool = False
) -> Candidate | None:
    """By MIP on a grid, on which all that the sketch has chosen stays.

    The process units' duties are open `with_units`, or if they have a say in the intake.
    """
    problem, units = envelope.problem, envelope.problem.plant.units
    hidden = (m for name in units.keys() - envelope.places for m in units[name].modes.values())
    with_units = with_units or any(mode.sources or mode.uses for mode in hidden)
    whole = problem.start, problem.end
    calls = (
        outline.hours_of(name) or problem.first_come.get(name, ()) for name in problem.receipts
    )
    steps = [time for hours in calls for time in hours]
    grid = on_grid(problem, outline, whole, means.random, steps=steps, windows=problem.receipts)
    grid = grid.opened(envelope.leaves_out if with_units else partial(_is_intake, envelope))
    found, _ = decide(problem, grid, means.grant(WORK), means.budget.grace(), brief=True)
    return overtaken(found, means.budget, means.random) if found and found.missed else found
