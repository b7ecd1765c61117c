"""Batches in the task model. Each has one that follows it, which prices the changeover."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise, permutations
from typing import NamedTuple

from ....network import Derate, Pipe, Range
from ....network.plant import TIME_TOLERANCE
from ...rules.movements import LEAST_SHARE
from ...solvers.program import Interval, Switch, Term, total
from ..model import Holder, Placed, Stretch, TaskModel
from ..plan import Chain, Freedom, Task, due, is_carried, releases


class Lot(NamedTuple):
    """A batch that may be made."""

    mode: str
    stretch: Stretch
    on: Switch
    carried: bool


def add_batches(model: TaskModel, chains: Mapping[Chain, list[Pipe]]) -> None:
    lots: dict[str, list[Lot]] = defaultdict(list)
    for chain, pipes in chains.items():
        tasks = model.plan[chain] if chain.kind == "batch" else ()
        own = [_Batch(model, chain, turn, task).add(pipes) for turn, task in enumerate(tasks)]
        for before, after in pairwise(own):
            if before.stretch.freedom is after.stretch.freedom is Freedom.OPEN:
                model.at_most(after.on, before.on)
            model.at_most(before.stretch.end, after.stretch.start, before.on, after.on)
        lots[chain.place] += own
    for name, own in lots.items():
        if any(lot.stretch.freedom for lot in own):
            _add_sequence(model, name, own)


class _Batch:
    def __init__(self, model: TaskModel, chain: Chain, turn: int, task: Task) -> None:
        self.model, self.chain, self.task, self.name = model, chain, task, chain.place
        self.unit = model.problem.plant.units[self.name]
        self.mode, self.batch = self.unit.modes[chain.mode], self.unit.batches[chain.mode]
        self.carried = is_carried(model.problem, chain, turn)
        self.on = model.switch(task, bool(task.was))
        self.stretch = model.stretch(chain, turn, task, self._length())
        self.size = task.size if self.carried or task.freedom < Freedom.KEPT else self._add_size()
        self.amounts: dict[Pipe, Term] = {}

    def _length(self) -> Range:
        """For CP-SAT a batch ends once it is done, unless it has waited in its unit before."""
        model, task = self.model, self.task
        reach = task.reach.high - task.reach.low
        if self.carried:
            return Range(model.down(due(model.problem, self.name)) - model.start, reach)
        shortest, longest = (model.up(self.batch.hours(size)) for size in self.batch.size)
        if task.was and model.stepped:
            shortest = min(shortest, model.lasted(task))
        waited = task.was and task.was.high - task.was.low > self.batch.hours(task.size) + 1e-4
        waited = waited or model.problem.pinned_hours(self.name)
        return Range(shortest, reach if waited or not model.stepped else longest)

    def _add_size(self) -> Term:
        """One that comes between two others is not empty, or it would hide their changeover."""
        model, task, batch, step = self.model, self.task, self.batch, self.model.steps.amount
        size, least = model.amount(batch.size.high, task.size), batch.size.low - step / 2
        if (self.unit.changeovers or model.problem.pinned_hours(self.name)) and least <= 0:
            least = step or min(task.size, LEAST_SHARE * batch.size.high)
        model.at_most(size, self.on * (batch.size.high + step / 2))
        model.at_most(self.on * least, size)
        if batch.duration_per_amount:
            rounded = task.was and model.stepped
            spared = max(batch.hours(task.size) - model.lasted(task), 0.0) if rounded else 0.0
            hours = size * batch.duration_per_amount + batch.duration
            model.at_most(hours, self.stretch.length + spared)
        return size

    def add(self, pipes: list[Pipe]) -> Lot:
        model, program, mode, stretch = self.model, self.model.program, self.mode, self.stretch
        model.at_most(stretch.start, program.span(stretch.start)[0], 1 - self.on)
        program.charge(mode.run_cost, self.on)
        program.charge(mode.amount_cost, self.size)
        if self.carried:
            self._carry_on()
            shares = model.problem.assays.carried_shares(self.name)
        else:
            if (shares := model.problem.assays.cut_shares(self.name, self.chain.mode)) is None:
                model.at_most(self.on, 0.0)
            model.keep_clear(stretch, model.outages(self.name), self.on)
            for spell, factor in _derated(model, self.name) if stretch.freedom else ():
                self._small_or_outside(spell, factor * self.batch.size.high)
            self._add_recipe(mode.inputs, [p for p in pipes if p.target == self.name], True)
        outputs = mode.outputs if shares is None else shares
        self._add_recipe(outputs, [p for p in pipes if p.source == self.name], False)
        if mode.uses:
            model.holders.append(
                Holder(self.name, mode.uses, stretch, self.on, float(self.carried))
            )
        model.placed[self.chain].append(Placed(stretch, self.on, self.amounts, self.size))
        return Lot(self.chain.mode, stretch, self.on, self.carried)

    def _small_or_outside(self, spell: Range, most: float) -> None:
        """size <= most, or it does not start in the spell."""
        model, task, stretch = self.model, self.task, self.stretch
        if spell.high <= stretch.reach.low or stretch.reach.high <= spell.low:
            return
        block = model.block(*spell)
        inside = bool(task.was) and spell.low < task.hours.low < spell.high
        small: Switch = float(inside and task.size <= most + model.problem.preferences.tolerance)
        if model.stepped and task.freedom >= Freedom.KEPT:
            small = model.program.switch(bool(small))
        model.at_most(self.size, most, small)
        model.in_turn(self._instant("", feeding=True), block, self.on, 1 - small)

    def _carry_on(self) -> None:
        """It runs on into shut hours until done. After a surprise it may wait where it did."""
        model, done = self.model, due(self.model.problem, self.name)
        model.at_most(self.stretch.start, model.start)
        closed = (hours for name in self.mode.uses for hours in model.closed(name))
        deadlines = [max(start, done) for start, end in closed if end > done]
        deadlines += [start for start, _ in model.outages(self.name) if start >= done]
        for deadline in deadlines:
            if not (model.problem.surprised and self.task.hours.high > deadline + TIME_TOLERANCE):
                model.at_most(self.stretch.end, model.down(deadline))

    def _add_recipe(self, shares: Mapping[str, Range], pipes: list[Pipe], feeding: bool) -> None:
        """share.low * size <= what has moved of a material <= share.high * size"""
        model, size, half, parts = self.model, self.size, self.model.half_step, []
        under_way = model.problem.state.units[self.name].batch if self.carried else None
        for material, share in shares.items():
            gone = under_way.released.get(material, 0.0) if under_way else 0.0
            ways = self._ways([pipe for pipe in pipes if pipe.material == material], share)
            if gone and gone > self.task.size * share.high - model.problem.preferences.tolerance:
                ways = []
            instant = self._instant(material, feeding)
            sole = len(ways) == 1 and share.low > 0 and not gone
            moved = total(self._add_transfer(pipe, instant, share, sole) for pipe in ways)
            parts.append(part := moved + gone)
            model.at_most(size * share.low - half, part)
            model.at_most(part, size * share.high + half)
        if any(low < high for low, high in shares.values()):
            model.at_most(total(parts), size + half)
            model.at_most(size - half, total(parts))

    @property
    def _chooses(self) -> bool:
        """Whether it may take other pipes. One under way is never open, yet may go elsewhere."""
        rerouted = self.carried and self.model.stepped and self.task.freedom is Freedom.KEPT
        return rerouted or self.task.freedom is Freedom.OPEN

    def _ways(self, pipes: list[Pipe], share: Range) -> list[Pipe]:
        """The pipes that it may use. A share too small for CP-SAT's steps takes the first."""
        used = [pipe for pipe in pipes if pipe in self.task.amounts]
        return pipes if self._chooses else used or pipes[: bool(share.low)]

    def _instant(self, material: str, feeding: bool) -> Stretch:
        model, stretch, was = self.model, self.stretch, self.stretch.was
        if feeding:
            return stretch.instant(stretch.start, was and was.low)
        hours = releases(model.problem, self.chain, self.carried).get(material)
        if hours is None:
            return stretch.instant(stretch.end, was and was.high)
        return stretch.instant(
            stretch.start + model.down(hours), was and model.blurred(was.low + hours)
        )

    def _add_transfer(self, pipe: Pipe, instant: Stretch, share: Range, sole: bool) -> Term:
        """The `sole` pipe for a material is used whenever the batch is made."""
        model, plant, task = self.model, self.model.problem.plant, self.task
        used = self.on
        if self._chooses and not sole:
            used = model.program.switch(pipe in task.amounts)
        amount = planned = task.amounts.get(pipe, 0.0)
        # A tank's level is in whole steps, which a part of a size is not.
        whole = share.low == 1 or not any(end in plant.tanks for end in pipe[:2])
        if task.freedom >= Freedom.KEPT and sole and share.low == share.high and whole:
            amount = self.size * share.low
        elif task.freedom >= Freedom.KEPT:
            amount = model.amount(share.high * max(self.batch.size.high, task.size), planned)
            model.program.only_if(amount, used)
            model.at_most(used, self.on)
        model.add_transfer(instant, pipe, used, amount, planned)
        if line := plant.lines.get(pipe):
            model.program.charge(line.start_cost, used)
        self.amounts[pipe] = amount
        return amount


