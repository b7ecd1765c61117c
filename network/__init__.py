"""The vocabulary: plant, orders, events, state and schedule, and the plant's graph."""

from .events import Cancellation, Delay, Derate, Event, LevelCorrection, OrderChange, Outage
from .graph import Flowsheet, unreachable_products
from .orders import Costs, Order
from .plant import Changeover, Material, Mode, Outlet, Pipe, Plant, Range, Supply, Tank, Unit
from .scenario import Scenario
from .schedule import Run, Schedule, Transfer
from .state import OrderState, State, TankState, UnitState

__all__ = [
    "Cancellation",
    "Changeover",
    "Costs",
    "Delay",
    "Derate",
    "Event",
    "Flowsheet",
    "LevelCorrection",
    "Material",
    "Mode",
    "Order",
    "OrderChange",
    "OrderState",
    "Outage",
    "Outlet",
    "Pipe",
    "Plant",
    "Range",
    "Run",
    "Scenario",
    "Schedule",
    "State",
    "Supply",
    "Tank",
    "TankState",
    "Transfer",
    "Unit",
    "UnitState",
    "unreachable_products",
]
