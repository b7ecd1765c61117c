"""Makes schedules with OR-Tools, and re-makes them as the simulated plant runs."""

from .board import Iteration, NoSchedule, Progress
from .comparing import Comparison, Trial, compare
from .methods import METHODS
from .rolling import Replan, RunResult, run
from .solving import Solution, solve

__all__ = [
    "METHODS",
    "Comparison",
    "Iteration",
    "NoSchedule",
    "Progress",
    "Replan",
    "RunResult",
    "Solution",
    "Trial",
    "compare",
    "run",
    "solve",
]
