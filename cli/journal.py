"""A run's re-plans, each told once, as it is made."""

from statistics import median

from ..network import Scenario
from ..network.dates import time_text
from ..report.wording import upheaval
from ..scenarios.export.results import CALM_COUNTS
from ..scheduler import Account, Replan, Revision, RunResult
from ..scheduler.control.accounts import KEPT
from ..scheduler.problem.calm.adjustments import tally
from .terminal import count, say, width

# So many re-plans are told in full. Later ones get a line if they alter the outlook, and the
# others one between so many.
MOST_IN_FULL, MOST_PASSED_OVER = 15, 25
MOST_CAUSES = 3
# The columns by which a sentence goes on, on its next line.
HANG = 4


class Journal:
    """Give `add` to a run as `on_account`, and `close` it with the result."""

    def __init__(self, scenario: Scenario) -> None:
        self._start, self._told, self._outlook, self._kept = scenario.start, 0, "", KEPT
        self._passed_over: list[Replan] = []

    def add(self, replan: Replan, revision: Revision, account: Account) -> None:
        """Why a plan is kept, and what it misses, is said once, however many tries end so."""
        decided = account.decided
        if replan.committed:
            is_news = replan.note != self._outlook or self._kept != KEPT
            self._outlook, self._kept = replan.note, KEPT
        elif decided in (KEPT, self._kept) or decided.endswith(f" leaves {self._outlook}"):
            is_news, decided = False, KEPT
        else:
            is_news, self._kept = True, decided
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
        say(replans, hang=HANG)
        if changed := upheaval(
            {key: getattr(result, key) for key in (*CALM_COUNTS, "nervousness")}
        ):
            say(f"Changed in all: {changed}", hang=HANG)
        if len(result.replans) > MOST_IN_FULL:
            say(f"Those after the first {MOST_IN_FULL} are told in full in report.html.")
        say()

    def _when(self, replan: Replan) -> str:
        return time_text(self._start, replan.time if self._start else round(replan.time, 1))

    def _headline(self, replan: Replan, account: Account, decided: str) -> None:
        causes = list(account.happened)
        if len(causes) > MOST_CAUSES:
            causes[MOST_CAUSES - 1 :] = [count(len(causes) - MOST_CAUSES + 1, "more event")]
        when = self._when(replan).capitalize()
        style, what = "bold" * replan.committed, f"{when}: {'; '.join(causes)}" + "." * bool(causes)
        if causes and replan.committed and len(f"{what} {decided}.") > width():
            say(what, style, HANG)
            say(f"  {decided}.", style, HANG)
        else:
            say(f"{what.rstrip()} {decided}.", style, HANG)

    def _details(self, revision: Revision, account: Account) -> None:
        counts = upheaval(revision._asdict() | tally(account.adjustments)._asdict())
        if counts or account.main_changes:
            say(f"  Changed {counts}".rstrip() + ":" * bool(account.main_changes), hang=HANG)
        for change in account.main_changes:
            say(f"  - {change}")
        if account.saved:
            say(f"  Saved: {account.saved}", hang=HANG)

    def _sum_up(self) -> None:
        if replans := self._passed_over:
            new = count(sum(replan.committed for replan in replans), "new plan")
            more = count(len(replans), "more re-plan")
            say(f"  ... {more} up to {self._when(replans[-1])}, with {new}")
        self._passed_over = []
