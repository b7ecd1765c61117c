"""Files in and out, bundled examples and generated cases."""

from .catalogue import examples
from .faults import InputError
from .loader import load
from .schedules import read_schedule, write_schedule

__all__ = ["InputError", "examples", "load", "read_schedule", "write_schedule"]
