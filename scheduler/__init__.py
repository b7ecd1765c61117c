"""Makes schedules with OR-Tools, and re-makes them as the simulated plant runs."""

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
