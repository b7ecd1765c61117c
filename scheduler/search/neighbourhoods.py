"""Ways to reopen part of an outline, for a solver to make better."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from itertools import pairwise
from math import ceil
from random import Random

from ..models.outline import Choice, Opening, Outline, TimeSlot, everything, nothing
from ..problem.problem import Problem
from .candidates import Candidate
from .grids import batches_of, holds_for, queue_times

# A window has at least about this many slots. More lose less to rounding, and are slower to solve.
GRID_SLOTS = 8
# Grid times closer than this, in hours, are one.
APART = 0.01


def blank(problem: Problem, count: int) -> Outline:
    """About `count` open slots, shared among the eras by their length."""
    slots = []
    for era in problem.eras:
        share = ceil(count * (era.end - era.start) / problem.hours - 1e-9)
        times = [era.start + (era.end - era.start) * index / share for index in range(share + 1)]
        slots += [TimeSlot(era, start, end, is_open=everything) for start, end in pairwise(times)]
    if problem.for_makespan and len(problem.eras) == 1 and not problem.dues:
        # The makespan can then be put after them all, with one more slot to see out the horizon.
        delivering = frozenset([Choice("deliver")])
        slots = [replace(slot, chosen=delivering, is_open=_but_deliver) for slot in slots]
        slots.append(TimeSlot(problem.eras[0], problem.end, problem.end, is_open=_but_deliver))
    return Outline(tuple(slots))


def _but_deliver(choice: Choice) -> bool:
    return choice.kind != "deliver"


def on_grid(
    problem: Problem,
    outline: Outline,
    within: tuple[float, float],
    random: Random,
    opening: Opening = everything,
    steps: Iterable[float] = (),
    windows: Iterable[str] | None = None,
) -> Outline:
    """Some choices are open between two times, on a grid that stays put.

    The grid has the outline's own times, those of all shipments' `windows` or of some, any `steps`,
    and enough others to leave no slot long. Lifts in rests need no slots, and are open throughout.
    """
    (start, end), resting = within, outline.resting_tanks(problem)
    names = problem.shipments if windows is None else windows
    times = [time for name in names for time in problem.loading_hours(name)]
    times = [
        time for time in (start, end, *times, *steps, *queue_times(problem)) if start <= time <= end
    ]

    def elsewhere(choice: Choice) -> bool:
        return choice.kind == "deliver" or (choice.kind == "lift" and choice.place in resting)

    slots = []
    for slot in outline.slots:
        if slot.end <= start or slot.start >= end:
            slots.append(replace(slot, is_open=elsewhere))
            continue
        for first, last in pairwise(_cuts(slot, times, (end - start) / GRID_SLOTS, within, random)):
            part = slot if first == slot.start else outline.later_part(problem, slot)
            is_open = opening if start <= (first + last) / 2 <= end else elsewhere
            slots.append(replace(part, start=first, end=last, is_open=is_open))
    return replace(outline, slots=tuple(slots), grid=True, holds=holds_for(problem))


def _cuts(
    slot: TimeSlot, times: list[float], longest: float, within: tuple[float, float], random: Random
) -> list[float]:
    cuts = [slot.start]
    for time in [*sorted(t for t in times if slot.start + APART < t < slot.end - APART), slot.end]:
        while within[0] <= cuts[-1] < within[1] and time - cuts[-1] > 1.3 * longest:
            cuts.append(cuts[-1] + longest * random.uniform(0.6, 1.0))
        if time - cuts[-1] > APART or time == slot.end:
            cuts.append(time)
    return cuts


def grid(problem: Problem, random: Random) -> Outline:
    """An outline on a grid, with every choice open."""
    return on_grid(problem, blank(problem, 1), (problem.start, problem.end), random)


def with_spares(slots: Iterable[TimeSlot], spares: int, random: Random) -> list[TimeSlot]:
    """The slots with `spares` of them cut in two, so that a line-up can be put in."""
    slots = list(slots)
    for _ in range(spares):
        (index,) = random.choices(range(len(slots)), [1 + s.end - s.start for s in slots])
        slot = slots[index]
        middle = (slot.start + slot.end) / 2
        unlifted = frozenset(c for c in slot.chosen if c.kind != "lift" and not c.is_instant)
        later = replace(slot, start=middle, chosen=unlifted)
        slots[index : index + 1] = replace(slot, end=middle), later
    return slots


def stretch(
    outline: Outline, count: int, spares: int, random: Random, until: float | None = None
) -> Outline:
    """Every choice is open in `count` slots in a row, and what the tanks do in the others.

    Given an hour, the row ends there, and nothing else is open.
    """
    slots = list(outline.opened(of_tanks if until is None else nothing).slots)
    last = max(len(slots) - count, 0)
    first = random.randint(-1, last + 1)
    if until is not None:
        first = sum(slot.start < until for slot in slots) - count
    first = min(max(first, 0), last)
    inside = [replace(slot, is_open=everything) for slot in slots[first : first + count]]
    slots[first : first + count] = with_spares(inside, spares, random)
    return replace(outline, slots=tuple(slots))


def throughout(outline: Outline, opening: Opening, spares: int, random: Random) -> Outline:
    """The same choices are open in every slot."""
    slots = with_spares(outline.opened(opening).slots, spares, random)
    return replace(outline, slots=tuple(slots))


def of_tanks(choice: Choice) -> bool:
    return choice.kind not in ("on", "duty")


def of_unit(unit: str) -> Opening:
    """The duties of one unit, whether anything runs at all, and all that tanks do."""
    return lambda choice: choice.kind != "duty" or choice.place == unit


def same_modes(outline: Outline, spares: int, random: Random) -> Outline:
    """Blenders keep their sequence of modes, but may change their targets and stops."""

    def keeping(slot: TimeSlot) -> Opening:
        modes = {choice[:3] for choice in slot.chosen if choice.kind == "duty"}
        running = {unit for _, unit, _ in modes}
        return lambda c: c.kind != "duty" or c[:3] in modes or c.place not in running

    slots = with_spares(outline.slots, spares, random)
    return replace(outline, slots=tuple(replace(slot, is_open=keeping(slot)) for slot in slots))


def of_units(problem: Problem, units: Collection[str]) -> Opening:
    """The duties of some units and of those tied to them, and all that tanks do."""
    leaders = {problem.leaders[name] for name in units}
    return lambda c: c.kind not in ("on", "duty") or problem.leaders[c.place] in leaders


def troubles(candidate: Candidate) -> list[float]:
    """When each breach begins or, failing those, when missed demand falls due."""
    problem, verdict = candidate.problem, candidate.audit
    breaches = [fault.time for fault in candidate.breaches]
    ends, rows = problem.scenario.period_ends, verdict.periods.backorders
    # What is only carried over from the period before is no new trouble.
    before = {(row.period + 1, row.market, row.material): row.owed for row in rows}
    owed = [
        ends[row.period - 1] for row in rows if row.owed > before.get(row[:3], 0.0) * (1 + 1e-6)
    ]
    due = (problem.loading_hours(name).high for name in candidate.let_down)
    return sorted(breaches or [*due, *owed, *(gap.start for gap, _ in candidate.starving)])


def window(current: Candidate, length: float, random: Random) -> tuple[float, float]:
    """A stretch of time, which mostly ends a little after some trouble if there is any.

    It is long enough for two batches to change places.
    """
    problem = current.problem
    batches = (batch.hours(batch.size.high) for batch in batches_of(problem.plant))
    length = min(max(length, 2.2 * max(batches, default=0.0)), problem.hours)
    end = random.uniform(problem.start + 0.7 * length, problem.end + 0.3 * length)
    if (times := troubles(current)) and random.random() < 0.9:
        end = random.choice(times) + random.uniform(-0.1, 0.5) * length
        end = end if random.random() < 0.65 else random.uniform(problem.start, end)
    end = min(max(end, problem.start + length), problem.end)
    return max(end - length, problem.start), end
