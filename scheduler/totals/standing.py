"""A standing tank settles between a fill and a draw."""

from collections.abc import Iterator

from ...network.plant import TIME_TOLERANCE
from ..models.aggregate import Aggregate, NamedLimit
from ..solvers.program import Term, total


def aggregate_settling(model: Aggregate) -> None:
    """drawn in the next `settle` hours <= stock now, of each grade and those above it."""
    openings = [model.position.stocks, *(bucket.stocks for bucket in model.buckets)]
    for name, tank in model.plant.tanks.items():
        state = model.problem.state.tanks[name]
        if not (tank.standing and tank.settle) or (state.level and not state.material):
            continue
        for index, bucket in enumerate(model.buckets):
            until = bucket.era.start + tank.settle + TIME_TOLERANCE / 2
            found = sum(max(by, 0.0) for by in model.readings(name, bucket.era.start, until))
            for lowest in tank.materials:
                grades = [lowest]
                grades += [m for m in tank.materials if model.plant.may_downgrade(m, lowest)]
                if (drawn := total(_drawn_by(model, name, grades, index, until))) != 0:
                    stock = total(openings[index].get((name, m), 0.0) for m in grades)
                    model.keep(NamedLimit("settle", name), drawn, stock + found, bucket.era)


def _drawn_by(
    model: Aggregate, tank: str, materials: list[str], first: int, until: float
) -> Iterator[Term]:
    """The steady draws from bucket `first` on that are sure to be over by an hour."""
    for bucket in (b for b in model.buckets[first:] if b.era.start < until):
        for pipe, amount in bucket.flows.items():
            if pipe.source != tank or pipe.material not in materials:
                continue
            if bucket.era.end <= until and not model.plant.is_instant(pipe):
                yield amount
            elif pipe in bucket.timely and model.windows[pipe.target].high <= until:
                yield bucket.timely[pipe]
