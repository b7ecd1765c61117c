"""Faults in each section that show only beside the rest of the scenario."""

from . import batches, hazards, markets, qualities, resources, shipments, units

CHECKS = tuple(
    part.findings for part in (batches, units, shipments, resources, markets, qualities, hazards)
)
