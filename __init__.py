"""Schedule refineries, terminals and batch plants, simulate, and re-plan as events strike."""

import logging
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .network import Scenario, Schedule, State
    from .scenarios import (
        InputError,
        examples,
        generate,
        load,
        read_gauges,
        read_plan,
        read_schedule,
        read_state,
        write_scenario,
        write_schedule,
        write_state,
    )
    from .scenarios.experiments import conduct, load_experiment
    from .scheduler import NoSchedule, compare, conflict, diff, explain, repair, roll, run, solve
    from .sim import Audit, draw_history, operate, stress

__version__ = "0.3.0"
__all__ = [
    "InputError",
    "NoSchedule",
    "audit",
    "compare",
    "conduct",
    "conflict",
    "diff",
    "draw_history",
    "examples",
    "explain",
    "generate",
    "load",
    "load_experiment",
    "operate",
    "read_gauges",
    "read_plan",
    "read_schedule",
    "read_state",
    "repair",
    "roll",
    "run",
    "solve",
    "stress",
    "write_scenario",
    "write_schedule",
    "write_state",
]

logging.getLogger(__name__).addHandler(logging.NullHandler())

_HOMES = {
    **dict.fromkeys(("NoSchedule", "compare", "roll", "run", "solve"), "scheduler"),
    **dict.fromkeys(("conflict", "diff", "explain", "repair"), "scheduler"),
    **dict.fromkeys(("draw_history", "operate", "stress"), "sim"),
    **dict.fromkeys(("conduct", "load_experiment"), "scenarios.experiments"),
}


def audit(
    scenario: "Scenario",
    schedule: "Schedule",
    *,
    hindsight: bool = False,
    state: "State | None" = None,
    time_tolerance: float = 0.0001,
    amount_tolerance: float = 0.001,
) -> "Audit":
    """Judge and price a schedule against the events known when it starts, or all in `hindsight`.

    Wider tolerances, in hours and in the scenario's measure, forgive the rounding of figures.
    """
    from .sim.auditing.tolerances import Tolerances, audit_within

    seen = scenario if hindsight else scenario.known_at(state.time if state else 0.0)
    return audit_within(seen, schedule, Tolerances(time_tolerance, amount_tolerance), state)


def __getattr__(name: str) -> object:
    """Import a name's folder on first use, so that only those who solve wait for OR-Tools."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES.get(name, 'scenarios')}", __name__), name)


def __dir__() -> list[str]:
    return __all__
