"""What a solve is asked for beyond its scenario's own rules and costs."""

from dataclasses import dataclass
from math import inf

from ...network import Schedule
from ...network.plant import AMOUNT_TOLERANCE


@dataclass(frozen=True, kw_only=True)
class Preferences:
    """Models keep blends, and all that tanks deliver, on spec unless that is waived here.

    Each unit of nervousness against the `promised` plan, up to hour `promised_until`, costs
    `change_price`. Unless `bounded`, no time is spent on a bound. Demand within `tolerance`
    of being met is met.
    """

    blends_on_spec: bool = True
    tanks_on_spec: bool = True
    promised: Schedule | None = None
    promised_until: float = inf
    change_price: float = 0.0
    bounded: bool = True
    tolerance: float = AMOUNT_TOLERANCE
