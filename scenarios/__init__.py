"""Files in and out, bundled examples and generated cases."""

from .checkpoints import Checkpoints
from .files.faults import InputError
from .gauges import read_gauges
from .generator import generate
from .loading.catalogue import examples
from .loading.loader import load
from .plans import SavedPlan, read_plan
from .saving import write_scenario
from .schedules import read_schedule, write_schedule
from .states import read_state, write_state

__all__ = [
    "Checkpoints",
    "InputError",
    "SavedPlan",
    "examples",
    "generate",
    "load",
    "read_gauges",
    "read_plan",
    "read_schedule",
    "read_state",
    "write_scenario",
    "write_schedule",
    "write_state",
]
