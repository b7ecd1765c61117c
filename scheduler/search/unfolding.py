"""Turns slots whose time the units shared freely into line-ups with one duty per unit."""

from collections import Counter
from dataclasses import replace

from ..models.detailed import Model
from ..models.flows import through
from ..models.outline import Choice, Outline, TimeSlot, duties_of
from ..models.reading import read_outline
from ..solvers.answer import Answer

# Hours and amounts below this are a solver's noise.
IN_USE = 1e-6


def unfold(model: Model, answer: Answer) -> Outline:
    """Each slot becomes as many as its busiest unit has duties, which it takes in turn."""
    problem, outline = model.problem, read_outline(model, answer)
    slots: list[TimeSlot] = []
    for index, slot in enumerate(outline.slots):
        turns = {name: _duties_in_use(model, answer, index, name) for name in problem.plant.units}
        for turn in range(max([1, *map(len, turns.values())])):
            chosen = {c for c in slot.chosen if not turn or not _in_a_rest(model, c)}
            for name, duties in turns.items():
                if duties:
                    chosen.add(Choice("on", problem.leaders[name]))
                    chosen.add(duties[min(turn, len(duties) - 1)])
            slots.append(replace(slot, chosen=frozenset(chosen)))
    return replace(outline, slots=tuple(slots))


def rounded(model: Model, answer: Answer) -> Outline:
    """A unit that works in a slot at all takes the whole of it, in its commonest duty."""
    problem, outline = model.problem, read_outline(model, answer)
    chosen = [set(slot.chosen) for slot in outline.slots]
    for name in problem.plant.units:
        in_use = [_duties_in_use(model, answer, slot, name) for slot in model.slots]
        counts = Counter(duty for duties in in_use for duty in duties)
        for choices, duties in zip(chosen, in_use, strict=True):
            if duties:
                choices.update((Choice("on", problem.leaders[name]), counts.most_common(1)[0][0]))
    slots = [replace(s, chosen=frozenset(c)) for s, c in zip(outline.slots, chosen, strict=True)]
    return replace(outline, slots=tuple(slots))


def _in_a_rest(model: Model, choice: Choice) -> bool:
    return choice.kind == "lift" and model.problem.plant.tanks[choice.place].standing


def _duties_in_use(model: Model, answer: Answer, slot: int, unit: str) -> list[Choice]:
    problem = model.problem
    duties = []
    for duty in duties_of(problem, unit):
        made = problem.plant.units[unit].modes[duty.what].outputs
        outlets = problem.pipes_from[unit]
        pipes = [p for p in outlets if p.material in made and duty.target in ("", p.target)]
        hours = answer[model.mode_hours[slot].get((unit, duty.what), 0.0)]
        if min(hours, answer[through(model.flows[slot], pipes)]) > IN_USE:
            duties.append(duty)
    return duties
