"""Follows each origin through the pools, a step at a time, and keeps their specs and yields."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import partial
from math import inf

from ....network import LabResult, Pipe, Range
from ....network.qualities.limits import Limit
from ....network.qualities.streams import follows_feed, made, margin_of, sampled
from ...problem.assays import Origin
from ...problem.eras import Era
from ...problem.problem import Problem
from ...solvers.program import Term, total, weighted
from ..flows import Flows, Recipes
from .parcels import EMPTY, Parcel, together
from .relaxation import Relaxation

# A cut may be this share of the throughput beyond its swing, which the audit does not see.
YIELD_NOISE = 1e-7


class Follower:
    """`held` is what each followed tank holds by now, and `margin` what has been earned so far.

    `leeway` says how far to stay inside some limits.
    """

    def __init__(
        self,
        problem: Problem,
        form: Relaxation,
        held: Mapping[str, Parcel] | None = None,
        leeway: Mapping[Limit, float] | None = None,
    ) -> None:
        self.problem, self.form, self.assays = problem, form, problem.assays
        self.leeway, self._margins = leeway or {}, list[Term]()
        self.held = dict(held or {name: self._opening(name) for name in problem.pools.tanks})

    @property
    def margin(self) -> Term:
        return total(self._margins)

    def _opening(self, tank: str) -> Parcel:
        level = self.problem.state.tanks[tank].level
        stock = self.assays.origin(self.assays.stock(tank))
        basis = self.problem.pools.bases.get(self.problem.state.tanks[tank].material or "")
        whole = Parcel(level, {stock: level} if level > 0 else {})
        return whole if self.assays.is_borderline(stock) else whole.in_terms_of(basis)

    def step(self, flows: Flows, recipes: Recipes, era: Era, *, apart: bool) -> None:
        """If `apart`, a standing tank does not both fill and give. `gauge` has to follow."""
        step = _Step(self, flows, recipes, era, apart)
        after = {name: step.after(name) for name in self.held}
        step.keep_yields()
        self._margins.append(step.margin())
        for moment in self.form.moments:
            if moment == "mean" or step.varying:
                step.keep_specs(moment)
        self.form.keep(step.limits)
        self.held = after

    def gauge(self, tank: str, level: Term, *, corrected: bool = False) -> None:
        """Take note of the model's own term for a level, which a reading may have `corrected`."""
        held = self.held[tank]
        if corrected:
            stock = Parcel(1.0, {self.assays.origin(self.assays.stock(tank)): 1.0})
            held = self.form.sample(held if held.parts else stock, level)
        if held.amount is not level or corrected:
            self.held[tank] = self.form.stored(held, level)

    def test(self, lab: LabResult) -> None:
        held, testing = self.held[lab.target], partial(sampled, self.problem.plant, lab=lab)
        results = (
            Parcel(0.0, {self.assays.origin(testing(origin.contents)): part})
            for origin, part in held.parts.items()
            if origin.volume
        )
        after = Parcel(held.amount, together(results).parts)
        self.held[lab.target] = self.form.corrected(after, held, testing)


