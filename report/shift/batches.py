"""What is done at a batch unit: each charge, each early draw, and the emptying."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from ...network import Pipe, Transfer
from ...network.plant import AMOUNT_TOLERANCE, TIME_TOLERANCE
from ...scenarios.export.movements import held_in
from ...sim.replay.batch_log import BatchLog, BatchRun
from .lines import Action, Line, Window, recipe_of, source_legs, target_legs


def batch_lines(log: BatchLog, window: Window) -> Iterator[Line]:
    for run in log.runs:
        mode = run.mode if len(log.unit.modes) > 1 else None
        line = Line(run.start, Action.CHARGE, log.name, mode, amount=run.size, until=run.end)
        if window.opens_during(run.start, run.end):
            ahead = _amounts(
                row for row in run.outputs if row.start >= window.start - TIME_TOLERANCE
            )
            yield line._replace(
                time=window.start, action=Action.IN_BATCH, targets=target_legs(ahead)
            )
        elif window.has(run.start) and not run.carried:
            charges, held = _amounts(run.charges), held_in(log, run.mode)
            yield line._replace(
                sources=source_legs(charges),
                recipe=recipe_of(log.unit.modes.get(run.mode), charges),
                notes=(f"Uses {held}",) if held else (),
                pipes=tuple(charges),
            )
        yield from _releases(line, run, window)


def _releases(batch: Line, run: BatchRun, window: Window) -> Iterator[Line]:
    instants: dict[float, list[Transfer]] = defaultdict(list)
    for row in run.outputs:
        instants[row.start].append(row)
    for time, rows in instants.items():
        if window.has(time) and (amounts := _amounts(rows)):
            yield batch._replace(
                time=time,
                action=Action.EMPTY if time >= max(instants) else Action.DRAW_OFF,
                targets=target_legs(amounts),
                amount=sum(amounts.values()),
                until=None,
                pipes=tuple(amounts),
            )


def _amounts(rows: Iterable[Transfer]) -> dict[Pipe, float]:
    amounts: dict[Pipe, float] = defaultdict(float)
    for row in rows:
        amounts[row.pipe] += row.amount
    return {pipe: amount for pipe, amount in amounts.items() if amount > AMOUNT_TOLERANCE}