def _derated(model: TaskModel, unit: str) -> Iterator[tuple[Range, float]]:
    """The spells of a unit's derates. Each opens a little early, as its first instant is in it."""
    problem, scenario = model.problem, model.problem.scenario
    edges = {hour for one in scenario.events_of(Derate, unit) for hour in (one.at, one.end)}
    for start, end in pairwise(sorted(edges)):
        if end > problem.start and (factor := scenario.rate_factor(unit, start)) < 1:
            opens = start if start > problem.start else problem.start - problem.hours
            yield Range(opens - 2 * TIME_TOLERANCE, end), factor


def _add_sequence(model: TaskModel, name: str, lots: list[Lot]) -> None:
    """Each batch has one way in, from another or from the start, and at most one way on."""
    program, unit = model.program, model.problem.plant.units[name]
    state = model.problem.state.units[name]
    kept = sorted(
        (lot for lot in lots if lot.stretch.freedom < Freedom.OPEN),
        key=lambda lot: (not lot.carried, lot.stretch.was),
    )
    if model.problem.owes_use(name):
        program.charge(unit.use_cost, program.any_of(lot.on for lot in lots))
    if len(kept) == len(lots):
        ways = dict.fromkeys(pairwise([None, *kept]), 1.0)
    else:
        ways = _open_ways(model, lots, kept)
        least = model.down(min(unit.changeover(a, b).time for a in unit.modes for b in unit.modes))
        spells = [Interval(s.start, s.length + least, s.end + least, on, 1) for _, s, on, _ in lots]
        program.shared.append((spells, 1))
    for (old, new), follows in ways.items():
        assert new
        change = unit.changeover(old.mode if old else state.mode, new.mode)
        if not new.carried and (old or state.last_ran is not None):
            ended = old.stretch.end if old else model.down(state.last_ran or 0.0)
            model.at_most(ended + model.down(change.time), new.stretch.start, follows)
            program.charge(change.cost, follows)


