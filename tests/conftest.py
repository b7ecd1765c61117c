"""Settings that spare the suite needless work, and keep printed sentences in one piece."""

import gc
import os
import sys

import pytest

# Tests start dozens of processes, and each would otherwise compile the package again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False
# At its usual threshold, the garbage collector takes up to a sixth of the time.
gc.set_threshold(50_000)


def pytest_collection_finish():
    """Modules and tests last to the end, so the garbage collector need not look at them again."""
    gc.freeze()


@pytest.fixture(autouse=True)
def wide_screen(monkeypatch):
    """A test of the layout sets its own width."""
    monkeypatch.setenv("COLUMNS", "2000")
