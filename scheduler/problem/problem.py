"""A scenario seen from one state: its eras and ties, and the other problems made from it."""

from bisect import bisect_right
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

from ...network import LabResult, LevelCorrection, Line, Pipe, Range, Scenario, State
from .assays import StreamAssays
from .eras import Era, eras_of, forced_stops
from .magnitudes import Magnitudes
from .pools import Pools
from .preferences import Preferences
from .queues import first_come


class Ties(NamedTuple):
    """Units that run together, and units that need one of several others to run."""

    groups: list[tuple[str, ...]]
    companions: list[tuple[str, tuple[str, ...]]]

    def among(self, units: Collection[str]) -> "Ties":
        """What the ties still say about some of the units, each speaking for its group."""
        groups = [tuple(name for name in group if name in units) for group in self.groups]
        pairs = zip(self.groups, groups, strict=True)
        speakers = {name: kept[0] for group, kept in pairs if kept for name in group}
        companions = [
            (speakers[name], tuple(speakers[other] for other in others))
            for name, others in self.companions
            if all(unit in speakers for unit in (name, *others))
        ]
        needed = [(one, others) for one, others in dict.fromkeys(companions) if one not in others]
        return Ties([group for group in groups if group], needed)


class Problem(Magnitudes):
    """What every method is given. All events in `scenario` count as known."""

    def __init__(
        self,
        scenario: Scenario,
        state: State,
        ties: Ties | None = None,
        preferences: Preferences | None = None,
    ) -> None:
        preferences = preferences or Preferences()
        if preferences.promised and preferences.promised_from is None:
            preferences = replace(preferences, promised_from=state.time)
        super().__init__(scenario, state, preferences)
        self.ties = ties or Ties(self.flowsheet.tied_units(), self.flowsheet.companions())
        self.tied_units = self.ties.groups
        self.leaders = {unit: group[0] for group in self.tied_units for unit in group}

    @staticmethod
    def known(scenario: Scenario, state: State | None, hindsight: bool, **wishes: Any) -> "Problem":
        """From a state or hour zero, with the events known then or, in `hindsight`, all."""
        scenario = scenario if hindsight else scenario.known_at(state.time if state else 0.0)
        return Problem(scenario, state or State.opening(scenario), None, Preferences(**wishes))

    def about(self, scenario: Scenario, state: State, ties: Ties | None = None) -> "Problem":
        """A part or a window of this problem, with the same preferences."""
        return Problem(scenario, state, ties, self.preferences)

    def revised(self, state: State | None = None, **fields: Any) -> "Problem":
        """With another state, or other fields in the scenario."""
        scenario = replace(self.scenario, **fields) if fields else self.scenario
        return self.about(scenario, state or self.state, self.ties)

    def with_plant(self, state: State | None = None, **fields: Any) -> "Problem":
        return self.revised(state, plant=replace(self.plant, **fields))

    def preferring(self, **preferences: Any) -> "Problem":
        changed = replace(self.preferences, **preferences)
        return Problem(self.scenario, self.state, self.ties, changed)

    def for_bound(self) -> "Problem":
        """The problem with only the specs that are rules, and that every schedule has to keep."""
        blends = self.costs.off_spec is None and not self.instant_pipes
        return self.preferring(
            blends_on_spec=blends, tanks_on_spec=False, hopeful=True, promised=None
        )

    @cached_property
    def assays(self) -> StreamAssays:
        return StreamAssays(self, self.eras)

    @cached_property
    def pools(self) -> Pools:
        return Pools(self.assays, self.has_flows)

    @property
    def has_qualities(self) -> bool:
        """Whether it matters what any stream is made of."""
        return bool(self.assays.limits or self.assays.feed_limits or self.plant.crudes)

    def untightened(self) -> "Problem":
        """The same problem without what the graph adds to it: ties and true rate limits."""
        loose = Ties([(name,) for name in self.plant.units], [])
        plain = self.about(self.scenario, self.state, loose)
        plain.rate_limits = {
            (name, label): mode.rate.high
            for name, unit in self.plant.units.items()
            for label, mode in unit.modes.items()
        }
        return plain

    @cached_property
    def eras(self) -> list[Era]:
        """Also cut where periods end, if they matter, and where batches under way fall due."""
        scenario = self.scenario
        cuts = list(scenario.period_ends) if self.plant.is_discrete else []
        cuts += [end - scenario.margins.time for end in cuts if self.plant.batch_units]
        for name, unit in self.plant.batch_units.items():
            before = self.state.units[name]
            if before.batch and before.mode and before.running_since is not None:
                batch = unit.batches[before.mode]
                hours = (batch.hours(before.batch.size), *batch.release.values())
                cuts += [scenario.done_at(name, before.running_since, h) for h in hours]
        cuts += [stop.high for stops in self.forced_stops.values() for stop in stops]
        return eras_of(scenario, self.start, cuts)

    @cached_property
    def forced_stops(self) -> Mapping[str, list[Range]]:
        """By the first unit of each tied group."""
        return {own[0]: forced_stops(self.scenario, self.state, own) for own in self.tied_units}

    @cached_property
    def has_flows(self) -> bool:
        """Whether anything takes time to move."""
        timed = any(map(self.plant.needs_time, self.plant.connections))
        timed |= any(pin.source and not self.scenario.is_instant(pin) for pin in self.pins)
        return timed or bool(self.shipments) or not self.plant.is_discrete

    @cached_property
    def instant_pipes(self) -> frozenset[Pipe]:
        """Those of batches and markets or, where nothing has a rate, all pipes."""
        pipes = self.plant.connections
        return frozenset(p for p in pipes if self.plant.is_instant(p) or not self.has_flows)

    @cached_property
    def resting_tanks(self) -> frozenset[str]:
        """The standing tanks on whose level and lifts nothing depends between their fills."""
        in_slots = () if self.has_calls else self.with_terms
        return self._could_rest.difference(*(self.serving[name] for name in in_slots))

    @cached_property
    def _could_rest(self) -> frozenset[str]:
        touched = {end for pipe in self.instant_pipes for end in pipe[:2]} | self._pinned_lifts
        tanks = self.plant.tanks.items()
        return frozenset(n for n, t in tanks if t.standing and not t.holding_cost) - touched

    @cached_property
    def _pinned_lifts(self) -> set[str]:
        """The tanks that have one. It has hours of its own, and so needs slots."""
        return {pin.place for pin in self.pins if pin.source and pin.target in self.scenario.book}

    @cached_property
    def mostly_in_rests(self) -> bool:
        """Whether only resting tanks, and those with a pinned lift, can serve the orders."""
        standing = {name for name in self._pinned_lifts if self.plant.tanks[name].standing}
        return all((self.resting_tanks | standing).issuperset(self.serving[n]) for n in self.orders)

    @cached_property
    def has_calls(self) -> bool:
        """Whether the orders with terms can be lifted in rests, as a refinery's mostly can.

        Each of their tanks has to be fast enough alone, and only shipments may use what they do.
        """
        plant, orders = self.plant, [name for name in self.with_terms if name in self.orders]
        modes = (mode for unit in plant.units.values() for mode in unit.modes.values())
        taken = {name for user in (*modes, *plant.lines.values()) for name in user.uses}
        return (
            bool(orders and plant.continuous_units)
            and all(taken.isdisjoint(one.uses) for one in self.shipments.values())
            and all(
                tank in self._could_rest
                and self.tank_rate(tank, name) >= (self.orders[name].rate or [0])[0]
                for name in orders
                for tank in self.serving[name]
            )
        )

    @cached_property
    def first_come(self) -> Mapping[str, Range]:
        return first_come(self)

    @cached_property
    def sites(self) -> Mapping[str, str]:
        """The site of each unit and tank."""
        return {place: site for site, places in self.flowsheet.sites().items() for place in places}

    @cached_property
    def surprised(self) -> bool:
        """Whether any event was unknown at hour zero, which may excuse a batch that is held up."""
        return any(event.known > 0 for event in self.scenario.events)

    def era_at(self, time: float) -> Era:
        return self.eras[max(bisect_right(self.eras, time, key=lambda era: era.start) - 1, 0)]

    def can_work(self, unit: str, era: Era) -> bool:
        """Whether a unit is in service, and has a mode for which nothing is shut."""
        modes = self.plant.units[unit].modes.values()
        stopped = unit in era.out or unit in era.idle
        return not stopped and any(era.shut.isdisjoint(mode.uses) for mode in modes)

    def corrections(self, tank: str, time: float) -> list[float]:
        """The gauge corrections still to come that fall at `time`."""
        events = self.scenario.events_of(LevelCorrection, tank)
        return [event.by for event in events if event.at == time > self.start]

    def interrupts(self, tank: str, before: Era, after: Era) -> bool:
        """Whether an outage, a gauge reading or a lab result of `tank` falls between two eras."""
        tested = any(lab.at == after.start for lab in self.scenario.events_of(LabResult, tank))
        return before != after and (
            tank in before.out | after.out or tested or bool(self.corrections(tank, after.start))
        )

    def settling(self, material: str) -> float:
        """The least time between making a material and lifting it."""
        tanks = [self.plant.tanks[name] for name in self.plant.lift_tanks(material)]
        return min((tank.settle * tank.standing for tank in tanks), default=0.0)

    def serves(self, held: str | None, material: str) -> bool:
        """Whether one material is another, or may be downgraded to it."""
        return held == material or self.plant.may_downgrade(held or "", material)

    def owes_use(self, unit: str) -> bool:
        """Whether a unit has a `use_cost` that is yet to be paid."""
        return bool(self.plant.units[unit].use_cost) and self.state.units[unit].mode is None

    def lift_rates(self, material: str) -> list[float]:
        return [self.plant.tanks[name].lift_rate or 0.0 for name in self.plant.lift_tanks(material)]

    def lifts_in_rests(self, name: str) -> bool:
        """Whether only resting tanks can serve an order."""
        return self.resting_tanks.issuperset(self.serving[name])

    @cached_property
    def switched_lines(self) -> dict[Pipe, Line]:
        """The pipes for which it matters when they flow, and not only how much."""
        lines = self.plant.lines.items()
        return {p: one for p, one in lines if one.start_cost or one.uses or (one.rate or [0])[0]}

    @cached_property
    def has_movements(self) -> bool:
        """Whether anything but tanks and units has to take turns, or is paid for as it starts."""
        return bool(self.receipts or self.with_terms or self.switched_lines or self.plant.resources)