def _open_ways(
    model: TaskModel, lots: list[Lot], kept: list[Lot]
) -> dict[tuple[Lot | None, Lot | None], Switch]:
    """Those that are not open keep their order."""
    program, next_kept = model.program, dict(pairwise([None, *kept]))
    hinted = sorted((lot for lot in lots if lot.stretch.was), key=lambda lot: lot.stretch.was or ())
    hints = set(pairwise([None, *hinted]))

    def is_possible(old: Lot | None, new: Lot) -> bool:
        if new.carried or (new in kept and (old is None or old in kept)):
            return next_kept.get(old) is new
        since = program.span(old.stretch.end)[0] if old else model.start - 1
        until = program.span(new.stretch.start)[1]
        if old and old.mode == new.mode and new.stretch.turn <= old.stretch.turn:
            return False
        others = (lot.stretch for lot in kept if lot is not old and lot is not new)
        latest, earliest = old.stretch.reach.high if old else since, new.stretch.reach.low
        between = any(latest <= s.reach.low <= s.reach.high <= earliest for s in others)
        return since <= until and not between

    pairs = [*((None, lot) for lot in lots), *permutations(lots, 2)]
    ways = {(a, b): program.switch((a, b) in hints) for a, b in pairs if is_possible(a, b)}
    for lot in lots:
        program.equal(total(way for (_, new), way in ways.items() if new is lot), lot.on)
    for lot in (None, *lots):
        program.at_most(
            total(w for (old, _), w in ways.items() if old is lot), lot.on if lot else 1
        )
    return dict(ways.items())
