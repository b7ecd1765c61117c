"""The simulated plant: it audits and prices a schedule, or operates it as events strike."""

from .alerts import Alert, BlenderAlert, ShipmentAlert, TankAlert, UnitAlert
from .demand import OrderOutcome
from .operation import Operation, Outcome, operate
from .replay import state_at
from .verdict import Audit, audit
from .violations import Violation

__all__ = [
    "Alert",
    "Audit",
    "BlenderAlert",
    "Operation",
    "OrderOutcome",
    "Outcome",
    "ShipmentAlert",
    "TankAlert",
    "UnitAlert",
    "Violation",
    "audit",
    "operate",
    "state_at",
]
