"""Which runs are due. A solve in hindsight waits for the other runs of its history."""

from collections.abc import Iterator
from typing import NamedTuple

from .design import HINDSIGHT, Arm, Experiment
from .jobs import objective_value, rank
from .shelf import Record, Shelf


class Due(NamedTuple):
    """A run by its saved `name`. One in hindsight has the name of the run that it starts from."""

    name: str
    arm: Arm
    seed: int
    start: str | None = None


class Agenda:
    """`done` has each run whose result stands, by name.

    A saved solve in hindsight stands only if it started from what is now the best outcome of its
    history. So the tables do not depend on the edits, failures and kills that led to them.
    """

    def __init__(self, experiment: Experiment, shelf: Shelf) -> None:
        self.experiment = experiment
        self.runs: dict[str, tuple[Arm, int]] = {}
        self._histories: dict[tuple[str, int], list[str]] = {}
        self._awaited_by: dict[str, list[list[str]]] = {}
        for seed in experiment.seeds:
            for arm in experiment.arms:
                self.runs[name := self._name(arm, seed)] = arm, seed
                (history := self._histories.setdefault((arm.case, seed), [])).append(name)
                self._awaited_by.setdefault(name, []).append(history)
        self.done = shelf.recall(self.runs)
        self._doubtful = {n: self.done.pop(n) for n in list(self.done) if self._looks_back(n)}
        self._under_way: set[str] = set()

    def opening(self) -> list[Due]:
        """All that can start at once, a history at a time."""
        return [due for names in self._histories.values() for due in self._take(names)]

    def after(self, name: str, record: Record) -> list[Due]:
        """Takes a run's result, and gives the runs that waited for it."""
        self.done[name] = record
        self._under_way.remove(name)
        return [due for history in self._awaited_by[name] for due in self._take(history)]

    def record(self, arm: Arm, seed: int) -> Record | None:
        """A run that is done, with its labels."""
        if not (record := self.done.get(self._name(arm, seed))):
            return None
        labels = {"scenario": arm.case, "method": arm.method, "policy": arm.label, "seed": seed}
        value = objective_value(record, arm.scenario) if "cost" in record else None
        return labels | record | {"objective": arm.scenario.objective, "objective_value": value}

    def _name(self, arm: Arm, seed: int) -> str:
        """Arms that differ only in their labels share their runs."""
        return f"{self.experiment.codes[arm[:3]]}-{seed}"

    def _looks_back(self, name: str) -> bool:
        return self.runs[name][0].policy == HINDSIGHT

    def _take(self, history: list[str]) -> list[Due]:
        due = {one.name: one for one in self._left(history) if one.name not in self._under_way}
        self._under_way.update(due)
        return list(due.values())

    def _left(self, history: list[str]) -> Iterator[Due]:
        lived = [name for name in history if not self._looks_back(name)]
        if unfinished := [name for name in lived if name not in self.done]:
            yield from (Due(name, *self.runs[name]) for name in unfinished)
            return
        scenario = self.runs[history[0]][0].scenario
        outcomes = (name for name in lived if "cost" in self.done[name])
        start = min(outcomes, key=lambda name: rank(self.done[name], scenario), default=None)
        left = [name for name in history if name not in self.done]
        stale = [name for name in left if not self._stands(name, start)]
        if stale and start and "outcome" not in self.done[start]:
            # Release 0.2.0 saved no schedules.
            del self.done[start]
            yield Due(start, *self.runs[start])
            return
        self.done |= {name: self._doubtful[name] for name in left if name not in stale}
        yield from (Due(name, *self.runs[name], start) for name in stale)

    def _stands(self, name: str, start: str | None) -> bool:
        """One of release 0.2.0 started from no outcome, and stands until one beats it."""
        if not (saved := self._doubtful.get(name)):
            return False
        best, scenario = self.done[start] if start else {}, self.runs[name][0].scenario
        if "start" in saved and saved["start"] != best.get("outcome"):
            return False
        return not best or rank(saved, scenario) <= rank(best, scenario)
