"""Batches in the task model. Each has one that follows it, which prices the changeover."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise, permutations
from typing import NamedTuple

from ...network import Mode, Pipe, Range
from ..problem.problem import Problem
from ..solvers.program import Interval, Switch, Term, total
from .flows import add_transfer
from .model import Holder, Placed, Stretch, TaskModel
from .plan import Chain, Freedom, Task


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
        own = [_add_batch(model, chain, turn, task, pipes) for turn, task in enumerate(tasks)]
        for before, after in pairwise(own):
            if before.stretch.freedom is after.stretch.freedom is Freedom.OPEN:
                model.at_most(after.on, before.on)
            model.at_most(before.stretch.end, after.stretch.start, before.on, after.on)
        lots[chain.place] += own
    for name, own in lots.items():
        if any(lot.stretch.freedom for lot in own):
            _add_sequence(model, name, own)


def is_carried(problem: Problem, chain: Chain, turn: int) -> bool:
    before = problem.state.units[chain.place]
    return bool(before.batch and before.mode == chain.mode and not turn)


def _add_batch(model: TaskModel, chain: Chain, turn: int, task: Task, pipes: list[Pipe]) -> Lot:
    problem, program, name = model.problem, model.program, chain.place
    unit, before = problem.plant.units[name], problem.state.units[name]
    mode, batch = unit.modes[chain.mode], unit.batches[chain.mode]
    carried, on = is_carried(problem, chain, turn), model.switch(task, bool(task.was))
    shortest, longest = (model.up(batch.hours(size)) for size in batch.size)
    if task.was and model.stepped:
        shortest = min(shortest, model.down(task.was.high) - model.down(task.was.low))
    if carried:
        due = problem.scenario.done_at(name, before.running_since or 0.0, batch.hours(task.size))
        shortest = longest = max(model.down(due) - model.start, 0.0)
    waits = not model.stepped or carried or _has_waited(task, batch.hours(task.size))
    length = Range(shortest, task.reach.high - task.reach.low if waits else longest)
    stretch, size = model.stretch(chain, turn, task, length), task.size
    if carried:
        model.at_most(stretch.start, model.start)
    elif task.freedom >= Freedom.KEPT:
        size = model.amount(batch.size.high, task.size)
        model.at_most(size, on * (batch.size.high + model.steps.amount / 2))
        model.at_most(on * (batch.size.low - model.steps.amount / 2), size)
        if batch.duration_per_amount:
            lasted = model.down(task.hours.high) - model.down(task.hours.low)
            blur = max(batch.hours(task.size) - lasted, 0.0) * bool(task.was) * model.stepped
            model.at_most(size * batch.duration_per_amount + batch.duration, stretch.length + blur)
    model.at_most(stretch.start, program.span(stretch.start)[0], 1 - on)
    program.charge(mode.run_cost, on)
    program.charge(mode.amount_cost, size)
    if not carried:
        model.keep_clear(stretch, model.outages(name), on)
    if mode.uses:
        model.holders.append(Holder(name, mode.uses, stretch, on, float(carried)))
    amounts = _add_transfers(model, mode, task, Lot(chain.mode, stretch, on, carried), size, pipes)
    model.placed[chain].append(Placed(stretch, on, amounts, size))
    return Lot(chain.mode, stretch, on, carried)


def _has_waited(task: Task, hours: float) -> bool:
    return bool(task.was and task.was.high - task.was.low > hours + 1e-4)


def _add_transfers(
    model: TaskModel, mode: Mode, task: Task, lot: Lot, size: Term, pipes: list[Pipe]
) -> dict[Pipe, Term]:
    """share.low * size <= what the pipes of a material move <= share.high * size"""
    stretch, was, amounts = lot.stretch, task.was, {}
    assert stretch.chain and mode.batch
    name, half = stretch.chain.place, model.steps.amount * 0.501
    for feeding, shares in ((True, {} if lot.carried else mode.inputs), (False, mode.outputs)):
        parts = []
        for material, (low, high) in shares.items():
            ways = [p for p in pipes if p.material == material and (p.target == name) is feeding]
            if task.freedom < Freedom.OPEN and any(pipe in task.amounts for pipe in ways):
                ways = [pipe for pipe in ways if pipe in task.amounts]
            elif task.freedom < Freedom.OPEN:
                ways = ways[: bool(low)]
            hours = 0.0 if feeding else mode.batch.release.get(material)
            time, then = stretch.end, was and was.high
            if hours is not None:
                time, then = stretch.start + model.down(hours), was and was.low + hours
            instant = stretch.instant(time, then)
            for pipe in ways:
                sole = len(ways) == 1 and low > 0
                used = (
                    lot.on
                    if sole or task.freedom < Freedom.OPEN
                    else model.switch(task, pipe in task.amounts)
                )
                amount = task.amounts.get(pipe, 0.0)
                stocked = any(end in model.problem.plant.tanks for end in pipe[:2])
                if (
                    task.freedom >= Freedom.KEPT
                    and sole
                    and low == high
                    and (low == 1 or not stocked)
                ):
                    amount = size * low
                elif task.freedom >= Freedom.KEPT:
                    amount = model.amount(high * mode.batch.size.high, amount)
                    model.program.only_if(amount, used)
                    model.at_most(used, lot.on)
                amounts[pipe] = amount
                add_transfer(model, instant, pipe, used, amount)
                if line := model.problem.plant.lines.get(pipe):
                    model.program.charge(line.start_cost, used)
            parts.append(part := total(amounts[pipe] for pipe in ways))
            model.at_most(size * low - half, part)
            model.at_most(part, size * high + half)
        if any(low < high for low, high in shares.values()):
            model.at_most(total(parts), size + half)
            model.at_most(size - half, total(parts))
    return amounts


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
        return since <= until and not any(
            latest <= s.reach.low <= s.reach.high <= earliest for s in others
        )

    pairs = [*((None, lot) for lot in lots), *permutations(lots, 2)]
    ways = {(a, b): program.switch((a, b) in hints) for a, b in pairs if is_possible(a, b)}
    for lot in lots:
        program.equal(total(way for (_, new), way in ways.items() if new is lot), lot.on)
    for lot in (None, *lots):
        program.at_most(
            total(w for (old, _), w in ways.items() if old is lot), lot.on if lot else 1
        )
    return dict(ways.items())
