"""A plan's batches and instantaneous transfers, as work that can wait."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from math import inf

from ...network import Mode, Pipe, Plant, Transfer, UnitState
from ...network.plant import AMOUNT_TOLERANCE, TIME_TOLERANCE
from ..auditing.rules.batch_rules import recipe_faults
from ..replay.batch_log import BatchLog, BatchRun
from ..replay.replay import Replay
from ..replay.spans import movements


@dataclass(frozen=True, eq=False)
class Job:
    """A batch as planned. Its `outputs` are those before any loss of yield."""

    unit: str
    mode: str
    start: float
    end: float
    size: float
    charges: tuple[Transfer, ...]
    outputs: tuple[Transfer, ...]
    sound: bool = True


@dataclass(frozen=True)
class LiveBatch:
    """A batch under way since `started`: what is left of its job, at its true size."""

    job: Job
    started: float

    def without(self, rows: list[Transfer]) -> "LiveBatch":
        left = tuple(row for row in self.job.outputs if row not in rows)
        return replace(self, job=replace(self.job, outputs=left))


def scaled(job: Job, share: float) -> Job:
    charges, outputs = (
        tuple(row._replace(amount=row.amount * share) for row in rows)
        for rows in (job.charges, job.outputs)
    )
    return replace(job, size=job.size * share, charges=charges, outputs=outputs)


def planned_job(log: BatchLog, run: BatchRun) -> Job:
    yields = log.scenario.yields(log.name, run.start)
    outputs = tuple(
        row._replace(amount=row.amount / yields.get(row.material, 1.0))
        for row in _by_pipe(run.outputs)
    )
    plant, rows = log.scenario.plant, (*run.charges, *outputs)
    sound = (
        run.mode in log.unit.batches
        and all(row.pipe in plant.connections and not plant.needs_time(row.pipe) for row in rows)
        and not any(recipe_faults(log, run, finished=True))
    )
    start, end = (_snapped(time, rows) for time in (run.start, run.end))
    return Job(log.name, run.mode, start, end, run.size, _by_pipe(run.charges), outputs, sound)


def _by_pipe(rows: list[Transfer]) -> tuple[Transfer, ...]:
    joined: dict[Pipe, Transfer] = {}
    for row in rows:
        before = joined[row.pipe].amount if row.pipe in joined else 0.0
        joined[row.pipe] = row._replace(end=row.start, amount=before + row.amount)
    return tuple(joined.values())


def _snapped(time: float, rows: tuple[Transfer, ...]) -> float:
    return next((row.start for row in rows if abs(row.start - time) <= TIME_TOLERANCE), time)


def planned_moves(replay: Replay) -> list[Transfer]:
    """The shipments, and other transfers in an instant that no batch makes, earliest first."""
    plant, moves = replay.plant, []
    for pipe, rows in replay.rows.pipes.items():
        batched = any(end in plant.units for end in pipe[:2])
        if pipe not in plant.connections or batched or plant.needs_time(pipe):
            continue
        if pipe.target in plant.markets:
            ends = replay.scenario.period_ends
            hours = [ends[min(replay.scenario.period_of(r.end), len(ends)) - 1] for r in rows]
            moves += [r._replace(start=h, end=h) for r, h in zip(rows, hours, strict=True)]
        elif plant.is_discrete:
            instants = (Transfer(*pipe, *span) for span in replay.rows.instants.get(pipe, ()))
            moves += movements(instants)
    return sorted(moves, key=lambda row: row.start)


def batch_under_way(plant: Plant, name: str, state: UnitState) -> LiveBatch | None:
    """The batch in a state. Until a plan says otherwise, each output takes its first pipe."""
    if not (state.batch and state.mode and state.running_since is not None):
        return None
    batch, start = state.batch, state.running_since
    shares = _middle_shares(plant.units[name].modes[state.mode])
    outputs = [
        Transfer(*pipe, -inf, -inf, batch.size * share)
        for material, share in shares.items()
        if material not in batch.released and batch.size * share > AMOUNT_TOLERANCE
        for pipe in list(_ways_out(plant, name, material))[:1]
    ]
    return LiveBatch(Job(name, state.mode, start, start, batch.size, (), tuple(outputs)), start)


def _ways_out(plant: Plant, unit: str, material: str) -> Iterator[Pipe]:
    pipes = (pipe for pipe in plant.connections if (pipe.source, pipe.material) == (unit, material))
    return (pipe for pipe in pipes if not plant.needs_time(pipe))


def _middle_shares(mode: Mode) -> Mapping[str, float]:
    least, most = (sum(share[end] for share in mode.outputs.values()) for end in (0, 1))
    part = (1 - least) / (most - least) if most > least else 0.0
    return {name: low + part * (high - low) for name, (low, high) in mode.outputs.items()}
