"""Makes schedules with OR-Tools, and re-makes them as the simulated plant runs."""

from .board import Progress
from .rolling import Replan, RunResult, run
from .solving import METHODS, NoSchedule, Solution, solve

__all__ = ["METHODS", "NoSchedule", "Progress", "Replan", "RunResult", "Solution", "run", "solve"]