class _Step:
    """Follows each flow back to where it comes from. A loop sees a tank as if nothing returned."""

    def __init__(
        self, follower: Follower, flows: Flows, recipes: Recipes, era: Era, apart: bool
    ) -> None:
        self.problem, self.form, self.held = follower.problem, follower.form, follower.held
        self.plant, self.assays, self.pools = (
            self.problem.plant,
            follower.assays,
            self.problem.pools,
        )
        self.recipes, self.era, self.apart, self.leeway = recipes, era, apart, follower.leeway
        # The tanks and units whose streams change in the course of the step.
        self.varying: set[str] = set()
        self.flows = {pipe: amount for pipe, amount in flows.items() if amount != 0}
        self.into: dict[str, list[Pipe]] = defaultdict(list)
        self.out_of: dict[str, list[Pipe]] = defaultdict(list)
        for pipe in self.flows:
            self.into[pipe.target].append(pipe)
            self.out_of[pipe.source].append(pipe)
        self.limits: list[tuple[Term, Term]] = []
        self._streams: dict[tuple[Pipe, str], Parcel] = {}
        self._feeds: dict[tuple[str, str], dict[str, Parcel]] = {}
        self._afters: dict[str, Parcel] = {}
        self._open: set[tuple[str, str]] = set()

    def after(self, tank: str) -> Parcel:
        """held + filled - drawn. A standing tank gives only what it held."""
        if tank not in self._afters:
            self._afters[tank] = self._after(tank)
        return self._afters[tank]

    def _after(self, tank: str) -> Parcel:
        held = self.held[tank]
        filled, drawn = self._all(self.into[tank]), self._all(self.out_of[tank])
        if not (filled.parts or drawn.parts):
            return held
        if self._stands(tank) and filled.parts and len(held.parts) > 1:
            for origin, part in drawn.parts.items():
                self.form.program.at_most(part, held.parts[origin] if origin.volume else part)
        return together([held, filled, drawn.scaled(-1.0)])

    def keep_yields(self) -> None:
        """|cut - sum(yield * crude)| <= swing * throughput"""
        for name, label in (key for key in self.pools.modes if key in self.recipes):
            mode, feed = self.plant.units[name].modes[label], self._feed(name, label, "mean")
            swing, noise = feed.amount * mode.swing, feed.amount * YIELD_NOISE
            for material, amount in self.recipes[name, label].made.items() if mode.assay else ():
                beyond = amount - feed.measured(partial(self._yield, name, label, material))
                for side in (1.0, -1.0):
                    self.limits.append((weighted([(beyond, side), (swing, -1.0)]), noise))

    def _yield(self, name: str, label: str, material: str, origin: Origin) -> float:
        if not origin.volume:
            return 0.0
        return self.assays.made(name, label, material, origin, self.era.drifts)[1]

    def margin(self) -> Term:
        def of(pipe: Pipe) -> Term:
            low, high = self.pools.margins[pipe]
            if low == high:
                return self.flows[pipe] * low
            return self._stream(pipe).measured(lambda o: margin_of(self.plant, o.contents))

        return total(of(pipe) for pipe in self.pools.margins if pipe in self.flows)

    def keep_specs(self, moment: str) -> None:
        """sum(excess * amount) <= 0, over the origins of a feed, a delivery or a lift"""
        for key in (key for key in self.pools.modes if key in self.recipes):
            checks = self.pools.feeds.get(key, ()) if self._matters(moment, [key[0]]) else ()
            for check in (check for check in checks if check.followed):
                self._keep(self._feed(*key, moment), check.limit)
        for check in (check for check in self.pools.deliveries if check.followed):
            if self._matters(moment, (pipe.source for pipe in check.pipes)):
                pipes = (pipe for pipe in check.pipes if pipe in self.flows)
                self._keep(self._all(pipes, moment), check.limit)
        for (tank, material), limits in self.pools.lifts.items():
            lifts = (p for p in self.out_of[tank] if p.target in self.problem.scenario.book)
            lifted = self._all((pipe for pipe in lifts if pipe.material == material), moment)
            for limit in limits if self._matters(moment, [tank]) else ():
                self._keep(lifted, limit)

    def _matters(self, moment: str, places: Iterable[str]) -> bool:
        return moment == "mean" or not self.varying.isdisjoint(places)

    def _keep(self, parcel: Parcel, limit: Limit) -> None:
        excess, scale = excess_of(parcel, limit)
        if scale:
            if leeway := self.leeway.get(limit):
                excess = excess + parcel.amount * (leeway / scale)
            self.limits.append((excess, parcel.amount * (limit.tolerance / scale)))

    def _stands(self, tank: str) -> bool:
        """Whether a tank gives only what it held. What it gets may have no time to settle."""
        own = self.plant.tanks[tank]
        return own.standing and (self.apart or self.era.end - self.era.start <= own.settle + 1e-9)

    def _all(self, pipes: Iterable[Pipe], moment: str = "mean") -> Parcel:
        return together([self._stream(pipe, moment) for pipe in pipes])

    def _stream(self, pipe: Pipe, moment: str = "mean") -> Parcel:
        moment = moment if pipe.source in self.varying else "mean"
        if (pipe, moment) not in self._streams:
            source, amount = pipe.source, self.flows[pipe]
            if source in self.held:
                found = self._from_tank(pipe, moment)
            elif (
                len(origins := self.assays.origins(pipe, self.era)) <= 1
                or source not in self.plant.continuous_units
            ):
                found = self.form.sample(Parcel(0.0, dict.fromkeys(origins, 1.0)), amount, moment)
            else:
                found = self._from_unit(pipe, moment)
            if not found.parts:
                self.form.program.at_most(amount, 0.0)
            self._streams.setdefault((pipe, moment), found)
        return self._streams[pipe, moment]

    def _from_tank(self, pipe: Pipe, moment: str) -> Parcel:
        form, tank, amount = self.form, pipe.source, self.flows[pipe]
        held = self.held[tank]
        fills = [fill for fill in self.into[tank] if not self._comes_back(fill, tank)]
        if self._stands(tank) or not fills or (tank, moment) in self._open:
            return form.sample(held, amount, moment)
        self._open.add((tank, moment))
        filled = self._all(fills, moment)
        if moment == "mean":
            pool = form.leaving(held, filled, total(self.flows[p] for p in self.out_of[tank]))
            self.varying.update([tank] * (len(pool.parts) > 1))
        else:
            pool = held if moment == "first" else self.after(tank)
            pool = next((one for one in (pool, filled) if not form.is_empty(one)), held)
        self._open.remove((tank, moment))
        return form.sample(pool, amount, moment)

    def _comes_back(self, pipe: Pipe, tank: str, below: tuple[str, ...] = ()) -> bool:
        """Whether a pipe carries what a tank gives, by way of units alone."""
        if pipe.source not in self.plant.units or pipe.source in below:
            return pipe.source == tank
        return any(self._comes_back(p, tank, (*below, pipe.source)) for p in self.into[pipe.source])

    def _from_unit(self, pipe: Pipe, moment: str) -> Parcel:
        """The pipes that share an output all have its make-up."""
        name, material = pipe.source, pipe.material
        if (name, moment) in self._open:
            return Parcel(self.flows[pipe], {self.assays.origin({}): self.flows[pipe]})
        modes = [
            key[1] for key, own in self.recipes.items() if key[0] == name and material in own.made
        ]
        whole = together([self._output(name, label, material, moment) for label in modes])
        pipes = [one for one in self.out_of[name] if one.material == material]
        whole = whole.scaled(self.era.yield_of(name, material))
        shares = self._shared_out(whole, [self.flows[one] for one in pipes], moment)
        self._streams |= {(one, moment): share for one, share in zip(pipes, shares, strict=True)}
        return self._streams[pipe, moment]

    def _shared_out(self, whole: Parcel, amounts: list[Term], moment: str) -> list[Parcel]:
        """The amounts make up the whole."""
        if len(whole.parts) <= 1:
            return [self.form.sample(whole, amount, moment) for amount in amounts]
        shares = [self.form.sample(whole, amount, moment) for amount in amounts[1:]]
        if not shares:
            return [Parcel(amounts[0], whole.parts)]
        rest = together([whole, *(share.scaled(-1.0) for share in shares)]).parts
        for part in (part for origin, part in rest.items() if origin.volume):
            self.form.program.at_least(part, 0.0)
        return [Parcel(amounts[0], rest), *shares]

    def _output(self, name: str, label: str, material: str, moment: str) -> Parcel:
        unit, amount = self.plant.units[name], self.recipes[name, label].made[material]
        mode, drifts = unit.modes[label], self.era.drifts
        if not follows_feed(unit, mode, material):
            origin, _ = self.assays.made(name, label, material, self.assays.origin({}), drifts)
            return Parcel(amount, {origin: amount})
        feed = self._feed(name, label, moment)
        whole, (least, most) = self._of_feed(name, label, material, feed), mode.outputs[material]
        if mode.assay:
            give = mode.swing / least if least else inf
            least, most = 1 - give, 1 + give
            whole = whole.in_terms_of(self.pools.bases.get(material))
        if least == most:
            found = whole.scaled(least)
        else:
            found = self.form.sample(whole, amount, moment, Range(least, most))
        if mode.assay and material not in mode.output_properties:
            return found
        making = partial(made, self.plant, unit, mode, material, drifts=drifts)
        return self.form.corrected(found, feed, making)

    def _of_feed(self, name: str, label: str, material: str, feed: Parcel) -> Parcel:
        """All of a feed turned into one output or, for a cut, its yield of that."""

        def into(origin: Origin) -> dict[Origin, float]:
            if not origin.volume:
                return {}
            new, share = self.assays.made(name, label, material, origin, self.era.drifts)
            return {new: share} if share else {}

        parts = feed.turned(into)
        return Parcel(total(parts.values()), parts)

    def _feed(self, name: str, label: str, moment: str) -> Parcel:
        if (name, moment) not in self._feeds:
            self._open.add((name, moment))
            self._feeds[name, moment] = self._by_mode(name, moment)
            self._open.remove((name, moment))
            self.varying.update(name for pipe in self.into[name] if pipe.source in self.varying)
        return self._feeds[name, moment].get(label, EMPTY)

    def _by_mode(self, name: str, moment: str) -> dict[str, Parcel]:
        """Each feed is shared out among the modes that could take it, by what those are fed."""
        program, modes = self.form.program, self.plant.units[name].modes
        labels = [label for label in modes if (name, label) in self.recipes]
        taken: dict[str, list[tuple[str, Parcel]]] = {label: [] for label in labels}
        for pipe in self.into[name]:
            takers = [m for m in labels if pipe in self.pools.sources[name, m]]
            amounts = [program.variable() for _ in takers[1:]]
            amounts.insert(0, self.flows[pipe] - total(amounts))
            if takers[1:]:
                program.at_least(amounts[0], 0.0)
            shares = self._shared_out(self._stream(pipe, moment), amounts, moment)
            for label, share in zip(takers, shares, strict=False):
                taken[label].append((pipe.material, share))
        for label in labels if labels[1:] else ():
            for material, fed in self.recipes[name, label].fed.items():
                program.equal(total(s.amount for m, s in taken[label] if m == material), fed)
        return {label: together(share for _, share in own) for label, own in taken.items()}


def excess_of(parcel: Parcel, limit: Limit) -> tuple[Term, float]:
    """A parcel's excess over a limit, divided by a scale that makes it an amount, and that scale.

    The scale is 0 if no origin is off spec. One that the audit lets pass by itself is on the limit,
    as the stock that a former plan has blended up to it.
    """
    rates: dict[Origin, float] = {o: limit.excess(o.contents) or 0.0 for o in parcel.parts}
    for origin, rate in rates.items():
        if not origin.volume:
            rates[origin] -= limit.excess(dict.fromkeys(origin.contents, 0.0)) or 0.0
        elif rate <= limit.tolerance:
            rates[origin] = min(rate, 0.0)
    if all(rate <= 0 and origin.volume for origin, rate in rates.items()):
        return 0.0, 0.0
    scale = max(limit.tolerance, *(abs(rate) for origin, rate in rates.items() if origin.volume))
    return parcel.measured(lambda origin: rates[origin] / scale), scale
