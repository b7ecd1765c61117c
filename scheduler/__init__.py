"""Makes schedules with OR-Tools, and re-makes them as the simulated plant runs."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .comparing import Comparison, Trial, compare
    from .control.records import Account, Checkpoint, Replan, Revision, RunResult
    from .control.running import run
    from .daily.reconciling import Reconciliation
    from .daily.rolling import Failure, Roll, roll
    from .diagnosis.conflicts import clashing_pins, conflict
    from .diagnosis.diffs.diffing import Diff, diff
    from .diagnosis.diffs.findings import Change
    from .diagnosis.explaining import explain
    from .diagnosis.explanation import Explanation
    from .diagnosis.repairs.repairing import Repair, repair
    from .methods import METHODS
    from .problem.calm.adjustments import Adjustment
    from .search.incumbent import Iteration, NoSchedule, Progress
    from .solving import Solution, solve

__all__ = [
    "METHODS",
    "Account",
    "Adjustment",
    "Change",
    "Checkpoint",
    "Comparison",
    "Diff",
    "Explanation",
    "Failure",
    "Iteration",
    "NoSchedule",
    "Progress",
    "Reconciliation",
    "Repair",
    "Replan",
    "Revision",
    "Roll",
    "RunResult",
    "Solution",
    "Trial",
    "clashing_pins",
    "compare",
    "conflict",
    "diff",
    "explain",
    "repair",
    "roll",
    "run",
    "solve",
]
_HOMES = {
    "comparing": "Comparison Trial compare",
    "control.records": "Account Checkpoint Replan Revision RunResult",
    "control.running": "run",
    "daily.reconciling": "Reconciliation",
    "daily.rolling": "Failure Roll roll",
    "diagnosis.conflicts": "clashing_pins conflict",
    "diagnosis.diffs.diffing": "Diff diff",
    "diagnosis.diffs.findings": "Change",
    "diagnosis.explaining": "explain",
    "diagnosis.explanation": "Explanation",
    "diagnosis.repairs.repairing": "Repair repair",
    "methods": "METHODS",
    "problem.calm.adjustments": "Adjustment",
    "search.incumbent": "Iteration NoSchedule Progress",
    "solving": "Solution solve",
}


def __getattr__(name: str) -> object:
    """Import a name on first use, so that a worker can be started before OR-Tools is loaded."""
    for module, names in _HOMES.items():
        if name in names.split():
            return getattr(import_module(f".{module}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
