"""What is said about a miss."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from ...network.schedule import table

if TYPE_CHECKING:
    from pandas import DataFrame

NOT_EXAMINED = "not examined"


class Reason(NamedTuple):
    """`cause` is the kind of answer, and `figures` are the numbers behind its sentences."""

    cause: str
    binds: str
    helps: Sequence[str] = ()
    figures: Mapping[str, float] = {}

    def after(self, story: str) -> "Reason":
        return self._replace(binds=f"{story} {self.binds}".strip())

    def before(self, story: str) -> "Reason":
        return self._replace(binds=f"{self.binds} {story}".strip())


class Explanation(NamedTuple):
    """The `miss`, what `binds`, and what `helps`. `order` may also name a receipt, an outlet, a
    tank, or the markets that are owed.
    """

    order: str
    miss: str
    cause: str
    binds: str
    helps: list[str]
    figures: dict[str, float]

    @property
    def examined(self) -> bool:
        return self.cause != NOT_EXAMINED


class Explanations(tuple[Explanation, ...]):
    """The costliest miss comes first."""

    def table(self) -> "DataFrame":
        return table(self, Explanation._fields)
