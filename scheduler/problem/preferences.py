"""What a solve is asked for beyond its scenario's own rules and costs."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from ...network import Schedule
from ...network.plant import AMOUNT_TOLERANCE

# More keeps a plant on stream to the horizon at a higher real cost. At 0 it stops once all is made.
RESTART_SHARE = 0.05


class Mending(NamedTuple):
    """A re-plan stops once it is no worse than the last plan, which `conceded` some losses and
    knows of nothing `since` an hour.

    Its patience is so many times the usual as its `effort` says. Mending has been tried in vain
    if it goes `afresh`. Once it is `due`, by the monotonic clock, only a grave loss keeps it going.
    """

    conceded: Mapping[str, float]
    since: float
    effort: float = 1.0
    afresh: bool = False
    due: float = inf


@dataclass(frozen=True, kw_only=True)
class Preferences:
    """Models keep blends, and all that tanks deliver, on spec unless that is waived here. A pool
    that they cannot follow counts at its worst, unless they are `hopeful`, as only proofs are.
    A `lenient` proof also lets every spec be missed by the audit's tolerance.

    Each hour of unrest against the `promised` plan, up to hour `promised_until`, costs
    `change_price`. Changes count for less as they lie further past `promised_from`, which is by
    default the start. `hour` is how long the user's hour is in the problem's own units.

    Unless `bounded`, no time is spent on a bound. Demand within `tolerance` of being met is met.
    A unit with `initial` that ends stopped is scored `restart_share` of its `start_cost`.
    """

    blends_on_spec: bool = True
    tanks_on_spec: bool = True
    hopeful: bool = False
    lenient: bool = False
    promised: Schedule | None = None
    promised_from: float | None = None
    promised_until: float = inf
    change_price: float = 0.0
    mending: Mending | None = None
    hour: float = 1.0
    bounded: bool = True
    tolerance: float = AMOUNT_TOLERANCE
    restart_share: float = RESTART_SHARE

    @property
    def hasty(self) -> bool:
        """Whether it is a re-plan that makes no more than the usual effort."""
        return bool(self.mending and self.mending.effort <= 1)
