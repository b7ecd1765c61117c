"""An experiment's summary, in tables that fit a narrow screen."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from operator import itemgetter
from typing import TYPE_CHECKING, Any

from .terminal import count, figure, figure_or_dash, say, show_table

if TYPE_CHECKING:
    from ..scenarios.experiments import Findings

Row = Mapping[str, Any]
FORMS = {"against_none": "+,.2f", "against_hindsight": "+,.2f", "removed": ".1%"}


def show_findings(findings: "Findings") -> None:
    for (scenario, method), group in groupby(
        findings.summary_rows, itemgetter("scenario", "method")
    ):
        arms = list(group)
        say()
        say(f"{scenario}, by {method}", style="bold")
        _show_costs(arms)
        _show_runs(arms)
        say()
        for remark in (remark for arm in arms for remark in _remarks(arm)):
            say(remark, hang=2)
    say()


def _show_costs(arms: Sequence[Row]) -> None:
    headings = ("Policy", f">Mean {arms[0]['objective']}", ">Against none", ">Against hindsight")
    show_table((*headings, ">Removed"), (row for arm in arms for row in _cost_rows(arm)))


def _cost_rows(arm: Row) -> Iterator[Sequence[str]]:
    """The means, and under them the ends of any intervals."""

    def cells(end: str, blank: str) -> list[str]:
        return [blank if arm[k + end] is None else f"{arm[k + end]:{FORMS[k]}}" for k in FORMS]

    yield arm["policy"], figure_or_dash(arm["cost"]), *cells("", "-")
    if any(lows := cells("_low", "")):
        yield "  95% from", "", *lows
        yield "  to", "", *cells("_high", "")


def _show_runs(arms: Sequence[Row]) -> None:
    headings = ("Policy", ">Runs", ">Failed", ">Broke rules", ">Nervousness", ">Changed rates")
    means = ("nervousness", "changed_rates", "tank_switches", "moved_shipments")
    rows = (
        (
            arm["policy"],
            *(str(arm[key]) for key in ("runs", "failed", "infeasible")),
            *(figure_or_dash(arm[key]) for key in means),
        )
        for arm in arms
    )
    show_table((*headings, ">Tank switches", ">Moved shipments"), rows)


def _remarks(arm: Row) -> Iterator[str]:
    policy, bound, bounded = arm["policy"], arm["bound"], arm["bounded"]
    if arm["broken_rules"]:
        yield f"Runs of {policy} that broke each rule: {arm['broken_rules']}."
    if below := arm["below_hindsight"]:
        yield (
            f"In {count(below, 'run')}, {policy} broke a rule and came out below hindsight. "
            "Removed gives no credit for that."
        )
    if bounded:
        some = f", in the {count(bounded, 'run')} with a bound" * (bounded < arm["runs"])
        yield f"Hindsight is {arm['gap']:.1%} from its mean bound of {figure(bound)}{some}."
    elif policy == "hindsight" and arm["cost"] is not None:
        yield "Hindsight has no bound, so it may be far from the best."
