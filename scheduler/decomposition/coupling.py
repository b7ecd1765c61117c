"""What blending and production must agree on: each slot's hours and component flows."""

from collections.abc import Collection, Hashable, Iterator
from statistics import mean

from ..models.detailed import Model
from ..models.flows import through
from ..problem.problem import Problem
from ..solvers.answer import Answer
from ..solvers.program import Term, total
from .pricing import Figures, Pricing
from .splitting.parts import CutStream

# A noticeable difference, as a share of the hours to plan and of a typical order.
HOURS_SHARE, AMOUNT_SHARE = 1 / 60, 1 / 50


class Coupling:
    """The figures of a model of either side. Each has the key (slot, link) or (slot, "hours")."""

    def __init__(self, problem: Problem, links: list[CutStream]) -> None:
        self.links = links
        self._per_hour = 1 / (problem.hours * HOURS_SHARE)
        self._per_amount = 1 / (problem.typical_amount * AMOUNT_SHARE)

    def read(self, model: Model, answer: Answer) -> Figures:
        return {key: answer[term] for term, keys in self._figures(model) for key in keys}

    def price(self, pricing: Pricing, model: Model) -> None:
        for figure, keys in self._figures(model):
            pricing.charge(model.program, figure, keys)

    def _figures(self, model: Model) -> Iterator[tuple[Term, dict[Hashable, float]]]:
        problem = model.problem
        for slot, flows in enumerate(model.flows):
            yield model.hours[slot] * self._per_hour, {(slot, "hours"): 1.0}
            if not model.sketch:
                for link in self.links:
                    yield carried(model, [link], [slot]) * self._per_amount, {(slot, link): 1.0}
                continue
            # A sketch has no component flows, so a blender's output stands for their sum.
            for name in model.sketch.envelope.units:
                if shares := _shares(problem, name, self.links):
                    keys: dict[Hashable, float] = {(slot, link): s for link, s in shares.items()}
                    yield through(flows, problem.pipes_from[name]) * self._per_amount, keys


def carried(model: Model, links: Collection[CutStream], slots: Collection[int]) -> Term:
    """What passes through some links in some slots, as either side sees it."""
    into = model.problem.pipes_into
    pipes = [pipe for link in links for pipe in into.get(link.outlet, [link.feed])]
    return total(through(model.flows[slot], pipes) for slot in slots)


def _shares(problem: Problem, unit: str, links: list[CutStream]) -> dict[CutStream, float]:
    """Each link's usual share of a unit's feed, if links bring all of it."""
    own = [link for link in links if link.target == unit]
    if len(own) < len(problem.pipes_into[unit]):
        return {}
    modes = problem.plant.units[unit].modes.values()
    middles = {
        link: mean(sum(mode.inputs.get(link.material, (0, 0))) for mode in modes) for link in own
    }
    return {link: middle / sum(middles.values()) for link, middle in middles.items()}
