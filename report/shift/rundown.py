"""The units that follow another, as they are fed straight from it, and where their outputs go."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from ...network import Pipe, Plant
from .lines import Leg


@dataclass(frozen=True)
class Rundown:
    plant: Plant

    @cached_property
    def followers(self) -> set[str]:
        """Those that only continuous units feed, so that nobody sets their rate."""
        units = self.plant.continuous_units
        fed = {pipe.target for pipe in self.plant.connections if pipe.source in units}
        drawing = {pipe.target for pipe in self.plant.connections if pipe.source not in units}
        return fed.intersection(units) - drawing

    @cached_property
    def passive(self) -> set[str]:
        """The followers with nothing to choose either: one mode, and one way for each output."""
        return {
            name
            for name in self.followers
            if len(self.plant.units[name].modes) == 1
            and not any(map(self.is_a_choice, self._ways[name]))
        }

    def is_a_choice(self, pipe: Pipe) -> bool:
        """Whether its material could leave its source some other way."""
        return any(one.material == pipe.material for one in self._ways[pipe.source] if one != pipe)

    def tanks_beyond(self, pipes: Iterable[Pipe]) -> list[Leg]:
        """The tanks that these pipes fill by way of passive units."""
        seen: set[str] = set()
        return [leg for pipe in sorted(pipes) for leg in self._beyond(pipe.target, seen)]

    def _beyond(self, unit: str, seen: set[str]) -> Iterator[Leg]:
        if unit in self.passive and unit not in seen:
            seen.add(unit)
            for _, target, material in self._ways[unit]:
                if target in self.plant.tanks:
                    yield Leg(target, material, via=unit)
                yield from self._beyond(target, seen)

    @cached_property
    def _ways(self) -> dict[str, list[Pipe]]:
        ways: dict[str, list[Pipe]] = defaultdict(list)
        for pipe in sorted(self.plant.connections):
            ways[pipe.source].append(pipe)
        return ways
