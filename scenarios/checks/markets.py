"""Faults in periods, markets, lanes and demand."""

from collections.abc import Iterator

from ..files.faults import quoted
from ..files.limits import MAX_PERIODS
from ..schema.references import Finding, References
from ..schema.sections import DemandChangeEntry


def findings(references: References) -> Iterator[Finding]:
    file = references.file
    if file.period and file.horizon / file.period > MAX_PERIODS:
        problem = f"makes more than the limit of {MAX_PERIODS:,} periods"
        yield ("period",), problem, "Lengthen it, or shorten the horizon."
    for name, market in file.markets.items():
        for material in market.backorder_cost:
            yield from references.handled(("markets", name, "backorder_cost", material), material)
    yield from _lanes(references)
    yield from _demand(references)
    for index, event in enumerate(file.events):
        if isinstance(event, DemandChangeEntry) and [event.amount, event.factor].count(None) == 2:
            yield ("events", index), "does not say how demand changes", "Add 'amount' or 'factor'."


def _lanes(references: References) -> Iterator[Finding]:
    kinds = references.kinds
    for material, entries in references.file.connections.items():
        for index, entry in enumerate(entries):
            path = ("connections", material, index)
            ends = [kinds[name] for name in entry.targets if name in kinds]
            if entry.transit and any(kind != "market" for kind in ends):
                yield (*path, "transit"), "applies only to lanes into markets", "Remove it."
            for name in entry.sources if "market" in ends else ():
                if kinds.get(name) == "unit":
                    problem = f"the unit {quoted(name)} cannot ship to a market"
                    yield (*path, "from"), problem, "Send its output to a tank, and ship from that."


def _demand(references: References) -> Iterator[Finding]:
    rows = references.file.demand
    if "period" not in references.declared["sections"] and any(row.period > 1 for row in rows):
        yield ("demand",), "has several periods, but 'period' is missing", "Add a period's hours."
    seen = set()
    for index, row in enumerate(rows):
        path, need = ("demand", index), (row.period, row.market, row.material)
        yield from references.named((*path, "market"), row.market, ("market",))
        yield from references.handled((*path, "material"), row.material)
        if need in seen:
            problem = f"period {row.period:g} of {quoted(row.market)} and {quoted(row.material)}"
            yield path, f"{problem} is listed above too", "Add the amounts up in one row."
        seen.add(need)
