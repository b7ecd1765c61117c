"""Figures, times, lists and events as they stand in sentences."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from itertools import groupby
from math import inf

from ...network import (
    Cancellation,
    Delay,
    DemandChange,
    Derate,
    Drift,
    Event,
    LevelCorrection,
    OrderChange,
    Outage,
    Receipt,
    ReceiptChange,
    Scenario,
    YieldLoss,
)
from ...network.dates import span_text, time_text
from ...network.events import Spell
from ...network.orders import Shipment
from ...sim.alerts import Alert, describe

# More names in a list say more, and make a sentence harder to read.
MOST_NAMES = 6
EVENTS = {
    "outage": "the outage of {}",
    "derate": "the derate of {}",
    "yield": "the loss of yield on {}",
    "delay": "the delay of {}",
    "level": "the gauge reading of {}",
    "order": "the new terms of {}",
    "receipt": "the new terms of {}",
    "cancel": "the cancellation of {}",
    "demand": "the change in demand at {}",
    "drift": "the drift in the quality of {}",
    "lab": "the lab result for {}",
}


def number(value: float) -> str:
    """At most two decimals, or two digits where those would show nothing."""
    if 1e-6 < abs(value) < 0.01:
        return f"{value:.2g}"
    return f"{round(value, 2) + 0.0:,.2f}".rstrip("0").rstrip(".")


def rough(value: float) -> str:
    """Three digits, or all those before the point."""
    return f"{value:,.0f}" if abs(value) >= 99.95 else f"{value + 0.0:.3g}"


def listed(names: Iterable[str], most: int = MOST_NAMES) -> str:
    names = list(dict.fromkeys(names))
    if len(names) > most:
        names[most - 1 :] = [f"{len(names) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def between(values: Collection[float], sign: str = "") -> str:
    """Like "20% to 60%", or one figure if they are all the same."""
    return " to ".join(dict.fromkeys(number(end(values)) + sign for end in (min, max)))


def the(resource: str) -> str:
    """Like "the berth", but "Berth 2" and "berth_2" are names."""
    return (
        f"the {resource}"
        if resource.replace("_", "").isalpha() and resource.islower()
        else resource
    )


def periods(numbers: Iterable[int]) -> str:
    """Like "periods 1 to 4 and 9"."""
    ordered = sorted(set(numbers))
    pairs = groupby(enumerate(ordered), key=lambda pair: pair[1] - pair[0])
    stretches = ([period for _, period in stretch] for _, stretch in pairs)
    texts = (f"{one[0]} to {one[-1]}" if len(one) > 1 else str(one[0]) for one in stretches)
    return f"period{'s' * (len(ordered) > 1)} {listed(texts)}"


class Words:
    """Amounts in a scenario's measure, and times as its dates if it has any.

    Told `roughly`, an amount has three digits and an hour one decimal.
    """

    def __init__(self, scenario: Scenario, *, roughly: bool = False) -> None:
        self.measure, self.start = scenario.measure, scenario.start
        self._scenario = scenario
        self._figure, self._decimals = (rough, 1) if roughly else (number, 2)

    def amount(self, value: float) -> str:
        return f"{self._figure(value)} {self.measure}"

    def rate(self, value: float) -> str:
        return f"{value:,g} {self.measure}/h"

    def hours(self, value: float) -> str:
        return f"{number(round(value, self._decimals) or value)} h"

    def time(self, hour: float) -> str:
        return time_text(self.start, self._rounded(hour))

    def _rounded(self, hour: float) -> float:
        return hour if self.start else round(hour, self._decimals)

    def span(self, start: float, end: float) -> str:
        if start == end:
            return f"at {self.time(start)}"
        return span_text(self.start, self._rounded(start), self._rounded(end))

    def spell(self, start: float, end: float) -> str:
        """A span in few words: one date is enough."""
        if start < end and (self.start or self._rounded(start) == self._rounded(end)):
            return f"for {self.hours(end - start)} from {self.time(start)}"
        return self.span(start, end)

    def moved(self, before: float, after: float) -> str:
        way = "later" if after > before else "sooner"
        return f"at {self.time(after)}, {self.hours(abs(after - before))} {way}"

    def instead(self, amount: float, before: float, what: str = "") -> str:
        """Like "8 t of oil, not 10", with more digits if it takes them to tell the two apart."""
        forms = (self._figure, number, lambda value: f"{value:,.4f}".rstrip("0").rstrip("."))
        figure = next((form for form in forms if form(amount) != form(before)), self._figure)
        return f"{figure(amount)} {self.measure} {what}".rstrip() + f", not {figure(before)}"

    def share(self, material: str, before: float, after: float) -> str:
        return f"{after:.0%} {material}, not {before:.0%}"

    def event(self, event: Event) -> str:
        end = event.end if isinstance(event, Spell) else event.at
        return f"{EVENTS[event.kind].format(event.target)} {self.span(event.at, end)}"

    def news(self, event: Event, now: float) -> str:
        """An event and its size, in brief. It has its time only if that is not `now`."""
        name, lasts = event.target, event.duration if isinstance(event, Spell | Drift) else inf
        at = self.time(event.at)
        since = f" from {at}" * (at != self.time(now))
        spell = f" for {self.hours(lasts)}{since}" if lasts < inf else since
        match event:
            case Outage():
                return f"{name} out{spell}" + ", losing any batch" * event.loses_batch
            case Derate():
                return f"{name} at {event.factor:.0%}{spell}"
            case YieldLoss():
                return f"{name} gives {event.factor:.0%} of its {event.material}{spell}"
            case Drift():
                return f"{event.quality} of {name} off by {event.by:+.3g}{spell}"
            case Delay():
                return f"{name} delayed by {self.hours(event.by)}"
            case LevelCorrection():
                size = f"{self.amount(abs(event.by))} {'lower' if event.by < 0 else 'higher'}"
                return f"{name} gauged {size}" + f" at {at}" * bool(since)
            case Cancellation():
                return f"{name} cancelled" + since * (event.at > now)
            case OrderChange(order=terms) | ReceiptChange(receipt=terms):
                return self._new_terms(event, terms)
            case DemandChange(amount=amount):
                size = f"{event.factor:.0%}" if amount is None else self.amount(amount)
                return f"demand at {name} for {event.material or 'all products'} now {size}"
        return describe(event, self.start)

    def _new_terms(self, event: Event, terms: Shipment) -> str:
        """Of a shipment that was booked already, only those that differ."""

        def parts(one: Shipment) -> tuple[str, str, str]:
            least, most = map(self._figure, one.amount)
            amount = least + f" to {most}" * (least != most and one.amount.high < inf)
            what = one.crude if isinstance(one, Receipt) and one.crude else one.material
            return f"{amount} {self.measure}", what, self.span(*one.window)

        earlier = (e for e in self._scenario.events if e.known <= event.known and e != event)
        old = replace(self._scenario, events=tuple(earlier)).shipments.get(event.target)
        if not old:
            return "new {} {} for {} of {} {}".format(event.kind, event.target, *parts(terms))
        (*was, _), (*now, window) = parts(old), parts(terms)
        told = [f"{new}, not {last}" for last, new in zip(was, now, strict=True) if last != new]
        told += [f"due {window}"] * (old.window != terms.window)
        return f"{event.target} now {', and '.join(told) or 'on other terms'}"

    def alert(self, alert: Alert) -> str:
        """Its message, with a shipment's size in few digits and in its measure."""
        if alert.warning and alert.what == "short" and alert.amount:
            return f"{alert.where} will be {self.amount(alert.amount)} short"
        if alert.warning and alert.what == "late" and alert.hours:
            return f"{alert.where} will be {self.hours(alert.hours)} late"
        return alert.message.rstrip(".")
