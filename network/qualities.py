"""Where a stream's properties come from, and how far they are from a spec."""

from collections.abc import Collection, Iterable, Mapping
from math import isfinite
from statistics import fmean
from typing import NamedTuple

from .events import Drift
from .plant import Mode, Pipe, Plant, Unit
from .properties import DENSITY, Contents, to_contents, to_values
from .state import TankState

# A property may pass its limit by this share of the limit, or of ten if that is more.
SPEC_TOLERANCE = 1e-5


class Limit(NamedTuple):
    """One end of a spec. Its `excess` mixes linearly, and is above zero off spec.

    Near the limit, the excess is in the property's own measure.
    """

    quality: str
    value: float
    upper: bool
    at_limit: float
    scale: float
    by_mass: bool

    def excess(self, contents: Contents) -> float | None:
        if self.quality not in contents or (self.by_mass and DENSITY not in contents):
            return None
        weight = contents[DENSITY] if self.by_mass else 1.0
        return (contents[self.quality] - self.at_limit * weight) / self.scale

    @property
    def tolerance(self) -> float:
        return SPEC_TOLERANCE * max(abs(self.value), 10.0)

    def is_missed(self, contents: Contents) -> bool:
        return (self.excess(contents) or 0.0) > self.tolerance

    def __str__(self) -> str:
        return f"{self.quality} of at {'most' if self.upper else 'least'} {self.value:g}"


def limits(plant: Plant, material: str) -> list[Limit]:
    found = []
    for name, spec in plant.specs(material).items():
        rule = plant.properties[name]
        for value, upper in ((spec.min, False), (spec.max, True)):
            if isfinite(value):
                index, step = rule.to_index(value), 1e-4 * max(abs(value), 1.0)
                slope = (rule.to_index(value + step) - index) / step
                scale = slope * (_usual_weight(plant) if rule.by_mass else 1) * (1 if upper else -1)
                found.append(Limit(name, value, upper, index, scale, rule.by_mass))
    return found


def _usual_weight(plant: Plant) -> float:
    givers = (*plant.materials.values(), *plant.supplies.values())
    densities = [one.properties[DENSITY] for one in givers if DENSITY in one.properties]
    return fmean([plant.properties[DENSITY].to_index(density) for density in densities] or [1.0])


def mixes(unit: Unit, mode: Mode) -> bool:
    """Whether what a unit makes is a blend of its feeds: a blender's, or any sole output."""
    return unit.blender or len(mode.outputs) == 1


def is_blend(plant: Plant, pipe: Pipe) -> bool:
    """Whether a pipe carries a blend of its source's feeds, in any mode."""
    if not (unit := plant.units.get(pipe.source)):
        return False
    return any(pipe.material in mode.outputs and mixes(unit, mode) for mode in unit.modes.values())


def own_values(
    plant: Plant,
    source: str,
    material: str,
    drifts: Iterable[Drift] = (),
    cargo: Mapping[str, float] | None = None,
) -> dict[str, float]:
    """The properties that a material has of itself as it leaves a supply, a unit or a receipt.

    `cargo` has the receipt's own.
    """
    values = dict(plant.materials[material].properties) if material in plant.materials else {}
    values |= plant.supplies[source].properties if source in plant.supplies else cargo or {}
    for drift in drifts:
        if drift.target == material and drift.quality in values:
            values[drift.quality] += drift.by
    return values


def overlaid(plant: Plant, contents: Contents, values: Mapping[str, float]) -> Contents:
    """Contents with some of their properties set to new values."""
    if not values:
        return contents
    return to_contents(plant.properties, to_values(plant.properties, contents) | dict(values))


def stock_values(plant: Plant, tank: TankState) -> dict[str, float]:
    """What is known of a tank's stock. Failing that, it is as its material is, or just on spec."""
    if not tank.material:
        return dict(tank.properties)
    density = plant.properties.get(DENSITY)
    values = {DENSITY: density.from_index(_usual_weight(plant))} if density else {}
    for name, spec in plant.specs(tank.material).items():
        values[name] = fmean(end for end in spec if isfinite(end))
    supplied = [name for name, s in plant.supplies.items() if s.material == tank.material]
    source = supplied[0] if len(supplied) == 1 else ""
    return values | own_values(plant, source, tank.material) | dict(tank.properties)


def uncertifiable(
    plant: Plant, receipt: tuple[str, Collection[str]] | None = None
) -> list[tuple[str, str, str]]:
    """Each product with a spec, the property, and a material going into it that has no value.

    `receipt` is a material that comes in too, and the properties that come with it.
    """
    lacking = {
        (material, name): material
        for name in plant.properties
        for source, _, material in plant.connections
        if source in plant.supplies and name not in own_values(plant, source, material)
    }
    if receipt:
        brought, given = receipt[0], {*receipt[1], *own_values(plant, "", receipt[0])}
        lacking |= {(brought, name): brought for name in plant.properties if name not in given}
    makes = [
        (material, mode.inputs if mixes(unit, mode) else None)
        for unit in plant.units.values()
        for mode in unit.modes.values()
        for material in mode.outputs
    ]
    before = None
    while before != len(lacking):
        before = len(lacking)
        for (material, feeds), name in ((make, n) for make in makes for n in plant.properties):
            bare = [material] if feeds is None else [f for f in feeds if (f, name) in lacking]
            if bare and name not in own_values(plant, "", material):
                lacking.setdefault((material, name), bare[0])
    return [
        (material, needed, lacking[material, needed])
        for material, entry in plant.materials.items()
        for name in entry.specs
        for needed in (name, *[DENSITY] * plant.properties[name].by_mass)
        if (material, needed) in lacking
    ]
