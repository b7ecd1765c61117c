"""A run's re-plans, each told once, as it is made."""

from statistics import median

from ..network import Scenario
from ..network.dates import time_text
from ..report.wording import upheaval
from ..scenarios.export.results import CALM_COUNTS
from ..scheduler import Account, Replan, Revision, RunResult
from ..scheduler.control.accounts import KEPT
from .terminal import count, say, say_fitted

# So many re-plans are told in full. Later ones get a line if they alter the outlook, and the
# others one between so many.
MOST_IN_FULL, MOST_PASSED_OVER = 15, 25
MOST_CAUSES = 3
INDENT = "  "


class Journal:
    """Give `add` to a run as `on_account`, and `close` it with the result."""

    def __init__(self, scenario: Scenario) -> None:
        self._start, self._told, self._outlook, self._kept = scenario.start, 0, "", KEPT
        self._passed_over: list[Replan] = []

    def add(self, replan: Replan, revision: Revision, account: Account) -> None:
        """Why a plan is kept is said once, however many tries end the same way."""
        if replan.committed:
            decided, is_news = account.decided, replan.note != self._outlook
            self._outlook, self._kept = replan.note, KEPT
        else:
            decided = KEPT if account.decided == self._kept else account.decided
            is_news, self._kept = decided != KEPT, account.decided
        if self._told <= MOST_IN_FULL:
            self._headline(replan, account, decided)
            self._details(revision, account)
        elif is_news:
            self._sum_up()
            self._headline(replan, account, decided)
        else:
            self._passed_over.append(replan)
            if len(self._passed_over) == MOST_PASSED_OVER:
                self._sum_up()
        self._told += 1

    def close(self, result: RunResult) -> None:
        self._sum_up()
        say()
        replans = count(len(result.replans), "re-plan")
        replans += f" under policy {result.policy}, {result.seconds:.1f} s"
        if seconds := [replan.seconds for replan in result.replans]:
            replans += f" (median {median(seconds):.1f} s, longest {max(seconds):.1f} s)"
        say_fitted(replans, hang=INDENT)
        if changed := upheaval(
            {key: getattr(result, key) for key in (*CALM_COUNTS, "nervousness")}
        ):
            say_fitted(f"Changed in all: {changed}", hang=INDENT)
        if len(result.replans) > MOST_IN_FULL:
            say_fitted(f"Those after the first {MOST_IN_FULL} are told in full in report.html.")
        say()

    def _when(self, replan: Replan) -> str:
        return time_text(self._start, replan.time if self._start else round(replan.time, 1))

    def _headline(self, replan: Replan, account: Account, decided: str) -> None:
        causes = list(account.happened)
        if len(causes) > MOST_CAUSES:
            causes[MOST_CAUSES - 1 :] = [count(len(causes) - MOST_CAUSES + 1, "more event")]
        told = ". ".join(filter(None, ("; ".join(causes), decided)))
        style = "bold" * replan.committed
        say_fitted(f"{self._when(replan).capitalize()}: {told}.", hang=2 * INDENT, style=style)

    def _details(self, revision: Revision, account: Account) -> None:
        counts = upheaval(revision._asdict())
        if counts or account.main_changes:
            say_fitted(
                f"Changed {counts}".strip() + ":" * bool(account.main_changes), INDENT, 2 * INDENT
            )
        for change in account.main_changes:
            say_fitted(change, f"{INDENT}- ", 2 * INDENT)
        if account.saved:
            say_fitted(f"Saved: {account.saved}", INDENT, 2 * INDENT)

    def _sum_up(self) -> None:
        if replans := self._passed_over:
            new = count(sum(replan.committed for replan in replans), "new plan")
            more = count(len(replans), "more re-plan")
            say_fitted(f"... {more} up to {self._when(replans[-1])}, with {new}", INDENT, INDENT)
        self._passed_over = []
