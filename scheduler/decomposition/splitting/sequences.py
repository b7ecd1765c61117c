"""Changeover sequences: reading them from an outline, and requiring or forbidding them."""

from itertools import groupby

from ...models.detailed import Model
from ...models.outline import Choice, Outline
from ...problem.problem import Problem
from ...solvers.program import Switch, total

# For each unit with several modes, the modes of its campaigns in order.
Sequences = dict[str, tuple[str, ...]]


def sequences_of(problem: Problem, outline: Outline) -> Sequences:
    found = {}
    for name, unit in problem.plant.units.items():
        modes = [c.what for slot in outline.slots for c in slot.chosen if c[:2] == ("duty", name)]
        if len(unit.modes) > 1:
            found[name] = tuple(mode for mode, _ in groupby(modes))
    return found


def require(model: Model, sequences: Sequences) -> None:
    for name, sequence in sequences.items():
        model.program.equal(_follows(model, name, sequence), 1.0)


def forbid(model: Model, sequences: Sequences) -> None:
    """The integer cut: at least one unit takes its modes in another order."""
    following = [_follows(model, name, sequence) for name, sequence in sequences.items()]
    model.program.at_most(total(following), len(following) - 1)


def _follows(model: Model, name: str, sequence: tuple[str, ...]) -> Switch:
    """Whether a unit's campaigns are exactly `sequence`, in whichever slots they fall.

    `done[count]` says that the slots so far hold exactly the first `count` campaigns.
    """
    program = model.program
    done: list[Switch] = [1.0, *(0.0 for _ in sequence)]
    for slot in model.slots:
        idle = 1 - model.chosen(slot, Choice("on", model.problem.leaders[name]))
        after = [program.all_of(done[0], idle)]
        for count, mode in enumerate(sequence, 1):
            in_mode = model.modes[slot][name, mode]
            carried = program.all_of(done[count], program.one_of((idle, in_mode)))
            after.append(program.one_of((carried, program.all_of(done[count - 1], in_mode))))
        done = after
    return done[-1]
