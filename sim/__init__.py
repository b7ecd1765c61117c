"""The simulated plant: it audits and prices a schedule, or operates it as events strike."""

from .demand import OrderOutcome
from .replay import state_at
from .verdict import Audit, audit
from .violations import Violation

__all__ = ["Audit", "OrderOutcome", "Violation", "audit", "state_at"]
