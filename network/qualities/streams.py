"""Where a stream's properties and crude shares come from."""

from collections.abc import Iterable, Mapping
from math import isclose, isfinite
from statistics import fmean

from ..crudes import yields_of
from ..events import Drift, LabResult
from ..orders import Receipt
from ..plant import Mode, Pipe, Plant, Supply, Unit
from ..properties import DENSITY, Contents, Share, mix, shares_in, to_contents, to_values
from ..state import BatchState, TankState
from .limits import usual_weight


def mixes(unit: Unit, mode: Mode) -> bool:
    """Whether what a unit makes is a blend of its feeds: a blender's, or any sole output."""
    return unit.blender or len(mode.outputs) == 1


def is_blend(plant: Plant, pipe: Pipe) -> bool:
    """Whether a pipe carries a blend of its source's feeds, in any mode."""
    if not (unit := plant.units.get(pipe.source)):
        return False
    return any(pipe.material in mode.outputs and mixes(unit, mode) for mode in unit.modes.values())


def follows_feed(unit: Unit, mode: Mode, material: str) -> bool:
    """Whether any property of an output depends on the mode's feed."""
    lines = mode.output_properties.get(material, {}).values()
    return mixes(unit, mode) or mode.assay or any(line.feed for line in lines)


def passes_on(plant: Plant, unit: Unit, mode: Mode, material: str) -> bool:
    """Whether an output has just the properties of the mode's feed."""
    own = material in plant.materials and plant.materials[material].properties
    return mixes(unit, mode) and not (own or mode.assay or material in mode.output_properties)


def own_values(
    plant: Plant,
    source: str,
    material: str,
    drifts: Iterable[Drift] = (),
    cargo: Receipt | None = None,
) -> dict[str, float]:
    """The properties that a material has of itself as it leaves a supply, a unit or a `cargo`."""
    values = dict(plant.materials[material].properties) if material in plant.materials else {}
    if giver := plant.supplies.get(source, cargo):
        values |= plant.crudes[giver.crude].properties if giver.crude else {}
        values |= giver.properties
    return _drifted(values, material, drifts)


def _drifted(values: dict[str, float], material: str, drifts: Iterable[Drift]) -> dict[str, float]:
    for drift in drifts:
        if drift.target == material and drift.quality in values:
            values[drift.quality] += drift.by
    return values


def brought(
    plant: Plant, source: str, giver: Supply | Receipt, drifts: Iterable[Drift]
) -> Contents:
    """What a supply or a receipt brings."""
    cargo = giver if isinstance(giver, Receipt) else None
    values = own_values(plant, source, giver.material, drifts, cargo)
    return _contents(plant, values, {giver.crude: 1.0} if giver.crude else {})


def made(
    plant: Plant, unit: Unit, mode: Mode, material: str, feed: Contents, drifts: Iterable[Drift]
) -> Contents:
    """What a mode makes of a feed. Crude shares end here.

    Each property is from the first that has it: `output_properties`, the cut, the material, and
    the feed of a mode that `mixes`.
    """
    if passes_on(plant, unit, mode, material):
        return {key: content for key, content in feed.items() if isinstance(key, str)}
    values, blends = own_values(plant, "", material), mixes(unit, mode)
    fed = to_values(plant.properties, feed) if blends or material in mode.output_properties else {}
    if mode.assay:
        values |= cut_values(plant, shares_in(feed), material)
    for name, response in mode.output_properties.get(material, {}).items():
        if name in fed or not response.feed:
            values[name] = response.base + response.feed * fed.get(name, 0.0)
    values = _drifted(values, material, drifts)
    return to_contents(plant.properties, fed | values if blends else values)


def cut_values(plant: Plant, shares: Mapping[str, float], material: str) -> dict[str, float]:
    """The properties of one cut of a mixture: that cut of each crude, by share times yield."""
    parts = [
        (share * cut.share, plant.cut_contents[crude, material])
        for crude, share in shares.items()
        if (cut := plant.crudes[crude].cuts.get(material))
    ]
    return to_values(plant.properties, mix(parts))


def assay_yields(plant: Plant, feed: Contents) -> dict[str, float]:
    """Each cut's share of a feed, before any swing."""
    return yields_of(plant.crudes, shares_in(feed))


def margin_of(plant: Plant, feed: Contents) -> float:
    """What each amount of a feed earns as it enters a unit."""
    return sum(share * plant.crudes[crude].margin for crude, share in shares_in(feed).items())


def crude_values(
    plant: Plant, shares: Mapping[str, float], material: str | None = None
) -> dict[str, float]:
    """The properties that follow from a mixture's crudes.

    The value of the `material` that they travel as stands in for one that a crude leaves out.
    """
    usual, named = own_values(plant, "", material or ""), _named_by(plant, shares)
    parts = [
        (share, to_contents(plant.properties, usual | dict(plant.crudes[crude].properties)))
        for crude, share in shares.items()
    ]
    values = to_values(plant.properties, mix(parts))
    return {name: value for name, value in values.items() if name in named}


def _named_by(plant: Plant, crudes: Iterable[str]) -> set[str]:
    return {name for crude in crudes for name in plant.crudes[crude].properties}


def _contents(plant: Plant, values: Mapping[str, float], shares: Mapping[str, float]) -> Contents:
    crudes = {Share(crude): share for crude, share in shares.items() if share}
    return {**to_contents(plant.properties, values), **crudes}


def sampled(
    plant: Plant, contents: Contents, lab: LabResult, material: str | None = None
) -> Contents:
    """A tank's contents after a lab result. Properties alone leave its crudes as they were."""
    values, stale = to_values(plant.properties, contents), _named_by(plant, lab.crudes)
    values = {name: value for name, value in values.items() if name not in stale}
    values |= crude_values(plant, lab.crudes, material or plant.tanks[lab.target].materials[0])
    return _contents(plant, values | dict(lab.properties), lab.crudes or shares_in(contents))


def stock_values(plant: Plant, tank: TankState) -> dict[str, float]:
    """What is known of a tank's stock.

    Failing that, it is as its crudes are, or as its material is, or just on spec.
    """
    known = crude_values(plant, tank.crudes, tank.material) if tank.crudes else {}
    known |= tank.properties
    if not tank.material:
        return known
    density = plant.properties.get(DENSITY)
    values = {DENSITY: density.from_index(usual_weight(plant))} if density else {}
    for name, spec in plant.specs(tank.material).items():
        values[name] = fmean(end for end in spec if isfinite(end))
    supplied = [name for name, s in plant.supplies.items() if s.material == tank.material]
    source = supplied[0] if len(supplied) == 1 else ""
    return values | own_values(plant, source, tank.material) | known


def stock_contents(plant: Plant, tank: TankState) -> Contents:
    return _contents(plant, stock_values(plant, tank), tank.crudes)


def charge_contents(plant: Plant, batch: BatchState) -> Contents:
    values = crude_values(plant, batch.crudes) | dict(batch.properties)
    return _contents(plant, values, batch.crudes)


def stated(
    plant: Plant, contents: Contents, material: str | None = None
) -> tuple[dict[str, float], dict[str, float]]:
    """Contents as a state has them: the properties that its crudes do not give, and the crudes."""
    values = to_values(plant.properties, contents)
    shares = {crude: round(share, 12) for crude, share in shares_in(contents).items()}
    if not (shares := {crude: share for crude, share in shares.items() if share}):
        return values, {}
    for name, value in crude_values(plant, shares, material).items():
        if name in values and isclose(values[name], value, rel_tol=1e-9, abs_tol=1e-12):
            del values[name]
    return values, shares
