"""The few lines that a scheduler reads when a command ends."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from ..network import Scenario, State
from ..network.dates import time_text
from .diagnosis import show_explanations
from .terminal import count, figure, figure_or_dash, mention_rest, say, show_table

if TYPE_CHECKING:
    from ..report import Results
    from ..scheduler import Comparison, Explanation, Solution
    from ..sim import Audit, OrderOutcome, Robustness, Violation

MOST_ROWS, MOST_FOLLOWERS = 20, 3


def show_verdict(results: "Results", explanations: Sequence["Explanation"]) -> None:
    from ..report.unserved import unserved
    from .crudes import show_feeds, show_slate

    assert results.case, "only a schedule has a verdict"
    scenario, audit = results.case.scenario, results.case.verdict
    broken = count(len(audit.violations), "violation")
    rules = "feasible" if audit.feasible else f"infeasible, {broken}"
    verdict = f"{rules}, cost {figure(audit.cost)}"
    if idle := unserved(results):
        advice, style = "\n".join(idle.advice), "bold yellow" if audit.feasible else "bold red"
        say(f"{scenario.name}: {idle.headline} ({verdict}). {advice}", style)
    else:
        say(f"{scenario.name}: {verdict}", "bold green" if audit.feasible else "bold red")
    if audit.makespan:
        but = " but the outlets' rates" * bool(audit.outlets_short)
        say(f"Makespan: all demand{but} is met by {time_text(scenario.start, audit.makespan)}")
    show_slate(results.case)
    lines = (_show_shipments, _show_outlets, _show_markets, _show_quality, _show_closing)
    for show in (*lines, _show_waiting, _show_steadiness, _show_misses):
        show(scenario, audit)
    show_feeds(results.case)
    _show_causes(scenario, audit)
    show_table(("Term", ">Cost"), ((term, figure(cost)) for term, cost in audit.costs.items()))
    show_explanations(explanations)
    if not idle and (advice := results.summary.get("advice")):
        say()
        say(advice)


def _show_causes(scenario: Scenario, audit: "Audit") -> None:
    """Each first cause, with a few of the violations that follow from it set in below."""
    from ..sim.causes import first_causes

    def row(fault: "Violation", mark: str = "") -> tuple[str, ...]:
        when, sizes = _time(scenario, fault.time), map(figure, fault[3:5])
        return mark + fault.rule, fault.where, when, *sizes, fault.message

    causes, rows = first_causes(scenario, audit.violations), []
    for first, followers in causes[:MOST_ROWS]:
        rows += [row(first), *(row(fault, "  then ") for fault in followers[:MOST_FOLLOWERS])]
        if len(followers) > MOST_FOLLOWERS:
            rows.append((f"  and {len(followers) - MOST_FOLLOWERS} more",))
    show_table(("Rule", "Where", _time_heading(scenario), ">Lasts", ">By", "What"), rows)
    mention_rest(causes, MOST_ROWS)


def _time_heading(scenario: Scenario) -> str:
    return "When" if scenario.start else ">Hour"


def _time(scenario: Scenario, hour: float) -> str:
    return time_text(scenario.start, hour) if scenario.start else figure(hour)


def _show_shipments(scenario: Scenario, audit: "Audit") -> None:
    for title, verb, outcomes in (
        ("Orders", "met", audit.orders),
        ("Receipts", "taken", audit.receipts),
    ):
        due = [
            got
            for name, got in outcomes.items()
            if scenario.shipments[name].cancelled > scenario.horizon
        ]
        met = sum(not any(_misses(outcome, "")) for outcome in due)
        dropped = f"; {len(outcomes) - len(due)} cancelled" * (len(due) < len(outcomes))
        if outcomes:
            say(f"{title}: {met} of {len(due)} {verb} in full and on time{dropped}")


def _show_outlets(scenario: Scenario, audit: "Audit") -> None:
    from ..report.service import outlets_in_need

    if needy := len(outlets_in_need(scenario.plant)):
        say(f"Outlets: {needy - len(audit.outlets_short)} of {needy} served in full")


def _show_closing(scenario: Scenario, audit: "Audit") -> None:
    from ..report.risks import closing_misses

    if tanks := sum(bool(tank.closing) for tank in scenario.plant.tanks.values()):
        within = tanks - len(closing_misses(scenario, audit))
        say(f"Closing stock: {within} of {count(tanks, 'tank')} in range")


def _show_waiting(scenario: Scenario, audit: "Audit") -> None:
    from ..report.risks import vessel_times

    if times := vessel_times(scenario, audit):
        worst, hours = max(times, key=lambda one: one.waiting), sum(one.waiting for one in times)
        most = f", at most {figure(worst.waiting)} h ({worst.shipment})" * bool(hours)
        demurrage = figure(sum(one.demurrage for one in times))
        among = count(len(times), "shipment")
        say(f"Waiting: {figure(hours)} h over {among}{most}; demurrage {demurrage}")


def _show_steadiness(scenario: Scenario, audit: "Audit") -> None:
    counts = list(map(count, audit.steadiness, ("start", "rate change", "movement")))
    say(f"Steadiness: {', '.join(counts if scenario.plant.continuous_units else counts[-1:])}")


def _show_misses(scenario: Scenario, audit: "Audit") -> None:
    """A table for each kind, so that a long list of one cannot crowd out another."""
    from ..report.risks import closing_misses

    measure = scenario.measure
    for kind, outcomes in (("Order", audit.orders), ("Receipt", audit.receipts)):
        misses = ((name, ", ".join(_misses(got, measure))) for name, got in outcomes.items())
        rows = [(name, scenario.shipments[name].material, miss) for name, miss in misses if miss]
        _show_some((kind, "Material", "Missed by"), rows)
    outlets = [
        (name, scenario.plant.outlets[name].material, f"{figure(short)} {measure} short")
        for name, short in audit.outlets_short.items()
    ]
    _show_some(("Outlet", "Material", "Missed by"), outlets)
    tanks = [
        (tank, figure(level), f"{figure(by)} {measure} {'under' if level < wanted.low else 'over'}")
        for tank, level, wanted, by in closing_misses(scenario, audit)
    ]
    show_table(("Tank", ">Closes at", "Out of range by"), tanks)


def _show_markets(scenario: Scenario, audit: "Audit") -> None:
    if rows := audit.periods.backorders:
        periods = {row.period for row in rows}
        served = len(periods - {row.period for row in rows if row.owed})
        owed = sum(row.owed for row in rows if row.period == rows[-1].period)
        end = f"; {figure(owed)} {scenario.measure} owed at the end" if owed else ""
        say(f"Markets: served in full in {served} of {count(len(periods), 'period')}{end}")


def _show_quality(scenario: Scenario, audit: "Audit") -> None:
    if lifts := [lift for lift in audit.certificates if lift.specs]:
        off = [lift.off_spec for lift in lifts if lift.off_spec]
        shipped = f"; {figure(sum(off))} {scenario.measure} shipped off spec" if off else ""
        say(f"Quality: {len(lifts) - len(off)} of {count(len(lifts), 'lift')} on spec{shipped}")


def _misses(outcome: "OrderOutcome", measure: str) -> Iterator[str]:
    for word, unit in (("short", measure), ("over", measure), ("early", "h"), ("late", "h")):
        if amount := getattr(outcome, word):
            yield f"{figure(amount)} {unit} {word}"


def _show_some(headings: tuple[str, ...], rows: list[tuple[str, ...]]) -> None:
    show_table(headings, rows[:MOST_ROWS])
    mention_rest(rows, MOST_ROWS)


def show_search(scenario: Scenario, solution: "Solution") -> None:
    say()
    if solution.bound is None:
        say("No lower bound is known.")
    else:
        gap = "" if solution.gap is None else f", gap {solution.gap:.1%}"
        more = round(solution.audit.cost - solution.bound, 2)
        gains = scenario.objective == "cost" and solution.audit.cost < 0 < more
        earns = f": at most {figure(more)} more can be gained" * gains
        say(f"Lower bound {figure(solution.bound)}{gap}{earns}")
    if solution.slot_bound is not None:
        relaxed = f"Lagrangian bound {figure(solution.slot_bound)}"
        say(f"{relaxed}, for schedules of at most {solution.slots} slots only")
    say(f"Stopped after {solution.seconds:.1f} s: {solution.stopped_by}")


def show_comparison(scenario: Scenario, comparison: "Comparison") -> None:
    rows, result = [], f">{scenario.objective.title()}"
    for row in comparison.rows:
        missed = "-" if row.orders_missed is None else str(row.orders_missed)
        figures = map(figure_or_dash, (row.cost, row.bound))
        rows.append((row.method, *figures, f"{row.seconds:.1f}", missed, row.stopped_by))
    show_table(("Method", result, ">Bound", ">Seconds", ">Missed", "Stopped by"), rows)
    say()


def show_robustness(scenario: Scenario, robustness: "Robustness") -> None:
    from ..sim.uncertainty.robustness import chance_rows

    say()
    spread = ", ".join(f"{name} {figure(cost)}" for name, cost in robustness.spread.items())
    say(f"Cost over {count(len(robustness.samples), 'history', 'histories')}: {spread}")
    shortfall = f">Mean short, {scenario.measure}"
    _show_some(
        ("Demand", ">On time", ">95% interval", shortfall, ">Mean late, h", ">Mean demurrage"),
        [
            (name, f"{share:.0%}", f"{low:.0%} to {high:.0%}", *map(figure, means))
            for name, share, low, high, *means in chance_rows(robustness)
        ],
    )
    _show_some(
        ("Fails first", ">First in", ">Fails in", "Mostly", _time_heading(scenario)),
        [
            (where, f"{first:.0%}", f"{ever:.0%}", how, _time(scenario, hour))
            for where, first, ever, how, hour in robustness.weak_spots
        ],
    )


def mention_unseen_events(scenario: Scenario, seen: Scenario, state: State | None) -> None:
    if (unseen := len(scenario.events) - len(seen.events)) > 0:
        hour = time_text(scenario.start, state.time if state else 0.0)
        say(f"Left out: {count(unseen, 'event')} not known at {hour}. --hindsight takes all in.")
