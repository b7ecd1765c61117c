"""What a reader has to know before trusting a comparison of two plans."""

from collections.abc import Iterator

from ....network import Scenario
from ....network.plant import AMOUNT_TOLERANCE, TIME_TOLERANCE
from ..words import Words, listed
from .sides import Plan, Side

MOST_EVENTS = 4


def notes_on_hours(plans: tuple[Plan, Plan], a: Side, b: Side) -> Iterator[str]:
    words, start = Words(b.scenario, roughly=True), b.state.time
    if abs(plans[0].start - plans[1].start) > TIME_TOLERANCE:
        earlier, later = "AB" if plans[0].start < plans[1].start else "BA"
        yield (
            f"{later} starts at {words.time(start)}. {earlier} is followed to the letter until "
            "then, and both are compared and priced from there."
        )
    yield from _stocks(words, a, b)
    named = sorted(zip("AB", (a, b), strict=True), key=lambda one: one[1].scenario.horizon)
    (shorter, first), (longer, last) = named
    until, end = first.scenario.horizon, last.scenario.horizon
    if end > until + TIME_TOLERANCE:
        rows = sorted(last.schedule.between(until).transfers, key=lambda row: row.start)
        served = [name for row in rows for name in row[:2] if name in last.scenario.shipments]
        yield (
            f"{longer} goes on for {words.hours(end - until)} after {shorter} ends, "
            f"{words.span(until, end)}{f', in which it serves {listed(served)}' * bool(served)}. "
            "Nothing in those hours counts as a change."
        )
        spans = (words.hours(side.scenario.horizon - start) for side in (a, b))
        yield "The costs cover different hours: {} in A and {} in B.".format(*spans)


def _stocks(words: Words, a: Side, b: Side) -> Iterator[str]:
    old, new = a.state.tanks, b.state.tanks
    gaps = {name: new[name].level - old[name].level for name in new if name in old}
    if off := [name for name, gap in gaps.items() if abs(gap) > AMOUNT_TOLERANCE]:
        most = max(off, key=lambda name: abs(gaps[name]))
        gap = f"{words.amount(abs(gaps[most]))} {'more' if gaps[most] > 0 else 'less'}"
        others = f", the largest gap of {len(off)} tanks" * (len(off) > 1)
        yield f"The opening stocks differ: {most} holds {gap} in B{others}."


def notes_on_scenario(name: str, side: Side, own: Scenario, shared: Scenario) -> Iterator[str]:
    """`own` and `shared` have all their events, and the side has those that it is judged under."""
    words, start = Words(side.scenario, roughly=True), side.state.time
    if added := [event for event in own.events if event not in shared.events]:
        told = [words.news(event, -1.0) for event in added[:MOST_EVENTS]]
        told += [f"and {len(added) - len(told)} more"] * (len(added) > len(told))
        late = any(event.known > start for event in added)
        ahead = f", though not known at {words.time(start)}" * late
        yield f"{name} is judged under its own events{ahead}: {'; '.join(told)}."
    if lost := [event for event in shared.events if event not in own.events]:
        yield (
            f"{name} lacks {len(lost)} of the scenario's events, as an overlay's list of events "
            "takes the place of the scenario's."
        )
    if side.former:
        yield f"{name} serves {listed(side.former)}, which its scenario does not have."


def note_on_unseen(a: Side, b: Side, scenarios: tuple[Scenario, Scenario]) -> Iterator[str]:
    pairs = zip(scenarios, (a, b), strict=True)
    if left := max(len(own.events) - len(side.scenario.events) for own, side in pairs):
        events = f"{left} event{'s' * (left > 1)}"
        time = Words(b.scenario).time(b.state.time)
        yield f"Left out: {events} not known at {time}. --hindsight takes all in."
