"""The stretches of time between the known events that change what equipment can do."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from ...network import (
    Drift,
    LabResult,
    LevelCorrection,
    Outage,
    Range,
    Receipt,
    ReceiptChange,
    Scenario,
    State,
    YieldLoss,
)
from ...network.events import Spell
from ...network.plant import TIME_TOLERANCE


@dataclass(frozen=True)
class Era:
    """A stretch of time in which no known event or calendar changes what the equipment can do.

    Resources are not among what is `out`, but `shut`. Nor are the units that are pinned `idle`.
    """

    start: float
    end: float
    out: frozenset[str] = frozenset()
    factors: tuple[tuple[str, float], ...] = ()
    yields: tuple[tuple[tuple[str, str], float], ...] = ()
    drifts: tuple[Drift, ...] = ()
    shut: frozenset[str] = frozenset()
    idle: frozenset[str] = frozenset()

    def factor(self, unit: str) -> float:
        return dict(self.factors).get(unit, 1.0)

    def yield_of(self, unit: str, material: str) -> float:
        return dict(self.yields).get((unit, material), 1.0)

    @property
    def disturbed(self) -> bool:
        return any(self.conditions)

    @property
    def conditions(self) -> tuple[object, ...]:
        return self.out, self.factors, self.yields, self.drifts


def eras_of(scenario: Scenario, start: float, cuts: Iterable[float] = ()) -> list[Era]:
    """The eras from `start` to the horizon, also cut at any other times given."""
    spells = [*scenario.events_of(Spell), *scenario.events_of(Drift)]
    times = [time for spell in spells for time in (spell.at, spell.end)]
    times += [correction.at for correction in scenario.events_of(LevelCorrection)]
    times += [result.at for result in scenario.events_of(LabResult)]
    times += [until for name in scenario.receipts for until, _ in former_cargoes(scenario, name)]
    end = scenario.horizon
    cuts = [*(time for pin in scenario.pins for time in (pin.start, pin.end)), *cuts]
    cuts = [*cuts, *(time for shut in scenario.shut_hours.values() for one in shut for time in one)]
    inside = [t for t in times if start + TIME_TOLERANCE < t < end - TIME_TOLERANCE]
    edges = with_cuts(sorted({start, *inside, end}), cuts)
    return [_era(scenario, *span) for span in pairwise(edges)]


def former_cargoes(scenario: Scenario, name: str) -> list[tuple[float, Receipt]]:
    """What else a receipt can discharge, each until a change to it strikes or is known."""
    changes = sorted(scenario.events_of(ReceiptChange, name), key=lambda e: min(e.at, e.known))
    last = scenario.shipments[name]
    forms = [scenario.receipts.get(name), *(change.receipt for change in changes)]
    found = [(min(e.at, e.known), old) for e, old in zip(changes, forms, strict=False) if old]
    found = [(until, old) for until, old in found if until > last.arrival]
    contents = [(form.crude, form.properties) for form in forms if form]
    return found if any(one != contents[-1] for one in contents) else []


def forced_stops(scenario: Scenario, state: State, group: Sequence[str]) -> list[Range]:
    """Where any unit must run: each stop that an event may force on tied units, for `min_down`."""
    units, before = scenario.plant.units, state.units[group[0]]
    down = max(units[name].min_down for name in group)
    if not (down and scenario.events and any(unit.must_run for unit in units.values())):
        return []
    spells = scenario.events_of(Spell)
    times = [spell.at for spell in spells if spell.at > state.time]
    stopped = before.running_since is None or any(spell.covers(state.time) for spell in spells)
    if stopped and before.last_ran is not None:
        times.append(before.last_ran)
    return [Range(time, time + down) for time in times]


def with_cuts(
    edges: list[float], cuts: Iterable[float], apart: float = TIME_TOLERANCE / 2
) -> list[float]:
    """Sorted times, and those of `cuts` that lie between them and not next to one already."""
    edges = list(edges)
    for time in cuts:
        place = bisect_left(edges, time)
        if 0 < place < len(edges) and min(edges[place] - time, time - edges[place - 1]) > apart:
            edges.insert(place, time)
    return edges


def _era(scenario: Scenario, start: float, end: float) -> Era:
    middle = (start + end) / 2
    out = frozenset(outage.target for outage in scenario.events_of(Outage) if outage.covers(middle))
    shut = frozenset(
        name
        for name, spells in scenario.shut_hours.items()
        if name in out or any(low <= middle < high for low, high in spells)
    )
    names = (*scenario.plant.units, *scenario.plant.supplies)
    factors = {name: scenario.rate_factor(name, middle) for name in names}
    derated = tuple((unit, factor) for unit, factor in factors.items() if factor != 1)
    losing = dict.fromkeys(event.target for event in scenario.events_of(YieldLoss))
    yields = tuple(
        ((unit, material), share)
        for unit in losing
        for material, share in scenario.yields(unit, middle).items()
    )
    drifts = tuple(drift for drift in scenario.events_of(Drift) if drift.at <= middle < drift.end)
    idle = (pin.unit for pin in scenario.pins if pin.forbids and pin.start <= middle < pin.end)
    return Era(start, end, out - shut, derated, yields, drifts, shut, frozenset(filter(None, idle)))
