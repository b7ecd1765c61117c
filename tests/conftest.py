"""Settings of the interpreter that spare the suite needless work."""

import gc
import os
import sys

# Tests start dozens of processes, and each would otherwise compile the package again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False
# By default, the garbage collector takes a sixth of the time of tests that load and write files.
gc.set_threshold(50_000)


def pytest_collection_finish():
    """Modules and tests last to the end, so the garbage collector need not look at them again."""
    gc.freeze()
