"""Faults in each section that show only beside the rest of the scenario."""

from . import batches, crudes, hazards, markets, pins, qualities, resources, shipments, units

CHECKS = tuple(
    part.findings for part in (batches, units, shipments, resources, markets, hazards, pins)
)
# In spite of what these find, a plant can be built and its flows followed.
VALUE_CHECKS = (qualities.findings, crudes.findings)
