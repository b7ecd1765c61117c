"""What a run keeps of each call on the scheduler."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from ...network import Scenario, Schedule, State
from ...network.schedule import table
from ...sim import Outcome
from ..problem.calm.adjustments import Adjustment, Tally, tally

if TYPE_CHECKING:
    from pandas import DataFrame

# In the note of a re-plan that committed no plan: the usual reason, and the end.
NO_GAIN = "No clearly better plan was found."
CARRIES_ON = "The plant carries on under the last plan."


class Replan(NamedTuple):
    """One call on the scheduler. If its plan was not `committed`, the plant kept the last one."""

    time: float
    trigger: str
    seconds: float
    committed: bool
    note: str


class Revision(NamedTuple):
    """What a re-plan did to the plan. `changes` has the hours of line-up changed, by place.

    The costs are those expected for the hours planned: of carrying on, and of what was decided.
    Either is None where there is no such plan that keeps the rules.
    """

    cost_before: float | None
    cost_after: float | None
    nervousness: float
    changes: Mapping[str, float]


class Account(NamedTuple):
    """A re-plan in words: what `happened`, what was `decided`, and what that `saved`.

    The `main_changes` are the few that are largest and nearest. Both lists are in order of time.
    The `adjustments` are the new set-points, tank switches and moved shipments as plain data.
    """

    happened: tuple[str, ...]
    decided: str
    main_changes: tuple[str, ...] = ()
    other_changes: tuple[str, ...] = ()
    saved: str = ""
    adjustments: tuple[Adjustment, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Checkpoint:
    """A re-plan, the `state` that it started from, and any `plan` that it committed.

    The plan in force is good until hour `until`. A run's checkpoints are all it needs to resume.
    `cut_off` is the limit that ended the search, if one did while demand was still missed.
    Unlike the new plan, carrying on would have missed the `rescued`, and led to any `breach`.
    `losses` are the prices of what the plan in force misses, by name. Until hour `retry_until`,
    another search might save them. `adjustments` are what operators have to do differently.
    """

    replan: Replan
    revision: Revision
    state: State = field(repr=False)
    plan: Schedule | None = field(repr=False)
    until: float
    cut_off: str = ""
    rescued: tuple[str, ...] = ()
    breach: str = ""
    losses: Mapping[str, float] = field(default_factory=dict, repr=False)
    retry_until: float = 0.0
    adjustments: tuple[Adjustment, ...] = field(default=(), repr=False)


@dataclass(frozen=True, kw_only=True)
class RunResult(Outcome):
    """What really happened, and each time that the scheduler was called.

    `planned` is the first plan. `scenario` has all the events, those that were drawn included.
    `cut_off` is the first limit that ended a plan's search while demand was still missed, if any.
    """

    first_plan: Replan
    replans: tuple[Replan, ...] = field(repr=False)
    seconds: float
    revisions: tuple[Revision, ...] = field(default=(), repr=False)
    planned: Schedule = field(default_factory=Schedule, repr=False)
    scenario: Scenario | None = field(default=None, repr=False)
    policy: str = "event"
    cut_off: str = ""
    accounts: tuple[Account, ...] = field(default=(), repr=False)

    @property
    def nervousness(self) -> float:
        """The hours of line-up that all the re-plans changed."""
        return sum(revision.nervousness for revision in self.revisions)

    @property
    def changed_rates(self) -> int:
        """The new set-points, of rates and batch sizes, in all the re-plans."""
        return sum(tally(account.adjustments).changed_rates for account in self.accounts)

    @property
    def tank_switches(self) -> int:
        """How often a re-plan had another tank feed a unit, or take its rundown."""
        return sum(tally(account.adjustments).tank_switches for account in self.accounts)

    @property
    def moved_shipments(self) -> int:
        """How often a re-plan gave a shipment another start or another tank."""
        return sum(tally(account.adjustments).moved_shipments for account in self.accounts)

    def replans_table(self) -> "DataFrame":
        return table(([*row.values()] for row in replan_rows(self)), REPLAN_COLUMNS)


REPLAN_COLUMNS = (*Replan._fields, *Revision._fields, *Tally._fields, *Account._fields)


def replan_rows(result: RunResult) -> list[dict[str, Any]]:
    """All that is known of each re-plan. A result that was put together by hand may lack words."""
    accounts = result.accounts or [Account((), "")] * len(result.replans)
    return [
        dict(
            zip(
                REPLAN_COLUMNS,
                (*replan, *revision, *tally(account.adjustments), *account),
                strict=True,
            )
        )
        for replan, revision, account in zip(
            result.replans, result.revisions, accounts, strict=True
        )
    ]
