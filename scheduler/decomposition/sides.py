"""The blend side and the production side, coupled slot by slot on hours and component flows."""

from collections.abc import Hashable, Iterator
from dataclasses import replace
from functools import partial
from itertools import product
from random import Random
from statistics import mean

from ..models.detailed import Model
from ..models.flows import through
from ..models.outline import Choice, Outline, everything
from ..problem.problem import Problem
from ..solvers.budget import Budget
from ..solvers.program import Term
from .pricing import Figures, Pricing, Response
from .splitting.cuts import blend_and_production
from .splitting.joining import join, moved
from .splitting.parts import CutStream, cut_out, links_between
from .splitting.preprocessing import downstream_part
from .splitting.subproblem import Solved, Subproblem, cheaper

# A noticeable difference, as a share of the hours to plan and of a typical order.
HOURS_SHARE, AMOUNT_SHARE = 1 / 60, 1 / 50
# One side's solve gets this share of the budget, up to a most. More leaves time for fewer rounds.
SIDE_SHARE, MOST_SIDE_WORK = 0.1, 1.5


class PlantSide:
    """One side's sub-problem, and its latest answer."""

    def __init__(
        self, part: Subproblem, outline: Outline, links: list[CutStream], amount_unit: float
    ) -> None:
        self.part, self.links = part, links
        self.outline = moved(outline, part.problem)
        self.solved: Solved | None = None
        self._per_amount, self._per_hour = 1 / amount_unit, 1 / (part.problem.hours * HOURS_SHARE)

    def respond(self, pricing: Pricing, within: Outline | None = None) -> Response | None:
        """The better of new choices and the last ones retimed; or the best `within` an outline."""
        outline, found = within or self.outline, None
        if self.solved and not within:
            found = self.part.time(self.solved.outline, partial(self._price, pricing))
            outline = outline if outline.grid else self.solved.outline.opened(everything)
        if not (found and self.part.budget.cut_off):
            found = cheaper(found, self.solve(pricing, outline))
        if not found:
            return None
        self.solved = found
        return Response(self.figures_of(found), found.answer.cost)

    def solve(self, pricing: Pricing, outline: Outline) -> Solved | None:
        solve = self.part.solve if self.part.envelope else self.part.solve_by_rounding
        return solve(outline, partial(self._price, pricing))

    def figures_of(self, solved: Solved) -> Figures:
        figures = self._figures(solved.model)
        return {key: solved.answer[term] for term, keys in figures for key in keys}

    def _price(self, pricing: Pricing, model: Model) -> None:
        for figure, keys in self._figures(model):
            pricing.charge(model.program, figure, keys)

    def _figures(self, model: Model) -> Iterator[tuple[Term, dict[Hashable, float]]]:
        problem = model.problem
        for slot, flows in enumerate(model.flows):
            yield model.hours[slot] * self._per_hour, {(slot, "hours"): 1.0}
            if not model.sketch:
                for link in self.links:
                    pipes = problem.pipes_into.get(link.outlet, [link.feed])
                    yield through(flows, pipes) * self._per_amount, {(slot, link): 1.0}
                continue
            # A sketch has no component flows, so a blender's output stands for their sum.
            for name in model.sketch.envelope.units:
                if shares := _shares(problem, name, self.links):
                    keys: dict[Hashable, float] = {(slot, link): s for link, s in shares.items()}
                    yield through(flows, problem.pipes_from[name]) * self._per_amount, keys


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


class Split:
    """Both sides of a plant, on the same number of slots."""

    def __init__(self, problem: Problem, budget: Budget, random: Random) -> None:
        self.problem, self.budget = problem, budget
        self.blend_places, upstream = blend_and_production(problem)
        links = list(links_between(problem, upstream, self.blend_places))
        work = min(budget.left * SIDE_SHARE, MOST_SIDE_WORK)
        blend = Subproblem(downstream_part(problem, self.blend_places), budget, random, work)
        part = cut_out(problem, upstream, with_orders=False).for_cost()
        production = Subproblem(part, budget, random, work)
        outline, unit = blend.blank(), problem.typical_amount * AMOUNT_SHARE
        self.blend = PlantSide(blend, outline, links, unit)
        self.production = PlantSide(production, outline, links, unit)

    def joined(self) -> Outline | None:
        """The blend side's latest choices, and production's when told to meet them at any price."""
        blend, in_step = self.blend.solved, self.production_in_step()
        if not blend or not in_step:
            return None
        penalty = 10 * max(abs(blend.answer.cost), 100.0)
        insisting = Pricing({}, self.blend.figures_of(blend), penalty)
        production = self.production.solve(insisting, in_step) or self.production.solved
        if not production:
            return None
        return join(self.problem, blend.outline, self.blend_places, production.outline)

    def production_in_step(self) -> Outline | None:
        """Production's outline, with units tied to a blender running exactly when it does."""
        if not self.blend.solved:
            return None
        part, blend = self.production.part.problem, self.blend.part.problem
        tied = {
            Choice("on", part.leaders[name]): Choice("on", blend.leaders[other])
            for group in self.problem.tied_units
            for name, other in product(group, group)
            if name in part.leaders and other in blend.leaders
        }
        slots = [
            replace(
                slot,
                chosen=frozenset(own for own, shared in tied.items() if shared in slot.chosen),
                is_open=lambda choice: choice not in tied,
            )
            for slot in self.blend.solved.outline.slots
        ]
        return moved(Outline(tuple(slots)), part)
