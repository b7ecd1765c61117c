"""Faults in how a unit is running at hour 0, and in what may feed its modes."""

from collections.abc import Iterator

from ...network.plant import AMOUNT_TOLERANCE
from ..files.document import KeyPath
from ..files.faults import quoted, suggest
from ..schema.references import Finding, References
from ..schema.sections import OnStreamEntry, UnitEntry


def findings(references: References) -> Iterator[Finding]:
    for name, unit in references.file.units.items():
        if unit.initial:
            yield from _initial(("units", name, "initial"), unit, unit.initial)
        for label, mode in unit.modes.items():
            for index, source in enumerate(mode.sources or ()):
                path = ("units", name, "modes", label, "sources", index)
                yield from references.named(path, source, ("tank", "supply"))
                held = references.gives.get(source) if source not in references.file.units else None
                if held and mode.inputs.keys().isdisjoint(held):
                    problem = f"{quoted(source)} has none of this mode's inputs"
                    yield path, problem, f"Name a tank or supply of {' or '.join(mode.inputs)}."


def _initial(path: KeyPath, unit: UnitEntry, initial: OnStreamEntry) -> Iterator[Finding]:
    mode = unit.modes.get(initial.mode)
    if any(one.batch for one in unit.modes.values()):
        remedy = "Remove it. To begin with a batch under way, plan from a state."
        yield path, "applies to continuous units only", remedy
    elif not mode:
        problem = f"{quoted(initial.mode)} is not a mode of this unit"
        yield (*path, "mode"), problem, suggest(initial.mode, unit.modes)
    elif mode.rate:
        low, high = mode.rate
        if not low - AMOUNT_TOLERANCE <= initial.rate <= high + AMOUNT_TOLERANCE:
            problem = f"{initial.rate:g} is outside the mode's rate of {low:g} to {high:g}"
            yield (*path, "rate"), problem, "Correct it. For a unit that is idle, omit 'initial'."
