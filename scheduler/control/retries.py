"""When to have another try at a plan that misses demand or breaks a rule.

No alert says that a tank has settled or that a cargo is in, and a search may just have had no luck.
"""

from collections.abc import Mapping
from math import inf

from .records import Checkpoint

RETRY = "retry"
# The first comes after this share of the `interval`, and each other after twice as long as the
# last. Less recovers sooner, and searches in vain more often.
FIRST_WAIT = 1 / 8


class Retries:
    """The next is `due` at some hour, if ever. `losses` are those of the plan in force `since`
    the last call.
    """

    def __init__(self, interval: float) -> None:
        self.losses: Mapping[str, float] = {}
        self.since = 0.0
        self.due, self._wait, self._failures = inf, FIRST_WAIT * interval, 0

    def number(self, trigger: str) -> int:
        """Which retry a re-plan is. One for news is none, as it should be quick."""
        return self._failures * (trigger in (RETRY, "periodic"))

    def note(self, decided: Checkpoint) -> None:
        now, trigger = decided.replan.time, decided.replan.trigger
        self.since = now
        worse, self.losses = decided.losses.keys() - self.losses.keys(), decided.losses
        if decided.retry_until <= now:
            self._failures = 0
        elif worse or not self._failures or self.number(trigger):
            self._failures, self.due = self.number(trigger) + 1, inf
        if not now < self.due < inf:
            self.due = now + self._wait * 2 ** (self._failures - 1)
        if self.due >= decided.retry_until:
            self.due = inf
