"""The shape of a random plant, and the flows through it when its blenders run at given rates.

Crude passes a still, whose cuts are treated into components, which blenders turn into grades.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from random import Random
from typing import NamedTuple

from ....network import Pipe
from .lineups import SteadyState

RESIDUE_SHARE = 0.3
RECYCLE_SHARE = 0.15


class Size(NamedTuple):
    components: tuple[int, int]
    blenders: tuple[int, int]
    grades: tuple[int, int]


SIZES = {
    "small": Size(components=(1, 2), blenders=(1, 2), grades=(1, 2)),
    "medium": Size(components=(2, 4), blenders=(1, 3), grades=(2, 3)),
    "large": Size(components=(4, 6), blenders=(2, 3), grades=(3, 5)),
}


@dataclass(frozen=True, kw_only=True)
class Layout:
    """`recipes` gives each grade's share of each component, best grade first.

    A material in `stored` passes through a tank; any other runs down from unit to unit.
    """

    components: int
    recipes: Mapping[str, list[float]]
    blenders: Mapping[str, list[str]]
    stored: list[str]
    recycle: bool
    must_run: bool

    def steady_state(self, blends: Mapping[str, tuple[str, float]]) -> SteadyState:
        """The flows with these blenders at these grades and rates. With none, all goes to slop."""
        modes = {blender: grade for blender, (grade, _) in blends.items()}
        rates = {Pipe(b, f"{grade}_tank_1", grade): rate for b, (grade, rate) in blends.items()}
        cuts = recycled = 0.0
        for index in range(self.components):
            treater, component = f"treater_{index + 1}", f"component_{index + 1}"
            takers = {b: rate * self.recipes[grade][index] for b, (grade, rate) in blends.items()}
            takers = takers or {f"{component}_slop": 1.5 / self.components}
            feed = sum(takers.values())
            if self.recycle and index == 0:
                feed /= 1 - RECYCLE_SHARE
                recycled = feed * RECYCLE_SHARE
                rates |= self._pipes(treater, "recycle", {"still": recycled})
            rates |= self._pipes(treater, component, takers)
            rates |= self._pipes("still", f"cut_{index + 1}", {treater: feed})
            modes[treater] = "normal"
            cuts += feed
        throughput = cuts / (1 - RESIDUE_SHARE)
        rates |= self._pipes("crude_supply", "crude", {"still": throughput - recycled})
        rates |= self._pipes("still", "residue", {"residue_sales": throughput - cuts})
        return SteadyState({"still": "normal"} | modes, rates)

    def _pipes(self, source: str, material: str, takers: Mapping[str, float]) -> dict[Pipe, float]:
        if material not in self.stored:
            return {Pipe(source, taker, material): rate for taker, rate in takers.items()}
        tank = f"{material}_tank"
        drawn = {Pipe(tank, taker, material): rate for taker, rate in takers.items()}
        return {Pipe(source, tank, material): sum(takers.values())} | drawn


def random_layout(size: Size, random: Random) -> Layout:
    components = random.randint(*size.components)
    grades = [f"grade_{index + 1}" for index in range(random.randint(*size.grades))]
    blenders = {"blender_1": grades}
    for index in range(1, random.randint(*size.blenders)):
        made = random.sample(grades, random.randint(1, len(grades)))
        blenders[f"blender_{index + 1}"] = sorted(made)
    stored = [material for material in ("crude", "recycle") if random.random() < 0.5]
    for stream in ("cut", "component"):
        chance = random.choice((0.0, 0.5, 1.0))
        stored += [f"{stream}_{i + 1}" for i in range(components) if random.random() < chance]
    return Layout(
        components=components,
        recipes={grade: _recipe(components, random) for grade in grades},
        blenders=blenders,
        stored=stored,
        recycle=random.random() < 0.35,
        must_run=random.random() < 0.35,
    )


def _recipe(components: int, random: Random) -> list[float]:
    weights = [random.uniform(1, 3) for _ in range(components)]
    return [weight / sum(weights) for weight in weights]


def random_lineups(layout: Layout, random: Random) -> list[SteadyState]:
    """A line-up for each grade of each blender, with some of the other blenders running too."""
    lineups = []
    for blender, grades in layout.blenders.items():
        for grade in grades:
            running = {blender: grade}
            for other, choices in layout.blenders.items():
                unmade = [choice for choice in choices if choice not in running.values()]
                if other != blender and unmade and random.random() < 0.6:
                    running[other] = random.choice(unmade)
            blends = {name: (made, random.uniform(2, 4)) for name, made in running.items()}
            lineups.append(layout.steady_state(blends))
    return lineups
