"""Makes schedules with OR-Tools, and re-makes them as the simulated plant runs."""

from .comparing import Comparison, Trial, compare
from .control.records import Account, Checkpoint, Replan, Revision, RunResult
from .control.running import run
from .diagnosis.conflicts import conflict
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
    "Iteration",
    "NoSchedule",
    "Progress",
    "Repair",
    "Replan",
    "Revision",
    "RunResult",
    "Solution",
    "Trial",
    "compare",
    "conflict",
    "diff",
    "explain",
    "repair",
    "run",
    "solve",
]
