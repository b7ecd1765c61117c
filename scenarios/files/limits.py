"""Bounds on input, far above any real plant, so that a runaway file is refused at once."""

MAX_SCENARIO_BYTES = 2_000_000
MAX_TABLE_BYTES = 50_000_000
MAX_UNPACKED_BYTES = 100_000_000
MAX_PACKING_RATIO = 100
MAX_ROWS = 500_000
MAX_CELLS = 10_000_000
MAX_NESTING = 20
MAX_VALUES = 200_000
MAX_EXTENDS_DEPTH = 10
MAX_FILES = 50
MAX_HORIZON = 20_000
MAX_PERIODS = 5_000
MAX_DRAWN_EVENTS = 20_000
MAX_RUNS = 100_000
MAX_PAIRS = 100_000
MAX_CUTS = 100
MAX_SHIFTS = 100
MAX_NAME_LENGTH = 100
MAX_NUMBER = 1e12
MAX_FAULTS = 100
MAX_ENTRIES = {
    "units": 2_000,
    "tanks": 5_000,
    "supplies": 5_000,
    "outlets": 5_000,
    "markets": 5_000,
    "materials": 5_000,
    "properties": 200,
    "crudes": 500,
    "resources": 5_000,
    "orders": 20_000,
    "receipts": 20_000,
    "events": 20_000,
    "pins": 5_000,
    "demand": 200_000,
    "uncertainty": 1_000,
}
