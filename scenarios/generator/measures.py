"""A generated case in another measure."""

from dataclasses import replace

from ...network import Range, Scenario, Schedule, Unit
from ...network.restating import Units

SCALES = Range(0.01, 1_000_000.0)


def scaled(scenario: Scenario, witness: Schedule, scale: float) -> tuple[Scenario, Schedule]:
    """The same case with amounts `scale` times as large, at the same cost."""
    if scale == 1:
        return scenario, witness
    factors = Units(amount=scale)
    restated = factors.scenario(scenario)
    units = {name: _with_batch_rates(unit) for name, unit in restated.plant.units.items()}
    return replace(
        restated,
        name=f"{scenario.name}-x{scale:.10g}",
        measure=f"{scenario.measure}/{scale:.10g}",
        plant=replace(restated.plant, units=units),
    ), factors.schedule(witness)


def _with_batch_rates(unit: Unit) -> Unit:
    """A batch mode's rate follows from its batch to the last digit, as when a file is read."""
    modes = {name: replace(unit.modes[name], rate=b.rate) for name, b in unit.batches.items()}
    return replace(unit, modes=modes or unit.modes)
