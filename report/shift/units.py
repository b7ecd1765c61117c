"""What is done at a continuous unit: starts, stops, switches, and new rates and recipes."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import TypeVar

from ...network import Mode, Pipe, State
from ...scenarios.export.movements import held_in
from ...sim.replay.unit_log import UnitLog
from ..wording import listed
from .changes import is_new_to, rate_notes, shut_places, switch_of, valve_notes
from .lines import Action, Leg, Line, Window, recipe_of, shares, source_legs
from .rundown import Rundown
from .settings import HAIR, MINUTE, Setting, are_same_rates, is_same_rate, settings, with_neighbours

Key = TypeVar("Key")


@dataclass(frozen=True)
class UnitStory:
    log: UnitLog
    state: State
    rundown: Rundown

    def lines(self, window: Window) -> Iterator[Line]:
        """What it is doing as the window opens, and all that is done to it from then on."""
        log = self.log
        runs = [run._replace(start=max(run.start, log.start)) for run in log.runs]
        found = settings((*log.inflows, *log.outflows), runs, lambda *two: not self._action(*two))
        for before, now, after in with_neighbours(self._with_carried(found)):
            if window.opens_during(now.start, now.end):
                yield self._line(Action.RUNNING, now, window.start)
            if window.has(now.start):
                yield self._change(before, now) if before else self._start(now)
            if window.has(now.end) and not (after or window.is_last(now.end)):
                yield self._line(Action.STOP, now, now.end).as_an_end()

    @property
    def _follows(self) -> bool:
        return self.log.name in self.rundown.followers

    def _mode(self, now: Setting) -> Mode | None:
        return self.log.unit.modes.get(now.mode or "")

    def _action(self, before: Setting, now: Setting) -> Action | None:
        """What takes the unit from one setting to the next, if anything has to."""
        if before.mode != now.mode:
            return Action.SWITCH_MODE
        old, new = self._lined_up(before), self._lined_up(now)
        feeds = before.into(self.log.name), now.into(self.log.name)
        if old != new:
            inward = all(pipe.target == self.log.name for pipe in old ^ new)
            if inward and shares(feeds[0]).keys() != shares(feeds[1]).keys():
                return Action.CHANGE_RECIPE
            return switch_of(self.log.scenario.plant, old ^ new)
        if not self._follows and not are_same_rates(*feeds):
            if not is_same_rate(sum(feeds[0].values()), sum(feeds[1].values())):
                return Action.CHANGE_RATE
            return Action.CHANGE_RECIPE if _moved(*map(shares, feeds)) else Action.CHANGE_SPLIT
        return Action.CHANGE_SPLIT if _moved(self._split(before), self._split(now)) else None

    def _lined_up(self, now: Setting) -> set[Pipe]:
        """The pipes that are opened at this unit: its feeds, and outputs that have another way."""
        outputs = {pipe for pipe in now.out_of(self.log.name) if self.rundown.is_a_choice(pipe)}
        return outputs | set(() if self._follows else now.into(self.log.name))

    def _split(self, now: Setting) -> dict[Pipe, float]:
        """The share of each output that the operator sets: of all, or else of its own material."""
        outputs, mode = now.out_of(self.log.name), self._mode(now)
        yields = mode.outputs if mode and not mode.assay and len(mode.outputs) > 1 else {}
        split = {}
        for pipe, rate in outputs.items():
            own = [one for other, one in outputs.items() if other.material == pipe.material]
            if (span := yields.get(pipe.material)) and span.low < span.high:
                split[pipe] = rate / sum(outputs.values())
            elif len(own) > 1:
                split[pipe] = rate / sum(own)
        return split

    def _with_carried(self, found: list[Setting]) -> list[Setting]:
        """The settings, led by how the unit ran before the plan. That has no flows if it ends."""
        log, was = self.log, self.log.before
        if found and found[0].start < log.start + MINUTE and self._goes_on_as(found[0]):
            return [found[0]._replace(start=log.start - MINUTE), *found[1:]]
        if was.running_since is None:
            return found
        return [Setting(log.start - MINUTE, log.start, was.mode, {}), *found]

    def _goes_on_as(self, first: Setting) -> bool:
        """A unit that must run is taken to be running at hour 0, though nothing says how."""
        log, was = self.log, self.log.before
        if was.running_since is None:
            return log.unit.must_run and was.mode is None and log.start == 0
        rate = sum(first.into(log.name).values())
        steady = was.rate is None or self._follows or is_same_rate(was.rate, rate)
        return steady and first.mode == was.mode and not self._newly_lined_up(first)

    def _newly_lined_up(self, first: Setting) -> set[Pipe]:
        target = self.log.before.target
        switched = {p for p in first.out_of(self.log.name) if target not in (None, p.target)}
        return switched | {pipe for pipe in self._lined_up(first) if is_new_to(self.state, pipe)}

    def _rate(self, now: Setting, time: float) -> float | None:
        """That of a follower does not hold, so it is the one at that time."""
        if now.end <= self.log.start:
            return self.log.before.rate
        if self._follows:
            soon = min(time + MINUTE, now.end - MINUTE / 2)
            return next((step.inflow for step in self.log.steps if step.end > soon), None)
        return sum(now.into(self.log.name).values())

    def _line(
        self, action: Action, now: Setting, time: float, outputs: Collection[Pipe] | None = None
    ) -> Line:
        name, rate = self.log.name, self._rate(now, time)
        feeds, outputs = now.into(name), now.out_of(name) if outputs is None else outputs
        line = Line(time, action, name, now.mode if len(self.log.unit.modes) > 1 else None)
        line = line._replace(targets=self._targets(now, outputs), rate=rate, until=now.end)
        if self._follows:
            leaders = sorted(pipe.source for pipe in feeds)
            notes = (f"Rate follows {listed(leaders)}",) if leaders else ()
            return line._replace(notes=notes, pipes=(*feeds, *outputs))
        return line._replace(
            sources=source_legs(feeds),
            amount=(rate or 0.0) * (now.end - time) or None,
            recipe=recipe_of(self._mode(now), feeds),
            pipes=(*feeds, *outputs),
        )

    def _targets(self, now: Setting, outputs: Collection[Pipe]) -> tuple[Leg, ...]:
        """The tanks that it fills, and what is chosen. Other ways out only if there is no more."""
        tanks, split = self.log.scenario.plant.tanks, self._split(now)
        chosen = self._lined_up(now) | split.keys()
        beyond = self.rundown.tanks_beyond(outputs)
        told = [pipe for pipe in outputs if pipe.target in tanks or pipe in chosen]
        legs = (
            Leg(pipe.target, pipe.material, share=split.get(pipe))
            if self._follows
            else Leg(pipe.target, pipe.material, now.rates[pipe] if pipe in split else None)
            for pipe in sorted(told if told or beyond else outputs)
        )
        return (*legs, *beyond)

    def _start(self, now: Setting) -> Line:
        line = self._line(Action.START, now, now.start)
        held = held_in(self.log, now.mode or "")
        return line._replace(notes=line.notes + (f"Uses {held}",) * bool(held))

    def _change(self, before: Setting, now: Setting) -> Line:
        """Of the outputs it names only those that change, unless the mode does."""
        action, outputs = self._action(before, now) or Action.CHANGE_RATE, None
        old, new = self._lined_up(before), self._lined_up(now)
        if before.mode == now.mode and not before.rates:
            fresh = self._newly_lined_up(now)
            action = switch_of(self.log.scenario.plant, fresh) if fresh else Action.CHANGE_RATE
        elif before.mode == now.mode and len(shares(made := now.out_of(self.log.name))) > 1:
            changed = _moved(self._split(before), self._split(now)) | (old ^ new)
            outputs = [p for p in made if any(p.material == one.material for one in changed)]
        notes = [f"Was in {before.mode}"] * (before.mode not in (None, now.mode))
        notes += valve_notes(old, new)
        line = self._line(action, now, now.start, outputs)
        notes += () if self._follows else rate_notes(self._rate(before, now.start), line.rate)
        return line._replace(notes=(*notes, *line.notes), shut=shut_places(old, new))


def _moved(first: Mapping[Key, float], second: Mapping[Key, float]) -> set[Key]:
    """Those whose share moves by more than a hair."""
    return {key for key in {*first, *second} if abs(first.get(key, 0) - second.get(key, 0)) > HAIR}
