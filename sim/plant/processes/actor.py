"""What the processes of units, batches and shipments share."""

from abc import ABC, abstractmethod

from ..arbiter import Arbiter
from ..clock import Story


class Actor(ABC):
    """A SimPy process. It keeps its progress in the live `state`, never only in its own frame."""

    def __init__(self, arbiter: Arbiter) -> None:
        self.arbiter, self.env, self.state = arbiter, arbiter.env, arbiter.state
        self.process = self.env.start(self.story())

    @abstractmethod
    def story(self) -> Story[None]: ...
