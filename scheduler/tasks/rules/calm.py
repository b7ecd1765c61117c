"""The price on change, as the task model sees it."""

from collections.abc import Iterator
from math import inf

from ....network import Pipe, Range
from ...problem.calm.adjustments import Dial, Setting, figure, names
from ...problem.calm.promise import MOVE_HOURS, RATE_HOURS, SWITCH_HOURS, nearest, promise_of
from ...problem.nervousness import Assignment, line_name
from ...rules.calm import USUAL_MOVE, USUAL_SHARE, distance, prices_change
from ...solvers.program import Sum, Switch, Term, total
from ..model import Carrying, Stretch, TaskModel
from ..plan import Freedom


def charge_changes(model: TaskModel) -> None:
    if prices_change(model.problem):
        model.program.charge(model.problem.preferences.change_price, total(_Unrest(model).terms()))


class _Unrest:
    """Terms in hours of line-up, but for a constant. Only the LP holds rates and sizes."""

    def __init__(self, model: TaskModel) -> None:
        self.model, self.problem, self.program = model, model.problem, model.program
        self.promise = promise_of(model.problem)
        self.settings = self.promise.instructions.settings
        self._claimed: set[tuple[str, Assignment]] = set()

    def terms(self) -> Iterator[Term]:
        model = self.model
        carried = [one for one in model.carried if self._is_felt(one.stretch)]
        # The tasks that are there have the first claim on what was promised.
        for one in sorted(carried, key=lambda one: not one.planned):
            yield from self._flow(one)
        for name, (whole, on) in model.served.items():
            if name in self.promise.starts and whole.freedom:
                own = [one for one in model.carried if name in one.pipe[:2]]
                yield self._moved(name, whole, on, own)
        batches = [(c, one) for c, own in model.placed.items() if c.kind == "batch" for one in own]
        for chain, (stretch, on, _, size, _) in sorted(batches, key=lambda b: not b[1].stretch.was):
            if self._is_felt(stretch):
                yield self._hours(chain.place, chain.mode, stretch, on, bool(stretch.was))
                if was := self._setting(Dial("size", chain.place), stretch, chain.mode):
                    yield self._reset(size - figure(was.value), figure(was.value), stretch)

    def _is_felt(self, stretch: Stretch) -> bool:
        return bool(stretch.freedom) and stretch.reach.low < self.promise.until

    def _flow(self, carrying: Carrying) -> Iterator[Term]:
        (stretch, pipe, on, amount, planned), problem = carrying, self.problem
        for end in (0, 1):
            if pipe[end] in problem.shipments:
                yield self._hours(pipe[1 - end], pipe[end], stretch, on, planned > 0)
            elif pipe[end] in problem.plant.units and pipe[1 - end] in problem.plant.tanks:
                yield self._other_tank(pipe, bool(end), stretch, on)
        if pipe in problem.switched_lines and pipe not in problem.instant_pipes:
            line = line_name(*pipe[:2])
            yield self._hours(line, pipe.material, stretch, on, planned > 0)
            if was := self._setting(Dial("rate", line, pipe.material), stretch, ""):
                rate = figure(was.value)
                usual = rate * (was.end - was.start)
                yield self._reset(amount - stretch.length * rate, usual, stretch)

    def _hours(self, place: str, what: str, stretch: Stretch, on: Switch, there: bool) -> Term:
        """A task's length, less twice what it shares with a like one that was promised."""
        model, program, promise = self.model, self.program, self.promise
        lay, length = stretch.was or stretch.reach, stretch.length
        if isinstance(on, Sum):
            model.at_most(stretch.length, length := model.time(0.0, program.span(length)[1]), on)
        alike = promise.alike(place, Assignment(*lay, what))
        alike = [a for a in alike if a.start < stretch.reach.high and stretch.reach.low < a.end]
        unclaimed = [one for one in alike if (place, one) not in self._claimed]
        if not alike:
            return length * promise.weight(lay.low)
        like = nearest(alike if there else unclaimed or alike, *lay)
        start, end = model.down(max(like.start, self.problem.start)), model.down(like.end)
        weight = promise.weight(max(like.start, min(lay.low, like.end - promise.hour)))
        if model.stepped:
            self._claimed.add((place, like))
            # CP-SAT tries the least value first, so the column is what is not shared.
            shared = end - start - model.time(0.0, end - start)
            kept = program.switch(
                there and _gap(Range(start, end), Range(*map(model.down, lay))) < 0
            )
            for most in (length, stretch.end - start, end - stretch.start):
                model.at_most(shared, most, kept)
            model.at_most(shared, 0.0, 1 - kept)
            model.at_most(kept, on)
        elif _gap(Range(start, end), lay) > lay.high - lay.low:
            return length * promise.weight(lay.low)
        else:
            sooner, later = program.variable(), program.variable()
            program.at_least(sooner, start - stretch.start)
            program.at_least(later, stretch.end - end)
            shared = length - sooner - later
        return (length - shared * 2) * weight

    def _moved(self, name: str, whole: Stretch, on: Switch, own: list[Carrying]) -> Term:
        """CP-SAT pays once for a shipment that it moves, and the LP by the hour."""
        model, promise, hour = self.model, self.promise, self.promise.starts[name]
        worth = promise.worth(MOVE_HOURS, hour)
        begun = self.problem.state.progress(name).first_start is not None
        if not model.stepped:
            away = 0.0 if begun else distance(self.program, whole.start - hour)
            return away * (worth / (USUAL_MOVE * promise.hour))
        others = [one for one in own if promise.tanks[name].isdisjoint(one.pipe[:2])]
        on_time = whole.was and (begun or model.down(whole.was.low) == model.down(hour))
        stays = self.program.switch(bool(on_time) and not any(one.planned for one in others))
        model.at_most(stays, on)
        for one in others:
            model.at_most(one.on, 0.0, stays)
        if not begun:
            model.at_most(whole.start, model.down(hour), stays)
            model.at_most(model.down(hour), whole.start, stays)
        return (1 - stays) * worth

    def _other_tank(self, pipe: Pipe, feeds: bool, instant: Stretch, on: Switch) -> Term:
        dial = Dial("feed", pipe.target) if feeds else Dial("rundown", pipe.source, pipe.material)
        if not (isinstance(on, Sum) and dial in self.settings):
            return 0.0
        hour = (instant.was or instant.reach).low
        was = min(
            self.settings[dial], key=lambda one: abs((one.start if feeds else one.end) - hour)
        )
        return on * (
            self.promise.worth(SWITCH_HOURS, hour) * (pipe[not feeds] not in names(was.value))
        )

    def _setting(self, dial: Dial, stretch: Stretch, mode: str) -> Setting | None:
        """The promised one that a task in the LP lies on, or near."""
        own = [one for one in self.settings.get(dial, ()) if one.mode == mode]
        if self.model.stepped or stretch.freedom < Freedom.KEPT or not (own and stretch.was):
            return None
        was = nearest(own, *stretch.was)
        return was if _gap(Range(was.start, was.end), stretch.was) <= was.end - was.start else None

    def _reset(self, excess: Term, usual: float, stretch: Stretch) -> Term:
        worth = self.promise.worth(RATE_HOURS, (stretch.was or stretch.reach).low)
        return distance(self.program, excess) * (worth / (USUAL_SHARE * usual or inf))


def _gap(one: Range, other: Range) -> float:
    return max(one.low, other.low) - min(one.high, other.high)
