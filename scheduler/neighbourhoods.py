"""Ways to reopen part of an outline, for a solver to make better."""

from collections.abc import Callable, Collection
from dataclasses import replace
from itertools import pairwise
from math import ceil
from random import Random

from .problem import Problem
from .slots.outline import Choice, Outline, Slot, everything

Opening = Callable[[Choice], bool]


def blank(problem: Problem, count: int) -> Outline:
    """About `count` open slots, shared among the eras by their length."""
    slots = []
    for era in problem.eras:
        share = ceil(count * (era.end - era.start) / problem.hours - 1e-9)
        times = [era.start + (era.end - era.start) * index / share for index in range(share + 1)]
        slots += [Slot(era, start, end, is_open=everything) for start, end in pairwise(times)]
    return Outline(tuple(slots))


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
        slots[index : index + 1] = replace(slot, end=middle), replace(slot, start=middle, chosen=unlifted)
    return slots


def stretch(outline: Outline, first: int, count: int, spares: int, random: Random, outside: Opening) -> Outline:
    """Every choice is open in `count` slots from `first` on, and the `outside` ones elsewhere."""
    slots = list(opened(outline, outside).slots)
    inside = [replace(slot, is_open=everything) for slot in slots[first : first + count]]
    slots[first : first + count] = _with_spares(inside, spares, random)
    return replace(outline, slots=tuple(slots))


def throughout(outline: Outline, opening: Opening, spares: int, random: Random) -> Outline:
    """The same choices are open in every slot."""
    return replace(outline, slots=tuple(_with_spares(list(opened(outline, opening).slots), spares, random)))


def tank_choices(choice: Choice) -> bool:
    return choice.kind not in ("on", "duty")


def of_units(units: Collection[str]) -> Opening:
    """The duties of some units, whether anything runs at all, and all that tanks do."""
    return lambda choice: choice.kind != "duty" or choice.place in units


def same_modes(outline: Outline, spares: int, random: Random) -> Outline:
    """Blenders keep their sequence of modes, but may change their targets and stops."""

    def keeping(slot: Slot) -> Opening:
        modes = {choice[:3] for choice in slot.chosen if choice.kind == "duty"}
        running = {unit for _, unit, _ in modes}
        return lambda c: c.kind != "duty" or c[:3] in modes or c.place not in running

    slots = _with_spares(list(outline.slots), spares, random)
    return replace(outline, slots=tuple(replace(slot, is_open=keeping(slot)) for slot in slots))


def lifts(choice: Choice) -> bool:
    return choice.kind in ("lift", "deliver")
