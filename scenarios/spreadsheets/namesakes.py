"""Columns and sheets that bear the name of a new key, but may be a user's own.

Release 0.2.0 passed over them, and its files still open. So a scenario is first read with them, and
then again without those that have a fault.
"""

from collections.abc import Callable, Collection, Iterable, Sequence
from typing import NamedTuple, TypeVar

from ..files.faults import Fault, InputError, Position, quoted, warn
from .layout import CRUDE_KEYS

# A scenario with one of these in good order is written for the new keys.
TELLING = ("receipts", "resources", "receipt_rate", "uses")
MOST_SLIPS = 10

Result = TypeVar("Result")


class Namesake(NamedTuple):
    """The columns of one key in a table, or with `whole` a sheet."""

    table: Position
    key: str
    whole: bool = False


class Extent(NamedTuple):
    """A namesake's column letters, and how many rows have a value in it."""

    letters: Collection[str] = ()
    rows: int = 0


class Namesakes:
    """Those that the last reading `met`, and those that are `passed` over from now on.

    Those that are `meant` cannot be the user's own. The YAML files of the scenario have
    the top-level keys `typed`.
    """

    def __init__(self, typed: Iterable[str] = ()) -> None:
        self.met: dict[Namesake, Extent] = {}
        self.passed: set[Namesake] = set()
        self.meant: set[Namesake] = set()
        self.warnings: dict[Fault, None] = {}
        self._typed = set(typed)

    def settled(self, read: Callable[[], Result]) -> Result:
        """Read until no fault is a namesake's, and warn of those that were passed over."""
        try:
            while True:
                try:
                    return read()
                except InputError as error:
                    if not self.pass_over(error.faults):
                        raise
        finally:
            warn(self.warnings)

    def warn(self, faults: Iterable[Fault]) -> None:
        self.warnings |= dict.fromkeys(faults)

    def count_rows(self, table: Position, key: str, rows: int) -> None:
        """Note the rows of a table, if it is a sheet that may be the user's own."""
        if (whole := Namesake(table, key, whole=True)) in self.met:
            self.met[whole] = Extent(rows=rows)

    def pass_over(self, faults: Sequence[Fault]) -> bool:
        """Set aside the namesakes that these faults show to be the user's own, if there are any.

        A fault in a few rows of many is a slip, in a scenario that is written for the new keys.
        """
        blamed = {one: [f for f in faults if self._holds(one, f.position)] for one in self.met}
        filled = [one for one, extent in self.met.items() if extent.rows]
        sound = [one for one in filled if not blamed[one]]
        telling = ({one.key for one in sound} | self._typed).intersection(TELLING)
        # Crudes are meant if they are typed, or if the sheet of them has rows and a use.
        naming = {one.whole for one in filled if one.key in CRUDE_KEYS}
        has_crudes = "crudes" in self._typed or naming == {True, False}
        before, excused = len(self.passed), set()
        for one in sorted(blamed, key=lambda one: one.whole):
            found = [fault for fault in blamed[one] if fault not in excused]
            rows, slips = self.met[one].rows, len({fault.position.line for fault in found})
            is_slip = rows > 0 if one.whole else slips <= min(rows / 2, MOST_SLIPS)
            is_meant = (
                one in self.meant
                or ((telling or has_crudes) and is_slip)
                or (one.key == "uses" and "resources" in telling)
                or (one.key in CRUDE_KEYS and has_crudes and not one.whole)
            )
            if found and not is_meant:
                self.passed.add(one)
                excused.update(found)
                self.warn([_warning(one, found[0])])
        self.met = {}
        return len(self.passed) > before

    def _holds(self, one: Namesake, position: Position) -> bool:
        within = position._replace(line=None, column="") == one.table
        return within and (one.whole or position.column in self.met[one].letters)


def _warning(one: Namesake, fault: Fault) -> Fault:
    part = "sheet" if one.whole else "column"
    problem = f"the whole {part} is passed over, as it does not read as {quoted(one.key)}"
    remedy = f"{fault.remedy} If the {part} is your own, rename it."
    return Fault(fault.position, f"{problem}: {fault.problem}", remedy)
