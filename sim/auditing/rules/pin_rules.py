"""The rule `pin`: a schedule keeps the decisions that the user has made."""

from collections.abc import Iterator, Sequence

from ....network import Pin, Scenario, Transfer
from ....network.dates import span_text, time_text
from ....network.plant import AMOUNT_TOLERANCE, TIME_TOLERANCE
from ...replay.replay import Replay
from ...replay.spans import Span, clash, flowing, gaps, overlap, unbroken
from ...replay.violations import Faults, Violation, timing_fault


def pin_faults(replay: Replay) -> Faults:
    for pin, left in replay.state.pins_ahead(replay.scenario).items():
        pinned = f"It is pinned that {pin_text(replay.scenario, pin)}, but"
        for span, what in (_unit_faults if pin.unit else _flow_faults)(replay, left):
            if span.amount:
                hours = span.end - span.start
                yield Violation(
                    "pin", pin.place, span.start, hours, span.amount, f"{pinned} {what}"
                )
            else:
                yield timing_fault("pin", pin.place, span.start, span.end, f"{pinned} {what}")


def pin_text(scenario: Scenario, pin: Pin) -> str:
    """A pin as a clause, such as "still runs in light from hour 3 to 8"."""
    hours = span_text(scenario.start, pin.start, pin.end)
    hours = hours if pin.end > pin.start else f"at {time_text(scenario.start, pin.start)}"
    if pin.unit:
        duty = f"runs in {pin.mode}" + f" into {pin.target}" * bool(pin.target)
        return f"{pin.unit} {duty if pin.mode else 'stands idle'} {hours}"
    what = "material" if pin.amount is None else f"{pin.amount:,.10g} {scenario.measure}"
    return f"{'nothing' if pin.forbids else what} goes from {pin.source} to {pin.target} {hours}"


def _unit_faults(replay: Replay, pin: Pin) -> Iterator[tuple[Span, str]]:
    rows = replay.rows.runs[pin.place]
    if pin.forbids:
        for run in unbroken(Span(row.start, row.end) for row in rows):
            yield from [(Span(*overlap(run, pin)), "it runs")] * clash(run, pin)
        return
    kept = [row for row in rows if row.mode == pin.mode]
    if pin.target and pin.place in replay.units:
        runs = replay.units[pin.place].runs
        kept = [run for run in runs if (run.mode, run.target) == (pin.mode, pin.target)]
    yield from ((gap, "it does not") for gap in gaps(kept, pin.start, pin.end))


def _flow_faults(replay: Replay, pin: Pin) -> Iterator[tuple[Span, str]]:
    rows, moved = replay.rows_under(pin), replay.moved_under(pin)
    instant, whole = replay.scenario.is_instant(pin), Span(pin.start, pin.end)
    if instant and pin.amount is None and moved <= AMOUNT_TOLERANCE:
        yield whole, "none does"
    elif not (instant or pin.forbids) and (dry := list(gaps(flowing(rows), pin.start, pin.end))):
        yield from ((gap, "none does for a time") for gap in dry)
    elif pin.amount is not None and abs(moved - pin.amount) > _leeway(pin, rows, instant):
        what = f"{abs(moved - pin.amount):.6g} {'more' if moved > pin.amount else 'less'} does"
        yield whole._replace(amount=abs(moved - pin.amount)), what


def _leeway(pin: Pin, rows: Sequence[Transfer], instant: bool) -> float:
    """What flows within the time tolerance of either end may be counted on either side."""
    ends = () if instant else (pin.start, pin.end)
    across = (row for row in rows for hour in ends if row.start < hour < row.end)
    return AMOUNT_TOLERANCE + sum(min(row.rate * TIME_TOLERANCE, row.amount) for row in across)
