"""Ways to reopen part of an outline, for a solver to make better."""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from math import ceil
from random import Random

from ..models.outline import Choice, Outline, Slot, everything
from ..problem.problem import Problem

Opening = Callable[[Choice], bool]
GRID_SLOTS = 8
# Grid times closer than this, in hours, are one.
NEAR = 0.01


def blank(problem: Problem, count: int) -> Outline:
    """About `count` open slots, shared among the eras by their length."""
    slots = []
    for era in problem.eras:
        share = ceil(count * (era.end - era.start) / problem.hours - 1e-9)
        times = [era.start + (era.end - era.start) * index / share for index in range(share + 1)]
        slots += [Slot(era, start, end, is_open=everything) for start, end in pairwise(times)]
    if problem.for_makespan and len(problem.eras) == 1:
        # The makespan can then be put after them all, with one more slot to see out the horizon.
        slots = [
            replace(s, chosen=frozenset([Choice("deliver")]), is_open=_but_deliver) for s in slots
        ]
        slots.append(Slot(problem.eras[0], problem.end, problem.end, is_open=_but_deliver))
    return Outline(tuple(slots))


def _but_deliver(choice: Choice) -> bool:
    return choice.kind != "deliver"


def pinned(problem: Problem, outline: Outline, start: float, end: float, random: Random) -> Outline:
    """Every choice is open between two times, on a grid that stays put.

    The grid has the outline's own times, those of the orders' windows, and enough others to
    leave no slot long. A solver then has no durations to choose, which makes its work far easier.
    """
    times = [time for name in problem.orders for time in problem.loading_hours(name)]
    longest = (end - start) / GRID_SLOTS
    slots = []
    for slot in outline.slots:
        if slot.end <= start or slot.start >= end:
            slots.append(replace(slot, is_open=_of_lifts))
            continue
        cuts = _cuts(
            slot,
            [t for t in (start, end, *times) if start <= t <= end],
            longest,
            (start, end),
            random,
        )
        for first, last in pairwise(cuts):
            inside = start <= (first + last) / 2 <= end
            part = replace(piece(problem, slot, first=first == slot.start), start=first, end=last)
            slots.append(replace(part, is_open=everything if inside else _of_lifts))
    return replace(outline, slots=tuple(slots), pinned=True)


def _cuts(
    slot: Slot, times: list[float], longest: float, within: tuple[float, float], random: Random
) -> list[float]:
    cuts = [slot.start]
    for time in [*sorted(t for t in times if slot.start + NEAR < t < slot.end - NEAR), slot.end]:
        while within[0] <= cuts[-1] < within[1] and time - cuts[-1] > 1.3 * longest:
            cuts.append(cuts[-1] + longest * random.uniform(0.6, 1.0))
        if time - cuts[-1] > NEAR or time == slot.end:
            cuts.append(time)
    return cuts


def piece(problem: Problem, slot: Slot, *, first: bool) -> Slot:
    """Part of a slot. A lift that hangs on the slot goes with its first part."""
    tanks = problem.plant.tanks
    later = [c for c in slot.chosen if c.kind != "lift" or not tanks[c.place].standing]
    return slot if first else replace(slot, chosen=frozenset(later))


def grid(problem: Problem, random: Random) -> Outline:
    """A pinned outline with every choice open."""
    return pinned(problem, blank(problem, 1), problem.start, problem.end, random)


def opened(outline: Outline, opening: Opening) -> Outline:
    return replace(outline, slots=tuple(replace(s, is_open=opening) for s in outline.slots))


def _with_spares(slots: list[Slot], spares: int, random: Random) -> list[Slot]:
    """The slots with `spares` of them cut in two, so that a line-up can be put in."""
    slots = list(slots)
    for _ in range(spares):
        (index,) = random.choices(range(len(slots)), [1 + s.end - s.start for s in slots])
        slot = slots[index]
        middle = (slot.start + slot.end) / 2
        unlifted = frozenset(choice for choice in slot.chosen if choice.kind != "lift")
        slots[index : index + 1] = (
            replace(slot, end=middle),
            replace(slot, start=middle, chosen=unlifted),
        )
    return slots


def stretch(outline: Outline, count: int, spares: int, random: Random) -> Outline:
    """Every choice is open in `count` slots in a row, and what the tanks do in the others."""
    slots = list(opened(outline, _of_tanks).slots)
    last = max(len(slots) - count, 0)
    first = min(max(random.randint(-1, last + 1), 0), last)
    inside = [replace(slot, is_open=everything) for slot in slots[first : first + count]]
    slots[first : first + count] = _with_spares(inside, spares, random)
    return replace(outline, slots=tuple(slots))


def throughout(outline: Outline, opening: Opening, spares: int, random: Random) -> Outline:
    """The same choices are open in every slot."""
    return replace(
        outline, slots=tuple(_with_spares(list(opened(outline, opening).slots), spares, random))
    )


def _of_tanks(choice: Choice) -> bool:
    return choice.kind not in ("on", "duty")


def of_unit(unit: str) -> Opening:
    """The duties of one unit, whether anything runs at all, and all that tanks do."""
    return lambda choice: choice.kind != "duty" or choice.place == unit


def same_modes(outline: Outline, spares: int, random: Random) -> Outline:
    """Blenders keep their sequence of modes, but may change their targets and stops."""

    def keeping(slot: Slot) -> Opening:
        modes = {choice[:3] for choice in slot.chosen if choice.kind == "duty"}
        running = {unit for _, unit, _ in modes}
        return lambda c: c.kind != "duty" or c[:3] in modes or c.place not in running

    slots = _with_spares(list(outline.slots), spares, random)
    return replace(outline, slots=tuple(replace(slot, is_open=keeping(slot)) for slot in slots))


def _of_lifts(choice: Choice) -> bool:
    return choice.kind in ("lift", "deliver")
