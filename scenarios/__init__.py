"""Files in and out, bundled examples and generated cases."""

from .catalogue import examples
from .faults import InputError
from .generator import generate
from .loader import load
from .schedules import read_schedule, write_schedule
from .yaml_writer import write_scenario

__all__ = [
    "InputError",
    "examples",
    "generate",
    "load",
    "read_schedule",
    "write_scenario",
    "write_schedule",
]
