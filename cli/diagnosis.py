"""Working out and showing why demand is missed, and what a repair changed."""

from collections.abc import Sequence
from dataclasses import replace
from threading import Event
from typing import TYPE_CHECKING

from ..network import Scenario, Schedule, State
from .terminal import count, figure, mention_rest, say

if TYPE_CHECKING:
    from ..scheduler import Explanation, Repair
    from ..sim import Audit

MOST_EXPLANATIONS, MOST_CHANGES = 8, 15


def misses_demand(verdict: "Audit") -> bool:
    missed = any(one.missed for one in verdict.shipments.values())
    return (
        missed or any(row.owed for row in verdict.periods.backorders) or bool(verdict.outlets_short)
    )


def explained(
    scenario: Scenario,
    schedule: Schedule,
    verdict: "Audit",
    state: State | None = None,
    stop: Event | None = None,
) -> Sequence["Explanation"]:
    """Under all of the scenario's events. The scheduler loads only if something is missed."""
    if not (misses_demand(verdict) or "closing" in verdict.costs):
        return ()
    from ..scheduler import explain

    return explain(scenario, schedule, hindsight=True, state=state, verdict=verdict, stop=stop)


def foreseen(scenario: Scenario) -> Scenario:
    """The scenario as a solve sees it, to which no event comes as news."""
    return replace(scenario, events=tuple(replace(event, known=0.0) for event in scenario.events))


def show_explanations(explanations: Sequence["Explanation"]) -> None:
    examined = [one for one in explanations if one.examined]
    for one in examined[:MOST_EXPLANATIONS]:
        say()
        say(f"{one.order}: {one.miss}", "bold")
        say(f"  {one.binds}")
        show_list("  What would help:", one.helps)
    mention_rest(examined, MOST_EXPLANATIONS)
    if left := len(explanations) - len(examined):
        say()
        say(f"Not examined in the time allowed: {count(left, 'miss', 'misses')}.")


def show_repair(repair: "Repair | None", reasons: Sequence[str]) -> None:
    if repair is None:
        say("No repair was found.", "bold red")
        for line in reasons:
            say(line)
    elif not repair.changes:
        say("Nothing to repair: runs.csv and transfers.csv hold the schedule unchanged.")
    else:
        say(f"Repaired: feasible, cost {figure(repair.audit.cost)}", "bold green")
        show_list("  What changed:", repair.changes[:MOST_CHANGES])
        mention_rest(repair.changes, MOST_CHANGES, "  ")
        say("runs.csv and transfers.csv hold the repaired schedule.")


def why_none(
    scenario: Scenario, stopped_by: str, hindsight: bool, state: State | None, stop: Event
) -> tuple[list[str], str]:
    """When no schedule was found: rules that are proven to conflict or, failing that, advice."""
    from ..report.advice import after_failure
    from ..scheduler import clashing_pins, conflict
    from ..sim.auditing.rules.pin_rules import pin_text

    # A method that refuses the plant has made no search, and says itself what to do.
    if not stopped_by:
        return [], after_failure(stopped_by)
    if rules := conflict(scenario, hindsight=hindsight, state=state, stop=stop):
        return rules, ""
    if not (pins := clashing_pins(scenario, hindsight=hindsight, state=state, stop=stop)):
        return [], after_failure(stopped_by)
    named = "; and ".join(f"that {pin_text(scenario, pin)}" for pin in pins)
    which, them = ("these pins together", "one of them") if pins[1:] else ("this pin", "it")
    return [], f"No plan was found that keeps {which}: {named}. Drop or ease {them}."


def conflict_lines(rules: Sequence[str], advice: str = "") -> list[str]:
    if not rules:
        return [advice] if advice else []
    return ["No schedule exists, as these cannot all hold:", *(f"  - {rule}" for rule in rules)]


def show_list(heading: str, sentences: Sequence[str]) -> None:
    for line in [heading, *(f"  - {sentence}" for sentence in sentences)] if sentences else ():
        say(line)
