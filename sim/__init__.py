"""The simulated plant: it audits and prices a schedule, or operates it as events strike."""

from .alerts import Alert, BlenderAlert, ShipmentAlert, TankAlert, UnitAlert
from .auditing.certificates import Certificate
from .auditing.demand import OrderOutcome
from .auditing.verdict import Audit, audit
from .operation import Operation, Outcome, operate
from .replay.replay import state_at
from .replay.violations import Violation
from .uncertainty.histories import draw_history
from .uncertainty.robustness import Robustness, stress

__all__ = [
    "Alert",
    "Audit",
    "BlenderAlert",
    "Certificate",
    "Operation",
    "OrderOutcome",
    "Outcome",
    "Robustness",
    "ShipmentAlert",
    "TankAlert",
    "UnitAlert",
    "Violation",
    "audit",
    "draw_history",
    "operate",
    "state_at",
    "stress",
]
