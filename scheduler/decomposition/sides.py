"""The blend side and the production side of a plant, each solved under prices."""

from dataclasses import replace
from functools import partial
from itertools import product
from random import Random

from ..models.detailed import Model
from ..models.outline import Choice, Outline
from ..problem.problem import Problem
from ..rules.demand.makespan import DELIVER
from ..solvers.budget import Budget
from .coupling import Coupling
from .pricing import Pricing, Response
from .splitting.cuts import blend_and_production
from .splitting.joining import join, moved
from .splitting.parts import cut_out, links_between
from .splitting.pauses import pause_length, with_pauses
from .splitting.preprocessing import downstream_part
from .splitting.subproblem import Rules, Solved, Subproblem, cheaper

# One side's solve gets this share of the budget, up to a most. More leaves time for fewer rounds.
SIDE_SHARE, MOST_SIDE_WORK = 0.1, 1.5


class PlantSide:
    """One side's sub-problem, the `rules` that a method has added, and its latest answer."""

    def __init__(self, part: Subproblem, outline: Outline, coupling: Coupling) -> None:
        self.part, self.coupling = part, coupling
        self.outline = moved(outline, part.problem)
        self.rules: list[Rules] = []
        self.solved: Solved | None = None

    def respond(self, pricing: Pricing, within: Outline | None = None) -> Response | None:
        """The better of new choices and the last ones retimed; or the best `within` an outline."""
        outline, found = within or self.outline, None
        if self.solved and not within:
            last = self.solved.outline
            found = self.part.time(last, partial(self.price, pricing))
            pairs = zip(last.slots, outline.slots, strict=True)
            hinted = tuple(replace(slot, is_open=blank.is_open) for slot, blank in pairs)
            outline = outline if outline.grid else replace(last, slots=hinted)
        if not (found and self.part.budget.cut_off):
            found = cheaper(found, self.solve(pricing, outline))
        if not found:
            return None
        self.solved = found
        return Response(self.coupling.read(*found), found.answer.cost)

    def solve(self, pricing: Pricing, outline: Outline) -> Solved | None:
        solve = self.part.solve if self.part.envelope else self.part.solve_by_rounding
        return solve(outline, partial(self.price, pricing))

    def price(self, pricing: Pricing, model: Model) -> None:
        for rule in self.rules:
            rule(model)
        self.coupling.price(pricing, model)


def _without_makespan(model: Model) -> None:
    """The blend side pays for it. Production's own demand must still be met in those slots."""
    model.program.charge(-1.0 * model.problem.for_makespan, model.makespan)


def _runs(choice: Choice) -> bool:
    return choice.kind in ("on", "duty")


class Split:
    """Both sides of a plant, on the same number of slots."""

    def __init__(self, problem: Problem, budget: Budget, random: Random) -> None:
        self.problem, self.budget = problem, budget
        self.blend_places, upstream = blend_and_production(problem)
        self.coupling = Coupling(problem, list(links_between(problem, upstream, self.blend_places)))
        work = min(budget.left * SIDE_SHARE, MOST_SIDE_WORK)
        pause = pause_length(problem, self.blend_places)
        part = downstream_part(problem, self.blend_places, at_peak=pause > 0)
        blend = Subproblem(part, budget, random, work)
        production = Subproblem(cut_out(problem, upstream, with_orders=False), budget, random, work)
        blank, pause = blend.blank(), max(pause, blend.pause)
        self.outline = with_pauses(replace(blank, grid=blank.grid and not pause), pause)
        slots = self.outline.slots
        # The slots that lie before the makespan, where the outline says, and otherwise all.
        marked = [number for number, slot in enumerate(slots) if DELIVER in slot.chosen]
        self.timely = marked or range(len(slots))
        slots = replace(self.outline, slots=slots[:pause]).closed(_runs).slots + slots[pause:]
        self.blend = PlantSide(blend, replace(self.outline, slots=slots), self.coupling)
        self.production = PlantSide(production, self.outline, self.coupling)
        self.production.rules.append(_without_makespan)

    def joined(self) -> Outline | None:
        """The blend side's latest choices, and production's when told to meet them at any price."""
        blend, in_step = self.blend.solved, self.production_in_step()
        if not blend or not in_step:
            return None
        penalty = 10 * max(abs(blend.answer.cost), 100.0)
        insisting = Pricing({}, self.coupling.read(*blend), penalty)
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
        tied[DELIVER] = DELIVER
        slots = [
            replace(
                slot,
                chosen=frozenset(own for own, shared in tied.items() if shared in slot.chosen),
                is_open=lambda choice: choice not in tied,
            )
            for slot in self.blend.solved.outline.slots
        ]
        return moved(Outline(tuple(slots)), part)
