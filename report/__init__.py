"""Results as one offline page, its charts as plotly figures, and the shift sheet."""

from .figures import (
    backorders,
    compositions,
    convergence,
    costs,
    differences,
    feeds,
    flows,
    flowsheet,
    gantt,
    iterations,
    levels,
    methods,
    plan_against_actual,
    policies,
    qualities,
    rates,
    resources,
    robustness,
    stock,
    waiting,
)
from .page import write_report
from .results import Results
from .saved import read_results
from .shift.page import write_shift_sheet
from .shift.sheet import ShiftSheet, shift_sheet

__all__ = [
    "Results",
    "ShiftSheet",
    "backorders",
    "compositions",
    "convergence",
    "costs",
    "differences",
    "feeds",
    "flows",
    "flowsheet",
    "gantt",
    "iterations",
    "levels",
    "methods",
    "plan_against_actual",
    "policies",
    "qualities",
    "rates",
    "read_results",
    "resources",
    "robustness",
    "shift_sheet",
    "stock",
    "waiting",
    "write_report",
    "write_shift_sheet",
]
