"""What the stream in each pipe can be made of, whatever the schedule."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count, product
from typing import NamedTuple

from ...network import (
    Drift,
    LabResult,
    LevelCorrection,
    Pipe,
    Range,
    Receipt,
    ReceiptChange,
    Supply,
)
from ...network.plant import AMOUNT_TOLERANCE, TIME_TOLERANCE
from ...network.properties import Contents, Share, mix
from ...network.qualities.limits import Limit, ends_of, limits
from ...network.qualities.linearity import bent_by_lab, bent_by_mode, boxed, ranges_of
from ...network.qualities.streams import (
    assay_yields,
    brought,
    charge_contents,
    follows_feed,
    is_blend,
    made,
    margin_of,
    own_values,
    sampled,
    stock_contents,
)
from .eras import Era, former_cargoes
from .magnitudes import Magnitudes

Drifts = tuple[Drift, ...]
# Feed specs narrow down what a unit can make, while that takes no more corners than this.
MOST_CORNERS = 60
# Shares that differ by less than this are the same.
ROUNDING = 1e-9
# A tank has no more corners than this.
MOST_HELD = 120


@dataclass(frozen=True, eq=False)
class Origin:
    """Material of one make-up: an opening stock, a cargo, or what a unit makes of one of those.

    One with no `volume` is only a correction to what the others hold.
    """

    contents: Contents
    volume: bool = True


class Corner(NamedTuple):
    """One extreme of a stream. It has been through blends that `kept` some limits."""

    origin: Origin
    kept: frozenset[Limit] = frozenset()


Held = dict[tuple[str, str], list[Corner]]


def _swung(yields: Mapping[str, Range], swing: float) -> dict[str, Range] | None:
    """Each range widened by a swing; None if no shares in those make up the whole."""
    lows = {cut: max(low - swing, 0.0) for cut, (low, _) in yields.items()}
    highs = {cut: min(high + swing, 1.0) for cut, (_, high) in yields.items()}
    gaps = [sum(lows.values()) - 1, 1 - sum(highs.values()), *(lows[c] - highs[c] for c in lows)]
    shares = {cut: Range(min(lows[cut], highs[cut]), highs[cut]) for cut in yields}
    return shares if max(gaps) <= ROUNDING else None


def common_shares(yields: Mapping[str, Range], swing: float) -> dict[str, Range] | None:
    """The shares that are within a swing of every yield in some ranges."""
    return _swung({cut: Range(high, low) for cut, (low, high) in yields.items()}, swing)


class StreamAssays:
    """A stream is always a mixture of its corners.

    Where it has several it comes from a pool: a tank or a unit with more than one kind of feed.
    For a plan that is nearly so. For `proving` it is exactly so, or the property is left unknown.
    """

    def __init__(self, problem: Magnitudes, eras: Sequence[Era]) -> None:
        self.problem, self.scenario, self.plant = problem, problem.scenario, problem.plant
        plant, self.phases = self.plant, list(dict.fromkeys(era.drifts for era in eras))
        self.proving = problem.preferences.hopeful
        self.limits = {name: limits(plant, name) for name, m in plant.materials.items() if m.specs}
        self.feed_limits = {
            (name, label): ends_of(plant, mode.feed_specs)
            for name, unit in plant.units.items()
            for label, mode in unit.modes.items()
            if mode.feed_specs
        }
        self._origins: dict[frozenset[object], Origin] = {}
        self._made: dict[tuple[str, str, str, Origin, Drifts], tuple[Origin, float]] = {}
        self._shares: dict[tuple[str, str], Mapping[str, Range] | None] = {}
        self._corners: dict[tuple[str, str, bool, Drifts], list[Corner]] = {}
        self._spans: dict[tuple[Pipe, Limit, Drifts], Range | None] = {}

    def origin(self, contents: Contents) -> Origin:
        key = frozenset((name, float(f"{value:.12g}")) for name, value in contents.items())
        return self._origins.setdefault(key, Origin(contents))

    def made(
        self, unit: str, label: str, material: str, feed: Origin, drifts: Drifts
    ) -> tuple[Origin, float]:
        """What a mode makes of one origin and, if that is a cut, its yield. Otherwise 1."""
        if (key := (unit, label, material, feed, drifts)) not in self._made:
            plant, mode = self.plant, self.plant.units[unit].modes[label]
            contents = made(plant, plant.units[unit], mode, material, feed.contents, drifts)
            share = assay_yields(plant, feed.contents).get(material, 0.0) if mode.assay else 1.0
            self._made[key] = self.origin(contents), share
        return self._made[key]

    def corners(self, pipe: Pipe, drifts: Drifts) -> list[Corner]:
        instant = self.proving and self.plant.is_instant(pipe)
        if (key := (pipe.source, pipe.material, instant, drifts)) not in self._corners:
            self._corners[key] = self._stream(pipe, drifts, self._held, ())
        return self._corners[key]

    def origins(self, pipe: Pipe, era: Era) -> list[Origin]:
        """Those of a stream's corners that it can be in an era."""
        corners, name = self.corners(pipe, era.drifts), pipe.source
        if len(corners) > 1 and isinstance(last := self.scenario.shipments.get(name), Receipt):
            former, middle = former_cargoes(self.scenario, name), (era.start + era.end) / 2
            form = next((old for until, old in former if until > middle), last)
            return [self.origin(brought(self.plant, name, form, era.drifts))]
        return [one.origin for one in corners]

    def excess(self, pipe: Pipe, limit: Limit, drifts: Drifts) -> Range | None:
        """The least and the most excess per amount; None if nothing is known of it."""
        if (key := (pipe, limit, drifts)) not in self._spans:
            found = [
                (limit.excess(origin.contents), any(one.implies(limit) for one in kept))
                for origin, kept in self.corners(pipe, drifts)
            ]
            known = [min(e, 0.0) if kept else e for e, kept in found if e is not None]
            whole = known and len(known) == len(found)
            self._spans[key] = Range(min(known), max(known)) if whole else None
        return self._spans[key]

    def counted(self, limit: Limit, excess: float) -> float:
        """An excess as a proof counts it. What the audit lets pass by itself is never off spec."""
        if self.problem.preferences.lenient:
            return excess - limit.tolerance
        return min(excess, 0.0) if excess <= limit.tolerance else excess

    def is_borderline(self, origin: Origin) -> bool:
        """Whether it is beyond some limit by so little that the audit lets it pass."""
        known = (one for own in (*self.limits.values(), *self.feed_limits.values()) for one in own)
        return any(0 < (one.excess(origin.contents) or 0.0) <= one.tolerance for one in known)

    def margin(self, pipe: Pipe) -> Range:
        """The least and the most that an amount earns as it enters a unit."""
        corners = self.corners(pipe, self.phases[0])
        margins = [margin_of(self.plant, one.origin.contents) for one in corners] or [0.0]
        return Range(min(margins), max(margins))

    def yields(self, unit: str, label: str) -> dict[str, Range]:
        """The least and the most of each cut in any feed that an assay mode may have."""
        mode = self.plant.units[unit].modes[label]
        feeds = product(self.problem.flowsheet.feeds(unit, mode), self.phases)
        fed = dict.fromkeys(
            corner for pipe, drifts in feeds for corner in self.corners(pipe, drifts)
        )
        allowed = self._within(fed, self.feed_limits.get((unit, label), ()))
        assays = [assay_yields(self.plant, corner.origin.contents) for corner in allowed]
        found = {cut: [assay.get(cut, 0.0) for assay in assays] for cut in mode.outputs}
        return {cut: Range(min(own), max(own)) for cut, own in found.items() if own}

    def cut_shares(self, unit: str, label: str) -> Mapping[str, Range] | None:
        """The shares that a plan may give a mode's outputs; None if there are none.

        No model follows the feed of a batch. So its cuts have to suit every feed that it can get
        or, for `proving`, any.
        """
        mode, key = self.plant.units[unit].modes[label], (unit, label)
        if not (mode.assay and mode.batch):
            return mode.outputs
        if key not in self._shares:
            yields = self.yields(unit, label)
            suiting = _swung if self.proving else common_shares
            self._shares[key] = suiting(yields, mode.swing) if yields else mode.outputs
        return self._shares[key]

    def carried_shares(self, unit: str) -> Mapping[str, Range]:
        """Those of the outputs of a batch under way, whose crudes are known."""
        before = self.problem.state.units[unit]
        mode = self.plant.units[unit].modes[before.mode or ""]
        if not (mode.assay and before.batch):
            return mode.outputs
        assay = assay_yields(self.plant, charge_contents(self.plant, before.batch))
        yields = {cut: Range(assay.get(cut, 0.0), assay.get(cut, 0.0)) for cut in mode.outputs}
        return _swung(yields, mode.swing) or mode.outputs

    def is_blend(self, pipe: Pipe, limit: Limit) -> bool:
        """Whether a pipe's stream has the property just as the feeds of the unit that it leaves."""
        plant, source, material = self.plant, pipe.source, pipe.material
        if not is_blend(plant, pipe) or limit.quality in own_values(plant, source, material):
            return False
        return not self.is_altered(pipe, limit)

    def is_altered(self, pipe: Pipe, limit: Limit) -> bool:
        """Whether the unit that a pipe leaves gives it the property by an assay or a formula."""
        unit = self.plant.units.get(pipe.source)
        return any(
            mode.assay or limit.quality in mode.output_properties.get(pipe.material, ())
            for mode in (unit.modes.values() if unit else ())
            if pipe.material in mode.outputs
        )

    def stock(self, tank: str, lab: LabResult | None = None) -> Contents:
        """A tank's opening contents, or about what they are after a lab result."""
        contents = stock_contents(self.plant, self.problem.state.tanks[tank])
        return sampled(self.plant, contents, lab) if lab else contents

    def labs(self, tank: str, limit: Limit | None = None) -> list[LabResult]:
        """Those to come that may tell on a limit, or on anything."""
        results = self.scenario.events_of(LabResult, tank)
        end = self.problem.end + TIME_TOLERANCE * self.proving
        coming = (lab for lab in results if self.problem.start < lab.at < end)
        return [lab for lab in coming if not limit or lab.crudes or limit.quality in lab.properties]

    @cached_property
    def _held(self) -> Held:
        """What each tank can hold as each material. Each round takes that one tank further.

        A recycle through a formula never runs out of new corners. A proof then knows no more of a
        tank than its crudes, and a plan makes do with the corners that it has.
        """
        keys = [(name, held) for name, tank in self.plant.tanks.items() for held in tank.materials]
        held: Held = {key: [] for key in keys}
        blurred: set[tuple[str, str]] = set()
        for number in count():
            overdue, settled = number > len(self.plant.tanks), True
            if overdue and not self.proving:
                break
            for key in keys:
                found = list(dict.fromkeys(self._in_tank(*key, held)))
                if self.proving and (
                    len(found) > MOST_HELD or (overdue and set(found) != set(held[key]))
                ):
                    blurred.add(key)
                if key in blurred:
                    found = list(dict.fromkeys(Corner(self._crudes_of(c.origin)) for c in found))
                elif len(found) > MOST_HELD:
                    found = _outermost(found)
                settled &= set(found) == set(held[key])
                held[key] = found
            if settled:
                break
        return held

    def _crudes_of(self, origin: Origin) -> Origin:
        return self.origin({k: v for k, v in origin.contents.items() if isinstance(k, Share)})

    def _in_tank(self, tank: str, wanted: str, held: Held) -> list[Corner]:
        def can_become(material: str | None) -> bool:
            return material in (wanted, None) or self.plant.may_downgrade(material or "", wanted)

        before = self.problem.state.tanks[tank]
        readings = self.scenario.events_of(LevelCorrection, tank) if self.proving else ()
        topped_up = any(one.by > 0 and one.at > self.problem.start for one in readings)
        stocked = (before.level > AMOUNT_TOLERANCE or topped_up) and can_become(before.material)
        found = [Corner(self.origin(self.stock(tank)))] * stocked
        for feed, drifts in product(self.problem.pipes_into[tank], self.phases):
            found += self._stream(feed, drifts, held, ()) if can_become(feed.material) else []
        services = list(filter(can_become, self.plant.tanks[tank].materials))
        for lab in self.labs(tank):
            tested = [one.origin.contents for one in dict.fromkeys(found)] or [self.stock(tank)]
            for service in services if self.proving else [None]:
                found += [Corner(self.origin(one)) for one in self._sampled(tested, lab, service)]
        return found

    def _sampled(
        self, tested: list[Contents], lab: LabResult, service: str | None
    ) -> list[Contents]:
        results = [sampled(self.plant, one, lab, service) for one in tested]
        if not (service and (bent := bent_by_lab(self.plant, lab, service))):
            return results
        ranges = ranges_of(self.plant, bent, results)
        return [corner for one in results for corner in boxed(self.plant, one, ranges)]

    def _stream(
        self, pipe: Pipe, drifts: Drifts, held: Held, downstream: tuple[str, ...]
    ) -> list[Corner]:
        plant, (source, _, material) = self.plant, pipe
        if source in plant.tanks:
            return held.get((source, material), [])
        # A bucket spreads a batch out, and an instant lies between two phases.
        phases = self.phases if self.proving and plant.is_instant(pipe) else [drifts]
        if source not in plant.units:
            given = (brought(plant, source, *one) for one in product(self._givers(source), phases))
            return list(dict.fromkeys(Corner(self.origin(contents)) for contents in given))
        if source in downstream:
            return [Corner(self.origin({}))] * self.proving

        def upstream(feed: Pipe) -> list[Corner]:
            return self._stream(feed, drifts, held, (*downstream, source))

        modes = (label for label, m in plant.units[source].modes.items() if material in m.outputs)
        outputs = (c for one in product(modes, phases) for c in self._output(pipe, *one, upstream))
        return list(dict.fromkeys(outputs))

    def _givers(self, source: str) -> list[Supply | Receipt]:
        """Until a change to a cargo strikes or is known, the cargo is as it was."""
        if source in self.plant.supplies:
            return [self.plant.supplies[source]]
        changes = self.scenario.events_of(ReceiptChange, source)
        former = former_cargoes(self.scenario, source)
        forms = [self.scenario.shipments[source]]
        forms += [form for until, form in former if until > self.problem.start]
        if self.proving and any(min(one.at, one.known) > self.problem.start for one in changes):
            forms += [self.scenario.receipts.get(source), *(one.receipt for one in changes)]
        return [form for form in forms if isinstance(form, Receipt)]

    def _output(
        self, pipe: Pipe, label: str, drifts: Drifts, upstream: Callable[[Pipe], list[Corner]]
    ) -> Iterator[Corner]:
        """A blend lies between its feeds, and is on its own spec unless that is waived."""
        name, _, material = pipe
        mode, before = self.plant.units[name].modes[label], self.problem.state.units[name]
        if not follows_feed(self.plant.units[name], mode, material):
            yield Corner(self.made(name, label, material, self.origin({}), drifts)[0])
            return
        if self.proving and before.batch and before.mode == label:
            charge = self.origin(charge_contents(self.plant, before.batch))
            yield Corner(self.made(name, label, material, charge, drifts)[0])
        fed = [one for feed in self.problem.flowsheet.feeds(name, mode) for one in upstream(feed)]
        on_spec = self.limits.get(material, []) * self.problem.preferences.blends_on_spec
        if self.proving:
            results = self.outcomes((name, label), material, [one.origin for one in fed], drifts)
        else:
            if mode.assay or material in mode.output_properties:
                fed = self._within(dict.fromkeys(fed), self.feed_limits.get((name, label), ()))
            made = {one: self.made(name, label, material, one, drifts) for one, _ in fed}
            results = {one: (new,) if share else () for one, (new, share) in made.items()}
        for origin, kept in fed:
            passed = frozenset(one for one in (*kept, *on_spec) if self.is_blend(pipe, one))
            yield from (Corner(result, passed) for result in results[origin])

    def outcomes(
        self, key: tuple[str, str], material: str, fed: Collection[Origin], drifts: Drifts
    ) -> dict[Origin, tuple[Origin, ...]]:
        """What each origin of a mode's feed can be counted as, in an output of any mixture of them.

        A property that is not linear in the origins can be anywhere in its range.
        """

        def making(origin: Origin) -> Origin:
            return self.made(*key, material, origin, drifts)[0]

        plant, unit = self.plant, self.plant.units[key[0]]
        lines = (mode := unit.modes[key[1]]).output_properties.get(material, {})
        bent = bent_by_mode(plant, unit, mode, material, drifts) if len(set(fed)) > 1 else ()
        ranges: dict[str, set[float]] = {}
        if bent:
            allowed = self._within(map(Corner, dict.fromkeys(fed)), self.feed_limits.get(key, ()))
            ranges = ranges_of(plant, bent, [making(one.origin).contents for one in allowed])
        needed = (name for name, line in lines.items() if line.feed)
        ranges |= {name: set() for name in needed if any(name not in o.contents for o in fed)}
        if not ranges:
            return {one: (making(one),) for one in fed}
        corners = {one: boxed(plant, making(one).contents, ranges) for one in fed}
        return {one: tuple(dict.fromkeys(map(self.origin, own))) for one, own in corners.items()}

    def _within(self, corners: Iterable[Corner], ends: Iterable[Limit]) -> list[Corner]:
        """The corners that keep the limits, and the mixtures of two that just do."""
        corners = list(corners)
        for limit in ends:
            if any(limit.excess(one.origin.contents) is None for one in corners):
                continue
            excess = {one: limit.excess(one.origin.contents) or 0.0 for one in corners}
            good = [one for one in corners if excess[one] <= limit.tolerance]
            pairs = list(product(good, (one for one in corners if excess[one] > limit.tolerance)))
            if good and len(good) + len(pairs) <= MOST_CORNERS:
                edges = (
                    [
                        (excess[bad] - limit.tolerance, one.origin.contents),
                        (limit.tolerance - excess[one], bad.origin.contents),
                    ]
                    for one, bad in pairs
                )
                corners = good + [Corner(self.origin(mix(parts))) for parts in edges]
        return corners


def _outermost(corners: list[Corner]) -> list[Corner]:
    """The first corners, which are the nearest to their sources, and the extremes of the rest."""
    kept = dict.fromkeys(corners[: MOST_HELD // 2])
    for key in dict.fromkeys(key for one in corners for key in one.origin.contents):
        known = {one: one.origin.contents[key] for one in corners if key in one.origin.contents}
        kept |= dict.fromkeys(pick(known, key=known.__getitem__) for pick in (min, max))
    return list(kept)
